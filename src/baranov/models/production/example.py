"""A simulated stock to try the production models on."""

import numpy as np
import pandas as pd

from baranov.arrays import four_digits
from baranov.models.abilities import AsCsv, Example

_LAST_YEAR = 2024
_NOTE = """\
A simulated stock with Schaefer growth: r 0.4, K 100,000 t, so MSY 10,000 t. It is no real stock.
year and catch (tonnes) are needed. Then a column for each index of biomass.
Put 'cpue', 'survey' or 'index' in its name.
Leave a cell blank where an index has no value."""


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
    cpue = np.array(biomass) * np.exp(0.1 * random.standard_normal(35))
    survey = np.array(biomass) * np.exp(0.15 * random.standard_normal(35))
    return pd.DataFrame(
        {
            "year": years,
            "catch": np.round(share * biomass).astype(int),
            "cpue": four_digits(2e-5 * cpue),
            "survey": np.where(years >= _LAST_YEAR - 19, four_digits(0.006 * survey), np.nan),
        }
    )


def _sheets() -> dict[str, pd.DataFrame]:
    return {"production": simulated_series()}


_FILES = AsCsv(_sheets, ["simulated.csv"])
_TITLE = "A simulated series of catch and two indices."
EXAMPLE = Example("production", _TITLE, _NOTE, "simulated.csv", _FILES, "production", _sheets)
