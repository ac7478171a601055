"""The reference points of an age-structured stock."""

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.advice.biomass_points import ENOUGH_PAIRS, add_biomass_points
from baranov.advice.curves import Pairs
from baranov.advice.fishery import Fishery
from baranov.advice.long_run import RANGE, REACH, Simulation, equilibrium_fmsy, first_below
from baranov.advice.per_recruit import PerRecruit
from baranov.advice.points import Points
from baranov.advice.records import Equilibrium
from baranov.advice.simulator import Simulator
from baranov.errors import refusal


def estimate(points: Points, simulator: Simulator) -> Equilibrium:
    """Fill in what ``points`` lacks, and return the tables behind the estimates."""
    basis, settings = simulator.basis, simulator.settings
    if not (basis.ssb > 0).any():
        raise refusal("no-spawning-stock")
    fishery = Fishery(simulator.biology.at(None), simulator.selection, basis.plus_group)
    per_recruit = PerRecruit(fishery, settings.max_f)
    pairs = Pairs.of(basis, settings.curve_years)
    immortal = basis.plus_group and fishery.biology.natural_mortality[-1, 0] == 0
    has_equilibrium = not immortal and per_recruit.unfished > 0
    add_biomass_points(points, basis, pairs, per_recruit.unfished if has_equilibrium else None)
    tables = {"stock_recruit": pairs.to_frame()} if len(pairs) else {}
    if has_equilibrium:
        spr = msg.note("basis-spr", share=100 * settings.spr)
        points.offer(
            "f01",
            per_recruit.f_at_slope(0.1),
            msg.note("basis-f01"),
        )
        points.offer("fmax", per_recruit.f_at_slope(0), msg.note("basis-fmax"))
        points.offer("fspr", per_recruit.f_spr(settings.spr), spr)
        if len(pairs) >= ENOUGH_PAIRS:
            simulation = Simulation(
                per_recruit, pairs, basis.ages[0], settings.long_run, settings.seed
            )
            tables |= _simulate(points, simulation, pairs)
        _stand_in_for_fmsy(points)
        tables["per_recruit"] = _per_recruit_table(per_recruit, points, basis.status_quo)
    return Equilibrium(**tables)


def _simulate(points: Points, simulation: Simulation, pairs: Pairs) -> dict[str, pd.DataFrame]:
    blim = points.values["blim"]
    table = simulation.at_constant_f()
    ruled = simulation.run(simulation.grid, points.values["btrigger"])
    fp05 = first_below(ruled["f"], ruled["ssb_p05"], blim)
    points.offer("fp05", fp05, msg.note("basis-fp05"))
    flim = first_below(table["f"], table["ssb"], blim)
    points.offer("flim", flim, msg.note("basis-flim"))
    if "fp05" in points.all:
        lower = "fp05" if points.values["fp05"] <= points.values.get("flim", np.inf) else "flim"
        points.offer("fpa", points.get(lower), msg.note("basis-equal", point=lower.capitalize()))
    if ruled["ssb_p05"][0] < blim:
        points.warnings.append(msg.warning("no-fp05"))
    if ruled["ssb_p05"][0] >= blim or points.get("fp05"):
        _add_fmsy(points, table)

    per_recruit = simulation.per_recruit
    by_run = [equilibrium_fmsy(per_recruit, r.curve.shape, r.a, r.b) for r in simulation.runs]
    middle, low, high = np.quantile(np.concatenate(by_run), [0.5, 0.025, 0.975])
    if low == high:
        # A hockey stick's Fmsy is Fmax whatever its parameters, which is no sign of precision.
        low = high = np.nan
    points.offer("fmsy_equilibrium", middle, msg.note("basis-equilibrium"), low, high)
    curves = pd.DataFrame(
        {
            "curve": runs.curve.shape.value,
            **{key: getattr(runs.curve, key) for key in ("a", "b", "sd", "autocorrelation", "aic")},
            "weight": len(runs.a) / sum(map(len, by_run)),
            "levels_off": runs.curve.b <= REACH * pairs.ssb.max(),
            "fmsy": equilibrium_fmsy(
                per_recruit,
                runs.curve.shape,
                np.array([[runs.curve.a]]),
                np.array([[runs.curve.b]]),
            )[0],
        }
        for runs in simulation.runs
    )
    return {"stock_recruit_curves": curves, "long_run": table, "long_run_with_rule": ruled}


def _add_fmsy(points: Points, table: pd.DataFrame) -> None:
    """Fmsy and its range, all capped by Fp05; nothing if the yield has no peak."""
    f, yields = table["f"], table["yield"]
    best = int(np.argmax(yields))
    if not 0 < best < len(table) - 1:
        return
    peak, cap = float(f[best]), points.get("fp05") or np.inf
    fmsy, how = peak, msg.note("basis-fmsy")
    if cap < peak:
        fmsy, how = cap, msg.note("basis-capped", f=peak)
    held = min(max(fmsy, points.get("fmsy_lower") or 0), points.get("fmsy_upper") or np.inf)
    points.offer("fmsy", held, how if held == fmsy else msg.note("basis-given-range"))
    if points.values["fmsy"] != fmsy:
        return
    msy = float(np.interp(fmsy, f, yields))
    lower = first_below(f[best::-1], yields[best::-1], RANGE * msy)
    upper = first_below(f[best:], yields[best:], RANGE * yields[best]) or np.inf
    points.offer("fmsy_lower", lower, msg.note("basis-range"))
    if min(upper, cap) < np.inf:
        how = msg.note("basis-equal", point="Fp05") if cap < upper else msg.note("basis-range")
        points.offer("fmsy_upper", min(upper, cap), how)
    points.offer("msy", msy, msg.note("basis-msy"))
    points.offer("bmsy", np.interp(fmsy, f, table["ssb"]), msg.note("basis-bmsy"))


def _stand_in_for_fmsy(points: Points) -> None:
    proxies = [f for f in map(points.get, ("f01", "fspr")) if f]
    if points.get("fmsy") is None and proxies:
        f = min([*proxies, points.get("fp05") or np.inf])
        points.offer("fmsy", f, msg.note("basis-proxy"))
        points.warnings.append(msg.warning("fmsy-is-proxy"))


def _per_recruit_table(per_recruit: PerRecruit, points: Points, status_quo: float) -> pd.DataFrame:
    marked = [points.get(name) or 0 for name in ("f01", "fmax", "fspr", "fmsy")]
    f = np.linspace(0, min(1.5 * max(*marked, status_quo, 0.1), per_recruit.max_f), 101)
    return pd.DataFrame({"f": f, "yield": per_recruit.landings(f), "ssb": per_recruit.ssb(f)})
