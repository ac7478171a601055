"""A simulated stock with an index and lengths, to try the empirical rules on."""

import numpy as np
import pandas as pd

from baranov.arrays import four_digits
from baranov.models.abilities import AsCsv, Example
from baranov.models.simulated_lengths import LINF, K, M, length_samples

_TABLES = """\
catch has the year, the catch, an index of biomass, and the catch that was advised for each year.
Its last row has only the advice for this year. Columns of landings and discards may be added.
lengths has the numbers caught by length class and year. The rule rb does without it."""
_NOTE = f"""\
A simulated stock that has been fished steadily. It is no real stock.
{_TABLES}
empirical.toml has its growth, and makes assess choose the empirical rule."""
_TEMPLATE_NOTE = f"""\
The numbers are simulated; replace them with your own.
{_TABLES}
Give the growth with the command: baranov empirical empirical.xlsx --linf 60 --k 0.16"""


def _sheets() -> dict[str, pd.DataFrame]:
    random, years = np.random.RandomState(8), np.arange(2010, 2026)
    biomass = np.interp(years, [2010, 2014, 2021, 2025], [7000, 4500, 8200, 8000])
    f = M * np.interp(years, [2010, 2014, 2021, 2025], [1.6, 1.5, 0.8, 1.0])
    catch, index = (biomass * np.exp(sd * random.standard_normal(16)) for sd in (0.05, 0.1))
    table = pd.DataFrame(
        {"year": years, "catch": np.round(f * catch), "index": four_digits(index / 5000)}
    )
    table.loc[years == years[-1], ["catch", "index"]] = np.nan
    table["advice"] = np.where(years >= 2018, np.round(f * biomass, -1), np.nan)
    return {"catch": table, "lengths": length_samples(range(2020, 2025), f[10:15])}


_SETTINGS = f"linf = {LINF:g}\nk = {K:g}\n".encode()
_FILES = AsCsv(_sheets, ["catch.csv", "lengths.csv"], {"empirical.toml": _SETTINGS})
_TITLE = "A simulated index, catch, earlier advice and lengths, for the empirical rules."
EXAMPLE = Example("empirical", _TITLE, _NOTE, ".", _FILES, "empirical", _sheets, _TEMPLATE_NOTE)
