"""A survey's biomass as the Word report sets it out."""

from baranov.models.harvest.method import HARVEST, working
from baranov.report.method import Described, Equation

METHOD = Described(
    "The stock is taken to be the biomass that a survey has estimated, with a lognormal error. No "
    "forecast is made.",
    [
        Equation(
            "The biomass is:",
            r"B = \frac{I}{q}",
            {"I": "the survey's estimate", "q": "the share of the stock that the survey sees"},
        ),
        HARVEST,
    ],
    working=working,
)
