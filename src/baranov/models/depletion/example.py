"""A simulated crab fishery to try the depletion methods on."""

import numpy as np
import pandas as pd

from baranov.models.abilities import AsCsv, Example

_STOCKS = {2020: 9000.0, 2021: 11_000.0, 2022: 16_000.0, 2023: 12_500.0, 2024: 12_000.0}
_LIGHTLY_FISHED = 2022
_TABLE = """\
The table has a row for each week of each season: year, week, catch and effort.
Days or months may stand for weeks, and a catch rate for the effort."""
_NOTE = f"""\
A simulated crab stock that began its last season at 12,000 t. It is no real stock.
{_TABLE}
depletion.toml has the harvest rate and the points of Babayan's rule."""
_TEMPLATE_NOTE = f"""\
The numbers are simulated; replace them with your own.
{_TABLE}
Give the harvest rate with the command: baranov depletion depletion.xlsx --harvest-rate 0.15"""
_SETTINGS = b'rule = "babayan"\nharvest_rate = 0.3\nblim = 4000\nbtr = 10000\n'


def _sheets() -> dict[str, pd.DataFrame]:
    random, rows = np.random.RandomState(2), []
    for year, biomass in _STOCKS.items():
        for week in range(36, 50):
            effort = round(random.uniform(60, 110) / (6 if year == _LIGHTLY_FISHED else 1))
            catch = round(4e-4 * effort * biomass * np.exp(0.05 * random.standard_normal()), 1)
            rows.append((year, week, catch, effort))
            biomass -= catch
    return {"weeks": pd.DataFrame(rows, columns=["year", "week", "catch, t", "effort"])}


_FILES = AsCsv(_sheets, ["weeks.csv"], {"depletion.toml": _SETTINGS})
_TITLE = "Simulated weekly catch and effort, for the depletion methods."
EXAMPLE = Example("depletion", _TITLE, _NOTE, ".", _FILES, "depletion", _sheets, _TEMPLATE_NOTE)
