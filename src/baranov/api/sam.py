"""SAM, the state-space assessment model."""

from typing import Any

from baranov.api.fits import completed
from baranov.api.sam_inputs import sam_inputs
from baranov.api.settings import Config
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.errors import InputError
from baranov.io.text import Location
from baranov.models.sam.cfg_writer import cfg_text
from baranov.models.sam.model import MODEL


def sam(source: Location | Stock, settings: Config = None, **changes: Any) -> Result:
    """Fit SAM (Nielsen and Berg 2014), with standard errors.

    Args:
        source: A stock, or anything that `read_stock` reads, such as a fit saved by R.
        settings: From `sam_settings`, or a mapping, a TOML file or R's ``model.cfg``. By default
            the file beside ``source`` is used, or else R's default configuration.
        changes: Single settings, such as ``recruitment="ricker"``.
    """
    stock, chosen = sam_inputs(source, settings, **changes)
    return completed(with_cfg(MODEL.fit(stock, chosen, None)), source, settings)


def with_cfg(result: Result) -> Result:
    """With the settings as a ``model.cfg`` for R, where that format can hold them."""
    try:
        text = cfg_text(result.settings, result.data)
    except InputError as error:
        return result.extended(warnings=[f"No model.cfg is written: {error.cause}."])
    return result.extended(files={"model.cfg": text.encode()})
