"""The TAC optimiser for inland stocks."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from baranov.advice.tac.model import MODEL
from baranov.advice.tac.settings import TacSettings
from baranov.api.inputs import resolve_settings
from baranov.data.inland import InlandStock
from baranov.data.result import Result
from baranov.errors import InputError
from baranov.io.inland import read_inland
from baranov.io.text import Location


def tac(
    source: Location | InlandStock,
    settings: TacSettings | Mapping[str, Any] | Location | None = None,
    **changes: Any,
) -> Result:
    """Find the largest catch that keeps the stock at its present level.

    ``values["tac"]`` of the result lists the tonnes for each year ahead. If no plan is feasible,
    an `InputError` names the constraints that conflict.

    Args:
        source: A CSV file or workbook with numbers, weight and total mortality by age.
        settings: A mapping, or a TOML file with the section ``[tac]``.
        changes: Single settings, such as ``horizon=3`` or ``natural_mortality=0.15``.
    """
    if not isinstance(source, InlandStock | str | PathLike):
        raise InputError(f"a table by age or its path is needed, not {type(source).__name__}")
    stock = source if isinstance(source, InlandStock) else read_inland(source)
    chosen = resolve_settings(TacSettings, settings, changes, section="tac", source=source)
    return MODEL.fit(stock, chosen, None)
