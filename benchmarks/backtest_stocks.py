"""Simulated stocks whose truth is known for three years after their data end.

Each is right for its model, or hides a change from it: over the last ten years natural mortality
doubles, or the real catch rises to twice what is reported.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from baranov.data.fleet import Fleet, FleetKind
from baranov.data.stock import Stock
from baranov.data.table import AgeTable
from benchmarks import production_stocks

TRUTHS = ("right", "hidden M", "unreported catch")
YEARS, AHEAD, LAST_YEAR = 30, 3, 2020
AGES = range(2, 11)
M = 0.2


@dataclass(frozen=True)
class Simulated:
    """``catch`` is as reported, by year. ``truth`` has each series three years after the data."""

    data: object
    catch: pd.Series
    truth: dict[str, float]


def _rise(years):
    """From 1 to 2 over the last ten years of the data, and then level."""
    return np.interp(range(years + AHEAD), [years - 11, years - 1], [1, 2])


def at_age(truth, seed):
    """A cod-like stock with one fishery and two surveys."""
    rng, age, count = np.random.default_rng([seed, 28]), np.array(AGES, float), YEARS + AHEAD
    m = M * (_rise(YEARS) if truth == "hidden M" else np.ones(count))
    reported = 1 / _rise(YEARS) if truth == "unreported catch" else np.ones(count)
    root = 0.12 * np.linalg.cholesky(0.85 ** np.abs(age[:-1, None] - age[:-1]))
    usual_f = 0.4 / (1 + np.exp(1.3 * (4 - age[:-1])))
    n, f = np.zeros((2, count, len(age)))
    drift, strength = np.zeros(len(age) - 1), 0.0
    n[0] = 2e5 * np.exp(-np.append(0, np.cumsum(usual_f + M)) + rng.normal(0, 0.35, len(age)))
    for y in range(count):
        drift = 0.95 * drift + root @ rng.standard_normal(len(drift))
        f[y] = np.pad(usual_f * np.exp(drift), (0, 1), "edge")
        if y + 1 < count:
            alive = n[y] * np.exp(-f[y] - m[y])
            strength = 0.7 * strength + rng.normal(0, 0.35)
            older = np.append(alive[:-2], alive[-2:].sum()) * rng.lognormal(0, 0.1, len(drift))
            n[y + 1] = np.append(2e5 * np.exp(strength), older)
    z, years = f + m[:, None], range(LAST_YEAR - YEARS + 1, LAST_YEAR + 1)
    caught = reported[:, None] * n * f / z * -np.expm1(-z)
    weight, maturity = 16 * (1 - np.exp(-0.16 * age)) ** 3, 1 / (1 + np.exp(1.4 * (5.5 - age)))

    def seen(values, sd):
        return AgeTable(years[0], AGES[0], (values * rng.lognormal(0, sd, values.shape))[:YEARS])

    def every_year(values):
        return AgeTable.full(years, AGES, values)

    fleets = [Fleet("Catch", FleetKind.CATCH, seen(caught, 0.15), catch_weight=every_year(weight))]
    for name, time, ages in (("Winter", 0.15, 7), ("Autumn", 0.8, 6)):
        index = seen((1e-3 * n * np.exp(-time * z))[:, :ages], 0.25)
        fleets.append(Fleet(name, FleetKind.SURVEY, index, (time, time)))
    stock = Stock(
        f"{truth} {seed}",
        tuple(fleets),
        stock_weight=every_year(weight),
        maturity=every_year(maturity),
        natural_mortality=every_year(M),
    )
    catch = pd.Series(caught @ weight, range(years[0], years[0] + count))
    return Simulated(stock, catch, {"ssb": n[-1] @ (weight * maturity)})


def in_biomass(truth, seed):
    """A Schaefer stock with one index. The hidden M takes a further 0 to 10% of it each year."""
    rng, k = np.random.default_rng([seed, 29]), production_stocks.K
    r, process_sd, index_sd = rng.uniform([0.2, 0.03, 0.1], [0.7, 0.12, 0.25])
    rates = production_stocks.effort(rng, YEARS + 1) * r / 2 * rng.lognormal(0, 0.15, YEARS + AHEAD)
    lost = 0.1 * (_rise(YEARS) - 1) * (truth == "hidden M")
    biomass = [k]
    for rate in np.minimum(rates + lost, 0.8)[:-1]:
        growth = r * (1 - biomass[-1] / k)
        biomass.append(biomass[-1] * (1 + growth - rate) * rng.lognormal(0, process_sd))
    catch = rates * biomass / (_rise(YEARS) if truth == "unreported catch" else 1)
    seen = production_stocks.observed(
        f"{truth} {seed}", rng, index_sd, np.array(biomass), catch[:-1], r * k / 4, k / 2
    )
    data = replace(seen.data, first_year=LAST_YEAR - YEARS + 1)
    catch = pd.Series(catch, range(data.first_year, data.first_year + len(catch)))
    return Simulated(data, catch, {"biomass": biomass[-1], "b_over_bmsy": 2 * biomass[-1] / k})
