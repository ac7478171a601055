from functools import cache

import pytest

import baranov
from baranov.diagnostics.settings import NOTHING
from baranov.models.sam.simulate import simulated_stock


@pytest.fixture(scope="package")
def stock():
    return simulated_stock(years=16)


@pytest.fixture(scope="package")
def agreed():
    points = {"blim": 50_000, "bpa": 70_000, "btrigger": 70_000, "fmsy": 0.3, "fpa": 0.5}
    long_run = {"runs": 1, "curves": ["hockey-stick"], "f_values": [0.3 * i for i in range(10)]}
    return {"simulations": 0, "long_run": long_run, "plausible_range": False, "points": points}


@pytest.fixture(scope="package")
def assessed(stock, agreed):
    """By XSA, so many years ago."""

    @cache
    def made(years_ago):
        data = stock.peel(years_ago) if years_ago else stock
        return baranov.assess(
            data, {"advice": agreed, "diagnostics": NOTHING}, model="xsa", workers=1
        )

    return made
