"""Simulated catches with no index."""

import pandas as pd

from baranov.models.abilities import AsCsv, Example
from baranov.models.production.example import simulated_series

_TABLE = "The table has the year and the catch, from the start of the fishery if that is known."
_NOTE = f"""\
The catches of a simulated stock: r 0.4, K 100,000 t, so MSY 10,000 t. It is no real stock.
{_TABLE}
catch-only.toml has the ranges of r, and of the share of the unfished stock that is left."""
_TEMPLATE_NOTE = f"""\
The numbers are simulated; replace them with your own.
{_TABLE}
Give the ranges with the command: baranov catch-only catches.xlsx --r 0.2-0.8 --depletion 0.3-0.7"""
_SETTINGS = b"r = [0.2, 0.8]\ndepletion = [0.3, 0.7]\n"


def _sheets() -> dict[str, pd.DataFrame]:
    catches = simulated_series()[["year", "catch"]]
    return {"production": catches.rename(columns={"catch": "catch, t"})}


_FILES = AsCsv(_sheets, ["catches.csv"], {"catch-only.toml": _SETTINGS})
_TITLE = "Simulated catches with no index, for the catch-only method."
EXAMPLE = Example("catch-only", _TITLE, _NOTE, ".", _FILES, "catches", _sheets, _TEMPLATE_NOTE)
