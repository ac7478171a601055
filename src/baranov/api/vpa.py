"""The inputs of either VPA."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from baranov.api.inputs import read_stock, resolve_settings, settings_file
from baranov.data.stock import Stock
from baranov.errors import InputError
from baranov.io.text import Location, Log
from baranov.models.vpa.settings import VpaSettings

S = TypeVar("S", bound=VpaSettings)


def vpa_inputs(
    kind: type[S],
    section: str,
    source: Location | Stock,
    settings: S | Mapping[str, Any] | Location | None,
    changes: Mapping[str, Any],
) -> tuple[Stock, S]:
    """The stock and its settings.

    Without ``fbar``, a ``model.cfg`` beside the stock supplies it, so that the mean F of the
    models can be compared.
    """
    stock = read_stock(source)
    chosen = resolve_settings(kind, settings, changes, section=section, source=source)
    cfg = None if chosen.fbar else settings_file(source, "sam", "model.cfg")
    if cfg is None or cfg.suffix.lower() != ".cfg":
        return stock, chosen
    from baranov.models.sam.cfg_reader import read_cfg

    try:
        fbar = read_cfg(cfg, stock, Log()).fbar_ages
        notice = f"{cfg.name}: the ages of mean F were taken from here"
    except InputError:
        fbar, notice = None, f"{cfg.name}: the ages of mean F could not be taken from here"
    origin = replace(stock.origin, notices=(*stock.origin.notices, notice))
    return replace(stock, origin=origin), chosen.changed(fbar=fbar)
