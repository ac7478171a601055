"""From what a user gives, to the data and settings that a model takes."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from baranov.data.cohorts import CohortData
from baranov.data.inland import InlandStock
from baranov.data.series import CatchSeries
from baranov.data.settings import Options
from baranov.data.stock import Stock
from baranov.errors import InputError
from baranov.io import settings as files
from baranov.io.cohorts import read_cohorts
from baranov.io.inland import read_inland
from baranov.io.kinds import Kind, kind_of
from baranov.io.series import read_series
from baranov.io.stock import read as stock_files
from baranov.io.text import Location

S = TypeVar("S", bound=Options)
Data = Stock | CatchSeries | CohortData | InlandStock


def read(source: Location | Data) -> Data:
    """Read data of whichever kind a file or folder holds. A data object is returned as it is."""
    if isinstance(source, Data):
        return source
    if not isinstance(source, str | PathLike):
        raise InputError(f"data or their path are needed, not {type(source).__name__}")
    kind, path = kind_of(source)
    readers: dict[Kind, Callable[[Path], Data]] = {
        Kind.STOCK: stock_files.read_stock,
        Kind.SERIES: read_series,
        Kind.COHORTS: read_cohorts,
        Kind.INLAND: read_inland,
    }
    return readers[kind](path)


def read_stock(source: Location | Stock) -> Stock:
    """Read catches, surveys and biology at age.

    Args:
        source: A folder of Lowestoft or CSV files, a Lowestoft index file, a workbook, or a
            TOML file that names its inputs. A `Stock` is returned as it is.
    """
    if isinstance(source, Stock):
        return source
    if not isinstance(source, str | PathLike):
        raise InputError(f"a stock at age or its path is needed, not {type(source).__name__}")
    return stock_files.read_stock(source)


def settings_file(source: object, section: str, *names: str) -> Path | None:
    """The file beside ``source`` that holds the settings of ``section``, if there is one.

    ``names`` are more file names to look for, such as ``model.cfg``.
    """
    path = Path(source) if isinstance(source, PathLike) else source
    return files.settings_file(path, section, *names)


def is_silent_on(section: str, settings: object) -> bool:
    """Whether these are no settings at all, or a TOML file with only other sections."""
    if isinstance(settings, str | PathLike) and Path(settings).suffix.casefold() == ".toml":
        sections = files.sections_of(settings)
        return bool(sections) and section not in sections
    return settings is None


def resolve_settings(
    kind: type[S],
    settings: S | Mapping[str, Any] | Location | None,
    changes: Mapping[str, Any] | None = None,
    *,
    section: str,
    source: object = None,
) -> S:
    """Validated settings, with ``changes`` on top.

    Args:
        settings: The object, a mapping, or a TOML file that is flat or has the ``section``.
            If None, or a file with only other sections, the file beside ``source`` is used, or
            else the defaults.
    """
    if is_silent_on(section, settings):
        settings = settings_file(source, section) or {}
    if isinstance(settings, str | PathLike):
        settings = kind.parse(files.section_of(settings, section), settings)
    elif isinstance(settings, Mapping):
        settings = kind.parse(settings)
    if not isinstance(settings, kind):
        raise InputError(f"{kind.__name__} is needed here, not {type(settings).__name__}")
    return settings.changed(**changes) if changes else settings
