"""Statistics of any model's residuals: spread, correlation between ages, and tests."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from baranov.arrays import Floats
from baranov.data.fits import Residuals
from baranov.data.result import Result
from baranov.diagnostics.abilities import OneStepResiduals
from baranov.diagnostics.records import ResidualStatistics
from baranov.errors import refusal

Years = tuple[int | None, int | None]

FEWEST_YEARS = 5
"""Below this there is no correlation and no test."""


def residual_statistics(result: Result, years: Years = (None, None)) -> Result:
    """Add ``residual_sd``, ``residual_correlations`` and ``residual_tests`` over these years."""
    residuals = within(Residuals.of(result).observations, years)
    # Only one-step-ahead residuals are meant to have one spread at all ages.
    tests = residual_tests(residuals, rescale=not result.model.ability(OneStepResiduals))
    span = [int(residuals["year"].min()), int(residuals["year"].max())]
    record = ResidualStatistics(span, residual_sd(residuals), age_correlations(residuals), tests)
    return record.added_to(result)


def within(residuals: pd.DataFrame, years: Years) -> pd.DataFrame:
    """The finite residuals from the first to the last of ``years``; None is no limit."""
    known = residuals[np.isfinite(residuals["residual"])]
    first, last = years
    chosen: pd.DataFrame = known[
        known["year"].between(-np.inf if first is None else first, np.inf if last is None else last)
    ]
    if known.empty:
        raise refusal("no-residuals")
    if chosen.empty:
        span = f"{known['year'].min()}-{known['year'].max()}"
        raise refusal("no-residuals-in-years", years=span)
    return chosen


def residual_sd(residuals: pd.DataFrame) -> pd.DataFrame:
    """fleet, fleet_name, age, n, mean, sd: Tables 2 and 3 of Vasilyev et al. (2020)."""
    cells = residuals.groupby(["fleet", "fleet_name", "age"])["residual"]
    return cells.agg(n="count", mean="mean", sd="std").reset_index()


def age_correlations(residuals: pd.DataFrame) -> pd.DataFrame:
    """The correlation over years of each pair of a fleet's ages."""
    rows = []
    for fleet, name, _, grid in _by_fleet(residuals):
        present = grid.notna().to_numpy(dtype=int)
        matrix, shared = grid.corr(min_periods=FEWEST_YEARS).to_numpy(), present.T @ present
        ages = grid.columns.to_numpy()
        rows += [
            (fleet, name, ages[i], ages[j], shared[i, j], matrix[i, j])
            for i, j in zip(*np.triu_indices(len(ages), 1), strict=True)
        ]
    columns = ["fleet", "fleet_name", "age", "other_age", "n", "correlation"]
    return pd.DataFrame(rows, columns=columns).dropna().reset_index(drop=True)


def residual_tests(residuals: pd.DataFrame, *, rescale: bool = False) -> pd.DataFrame:
    """By fleet: the p-values of no bias, no lag-one autocorrelation, and normality.

    The first two are t-tests on sums by year, so they hold when the ages of a year are
    correlated. The third is Shapiro and Francia's, with each age at one spread if ``rescale``.
    """
    rows = []
    for fleet, name, of_fleet, grid in _by_fleet(residuals):
        values = of_fleet["residual"]
        centred = grid.to_numpy() - values.mean()
        products = centred[1:] * centred[:-1]
        variance = np.nanmean(centred**2)
        paired = np.isfinite(products).any() and variance > 0
        spread = values.pow(2).groupby(of_fleet["age"]).transform("mean") ** 0.5 if rescale else 1.0
        rows.append(
            {
                "fleet": fleet,
                "fleet_name": name,
                "n": len(values),
                "mean": values.mean(),
                "sd": values.std(),
                "autocorrelation": np.nanmean(products) / variance if paired else np.nan,
                "bias_p": _p_of_zero_mean(grid.to_numpy()),
                "autocorrelation_p": _p_of_zero_mean(products),
                "normality_p": _p_of_normality((values / spread).dropna().to_numpy()),
            }
        )
    return pd.DataFrame(rows)


def _by_fleet(residuals: pd.DataFrame) -> Iterator[tuple[int, str, pd.DataFrame, pd.DataFrame]]:
    """Each fleet's number, name and rows, and its residuals by consecutive year and by age."""
    for _, of_fleet in residuals.groupby("fleet"):
        # Tags have several residuals for one year and age.
        grid = of_fleet.groupby(["year", "age"])["residual"].mean().unstack()
        grid = grid.reindex(range(grid.index.min(), grid.index.max() + 1))
        yield int(of_fleet["fleet"].iloc[0]), str(of_fleet["fleet_name"].iloc[0]), of_fleet, grid


def _p_of_zero_mean(by_year_and_age: Floats) -> float:
    from scipy.special import stdtr

    sums = np.nansum(by_year_and_age[np.isfinite(by_year_and_age).any(axis=1)], axis=1)
    # A VPA makes each year's catch residuals sum to zero, which leaves only rounding to test.
    if len(sums) < FEWEST_YEARS or np.ptp(sums) <= 1e-5 * np.nanmax(np.abs(by_year_and_age)):
        return np.nan
    t = sums.mean() / sums.std(ddof=1) * np.sqrt(len(sums))
    return float(2 * stdtr(len(sums) - 1, -abs(t)))


def _p_of_normality(values: Floats) -> float:
    """How straight the Q-Q plot is, with Royston's (1993) p-value, which holds to 5,000 values.

    SciPy has the kindred Shapiro-Wilk test, but importing it takes longer than most SAM fits.
    """
    from scipy.special import ndtr, ndtri

    values = np.sort(values[-5000:])
    if len(values) < FEWEST_YEARS or np.ptp(values) < 1e-12:
        return np.nan
    scores = ndtri((np.arange(len(values)) + 0.625) / (len(values) + 0.25))
    shortfall = max(1 - np.corrcoef(values, scores)[0, 1] ** 2, 1e-300)
    u = np.log(len(values))
    mean, sd = -1.2725 + 1.0521 * (np.log(u) - u), 1.0308 - 0.26758 * (np.log(u) + 2 / u)
    return float(ndtr((mean - np.log(shortfall)) / sd))
