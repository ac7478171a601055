"""Simulated triple-separable stocks with a known truth, for the VPA benchmark and tests."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from baranov.data.fleet import Fleet, FleetKind
from baranov.data.stock import Stock
from baranov.data.table import AgeTable

FIRST_YEAR, FIRST_AGE, M = 1991, 1, 0.2


@dataclass(frozen=True)
class Truth:
    stock: Stock
    n: np.ndarray
    f: np.ndarray
    ssb: np.ndarray
    log_g: np.ndarray


def simulate(
    seed: int = 1,
    *,
    n_years: int = 25,
    n_ages: int = 9,
    cohort_sd: float = 0.1,
    catch_sd: float = 0.0,
    survey_sd: float = 0.0,
    outliers: float = 0.0,
    catch_outliers: bool = True,
) -> Truth:
    """A stock fished at mid-year with the share f s g, a plus group, and two surveys.

    An outlier is an observation multiplied or divided by 5 to 20.
    """
    random = np.random.default_rng(seed)
    ages = np.arange(n_ages)
    selection = 1 / (1 + np.exp(-1.5 * (np.minimum(ages, n_ages - 3) - 1.5)))
    effort = 0.35 * np.exp(0.3 * np.sin(np.arange(n_years) / 4 + random.uniform(0, 6)))
    effort *= random.lognormal(0, 0.1, n_years)
    log_g = random.normal(0, cohort_sd, n_years + n_ages - 2)
    # Catches cannot tell a mean or a trend in g from f and s, nor g from N in a single catch.
    inner = np.arange(1, log_g.size - 1)
    log_g[inner] -= np.polyval(np.polyfit(inner, log_g[inner], 1), inner)
    log_g[[0, -1]] = 0
    share = effort[:, None] * selection
    share[:, :-1] *= np.exp(log_g[np.arange(n_years)[:, None] - ages[:-1] + n_ages - 2])
    f = -np.log1p(-np.minimum(share, 0.9))

    n = np.zeros((n_years, n_ages))
    n[0] = 1e5 * np.exp(-0.5 * ages) * random.lognormal(0, 0.4, n_ages)
    n[:, 0] = 1e5 * random.lognormal(0, 0.5, n_years)
    for year in range(1, n_years):
        alive = n[year - 1] * np.exp(-f[year - 1] - M)
        n[year, 1:] = alive[:-1]
        n[year, -1] += alive[-1]

    def observed(values: np.ndarray, sd: float, gross_share: float) -> AgeTable:
        gross = random.uniform(np.log(5), np.log(20), values.shape)
        gross *= random.choice([-1, 1], values.shape) * (random.random(values.shape) < gross_share)
        noise = sd * random.standard_normal(values.shape) + gross
        return AgeTable(FIRST_YEAR, FIRST_AGE, values * np.exp(noise))

    def constant(row: float | np.ndarray) -> AgeTable:
        return AgeTable(FIRST_YEAR, FIRST_AGE, np.broadcast_to(row, n.shape))

    weight = 5 * (1 - np.exp(-0.25 * (ages + 1))) ** 3
    maturity = np.clip((ages - 1) / 3, 0, 1)
    catch = -np.expm1(-f) * n * np.exp(-M / 2)
    landed = observed(catch, catch_sd, outliers * catch_outliers)
    fleets = [Fleet("Catch", FleetKind.CATCH, landed, catch_weight=constant(weight))]
    for name, time, q in (("Spring", 0.25, 1e-3), ("Autumn", 0.75, 4e-4)):
        index = (q * np.minimum(0.5 + ages / 4, 1) * n * np.exp(-time * (f + M)))[:, :-1]
        values = observed(index, survey_sd, outliers)
        fleets.append(Fleet(name, FleetKind.SURVEY, values, timing=(time, time)))
    stock = Stock("Simulated", tuple(fleets), constant(weight), constant(maturity), constant(M))
    return Truth(stock, n, f, n @ (weight * maturity), log_g)


def with_values(stock: Stock, name: str, change: Callable[[np.ndarray], np.ndarray]) -> Stock:
    """The stock with one fleet's observations changed."""
    old = stock.fleet(name)
    table = old.observations.with_values(change(old.observations.values.copy()))
    fleets = (replace(old, observations=table) if fleet is old else fleet for fleet in stock.fleets)
    return replace(stock, fleets=tuple(fleets))
