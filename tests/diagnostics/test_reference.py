"""SAM's diagnostics against R's, and against the tables of Vasilyev et al. (2020)."""

import json
from functools import cache

import pandas as pd
import pytest

from baranov.api.diagnostics import diagnose
from baranov.api.methods import sam
from baranov.api.tune import tune
from baranov.parallel.map import Workers

COD = ["barents-cod-2019-sam0", "barents-cod-2019-sam1"]
CASES = [*COD, "blue-whiting", "north-sea-cod", "north-sea-herring", "north-sea-saithe"]


@cache
def diagnosed(folder):
    fit = sam(folder, intervals=False)
    return diagnose(
        fit,
        workers=Workers(1),
        leave_one_out=True,
        hindcast=0,
        residuals_from=1984,
        peeling="each-fleet",
    )


@pytest.mark.parametrize("case", CASES)
def test_residuals_peels_and_leave_one_out_runs_match_r(reference, case):
    folder = reference / "sam" / case
    result = diagnosed(folder)
    expected = json.loads((folder / "expected" / "result.json").read_text())
    assert result.values["retro_nll"] == pytest.approx(expected["retro_nll"], abs=0.01)
    assert result.values["mohn_rho"] == pytest.approx(expected["mohn_rho"], abs=0.002)
    # R fails on a stock with a single survey; here that one run is marked.
    left_out = expected.get("leave_one_out_nll", [None])
    assert result.values["leave_one_out_nll"] == pytest.approx(left_out, abs=0.01)

    theirs = pd.read_csv(folder / "expected" / "residuals.csv")
    theirs = theirs[theirs["year"] >= theirs["year"].min() + 5].dropna()
    both = theirs.merge(result.tables["residuals"], on=["year", "fleet", "age"]).dropna()
    assert len(both) >= 0.99 * len(theirs)
    assert both["residual_x"].corr(both["residual_y"]) >= 0.99

    if case in COD:
        paper = pd.read_csv(folder / "paper_residual_sd.csv")
        cells = paper.merge(result.tables["residual_sd"], on=["fleet", "age"])
        off = cells[(cells["sd_x"] - cells["sd_y"]).abs() > 0.05]
        misprints = [[4, 10]] if case.endswith("sam1") else []
        assert len(cells) == 51 and off[["fleet", "age"]].values.tolist() == misprints


def test_tuning_the_cod_beats_the_paper(reference):
    # Later rounds only lower the criterion further; benchmarks.tune runs them all.
    start = diagnosed(reference / "sam" / COD[0])
    result = tune(start, workers=Workers(1), max_rounds=1, peeling="each-fleet")
    assert result.converged
    assert result.values["aic"] < 2509 and result.values["n_parameters"] <= 80
    before, after = (result.tables[f"tune_residual_sd_{end}"]["sd"] for end in ("before", "after"))
    assert (after - 1).abs().mean() < (before - 1).abs().mean()
