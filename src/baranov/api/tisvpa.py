"""The triple instantaneous separable VPA."""

from dataclasses import replace
from typing import Any

from baranov.api.fits import completed
from baranov.api.settings import Config
from baranov.api.vpa import vpa_inputs
from baranov.data.fleet import FleetKind
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.errors import InputError
from baranov.io.text import Location
from baranov.models.tisvpa.bootstrap import with_intervals
from baranov.models.tisvpa.model import MODEL
from baranov.models.tisvpa.settings import TisvpaSettings
from baranov.numerics.parallel import Workers, as_workers


def tisvpa(
    source: Location | Stock,
    settings: Config = None,
    *,
    workers: Workers | int | None = None,
    **changes: Any,
) -> Result:
    """Assess a stock by TISVPA, with bootstrap intervals.

    Args:
        source: A folder of Lowestoft files, an index file, a workbook, a TOML file or a stock.
        settings: A mapping or a TOML file. If absent, a ``tisvpa.toml`` beside the input is used.
        workers: Where the bootstrap runs; on all cores by default.
        changes: Single settings, such as ``loss="amd"`` or ``bootstrap=0``.
    """
    stock, chosen = vpa_inputs(TisvpaSettings, "tisvpa", source, settings, changes)
    _require_indices(stock, chosen)
    result = replace(MODEL.fit(stock, chosen.changed(intervals=False), None), settings=chosen)
    result = with_intervals(result, as_workers(workers)) if chosen.intervals else result
    return completed(result, source, settings)


def _require_indices(stock: Stock, settings: TisvpaSettings) -> None:
    """Checked here and not in the fit, which must also take the stock without one index."""
    surveys = {fleet.name: fleet for fleet in stock.surveys}
    for name, index in settings.indices.items():
        if name not in surveys:
            known = ", ".join(f"'{known}'" for known in surveys) or "none"
            raise InputError(f"setting 'indices': there is no index '{name}'; there are {known}")
        if index.measures and surveys[name].kind is not FleetKind.BIOMASS:
            raise InputError(f"setting 'measures' is for an index without ages, not for '{name}'")
