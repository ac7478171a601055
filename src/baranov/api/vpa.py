"""The inputs of either VPA."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from baranov.api.inputs import read_stock
from baranov.api.settings import Config, file_with, require_no_inputs, resolve_settings
from baranov.data.stock import Stock
from baranov.errors import InputError
from baranov.io.text import Location
from baranov.models.fbar import usual_fbar_ages
from baranov.models.vpa.settings import VpaSettings

S = TypeVar("S", bound=VpaSettings)


def vpa_inputs(
    kind: type[S],
    section: str,
    source: Location | Stock,
    settings: Config,
    changes: Mapping[str, Any],
) -> tuple[Stock, S]:
    """The stock and its settings.

    Without ``fbar_ages``, they come from SAM's settings or its rule, so that the mean F of the
    models can be compared. They are settled here, so that no peel moves them.
    """
    stock = read_stock(source)
    require_no_inputs(source, settings)
    chosen = resolve_settings(kind, settings, changes, section=section, source=source)
    if chosen.fbar_ages:
        return stock, chosen
    usual, file = usual_fbar_ages(stock), file_with("sam", source, settings)
    if file is None:
        return stock, chosen.changed(fbar_ages=usual)

    from baranov.api.sam_inputs import sam_settings

    try:
        ages = sam_settings(stock, file).fbar_ages
        notices = [f"{file.name}: the ages of mean F were taken from here"] if ages else []
    except InputError:
        ages, notices = None, [f"{file.name}: the ages of mean F could not be taken from here"]
    origin = replace(stock.origin, notices=(*stock.origin.notices, *notices))
    return replace(stock, origin=origin), chosen.changed(fbar_ages=ages or usual)
