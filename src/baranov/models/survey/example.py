"""A simulated survey to try a harvest rate on."""

import numpy as np
import pandas as pd

from baranov.models.abilities import AsCsv, Example

_TABLE = """\
The table has the year, the survey's estimate of the whole biomass, and its CV.
A column of catch may be added. Then choose the method survey."""
_NOTE = f"""\
A simulated survey. It is of no real stock.
{_TABLE}
survey.toml has the harvest rate and the points of Babayan's rule."""
_TEMPLATE_NOTE = f"""\
The numbers are simulated; replace them with your own.
{_TABLE}
Give the harvest rate with the command: baranov survey survey.xlsx --harvest-rate 0.15"""
_SETTINGS = b'rule = "babayan"\nharvest_rate = 0.15\nblim = 15000\nbtr = 45000\n'


def _sheets() -> dict[str, pd.DataFrame]:
    random, years = np.random.RandomState(4), np.arange(2015, 2025)
    cv = np.round(random.uniform(0.15, 0.25, years.size), 2)
    biomass = np.interp(years, [2015, 2019, 2024], [55_000, 35_000, 44_000])
    seen = np.round(biomass * np.exp(cv * random.standard_normal(years.size)), -1)
    return {"biomass": pd.DataFrame({"year": years, "biomass, t": seen, "CV": cv})}


_FILES = AsCsv(_sheets, ["survey.csv"], {"survey.toml": _SETTINGS})
_TITLE = "A simulated survey of absolute biomass, for a harvest rate."
EXAMPLE = Example("survey", _TITLE, _NOTE, ".", _FILES, "survey", _sheets, _TEMPLATE_NOTE)
