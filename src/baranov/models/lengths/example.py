"""Simulated lengths to try the length-based methods on."""

import numpy as np
import pandas as pd

from baranov.models.abilities import AsCsv, Example
from baranov.models.simulated_lengths import LINF, M, length_samples

_TABLE = """\
A row for each length class and a column for each year; or three columns: year, length and number.
Classes must be of one width. Name the unit, mm or cm, in the heading of the lengths.
Label a class by its midpoint (20.5) or by its range (20-21). Numbers are counts, or raised ones."""
_NOTE = f"""\
A simulated stock whose F rises from 0.6 M to 1.3 M. It is no real stock.
{_TABLE}
lengths.toml has its life history: L∞, and the lengths at which 50% and 95% are mature.
Its class_width merges the classes for the indicators, whose Lc is upset by noise in narrow ones."""
_TEMPLATE_NOTE = f"""\
The numbers are simulated; replace them with your own.
{_TABLE}
Give the life history with the command: baranov lengths lengths.xlsx --linf 60 --l50 32 --l95 38"""


def _sheets() -> dict[str, pd.DataFrame]:
    return {"lengths": length_samples(range(2019, 2025), M * np.linspace(0.6, 1.3, 6))}


_SETTINGS = f"linf = {LINF:g}\nl50 = 32\nl95 = 38\nm_over_k = 1.5\nclass_width = 3\n".encode()
_FILES = AsCsv(_sheets, ["lengths.csv"], {"lengths.toml": _SETTINGS})
_TITLE = "Simulated lengths of a catch, with the stock's life history."
EXAMPLE = Example(
    "lengths", _TITLE, _NOTE, "lengths.csv", _FILES, "lengths", _sheets, _TEMPLATE_NOTE
)
