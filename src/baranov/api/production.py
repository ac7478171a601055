"""The ensemble of production models."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from baranov.api.inputs import resolve_settings
from baranov.data.result import Result
from baranov.data.series import CatchSeries
from baranov.errors import InputError
from baranov.io.kinds import Kind, kind_of
from baranov.io.series import read_series
from baranov.io.text import Location
from baranov.models.production.model import MODEL
from baranov.models.production.settings import ProductionSettings


def production(
    source: Location | CatchSeries,
    settings: ProductionSettings | Mapping[str, Any] | Location | None = None,
    **changes: Any,
) -> Result:
    """Assess a stock from its catch and abundance indices, with a weighted set of models.

    Args:
        source: A CSV file or workbook of year, catch and indices, or a `CatchSeries`.
        settings: A mapping or a TOML file. If absent, a ``production.toml`` beside the table is
            used, or the section ``[production]`` of a ``settings.toml``.
        changes: Single settings, such as ``models=["schaefer"]`` or ``process_noise=0``. A
            function among the ``models`` is a candidate of your own.
    """
    data = source if isinstance(source, CatchSeries) else read_series(_table(source))
    chosen = resolve_settings(
        ProductionSettings, settings, changes, section="production", source=source
    )
    return MODEL.fit(data, chosen, None)


def _table(source: object) -> Path:
    """The file; a folder with just one table stands for that table."""
    if not isinstance(source, str | PathLike):
        raise InputError(f"a CatchSeries or a table's path is needed, not {type(source).__name__}")
    if not Path(source).is_dir():
        return Path(source)
    kind, path = kind_of(source)
    if kind is not Kind.SERIES:
        raise InputError(f"production models need a table of catch and indices, not {kind}", path)
    return path
