"""The example tables: two simulated, and one published."""

import numpy as np
import pandas as pd

from baranov.arrays import Floats
from baranov.data.result import flat
from baranov.data.table import AgeTable

_LAST_YEAR = 2024


def simulated_series() -> pd.DataFrame:
    """A Schaefer stock (r 0.4, K 100,000 t) fished down and then rebuilt, with two indices."""
    random = np.random.RandomState(3)
    years = np.arange(_LAST_YEAR - 34, _LAST_YEAR + 1)
    share = np.interp(np.arange(35), [0, 14, 19, 24, 34], [0.03, 0.36, 0.36, 0.13, 0.17])
    share *= np.exp(0.08 * random.standard_normal(35))
    biomass = [100_000.0]
    for caught, shock in zip(share[:-1], 0.08 * random.standard_normal(34), strict=True):
        now = biomass[-1]
        biomass.append((now + 0.4 * now * (1 - now / 100_000) - caught * now) * np.exp(shock))
    cpue, survey = (
        np.array(biomass) * np.exp(sd * random.standard_normal(35)) for sd in (0.1, 0.15)
    )
    return pd.DataFrame(
        {
            "year": years,
            "catch": np.round(share * biomass).astype(int),
            "cpue": _rounded(2e-5 * cpue),
            "survey": np.where(years >= _LAST_YEAR - 19, _rounded(0.006 * survey), np.nan),
        }
    )


def simulated_cohorts() -> dict[str, pd.DataFrame]:
    """Abundance and catch in thousands, at ages 1 to 8, with separable F and a U-shaped M."""
    random = np.random.RandomState(1)
    size, age = 20, np.arange(1, 9)
    natural = np.array([0.45, 0.28, 0.2, 0.2, 0.2, 0.2, 0.24, 0.33])
    level = 0.35 + 0.15 * np.sin(np.arange(size) / 3)
    fishing = level[:, None] / (1 + np.exp(1.5 * (3 - age)))
    total = natural + fishing
    numbers = np.empty((size, age.size))
    numbers[0] = 50_000 * np.exp(total[0] - np.cumsum(total[0]) + 0.3 * random.standard_normal(8))
    for year in range(1, size):
        shocks = 0.05 * random.standard_normal(age.size - 1)
        numbers[year, 0] = 50_000 * np.exp(0.4 * random.standard_normal())
        numbers[year, 1:] = numbers[year - 1, :-1] * np.exp(shocks - total[year - 1, :-1])
    catch = numbers * fishing / total * -np.expm1(-total)
    catch *= np.exp(0.1 * random.standard_normal(catch.shape))
    tables = {"abundance": numbers, "catch": catch}
    return {k: flat(AgeTable(_LAST_YEAR - size + 1, 1, _rounded(v))) for k, v in tables.items()}


def bream() -> pd.DataFrame:
    """Bream of the Volgograd Reservoir, from Mosiyash and Shashulovsky (2003)."""
    return pd.DataFrame(
        {
            "age": range(6, 15),
            "number": [1697, 960, 606, 384, 303, 202, 111, 101, 20],
            "weight": [487, 708, 960, 1141, 1365, 1617, 1849, 2017, 2131],
            "total_mortality": [0.3, 0.51, 0.45, 0.38, 0.42, 0.44, 0.62, 0.58, 1.0],
        }
    )


def _rounded(values: Floats) -> Floats:
    """Four digits, which no difference between processors reaches."""
    return np.reshape([float(f"{value:.4g}") for value in values.ravel()], values.shape)
