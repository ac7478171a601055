"""The data, configuration and constraints of a saved fit."""

from dataclasses import dataclass

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.stock import Stock
from baranov.errors import InputError, refusal
from baranov.io.formats.rfit.conf import RConf, as_fitted
from baranov.io.formats.rfit.data import is_data, stock_of
from baranov.io.formats.rfit.files import DAMAGE
from baranov.io.formats.rfit.values import Value, members_at
from baranov.io.formats.rfit.workspace import Workspace
from baranov.io.text.files import Log

_KEYS = {
    "logFpar": "keyLogFpar",
    "logQpow": "keyQpow",
    "logSdLogFsta": "keyVarF",
    "logSdLogN": "keyVarLogN",
    "logSdLogP": "keyVarLogP",
    "logSdLogObs": "keyVarObs",
    "transfIRARdist": "keyCorObs",
    "logScale": "keyParScaledYA",
    "predVarObs": "predVarObsLink",
    "meanLogSW": "keyStockWeightMean",
    "logSdLogSW": "keyStockWeightObsVar",
    "meanLogCW": "keyCatchWeightMean",
    "logSdLogCW": "keyCatchWeightObsVar",
    "meanLogitMO": "keyMatureMean",
    "meanLogNM": "keyMortalityMean",
    "logSdLogNM": "keyMortalityObsVar",
}
"""The configuration key that numbers the members of each parameter."""

_STATES = ("logF", "logN", "logSW", "logCW", "logitMO", "logNM", "logP", "missing")
_HELPERS = ("logFScaleMSY", "implicitFunctionDelta", "splinePenalty", "logFecundityScaling")
"""Fixed in every fit, and no part of its likelihood."""


@dataclass(frozen=True)
class RFit:
    """Parameters go by R's name and their index from 0, on R's scale.

    Attributes:
        conf: Members that R's ``map`` made equal have been given one number in their key.
        bounds: Lower and upper, infinite where there is none.
        nll: What R reached, if the fit was run.
    """

    stock: Stock
    conf: RConf
    fixed: dict[tuple[str, int], float]
    bounds: dict[tuple[str, int], tuple[float, float]]
    nll: float | None


def is_fit(value: Value) -> bool:
    members = value.entries()
    return "conf" in members and "data" in members and is_data(members["data"])


def fit_in(workspace: Workspace) -> RFit:
    """The only fit, or the one named ``fit``."""
    fits = [saved for saved in workspace.objects if is_fit(saved.value)]
    chosen = [saved for saved in fits if saved.name == "fit"] or fits
    if not chosen:
        raise refusal("r-no-fit")
    if len(chosen) > 1:
        in_files = len({saved.file for saved in chosen}) > 1
        names = ", ".join(saved.file.name if in_files else saved.name for saved in chosen)
        raise refusal("r-several-files" if in_files else "r-several-fits", names=names)
    saved = workspace.use(chosen[0])
    try:
        return _fit(saved.file.stem, saved.value.entries(), workspace.log)
    except InputError as error:
        raise InputError(error.cause, saved.file) from None
    except KeyError as error:
        raise refusal("r-fit-lacks", saved.file, part=error) from None
    except DAMAGE:
        raise refusal("r-fit-damaged", saved.file) from None


def _fit(name: str, fit: dict[str, Value], log: Log) -> RFit:
    conf = as_fitted(fit, log)
    if "env" not in members_at(fit, "obj"):
        log.notice(msg.note("r-fit-without-obj"))
    maps = members_at(fit, "obj", "env", "map")
    codes = {key: value.array().ravel(order="F") for key, value in maps.items()}
    limits = [members_at(fit, side) for side in ("low", "hig")]
    fixed, bounds = {}, {}
    for key in dict.fromkeys([*codes, *limits[0], *limits[1]]):
        stored = fit["pl"].entries().get(key)
        if key in _HELPERS or key.startswith("logScaleF") or stored is None:
            continue
        values = stored.array().ravel(order="F")
        levels = codes.get(key, np.arange(1.0, values.size + 1))
        indices = _merged(key, levels, conf)
        lower, upper = (
            np.resize(side[key].array() if key in side else none, values.size)
            for side, none in zip(limits, (-np.inf, np.inf), strict=True)
        )
        for index, level, value in zip(indices, levels, values, strict=True):
            if np.isnan(level):
                fixed[key, index] = float(value)
            elif np.isfinite([lower[int(level) - 1], upper[int(level) - 1]]).any():
                bounds[key, index] = (float(lower[int(level) - 1]), float(upper[int(level) - 1]))
    objective = members_at(fit, "opt").get("objective")
    stock = stock_of(name, fit["data"], int(np.ravel(conf["minAge"])[0]), log)
    return RFit(stock, conf, fixed, bounds, objective.array().item() if objective else None)


def _merged(name: str, levels: Floats, conf: RConf) -> list[int]:
    """Each member's index once those of one level are one parameter, renumbering their key."""
    groups = [f"fixed {i}" if np.isnan(level) else level for i, level in enumerate(levels)]
    numbers = {group: n for n, group in enumerate(dict.fromkeys(groups))}
    indices = [numbers[group] for group in groups]
    shared = len(numbers) < len(groups)
    if (name in _STATES and (shared or np.isnan(levels).any())) or (shared and name not in _KEYS):
        raise refusal("r-map-unsupported", name=name)
    if shared:
        key = np.array(conf[_KEYS[name]], dtype=float)
        key[key >= 0] = np.take(indices, key[key >= 0].astype(int))
        conf[_KEYS[name]] = key
    return indices
