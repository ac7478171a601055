"""The ICES rounding of F, ratios and percentages. Tonnes and numbers are not rounded this way."""

import math
from decimal import ROUND_HALF_UP, Decimal


def ices_round(value: float) -> tuple[float, int]:
    """Three significant figures if the first is 1, otherwise two; and the decimals to show."""
    if value == 0 or not math.isfinite(value):
        return value, 0

    def last_place(number: Decimal) -> int:
        return number.adjusted() - (2 if number.as_tuple().digits[0] == 1 else 1)

    # Twelve digits, so that 0.19999999999999998 is taken for the 0.2 that was meant.
    exact = Decimal(f"{value:.12g}")
    rounded = exact.quantize(Decimal(1).scaleb(last_place(exact)), ROUND_HALF_UP)
    return float(rounded), max(0, -last_place(rounded))


LEAST_RISK = 0.001
"""A smaller risk is shown as below this, which is all that the draws can support."""


def risk_in_percent(risk: float) -> tuple[float, int]:
    """The same for a probability, but to no more than the one decimal that draws can support."""
    return (round(100 * risk, 1), 1) if risk < 0.02 else ices_round(100 * risk)
