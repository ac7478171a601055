"""Keys of other versions of R's SAM: harmless while switched off, and refused otherwise."""

from collections.abc import Sequence

from baranov import messages as msg
from baranov.io.text.files import Log
from baranov.models.sam import cfg_codes as codes
from baranov.models.sam.cfg_file import Conf, Entry
from baranov.models.sam.settings import Recruitment

_NO_BEARING = {"simFlag", "resFlag", "seasonFirstYear"}
"""They concern simulation and output, or seasons, which another key would have to switch on."""
_OFF = {"seasonTimes": [0, 1], "isFishingSeason": [1], "fecundityScaling": [1]}
"""Where off is not the usual zero."""
_SWITCHED_BY = {
    "keyMatureObsVar": "matureModel",
    "keyMortalityCovariate": "mortalityModel",
    "mortalityModelMeanStructure": "mortalityModel",
}


def require_known_model(conf: Conf, log: Log) -> None:
    """Refuse a key that is not implemented and would change the model. Name the others."""
    idle = []
    for key in conf.blocks:
        if key in codes.KEYS:
            continue
        if key == "hockeyStickCurve":
            _require_free_bend(conf)
        elif meant := [known for known in codes.KEYS if known.lower() == key.lower()]:
            raise conf.error(key, "cfg-misspelt", known=meant[0])
        elif not _is_off(key, conf):
            raise conf.error(key, "cfg-unsupported")
        idle.append(f"${key}")
    if idle:
        log.notice(msg.note("cfg-keys-off", keys=", ".join(idle)), conf.file)


def _require_free_bend(conf: Conf) -> None:
    """Versions 0.10 and 0.11 wrote this key for every stock. Only one curve reads it."""
    given = _entries(conf, "stockRecruitmentModelCode")
    kinds = [kind for code, kind in codes.RECRUITMENT.items() if code in given]
    if Recruitment.BENT_HYPERBOLA in kinds and _entries(conf, "hockeyStickCurve"):
        raise conf.error("hockeyStickCurve", "cfg-fixed-bend")


def _is_off(key: str, conf: Conf) -> bool:
    entries = _entries(conf, key)
    if key in _NO_BEARING or not entries:
        return True
    if key in _OFF:
        return entries == _OFF[key]
    if key in _SWITCHED_BY and not any(_entries(conf, _SWITCHED_BY[key])):
        return True
    # In a table of keys, 0 is the first parameter. In a switch, it is off.
    is_switch = not key.startswith("key") or key.endswith("Model")
    off: Sequence[Entry] = (-1, 0, "FALSE", "F") if is_switch else (-1,)
    return all(entry in off for entry in entries)


def _entries(conf: Conf, key: str) -> list[Entry]:
    """Without the NAs."""
    return [entry for row in conf.blocks.get(key, ()) for entry in row if entry is not None]
