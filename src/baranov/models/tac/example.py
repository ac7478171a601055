"""The table of the paper, to try the TAC optimiser on."""

import pandas as pd

from baranov.io.text.writing import csv_bytes
from baranov.models.abilities import Example

_NOTE = """\
Bream of the Volgograd Reservoir, from S. S. Mosiyash and V. A. Shashulovsky (2003),
"Использование итерационного моделирования для прогнозирования допустимой промысловой
эксплуатации популяций рыб".
number: thousands of fish. weight: grams. total_mortality: the share dying in a year, 0 to 1.
For other units, head the column 'weight, kg' or 'number, millions'."""

_WORKBOOK = f"""\
{_NOTE}
year: the year of the numbers. Write it in the first row, and the TAC is given by calendar year."""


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


def _files() -> dict[str, bytes]:
    return {"bream.csv": csv_bytes(bream())}


def _sheets() -> dict[str, pd.DataFrame]:
    table = bream().rename(columns={"number": "number, thousands", "weight": "weight, g"})
    return {"tac": table.assign(year=None)}


_TITLE = "Bream of the Volgograd Reservoir, for a two-year TAC."
EXAMPLE = Example("bream", _TITLE, _NOTE, "bream.csv", _files, "tac", _sheets, _WORKBOOK)
