"""The tables that show what the reference points of a stock at age rest on."""

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.advice.points import Points
from baranov.advice.records import Equilibrium
from baranov.advice.reference_points.bootstrap import REACH, Runs
from baranov.advice.reference_points.long_run import Simulation, equilibrium_fmsy
from baranov.advice.reference_points.per_recruit import PerRecruit
from baranov.advice.reference_points.sequence import Estimator, Workings
from baranov.arrays import Floats


def tables_of(
    estimator: Estimator, worked: Workings, points: Points, status_quo: float
) -> Equilibrium:
    """It also adds the equilibrium Fmsy to ``points``."""
    pairs = worked.evidence.pairs
    tables = {"stock_recruit": pairs.to_frame()} if len(pairs) else {}
    if (simulation := worked.simulation) and worked.ruled:
        _add_equilibrium_fmsy(points, simulation)
        tables["stock_recruit_curves"] = _curves(simulation)
        tables["long_run"] = simulation.at_constant_f.table()
        tables["long_run_with_rule"] = worked.ruled.table()
    if estimator.has_equilibrium:
        tables["per_recruit"] = _per_recruit(estimator.per_recruit, points, status_quo)
    return Equilibrium(**tables)


def fitted_fmsy(simulation: Simulation, runs: Runs) -> float:
    """With no noise, under the curve fitted to all the pairs."""
    return float(_fmsy(simulation, runs, np.array([runs.curve.a]), np.array([runs.curve.b]))[0])


def _fmsy(simulation: Simulation, runs: Runs, a: Floats, b: Floats) -> Floats:
    per_recruit, shape = simulation.stock.per_recruit, runs.curve.shape
    return equilibrium_fmsy(per_recruit, shape, a[:, None], b[:, None], runs.lowest)


def _add_equilibrium_fmsy(points: Points, simulation: Simulation) -> None:
    by_run = [_fmsy(simulation, runs, runs.a, runs.b) for runs in simulation.runs]
    middle, low, high = np.quantile(np.concatenate(by_run), [0.5, 0.025, 0.975])
    if low == high:
        # A hockey stick's Fmsy is Fmax whatever its parameters, which is no sign of precision.
        low = high = np.nan
    points.offer("fmsy_equilibrium", middle, msg.note("basis-equilibrium"), low, high)


def _curves(simulation: Simulation) -> pd.DataFrame:
    total = sum(len(runs.a) for runs in simulation.runs)
    return pd.DataFrame(
        {
            "curve": runs.curve.shape.value,
            **{key: getattr(runs.curve, key) for key in ("a", "b", "sd", "autocorrelation", "aic")},
            "weight": len(runs.a) / total,
            "levels_off": runs.curve.b <= REACH * simulation.pairs.ssb.max(),
            "fmsy": fitted_fmsy(simulation, runs),
        }
        for runs in simulation.runs
    )


def _per_recruit(per_recruit: PerRecruit, points: Points, status_quo: float) -> pd.DataFrame:
    marked = [points.get(name) or 0 for name in ("f01", "fmax", "fspr", "fmsy")]
    f = np.linspace(0, min(1.5 * max(*marked, status_quo, 0.1), per_recruit.max_f), 101)
    return pd.DataFrame({"f": f, "yield": per_recruit.landings(f), "ssb": per_recruit.ssb(f)})
