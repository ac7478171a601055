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
