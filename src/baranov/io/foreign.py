"""Stocks in the files of other programs: R's objects and ASAP's input."""

from pathlib import Path

from baranov.data.stock import Stock
from baranov.io.rfit import is_r_file


def is_foreign(path: Path) -> bool:
    return is_r_file(path)


def read_foreign(path: Path, surveys: Path | None = None) -> Stock:
    from baranov.io.rfit.fit import read_rfit

    return read_rfit(path).stock
