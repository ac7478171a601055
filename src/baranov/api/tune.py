"""Tuning SAM's observation variances."""

from collections.abc import Mapping
from typing import Any

from baranov.api.diagnostics import file_with
from baranov.api.inputs import resolve_settings
from baranov.api.sam import SamConfig, sam, with_cfg
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.diagnostics.settings import TuneSettings
from baranov.diagnostics.tuning.tune import tuned
from baranov.errors import InputError
from baranov.io.text import Location
from baranov.numerics.parallel import Workers


def tune(
    source: Location | Stock | Result,
    config: SamConfig = None,
    settings: TuneSettings | Mapping[str, Any] | Location | None = None,
    workers: Workers | None = None,
    **changes: Any,
) -> Result:
    """Search for the ages that should share an observation variance in SAM.

    Returns the SAM fit with the groups found. Its ``tune_`` tables give the steps and the fits
    before and after, and its ``model.cfg`` the configuration for R.

    Args:
        source: A stock, anything that `read_stock` reads, or a SAM fit to start from.
        config: The configuration to start from, as for `sam`.
        settings: Of the search: a mapping, or a TOML file with the section ``[tune]``.
        workers: Where the refits run; on all local cores by default.
        changes: Single settings of the search, such as ``criterion="aic"``, or SAM's ``seed``.
    """
    seed = {"seed": changes.pop("seed")} if "seed" in changes else {}
    given = file_with("tune", source, config) if settings is None else settings
    chosen = resolve_settings(TuneSettings, given, changes, section="tune")
    if not isinstance(source, Result):
        source = sam(source, config, intervals=False, **seed)
    elif source.model.name != "sam" or config is not None or seed:
        raise InputError("a fit to be tuned must be one of SAM, and brings its own configuration")
    return with_cfg(tuned(source, chosen, workers))
