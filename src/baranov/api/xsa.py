"""Extended Survivors Analysis."""

from typing import Any

from baranov.api.fits import completed
from baranov.api.settings import Config
from baranov.api.vpa import vpa_inputs
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.io.text import Location
from baranov.models.xsa.model import MODEL
from baranov.models.xsa.settings import XsaSettings


def xsa(source: Location | Stock, settings: Config = None, **changes: Any) -> Result:
    """Assess a stock by Extended Survivors Analysis.

    Args:
        source: A folder of Lowestoft files, an index file, a workbook, a TOML file or a stock.
        settings: A mapping or a TOML file. If absent, an ``xsa.toml`` beside the input is used.
        changes: Single settings, such as ``qage=6`` or ``fse=1.5``.
    """
    stock, chosen = vpa_inputs(XsaSettings, "xsa", source, settings, changes)
    return completed(MODEL.fit(stock, chosen, None), source, settings)
