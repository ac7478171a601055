"""Catches alone as the Word report sets them out."""

from baranov.report.method import Described, Equation

METHOD = Described(
    "Many histories of the stock are drawn. Those are kept that could have given the catches, and "
    "that lie within the stated ranges of growth and depletion. The status therefore rests mostly "
    "on those ranges.",
    [
        Equation(
            "Each history follows a production model:",
            r"B_{y+1} = B_y + P (B_y) − Y_y",
            {
                "B_y": "the biomass at the start of year y",
                "P": "the surplus production",
                "Y_y": "the catch in weight",
            },
        )
    ],
)
