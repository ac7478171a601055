"""From what a user gives to the data that a model takes."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import TypeVar

from baranov.data.cohorts import CohortData
from baranov.data.inland import InlandStock
from baranov.data.series import CatchSeries
from baranov.data.stock import Stock
from baranov.errors import InputError
from baranov.io.cohorts import read_cohorts
from baranov.io.inland import read_inland
from baranov.io.kinds import Kind, kind_of
from baranov.io.results.format import MAIN_FILE
from baranov.io.series import read_series
from baranov.io.stock import read as stock_files
from baranov.io.text import Location

Data = Stock | CatchSeries | CohortData | InlandStock
D = TypeVar("D", Stock, CatchSeries, CohortData, InlandStock)

_KINDS: dict[Kind, tuple[type, Callable[[Path], Data], tuple[str, ...]]] = {
    Kind.STOCK: (Stock, stock_files.read_stock, ("sam", "xsa", "tisvpa")),
    Kind.SERIES: (CatchSeries, read_series, ("production",)),
    Kind.COHORTS: (CohortData, read_cohorts, ("cohorts",)),
    Kind.INLAND: (InlandStock, read_inland, ("tac",)),
}
"""The record of each kind of data, its reader, and the methods that take it."""

METHODS = {record: methods for record, _, methods in _KINDS.values()}


def read(source: Location | Data) -> Data:
    """Read data of whichever kind a file or folder holds. A data object is returned as it is."""
    if isinstance(source, Data):
        return source
    if not isinstance(source, str | PathLike):
        raise InputError(f"data or their path are needed, not {type(source).__name__}")
    kind, path = kind_of(source)
    return _KINDS[kind][1](path)


def read_as(record: type[D], source: Location | D) -> D:
    """Read data of one kind. If the path holds another kind, the error says what takes that."""
    if isinstance(source, record):
        return source
    if not isinstance(source, str | PathLike):
        raise InputError(f"a {record.__name__} or its path is needed, not {type(source).__name__}")
    reader = next(reader for own, reader, _ in _KINDS.values() if own is record)
    path = Path(source)
    if path.is_dir() and record in (CatchSeries, InlandStock):
        path = kind_of(path)[1]
    try:
        data = reader(path)
    except InputError:
        _refuse_other_kinds(record, path)
        raise
    assert isinstance(data, record)
    return data


def read_stock(source: Location | Stock) -> Stock:
    """Read catches, surveys and biology at age.

    Args:
        source: A folder of Lowestoft or CSV files, a Lowestoft index file, a workbook, a fit
            saved by R, or a TOML file that names its inputs. A `Stock` is returned as it is.
    """
    return read_as(Stock, source)


def _refuse_other_kinds(wanted: type, path: Path) -> None:
    if (path / MAIN_FILE).is_file():
        kind_of(path)  # Says so if this is a result folder and nothing else.
    try:
        found = type(read(path))
    except InputError:
        return
    if found is not wanted:
        methods = " or ".join(METHODS[found])
        raise InputError(f"these data are for {methods}; use that, or assess", path) from None
