"""Tuning SAM's observation variances."""

from typing import Any

from baranov.api.fits import completed
from baranov.api.sam import with_cfg
from baranov.api.sam_inputs import sam_inputs
from baranov.api.settings import Config, file_with, resolve_settings
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.diagnostics.settings import TuneSettings
from baranov.diagnostics.tuning.tune import tuned
from baranov.errors import InputError
from baranov.io.text import Location
from baranov.models.sam.model import MODEL
from baranov.numerics.parallel import Workers, as_workers


def tune(
    source: Location | Stock | Result,
    settings: Config = None,
    *,
    start: Config = None,
    workers: Workers | int | None = None,
    **changes: Any,
) -> Result:
    """Search for the ages that should share an observation variance in SAM.

    Returns the SAM fit with the groups found. Its ``tune_`` tables give the steps and the fits
    before and after, and its ``model.cfg`` the configuration for R.

    Args:
        source: A stock, anything that `read_stock` reads, or a SAM fit to start from.
        settings: Of the search: a mapping, or a TOML file with the section ``[tune]``.
        start: The settings of SAM to start from, as for `sam`. By default the section ``[sam]``
            of ``settings``, or else the stock's own.
        workers: Where the refits run; on all local cores by default.
        changes: Single settings of the search, such as ``criterion="aic"``, or SAM's ``seed``.
    """
    seed = {"seed": changes.pop("seed")} if "seed" in changes else {}
    given = file_with("tune", source, start) if settings is None else settings
    chosen = resolve_settings(TuneSettings, given, changes, section="tune", source=source)
    if not isinstance(source, Result):
        config = file_with("sam", source, settings) if start is None else start
        first = MODEL.fit(*sam_inputs(source, config, intervals=False, **seed), None)
    elif source.model.name != "sam" or start is not None or seed:
        raise InputError("a fit to be tuned must be one of SAM, and brings its own configuration")
    else:
        first = source
    result = with_cfg(tuned(first, chosen, as_workers(workers)))
    return completed(result, source, start if settings is None else settings)
