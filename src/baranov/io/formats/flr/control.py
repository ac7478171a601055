"""An ``FLSAM.control`` as the configuration list of SAM, on which FLSAM is built."""

import numpy as np

from baranov import messages as msg
from baranov.data.fleet import FleetKind
from baranov.data.stock import Stock
from baranov.errors import refusal
from baranov.io.formats.flr.quant import Slots
from baranov.io.formats.rfit.conf import RConf, same
from baranov.io.formats.rfit.values import Value
from baranov.io.formats.rfit.workspace import Saved, Workspace
from baranov.io.text.files import Log

KIND = "FLSAM.control"

_BY_FLEET = {
    "plus.group": "maxAgePlusGroup",
    "states": "keyLogFsta",
    "catchabilities": "keyLogFpar",
    "power.law.exps": "keyQpow",
    "f.vars": "keyVarF",
    "obs.vars": "keyVarObs",
    "cor.obs": "keyCorObs",
    "cor.obs.Flag": "obsCorStruct",
    "biomassTreat": "keyBiomassTreat",
    "likFlag": "obsLikelihoodFlag",
    "fracMixObs": "fracMixObs",
    "predVarObsLink": "predVarObsLink",
}
_OF_STOCK = {
    "logN.vars": "keyVarLogN",
    "logP.vars": "keyVarLogP",
    "cor.F": "corFlag",
    "srr": "stockRecruitmentModelCode",
    "scaleNoYears": "noScaledYears",
    "scaleYears": "keyScaledYears",
    "scalePars": "keyParScaledYA",
    "maturityModel": "matureModel",
    "maturityMean": "keyMatureMean",
    "XtraSd": "keyXtraSd",
    **{key: key for key in ("fracMixF", "fracMixN", "constRecBreaks", "logNMeanAssumption")},
    **{key: key for key in ("initState", "stockWeightModel", "catchWeightModel", "mortalityModel")},
    **{
        f"{quantity}{part}": f"key{quantity[0].upper()}{quantity[1:]}{part}"
        for quantity in ("stockWeight", "catchWeight", "mortality")
        for part in ("Mean", "ObsVar")
    },
}
_NO_PART_OF_THE_MODEL = {
    *("class", "name", "desc", "range", "fleets", "sumFleets"),
    *("timeout", "simulate", "residuals", "nohess", "sam.binary"),
}


def conf_for(saved: Saved, stock: Stock, log: Log) -> RConf:
    """With its rows in the order of this stock's fleets."""
    slots = Slots(control_of(saved), log)
    rows, count = _rows(slots, stock), slots.values["fleets"].array().size
    conf: RConf = {}
    if ages := slots.span("min", "max"):
        conf |= {"minAge": np.array(ages[:1], float), "maxAge": np.array(ages[1:], float)}
    if fbar := slots.span("minfbar", "maxfbar"):
        conf["fbarRange"] = np.array(fbar, float)
    for slot, value in slots.values.items():
        if slot in _NO_PART_OF_THE_MODEL or not _is_set(value):
            continue
        held = value.content()
        if slot in _OF_STOCK:
            conf[_OF_STOCK[slot]] = held
        elif slot in _BY_FLEET:
            if len(held) == count:
                held = [held[row] for row in rows] if isinstance(held, list) else held[rows]
            conf[_BY_FLEET[slot]] = held
        elif slot == "fixVarToWeight":
            if value.array().any():
                slots.notice(msg.note("flsam-ignores", slot=slots.place(slot)))
        else:
            raise refusal("flsam-unsupported", slot=slots.place(slot))
    return conf


def summed_fleets(saved: Saved) -> list[str]:
    """The areas that FLSAM's stock ``sum`` adds up."""
    value = control_of(saved).value.attributes().get("sumFleets")
    return value.texts() if value and value.is_text else []


def likelihood(workspace: Workspace, saved: Saved) -> float | None:
    """That of the workspace's fit with this control, if it is on the scale of today's SAM."""
    slots = control_of(saved).value.attributes()
    for fit in workspace.all("FLSAM") if "likFlag" in slots else ():
        used = control_of(fit).value.attributes()
        if all(_agree(slots.get(key), used.get(key)) for key in (*_BY_FLEET, *_OF_STOCK, "range")):
            return next(iter(fit.value.attributes()["nlogl"].array().tolist()), None)
    return None


def control_of(saved: Saved) -> Saved:
    """The control itself, where ``saved`` is the result that it was used for."""
    if saved.kind not in ("FLSAM", "FLXSA"):
        return saved
    return Saved(f"{saved.name}@control", saved.value.attributes()["control"], saved.file)


def _is_set(value: Value) -> bool:
    """FLSAM leaves a slot empty, or NA, for SAM's default."""
    if value.is_text:
        return any(text != "NA" for text in value.texts())
    return bool(np.isfinite(value.array()).any())


def _agree(one: Value | None, other: Value | None) -> bool:
    return same(one.content(), other.content()) if one and other else one is other


def _rows(slots: Slots, stock: Stock) -> list[int]:
    """By name where the names allow it. Otherwise by position, as in R."""
    types = slots.values["fleets"].array().astype(int).tolist()
    names = ["".join(name.split()) for name in slots.values["fleets"].named_numbers()]
    catches = [row for row, code in enumerate(types) if code == 0]
    sums = [row for row, code in enumerate(types) if code == 7]
    others = [row for row in range(len(types)) if row not in (*catches, *sums)]
    wanted = ["".join(name.split()) for name in stock.index_names]
    if len(set(names)) == len(types) and set(wanted) <= {names[row] for row in others}:
        if left := [names[row] for row in others if names[row] not in wanted]:
            slots.notice(msg.warning("flsam-rows-unused", names=", ".join(left)))
        others = [names.index(name) for name in wanted]
    summed = [fleet for fleet in stock.fleets if fleet.kind is FleetKind.SUM]
    counts = (len(stock.catch_fleets), len(wanted), len(summed))
    if (len(catches), len(others), len(sums)) != counts:
        listed, given = ", ".join(names), ", ".join(stock.fleet_names)
        raise refusal("flsam-other-fleets", name=slots.saved.name, own=listed, given=given)
    return [*catches, *others, *sums]
