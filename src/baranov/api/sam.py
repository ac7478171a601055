"""SAM, the state-space assessment model."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from baranov.api.inputs import is_silent_on, read_stock, resolve_settings, settings_file
from baranov.data.dataset import Origin
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.errors import InputError
from baranov.io.rfit import is_r_file
from baranov.io.text import Location, Log
from baranov.models.sam.cfg_reader import read_cfg
from baranov.models.sam.cfg_writer import cfg_text
from baranov.models.sam.model import MODEL
from baranov.models.sam.settings import SamSettings

SamConfig = SamSettings | Mapping[str, Any] | Location | None


def sam(source: Location | Stock, settings: SamConfig = None, **changes: Any) -> Result:
    """Fit SAM (Nielsen and Berg 2014), with standard errors.

    Args:
        source: A stock, or anything that `read_stock` reads, such as a fit saved by R.
        settings: A `SamSettings`, a mapping, a TOML file or R's ``model.cfg``. By default the
            file beside ``source`` is used, or else R's default configuration.
        changes: Single settings, such as ``recruitment="ricker"``.
    """
    stock, chosen = sam_inputs(source, settings, **changes)
    return with_cfg(MODEL.fit(stock, chosen, None))


def sam_settings(source: Location | Stock, settings: SamConfig = None) -> SamSettings:
    """The settings that `sam` would use, to be changed in Python."""
    return sam_inputs(source, settings)[1]


def sam_inputs(
    source: Location | Stock, settings: SamConfig = None, **changes: Any
) -> tuple[Stock, SamSettings]:
    """The stock and its settings. A ``model.cfg`` joins the stock's checksums and notices."""
    stock = read_stock(source)
    if is_silent_on("sam", settings):
        saved = isinstance(source, str | PathLike) and is_r_file(source)
        settings = Path(str(source)) if saved else settings_file(source, "sam", "model.cfg")
    if isinstance(settings, str | PathLike) and Path(settings).suffix.lower() != ".toml":
        log = Log()
        if is_r_file(settings):
            from baranov.api.rfit import settings_of_fit

            settings = settings_of_fit(settings, stock, log)
        else:
            settings = read_cfg(settings, stock, log)
        origin = Origin(
            {**stock.origin.checksums, **log.checksums}, (*stock.origin.notices, *log.notices)
        )
        stock = replace(stock, origin=origin)
    return stock, resolve_settings(SamSettings, settings, changes, section="sam", source=source)


def with_cfg(result: Result) -> Result:
    """With the settings as a ``model.cfg`` for R, where that format can hold them."""
    try:
        text = cfg_text(result.settings, result.data)
    except InputError as error:
        return result.extended(warnings=[f"No model.cfg is written: {error.cause}."])
    return result.extended(files={"model.cfg": text.encode()})
