"""The TAC optimiser for inland stocks."""

from typing import Any

from baranov.advice.tac.model import MODEL
from baranov.advice.tac.settings import TacSettings
from baranov.api.fits import completed
from baranov.api.inputs import read_as
from baranov.api.settings import Config, resolve_settings
from baranov.data.inland import InlandStock
from baranov.data.result import Result
from baranov.io.text import Location


def tac(source: Location | InlandStock, settings: Config = None, **changes: Any) -> Result:
    """Find the largest catch that keeps the stock at its present level.

    ``values["tac"]`` of the result lists the tonnes for each year ahead. If no plan is feasible,
    an `InputError` names the constraints that conflict.

    Args:
        source: A CSV file or workbook with numbers, weight and total mortality by age, or an
            `InlandStock`.
        settings: A mapping, or a TOML file with the section ``[tac]``.
        changes: Single settings, such as ``horizon=3`` or ``natural_mortality=0.15``.
    """
    stock = read_as(InlandStock, source)
    chosen = resolve_settings(TacSettings, settings, changes, section="tac", source=source)
    return completed(MODEL.fit(stock, chosen, None), source, settings)
