"""The reference points of an age-structured stock, in the sequence that ICES follows.

Blim and Bpa come first. Then Flim, with no advice error; Fmsy, with it; MSY Btrigger; and Fp05
under the rule, which caps Fmsy and its range.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from baranov import messages as msg
from baranov.advice.forecast.curves import Pairs
from baranov.advice.forecast.fishery import Fishery
from baranov.advice.forecast.simulator import Simulator
from baranov.advice.points import Points
from baranov.advice.reference_points.biomass_points import (
    ENOUGH_PAIRS,
    Evidence,
    add_biomass_points,
    ssb_sd,
)
from baranov.advice.reference_points.eqsim import EqSim
from baranov.advice.reference_points.long_run import (
    RANGE,
    RISK,
    LongRunDraws,
    LongRunStock,
    Simulation,
    first_below,
)
from baranov.advice.reference_points.past_years import PastYears
from baranov.advice.reference_points.per_recruit import PerRecruit
from baranov.advice.settings import AdviceSettings, FlimBasis, LongRun, Method
from baranov.errors import refusal
from baranov.recruitment import Shape

METHODS = {Method.BARANOV: Simulation, Method.EQSIM: EqSim}
YEARS_AT_FMSY = 5
"""So long within or below the Fmsy range, and the stock has shown what SSB goes with it."""


@dataclass(frozen=True)
class Workings:
    """What the points were read from. ``ruled`` is the simulation under the ICES rule."""

    evidence: Evidence
    simulation: Simulation | None = None
    ruled: LongRunDraws | None = None


class Estimator:
    """Works the points out under any settings of the points. It repeats no simulation."""

    def __init__(self, simulator: Simulator) -> None:
        self.simulator, self.basis = simulator, simulator.basis
        basis, settings = simulator.basis, simulator.settings
        if not (basis.ssb > 0).any():
            raise refusal("no-spawning-stock")
        fishery = Fishery(simulator.biology.at(None), simulator.selection, basis.plus_group)
        weighted = basis.fbar_rows if settings.weighted_f else None
        self.per_recruit = PerRecruit(fishery, settings.max_f, weighted)
        immortal = basis.plus_group and fishery.biology.natural_mortality[-1, 0] == 0
        self.has_equilibrium = not immortal and self.per_recruit.unfished > 0
        self._evidence: dict[object, Evidence] = {}
        self._simulations: dict[object, Simulation] = {}
        self._flim: dict[object, float | None] = {}

    def fill(self, points: Points, settings: AdviceSettings, briefly: bool = False) -> Workings:
        """Add what ``points`` lacks; ``briefly`` is for points that only bound a range."""
        evidence = self.evidence(settings)
        add_biomass_points(points, evidence, settings)
        worked = Workings(evidence)
        if self.has_equilibrium:
            f01, fmax, fspr = self._per_recruit_points
            points.offer("f01", f01, msg.note("basis-f01"))
            points.offer("fmax", fmax, msg.note("basis-fmax"))
            points.offer("fspr", fspr, msg.note("basis-spr", share=100 * settings.spr))
            if len(evidence.pairs) >= ENOUGH_PAIRS:
                worked = self._simulate(points, evidence, settings, briefly)
            _stand_in_for_fmsy(points)
        _btrigger_at_bpa(points)
        return worked

    def evidence(self, settings: AdviceSettings) -> Evidence:
        key = settings.curve_years, settings.curve_years_left_out
        if key not in self._evidence:
            spr = self.per_recruit.unfished if self.has_equilibrium else math.inf
            unfished = spr * float(self.basis.recruits.mean())
            self._evidence[key] = Evidence(self.basis, Pairs.of(self.basis, *key), unfished)
        return self._evidence[key]

    @cached_property
    def _per_recruit_points(self) -> tuple[float | None, float | None, float | None]:
        curve, share = self.per_recruit, self.simulator.settings.spr
        return curve.f_at_slope(0.1), curve.f_at_slope(0), curve.f_spr(share)

    @cached_property
    def _stock(self) -> LongRunStock:
        past = PastYears.of(self.simulator, self.per_recruit.fishery)
        return LongRunStock(self.per_recruit, past, self.basis.ages[0])

    def _simulation(
        self, pairs: Pairs, settings: LongRun, blim: float, briefly: bool
    ) -> Simulation:
        bend = blim if settings.bend_at_blim else None
        key = pairs.years.tobytes(), settings, bend, briefly
        if key not in self._simulations:
            kind, seed = METHODS[settings.method], self.simulator.settings.seed
            self._simulations[key] = kind(self._stock, pairs, settings, seed, bend, briefly)
        return self._simulations[key]

    def _fullest(self, simulation: Simulation) -> Simulation:
        """Its twin with every run and F value, if that has been made already."""
        key = simulation.pairs.years.tobytes(), simulation.settings, simulation.bootstrap.bend
        return self._simulations.get((*key, False), simulation)

    def _simulate(
        self, points: Points, evidence: Evidence, settings: AdviceSettings, briefly: bool
    ) -> Workings:
        blim = points.values["blim"]
        simulation = self._simulation(evidence.pairs, settings.long_run, blim, briefly)
        if not points.all.keys() >= {"fmsy", "fpa"} and _rests_on_unseen_peak(simulation):
            points.warnings.append(msg.warning("ricker-peaks-below-data"))
        if points.get("flim") is None:
            self._add_flim(points, simulation)
        if settings.msy_btrigger and points.get("btrigger") is None:
            self._add_msy_btrigger(points, self._fullest(simulation), settings)
        _btrigger_at_bpa(points)
        ruled = simulation.under_rule(blim, points.values["btrigger"])
        points.offer("fp05", simulation.f_at_risk(ruled, blim, RISK), msg.note("basis-fp05"))
        if "fp05" in points.all:
            lower = _lowest(points, "fp05", "flim")
            points.offer("fpa", points.get(lower), _equal_to(lower))
        is_safe_unfished = ruled.ssb_at(RISK)[0] >= blim
        if not is_safe_unfished:
            points.warnings.append(msg.warning("no-fp05"))
        if points.get("fmsy") is None and (is_safe_unfished or points.get("fp05")):
            _add_fmsy(points, self._fullest(simulation))
            # EqSim smooths its yield curve over five times the runs.
            if points.get("fmsy") and not briefly and settings.long_run.method is Method.BARANOV:
                cap = min(settings.points.fpa or math.inf, points.get("flim") or math.inf)
                points.simulation_sd["fmsy"] = simulation.fmsy_sd(ruled, blim, cap)
        return Workings(evidence, simulation, ruled)

    def _add_flim(self, points: Points, simulation: Simulation) -> None:
        blim, settings = points.values["blim"], simulation.settings
        basis, how = settings.flim or simulation.FLIM, msg.note("basis-flim")
        if basis is FlimBasis.BEND_AT_BLIM:
            held = settings.changed(curves=[Shape.HOCKEY_STICK], bend_at_blim=True)
            simulation = self._simulation(simulation.pairs, held, blim, simulation.briefly)
            how = msg.note("basis-flim-bend")
        if (key := (self._fullest(simulation), blim)) not in self._flim:
            if basis is FlimBasis.ADVICE_ERROR:
                kept = self._fullest(simulation).at_constant_f
            else:
                kept = simulation.around(blim, 0.5, None, error=False)
            self._flim[key] = simulation.f_at_risk(kept, blim, 0.5)
        points.offer("flim", self._flim[key], how)

    def _add_msy_btrigger(
        self, points: Points, simulation: Simulation, settings: AdviceSettings
    ) -> None:
        """The 5th percentile of SSB at Fmsy, for a stock that has been fished near or below it.

        It is never above the lower limit of the present SSB, since the stock has not shown that.
        """
        basis, fmsy = self.basis, points.get("fmsy") or simulation.peak
        recent = (range(year, year + 1) for year in basis.catch_years[-YEARS_AT_FMSY:])
        near = points.get("fmsy_upper") or points.get("fmsy") or simulation.upper
        present = basis.ssb.dropna().iloc[-1] / math.exp(1.645 * ssb_sd(basis, settings)[0])
        if not fmsy or present <= points.values["bpa"]:
            return
        if any(basis.mean_f(year, settings.weighted_f) > near for year in recent):
            return
        fifth = simulation.run(np.array([fmsy]), error=False, catch=False).ssb_at(RISK)[0]
        if fifth > points.values["bpa"]:
            code = "basis-msy-btrigger" if fifth <= present else "basis-present-ssb"
            points.offer("btrigger", min(fifth, present), msg.note(code))


def _rests_on_unseen_peak(simulation: Simulation) -> bool:
    """Whether most runs have a Ricker curve that peaks below the data."""
    below = [simulation.pairs.peaks_below(runs.curve.shape, runs.b) for runs in simulation.runs]
    return bool(np.concatenate(below).mean() > 0.5)


def _equal_to(name: str) -> msg.Message:
    return msg.note("basis-equal", point=name.capitalize())


def _lowest(points: Points, *names: str) -> str:
    """The first of those with the lowest value; one that is missing comes last."""
    return min(names, key=lambda name: points.get(name) or math.inf)


def _btrigger_at_bpa(points: Points) -> None:
    points.offer("btrigger", points.get("bpa"), _equal_to("bpa"))


def _add_fmsy(points: Points, simulation: Simulation) -> None:
    """Fmsy and its range, all capped by Fp05 and Fpa; nothing if the yield has no peak."""
    if (peak := simulation.peak) is None:
        return
    limit = _lowest(points, "fp05", "fpa", "flim")
    cap, fmsy, how = points.get(limit) or np.inf, peak, msg.note("basis-fmsy")
    if cap < peak:
        code = "basis-capped" if limit == "fp05" else "basis-capped-by"
        fmsy, how = cap, msg.note(code, f=peak, point=limit.capitalize())
    held = min(max(fmsy, points.get("fmsy_lower") or 0), points.get("fmsy_upper") or np.inf)
    points.offer("fmsy", held, how if held == fmsy else msg.note("basis-given-range"))
    if points.values["fmsy"] != fmsy:
        return
    curve, kept = simulation.yield_curve, simulation.at_constant_f
    f, yields, best = curve.f, curve.landings, int(np.argmax(curve.landings))
    msy = float(np.interp(fmsy, f, yields))
    highest = msy if cap < peak else curve.highest
    lower = first_below(f[best::-1], yields[best::-1], RANGE * highest)
    upper = simulation.upper
    points.offer("fmsy_lower", lower, msg.note("basis-range"))
    if min(upper, cap) < np.inf:
        how = _equal_to(limit) if cap < upper else msg.note("basis-range")
        points.offer("fmsy_upper", min(upper, cap), how)
    points.offer("msy", msy, msg.note("basis-msy"))
    points.offer("bmsy", np.interp(fmsy, kept.f, kept.ssb_at(0.5)), msg.note("basis-bmsy"))


def _stand_in_for_fmsy(points: Points) -> None:
    if points.get("fmsy") is None and (points.get("f01") or points.get("fspr")):
        lowest = _lowest(points, "f01", "fspr", "fp05", "fpa", "flim")
        how = _equal_to(lowest) if lowest in ("fpa", "flim") else msg.note("basis-proxy")
        points.offer("fmsy", points.get(lowest), how)
        points.warnings.append(msg.warning("fmsy-is-proxy"))
