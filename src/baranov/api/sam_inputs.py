"""SAM's settings, from TOML, a ``model.cfg`` or a fit saved by R."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from baranov.api.inputs import read_stock
from baranov.api.settings import (
    Config,
    file_beside,
    is_silent_on,
    require_no_inputs,
    resolve_settings,
)
from baranov.data.dataset import Origin
from baranov.data.stock import Stock
from baranov.io.rfit import is_r_file
from baranov.io.text import Location, Log
from baranov.models.sam.cfg_reader import read_cfg
from baranov.models.sam.settings import SamSettings


def sam_settings(source: Location | Stock, settings: Config = None) -> SamSettings:
    """The settings that `sam` would use, to be changed in Python."""
    return sam_inputs(source, settings)[1]


def sam_inputs(
    source: Location | Stock, settings: Config = None, **changes: Any
) -> tuple[Stock, SamSettings]:
    """The stock and its settings. A ``model.cfg`` joins the stock's checksums and notices."""
    stock = read_stock(source)
    require_no_inputs(source, settings)
    if is_silent_on("sam", settings):
        settings = file_beside(source, "sam")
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
    return stock, resolve_settings(SamSettings, settings, changes, section="sam")
