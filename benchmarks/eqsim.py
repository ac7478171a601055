"""The whole ICES sequence beside EqSim's, on North Sea cod: processor time and the points.

EqSim takes minutes. ``python -m benchmarks.eqsim 100`` uses fewer runs than the 1,000.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import baranov
from baranov.advice.forecast.basis import Basis
from baranov.advice.forecast.biology import BiologySource
from baranov.advice.settings import AdviceSettings
from benchmarks.harness import has_peer, print_table, reference, run_r

POINTS = {"blim": 107_000, "bpa": 150_000, "btrigger": 150_000}
HIGHEST_F = 1.2
NAMES = ("fmsy", "fmsy_lower", "fmsy_upper", "fp05", "flim")


def theirs(fit, runs):
    basis = Basis(fit)
    years, ages = basis.catch_years, basis.ages
    source = BiologySource(basis, AdviceSettings())
    biology, landed = source.in_years(years), source.in_years(years, by_number=True)
    slots = {
        "stock.n": basis.fit.numbers.at(years, ages).T,
        "harvest": basis.f_at_age.at(years, ages).T,
        "m": biology.natural_mortality,
        "mat": biology.maturity,
        "stock.wt": biology.stock_weight,
        "catch.wt": biology.catch_weight[0],
        "landings.wt": landed.catch_weight[0],
        # EqSim takes only their ratio.
        "catch.n": np.ones_like(biology.maturity),
        "landings.n": landed.landed_share[0],
        "m.spwn": biology.prop_m,
        "harvest.spwn": biology.prop_f[0],
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, values in slots.items():
            pd.DataFrame(values.T, years, ages).to_csv(Path(folder, f"{name}.csv"))
        given = POINTS["blim"], POINTS["btrigger"], HIGHEST_F, runs, *basis.fit.fbar_ages
        return run_r("eqsim.R", folder, *given)


def ours(fit, runs, plausible_range):
    long_run = {"method": "eqsim", "runs": runs, "f_values": list(np.linspace(0, HIGHEST_F, 41))}
    began = time.process_time()
    result = baranov.advise(fit, points=POINTS, long_run=long_run, plausible_range=plausible_range)
    return {"seconds": time.process_time() - began, **result.values["reference_points"]}


def main(runs=1000):
    fit = baranov.sam(reference() / "sam" / "north-sea-cod")
    peer = theirs(fit, runs) if has_peer("msy") else None
    found = {"EqSim: the fit and three runs": peer} if peer else {}
    found["`advise`, with forecast and scenarios"] = ours(fit, runs, False)
    found["The same with plausible ranges"] = ours(fit, runs, True)
    rows = [
        (
            label,
            f"{own['seconds']:.2f}",
            f"{peer['seconds'] / own['seconds']:.0f}" if peer else "",
            *(f"{own[name]:.3f}" for name in NAMES),
        )
        for label, own in found.items()
    ]
    print_table([f"North Sea cod, {runs} runs", "CPU seconds", "Times faster", *NAMES], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
