"""From what a user gives to the data that a model takes."""

from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from baranov import messages as msg
from baranov import registry
from baranov.api.frames import Frames, are_frames, read_frames
from baranov.api.templates import with_example_warnings
from baranov.data.dataset import Dataset
from baranov.data.stock import Stock
from baranov.errors import InputError, refusal
from baranov.io.readers.kinds import kind_of
from baranov.io.results.format import MAIN_FILE
from baranov.io.text.files import Location, reading_once


@reading_once()
def read(source: Location | Dataset | Frames) -> Any:
    """Read data of whichever kind a file or folder holds. A data object is returned as it is."""
    if isinstance(source, Dataset):
        return source
    if are_frames(source):
        return read_frames(source, read)
    if not isinstance(source, str | PathLike):
        raise refusal("not-data", kind=type(source).__name__)
    kind, path = kind_of(source)
    return with_example_warnings(registry.DATA[kind].reader(path), path)


@reading_once()
def read_as(record: type[Dataset], source: object, **tables: object) -> Any:
    """Read data of one kind. If the path holds another kind, the error says what takes that."""
    tables = {name: path for name, path in tables.items() if path is not None}
    if tables and not all(isinstance(path, str | PathLike) for path in (source, *tables.values())):
        raise refusal("paths-or-data")
    if isinstance(source, (record, *record.MADE_FROM)):
        return source
    if are_frames(source):
        return read_frames(source, partial(read_as, record))
    if not isinstance(source, str | PathLike):
        raise refusal("other-data", needed=record.__name__, given=type(source).__name__)
    reader, path = registry.DATA[record.__name__].reader, Path(source)
    if path.is_dir() and record.ONE_TABLE:
        path = kind_of(path)[1]
    try:
        data = reader(path, **tables)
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


def _refuse_other_kinds(wanted: type[Dataset], path: Path) -> None:
    if (path / MAIN_FILE).is_file():
        kind_of(path)  # Says so if this is a result folder and nothing else.
    try:
        found = type(read(path))
    except InputError:
        return
    if found not in (wanted, *wanted.MADE_FROM):
        methods = msg.listed((model.name for model in registry.models_for(found)), " or ")
        raise refusal("data-of-other-method", path, methods=methods) from None
