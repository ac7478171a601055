"""XSA's settings from an ``FLXSA.control``, whose slots have the same names."""

from pathlib import Path

from baranov import messages as msg
from baranov.data.stock import Stock
from baranov.errors import refusal
from baranov.io.readers.stock.foreign import r_input
from baranov.io.text.files import Log
from baranov.models.xsa.settings import XsaSettings

_NUMBERS = ("rage", "qage", "min.nse", "fse", "shk.yrs", "shk.ages", "tsrange", "tspower")
_SWITCHES = ("shk.f", "shk.n")


def holds_settings(source: Path) -> bool:
    if (path := r_input(source, unless="xsa")) is None:
        return False
    from baranov.io.formats.r_input import read_xsa_control

    return read_xsa_control(path, Log()) is not None


def read_settings(source: Path, stock: Stock, log: Log) -> XsaSettings:
    from baranov.io.formats.r_input import read_xsa_control

    path = r_input(source)
    slots = read_xsa_control(path, log) if path else None
    if slots is None:
        raise refusal("flxsa-no-control", source)
    if slots.get("vpa"):
        raise refusal("flxsa-unsupported", path, slot="vpa", value=slots["vpa"])
    if slots.get("window", len(stock.years)) < min(len(stock.years), slots.get("tsrange", 0)):
        raise refusal("flxsa-unsupported", path, slot="window", value=slots["window"])
    if "maxit" in slots:
        log.notice(msg.note("flxsa-to-convergence", count=slots["maxit"]), path)
    values = {name: slots[name] for name in _NUMBERS if name in slots}
    values |= {name: bool(slots[name]) for name in _SWITCHES if name in slots}
    return XsaSettings.parse({key.replace(".", "_"): slot for key, slot in values.items()}, path)
