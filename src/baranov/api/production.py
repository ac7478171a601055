"""The ensemble of production models."""

from typing import Any

from baranov.api.fits import completed
from baranov.api.inputs import read_as
from baranov.api.settings import Config, resolve_settings
from baranov.data.result import Result
from baranov.data.series import CatchSeries
from baranov.io.text import Location
from baranov.models.production.model import MODEL
from baranov.models.production.settings import ProductionSettings


def production(source: Location | CatchSeries, settings: Config = None, **changes: Any) -> Result:
    """Assess a stock from its catch and abundance indices, with a weighted set of models.

    Args:
        source: A CSV file or workbook of year, catch and indices, or a `CatchSeries`.
        settings: A mapping or a TOML file. If absent, a ``production.toml`` beside the table is
            used, or the section ``[production]`` of a ``settings.toml``.
        changes: Single settings, such as ``models=["schaefer"]`` or ``process_noise=0``. A
            function among the ``models`` is a candidate of your own.
    """
    data = read_as(CatchSeries, source)
    chosen = resolve_settings(
        ProductionSettings, settings, changes, section="production", source=source
    )
    return completed(MODEL.fit(data, chosen, None), source, settings)
