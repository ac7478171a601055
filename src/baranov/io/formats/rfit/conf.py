"""SAM's configuration list, as R saves it."""

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.io.formats.rfit.values import Value, members_at
from baranov.io.text.files import Log

RConf = dict[str, Floats | list[str]]
"""Arrays in R's shape, NaN for NA; the labels of a factor."""

_TELLING = {"keyLogFsta", "keyLogFpar", "keyVarObs", "keyVarF", "corFlag", "fbarRange"}
_STATES_OF = {
    "stockWeightModel": "logSW",
    "catchWeightModel": "logCW",
    "matureModel": "logitMO",
    "mortalityModel": "logNM",
}


def is_conf(value: Value) -> bool:
    keys = value.entries().keys()
    return not value.kind and bool(keys & _TELLING) and "logobs" not in keys


def conf_of(value: Value) -> RConf:
    return {key: entry.content() for key, entry in value.entries().items()}


def same(one: Floats | list[str], other: Floats | list[str]) -> bool:
    """As keys: NA and -1 both mean none."""
    if isinstance(one, list) or isinstance(other, list):
        return list(one) == list(other)
    first, second = (np.nan_to_num(text.ravel(order="F"), nan=-1) for text in (one, other))
    return bool(np.array_equal(first, second))


def as_fitted(fit: dict[str, Value], log: Log) -> RConf:
    """A script can edit ``fit$conf`` afterwards. The compiled model keeps what it was given."""
    conf, fitted = conf_of(fit["conf"]), dict[str, Floats | list[str]]()
    for key, value in members_at(fit, "obj", "env", "data").items():
        if key not in conf or value.items():
            continue
        if not isinstance(setting := conf[key], list) and not value.is_text:
            # TMB stores R's NA in whole numbers as the least integer.
            numbers = value.array()
            fitted[key] = np.where(np.isfinite(numbers) & (numbers < -2e9), np.nan, numbers)
            if setting.size == numbers.size:
                fitted[key] = np.reshape(fitted[key], setting.shape, order="F")
    estimates = members_at(fit, "pl")
    for key, states in _STATES_OF.items():
        if key in conf and states in estimates and not estimates[states].array().size:
            fitted[key] = np.zeros(1)
    changed = [key for key, value in fitted.items() if not same(conf[key], value)]
    if changed:
        log.notice(msg.warning("r-conf-edited", keys=", ".join(changed)))
    return conf | {key: fitted[key] for key in changed}
