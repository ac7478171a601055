"""Depletion as the Word report sets it out."""

from baranov.models.harvest.method import HARVEST, working
from baranov.report.method import Described, Equation

_SEASON = {
    "C_t, E_t": "the catch and effort of period t",
    "B": "the biomass at the start of the season",
    "q": "the catchability",
}

METHOD = Described(
    "Within a season the stock is taken to change by fishing alone, so catch rates fall as it is "
    "taken. A regression on that fall gives the stock at the start of the season.",
    [
        Equation("Leslie's regression:", r"\frac{C_t}{E_t} = q B − q \sum_{s<t}{C_s}", _SEASON),
        Equation(
            "DeLury's regression:", r"\ln \frac{C_t}{E_t} = \ln (q B) − q \sum_{s<t}{E_s}", _SEASON
        ),
        HARVEST,
    ],
    working=working,
)
