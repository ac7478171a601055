"""The ages of mean F when none are set. SAM and the VPAs share the rule."""

import numpy as np

from baranov.data.stock import Stock

_USUAL_LOG_CATCH = 9.0
"""A typical catch at one age, in thousands of fish."""


def usual_fbar_ages(stock: Stock, *, as_in_r: bool = False) -> tuple[int, int]:
    """The middle half of the ages, weighted by summed log catch times weight, after R SAM.

    Logarithms make R's answer depend on the unit of the catch. Unless ``as_in_r``, the catch is
    first brought to a usual size, which seldom changes the ages of a stock in thousands.
    """
    if stock.fbar_ages:
        return stock.fbar_ages
    years, ages = stock.years, stock.ages
    logs = np.log([fleet.usable.at(years, ages) for fleet in stock.catch_fleets])
    if not as_in_r and np.isfinite(logs).any():
        logs += _USUAL_LOG_CATCH - np.nanmean(logs)
    tables = [f.catch_weight.at(years, ages) for f in stock.catch_fleets if f.catch_weight]
    typical = np.nanmedian(np.where(np.isnan(tables).all(axis=0), 0.0, tables), axis=0)
    weights = typical.sum(axis=0)
    mass = np.nansum(logs, axis=(0, 1)) * weights
    if mass.sum() <= 0:
        return ages[0], ages[-1]
    shares = mass / mass.sum()
    young, old = np.argmax(np.cumsum(shares) >= 0.25), np.argmax(np.cumsum(shares[::-1]) >= 0.25)
    return ages[int(young)], max(ages[int(young)], ages[-1 - int(old)])
