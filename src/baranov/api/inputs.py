"""From what a user gives to the data that a model takes."""

from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from baranov import messages as msg
from baranov import registry
from baranov.api.templates import with_example_warnings
from baranov.data.assessed import AssessedStock
from baranov.data.catch_history import CatchHistory
from baranov.data.cohorts import CohortData
from baranov.data.inland import InlandStock
from baranov.data.lengths import LengthFrequencies
from baranov.data.series import CatchSeries
from baranov.data.stock import Stock
from baranov.data.timed import TimedSeries
from baranov.errors import InputError, refusal
from baranov.io.readers.assessed import read_assessed
from baranov.io.readers.cohorts import read_cohorts
from baranov.io.readers.data_limited.history import read_history
from baranov.io.readers.data_limited.lengths import read_lengths
from baranov.io.readers.inland import read_inland
from baranov.io.readers.kinds import Kind, kind_of
from baranov.io.readers.series import read_series
from baranov.io.readers.stock import read as stock_files
from baranov.io.readers.timed import read_timed
from baranov.io.results.format import MAIN_FILE
from baranov.io.text.files import Location, reading_once
from baranov.models.abilities import Flag

Data = (
    Stock | CatchSeries | TimedSeries | CohortData | InlandStock | LengthFrequencies | CatchHistory
)


@dataclass(frozen=True)
class Reader:
    """How one record of data is read, and the argument of a command that takes it.

    ``one_table`` says that a folder may stand for the only table in it.
    """

    kind: Kind
    read: Callable[..., Any]
    argument: Flag
    one_table: bool = False


def _source(metavar: str, help: str) -> Flag:
    return Flag("source", metavar, help, Path, count=1)


READERS: dict[type, Reader] = {
    Stock: Reader(
        Kind.STOCK,
        stock_files.read_stock,
        _source("STOCK", "A folder of Lowestoft files, an index file, a workbook or TOML file."),
    ),
    CatchSeries: Reader(
        Kind.SERIES,
        read_series,
        _source("TABLE", "Year, catch and indices: a CSV file or workbook."),
        one_table=True,
    ),
    TimedSeries: Reader(
        Kind.TIMED,
        read_timed,
        _source("TABLE", "Year, catch and indices; or series, time, length and value."),
        one_table=True,
    ),
    CohortData: Reader(
        Kind.COHORTS,
        read_cohorts,
        _source("ABUNDANCE", "Numbers by year and age, or a folder or workbook with both tables."),
    ),
    LengthFrequencies: Reader(
        Kind.LENGTHS,
        read_lengths,
        _source("TABLE", "Numbers by year and length class: a CSV file or workbook."),
    ),
    CatchHistory: Reader(
        Kind.HISTORY,
        read_history,
        _source("TABLE", "Year, catch, an index and earlier advice: a CSV file or workbook."),
    ),
    InlandStock: Reader(
        Kind.INLAND,
        read_inland,
        _source("TABLE", "Age, number, weight and total mortality."),
        one_table=True,
    ),
    AssessedStock: Reader(
        Kind.STOCK,
        read_assessed,
        _source("STOCK", "An FLStock in an R file, or tables of N and F beside the biology."),
    ),
}


@reading_once()
def read(source: Location | Data) -> Data:
    """Read data of whichever kind a file or folder holds. A data object is returned as it is."""
    if isinstance(source, Data):
        return source
    if not isinstance(source, str | PathLike):
        raise refusal("not-data", kind=type(source).__name__)
    kind, path = kind_of(source)
    reader = next(own for own in READERS.values() if own.kind is kind)
    data: Data = with_example_warnings(reader.read(path), path)
    return data


@reading_once()
def read_as(record: type, source: object, **tables: object) -> Any:
    """Read data of one kind. If the path holds another kind, the error says what takes that."""
    tables = {name: path for name, path in tables.items() if path is not None}
    if tables and not all(isinstance(path, str | PathLike) for path in (source, *tables.values())):
        raise refusal("paths-or-data")
    if isinstance(source, (record, *getattr(record, "MADE_FROM", ()))):
        return source
    if not isinstance(source, str | PathLike):
        raise refusal("other-data", needed=record.__name__, given=type(source).__name__)
    reader, path = READERS[record], Path(source)
    if path.is_dir() and reader.one_table:
        path = kind_of(path)[1]
    try:
        data = reader.read(path, **tables)
    except InputError:
        if not tables:
            _refuse_other_kinds(record, path)
        raise
    return with_example_warnings(data, path)


def read_stock(source: Location | Stock) -> Stock:
    """Read catches, surveys and biology at age.

    Args:
        source: A folder of Lowestoft or CSV files, a Lowestoft index file, a workbook, a fit
            saved by R, or a TOML file that names its inputs. A `Stock` is returned as it is.
    """
    stock: Stock = read_as(Stock, source)
    return stock


def _refuse_other_kinds(wanted: type, path: Path) -> None:
    if (path / MAIN_FILE).is_file():
        kind_of(path)  # Says so if this is a result folder and nothing else.
    try:
        found = type(read(path))
    except InputError:
        return
    if found not in (wanted, *getattr(wanted, "MADE_FROM", ())):
        methods = msg.listed((model.name for model in registry.models_for(found)), " or ")
        raise refusal("data-of-other-method", path, methods=methods) from None
