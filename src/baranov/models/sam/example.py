"""A simulated stock to try the models at age on."""

import pandas as pd

from baranov.io.readers.settings import SHARED_FILE
from baranov.io.readers.stock.write import stock_files, stock_sheets
from baranov.models.abilities import Example
from baranov.models.sam.simulate import simulated_stock

_NOTE = """\
A simulated cod-like stock. It is no real stock.
cn.dat: catch at age, thousands. survey.dat: two surveys.
cw.dat and sw.dat: mean weight in the catch and in the stock, kg.
mo.dat: share mature. nm.dat: natural mortality, a rate per year.
settings.toml: the stock's name, and your settings."""

_SETTINGS = """\
[inputs]
name = "Simulated cod-like stock"
stock = "."

# Settings go under headings such as [sam], [xsa], [advice] and [diagnostics].
"""

_WORKBOOK = """\
A simulated cod-like stock. Replace its numbers with yours.
The sheets of catch and biology have a row for each year and a column for each age.
catch numbers: thousands. catch weight and stock weight: kg.
maturity: a share from 0 to 1. natural mortality: a rate per year.
If biology is the same in every year, give one row and leave its year blank.
surveys: a row for each survey and year; start and end are fractions of the year.
Leave blank the ages that a survey does not have, and write NA for a missing value.
An index without ages goes in a column headed 'biomass'.
Optional sheets: prop f, prop m, landed fraction, landing weight, discard weight, reported catch.
For several catch fleets, use sheets such as 'catch numbers (trawl)' and 'catch numbers (line)'."""


def _files() -> dict[str, bytes]:
    return stock_files(simulated_stock()) | {SHARED_FILE: _SETTINGS.encode()}


def _sheets() -> dict[str, pd.DataFrame]:
    return stock_sheets(simulated_stock())


_TITLE = "A simulated cod-like stock in Lowestoft files."
EXAMPLE = Example("cod", _TITLE, _NOTE, ".", _files, "stock", _sheets, _WORKBOOK)
