"""How much of the reference points, and so of the TAC, rests on judgement.

A benchmark workshop chooses the stock's type, σ, the stock-recruit curves and the years that they
are fitted to. The points are worked out again under each defensible choice, one at a time. A
choice that the settings have made is not varied.
"""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from baranov.advice.points import Alternative, Judged, Points
from baranov.advice.reference_points.biomass_points import (
    DEFAULT_SD,
    ENOUGH_PAIRS,
    Evidence,
    StockType,
    add_biomass_points,
    ssb_sd,
)
from baranov.advice.reference_points.equilibrium import fitted_fmsy
from baranov.advice.reference_points.sequence import Estimator, Workings
from baranov.advice.settings import AdviceSettings
from baranov.recruitment import Shape

WIDE_SD = 0.3
"""The σ of log SSB that groups take for an uncertain assessment, for a Bpa of 1.64 Blim."""
UNFISHED_SHARES = (0.1, 0.2)
"""The usual limits where Blim is set as a share of the unfished SSB."""
_MOST_RUNS = 0.8
"""A curve with more than this share of the runs gives the same points alone."""

_FMSY_RANGE = ("fmsy_lower", "fmsy_upper")
_Change = dict[str, Any]
"""Settings by their dotted names."""


def alternatives(estimator: Estimator, worked: Workings, points: Points) -> Iterator[Alternative]:
    settings = estimator.simulator.settings
    for choice, change in _changes(settings, worked, points):
        changed, other = _start(points, settings, change)
        done = estimator.fill(other, changed, briefly=True)
        values = other.values
        if choice is Judged.CURVES and done.simulation and len(done.simulation.runs) == 1:
            values["fmsy_equilibrium"] = fitted_fmsy(done.simulation, done.simulation.runs[0])
        yield Alternative(choice, _as_toml(change), values)
    for choice, name, value in _conventions(points):
        setting = _as_toml({f"points.{name}": float(f"{value:.3g}")})
        yield Alternative(choice, setting, points.values | {name: value})


def _changes(
    settings: AdviceSettings, worked: Workings, points: Points
) -> Iterator[tuple[Judged, _Change]]:
    evidence, pairs, is_open = worked.evidence, worked.evidence.pairs, points.is_estimated
    if is_open("blim") and is_open("bpa") and not settings.stock_type:
        yield from ((Judged.BLIM, change) for change in _extreme_blims(settings, evidence, points))
    if (is_open("blim") or is_open("bpa")) and settings.ssb_sd is None:
        used, estimated = ssb_sd(evidence.basis, settings)[0], evidence.basis.ssb_sd
        narrow = round(min(estimated or used, DEFAULT_SD), 3)
        for sd in sorted({narrow, WIDE_SD} - {round(used, 3)}):
            yield Judged.SIGMA, {"ssb_sd": sd}
    if is_open("btrigger") and points.get("btrigger") != points.get("bpa"):
        yield Judged.BTRIGGER, {"msy_btrigger": False}
    long_run, simulation = settings.long_run, worked.simulation
    if simulation is None or not any(map(is_open, ("blim", "btrigger", "fmsy", "fpa", "flim"))):
        return
    if set(long_run.curves) == set(Shape) and not long_run.bend_at_blim:
        most = _MOST_RUNS * sum(len(runs.a) for runs in simulation.runs)
        for runs in simulation.runs:
            shape, b = runs.curve.shape, np.array(runs.curve.b)
            if len(runs.a) <= most and not simulation.bootstrap.is_extrapolation(shape, b):
                yield Judged.CURVES, {"long_run.curves": [shape]}
        held = {"long_run.curves": [Shape.HOCKEY_STICK], "long_run.bend_at_blim": True}
        yield Judged.CURVES, held
        if long_run.recruitment_autocorrelation:
            yield Judged.CURVES, {"long_run.recruitment_autocorrelation": False}
    if settings.curve_years is None and len(pairs) >= 2 * ENOUGH_PAIRS:
        later_half = pairs.years[[len(pairs) // 2, -1]].astype(int).tolist()
        yield Judged.PERIOD, {"curve_years": later_half}


def _extreme_blims(settings: AdviceSettings, evidence: Evidence, points: Points) -> list[_Change]:
    """The ways to the lowest and to the highest Blim. The other points move one way with it."""
    ways = {points.values["blim"]: _Change()}
    for change in _ways_to_blim(evidence):
        changed, other = _start(points, settings, change)
        add_biomass_points(other, evidence, changed)
        blim = other.values["blim"]
        if all(blim <= (other.get(trigger) or math.inf) for trigger in ("btrigger", "btr")):
            ways.setdefault(blim, change)
    return [ways[blim] for blim in sorted({min(ways), max(ways)}) if ways[blim]]


def _ways_to_blim(evidence: Evidence) -> Iterator[_Change]:
    pairs, kinds = evidence.pairs, [StockType.NO_FALL]
    if not evidence.shows_bend:
        kinds.append(StockType.NARROW)
    if len(pairs) >= ENOUGH_PAIRS:
        kinds.append(StockType.SPASMODIC)
        # A bend at the highest SSB is no bend.
        if evidence.stick.b < 0.99 * pairs.ssb.max():
            kinds.append(StockType.BEND)
    yield from ({"stock_type": int(kind)} for kind in kinds)
    # The unfished SSB is an extrapolation, so it may not put most of the history below Blim.
    for share in UNFISHED_SHARES if evidence.unfished < math.inf else ():
        blim = min(share * evidence.unfished, evidence.basis.ssb.median())
        if blim > 0:
            yield {"points.blim": float(f"{blim:.4g}")}


def _conventions(points: Points) -> Iterator[tuple[Judged, str, float]]:
    """Points that groups also take from another point."""
    values = points.values
    if points.is_estimated("fmsy"):
        low, high = (None if points.is_estimated(n) else points.get(n) for n in _FMSY_RANGE)
        most = min(values.get("fpa", math.inf), high or math.inf)
        if (low or 0) <= (proxy := values.get("f01", math.inf)) < most:
            yield Judged.PROXY, "fmsy", proxy
    if points.is_estimated("fpa") and "flim" in values:
        yield Judged.FPA, "fpa", values["flim"] * math.exp(-1.645 * DEFAULT_SD)


def _start(
    points: Points, settings: AdviceSettings, change: Mapping[str, Any]
) -> tuple[AdviceSettings, Points]:
    """The settings with a change, and the points that stand before any is estimated."""
    groups: dict[str, _Change] = {"": {}, "long_run": {}, "points": {}}
    for name, value in change.items():
        group, _, key = name.rpartition(".")
        groups[group][key] = value
    long_run = settings.long_run.changed(**groups["long_run"])
    return settings.changed(long_run=long_run, **groups[""]), points.agreed(groups["points"])


def _as_toml(change: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {json.dumps(value)}" for name, value in change.items())
