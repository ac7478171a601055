"""Against six runs of R's spict 1.3.9, from the product's own starts."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

import baranov
from baranov.models.spict.checks import obstacle

CASES = ["albacore", "hake", "lobster", "albacore-mid-year", "albacore-effort"]
COD = "baltic-cod-quarterly"
STATUS = {"b_over_bmsy": "b_bmsy", "f_over_fmsy": "f_fmsy"}


@pytest.fixture(scope="module")
def run(reference):
    @cache
    def run(case):
        folder = reference / "spict" / case
        expected = json.loads((folder / "result.json").read_text())
        return baranov.spict(folder / "input.csv"), expected, folder

    return run


def failed(result):
    return {check.code for check in result.checks if not check.passed}


def tac(result, **changes):
    return baranov.advise(result, **changes).values["advice"]["tac"]


@pytest.mark.parametrize("case", [*CASES, COD])
def test_objective_points_and_status(run, case):
    result, expected, _ = run(case)
    assert result.converged
    assert result.values["nll"] == pytest.approx(expected["objective"], abs=0.001)
    wanted = expected["stochastic"] | {k: expected["last"][v] for k, v in STATUS.items()}
    for name, figures in (wanted | {"r": expected["r"]}).items():
        assert result.values[name] == pytest.approx(figures["estimate"], rel=0.005), name
        for side in ("low", "high"):
            assert result.values[f"{name}_{side}"] == pytest.approx(figures[side], rel=0.02), name
    estimates = result.tables["quantities"].set_index("name")["estimate"]
    for name, figures in expected["deterministic"].items():
        assert estimates[f"deterministic_{name}"] == pytest.approx(figures["estimate"], rel=0.005)


@pytest.mark.parametrize("case", [*CASES, COD])
def test_series_and_their_limits(run, case):
    result, _, folder = run(case)
    expected = pd.read_csv(folder / "series.csv").set_index("time")
    expected = expected.loc[result.summary.index.astype(float)]
    for ours, theirs in {"biomass": "b", "f": "f", **STATUS}.items():
        for end, within in (("", 0.005), ("_low", 0.02), ("_high", 0.02)):
            np.testing.assert_allclose(result.summary[ours + end], expected[theirs + end], within)


@pytest.mark.parametrize("case", [*CASES, COD])
def test_tacs(run, case):
    result, expected, _ = run(case)
    year, tacs = expected["management_interval"][0], expected["tac"]
    catches = result.tables["management"].set_index("rule")["catch"]
    for rule in ("ices", "hockey_stick_median", "fmsy_median", "all_three_fractiles"):
        assert catches[rule] == pytest.approx(tacs[rule], rel=0.005), rule
    assert tac(result, tac_year=year) == pytest.approx(tacs["ices"], rel=0.005)
    forecast = baranov.forecast(result).tables["forecast"].set_index("year").loc[year]
    for column, key in (("catch", "estimate"), ("catch_low", "low"), ("catch_high", "high")):
        assert forecast[column] == pytest.approx(expected["catch_at_unchanged_f"][key], rel=0.005)


@pytest.mark.parametrize("case", CASES)
def test_tacs_a_year_later(run, case):
    result, expected, folder = run(case)
    if case == "lobster":
        # On lengthening its grid, R changes to the deterministic points if n is below 1.
        result = baranov.spict(folder / "input.csv", reference_points="deterministic")
    tacs, last = expected["tac"], {"catch": result.data.catch.value[-1]}
    assert tac(result) == pytest.approx(tacs["ices_year_later"], rel=0.005)
    repeated = tacs["ices_year_later_last_catch_repeated"]
    assert tac(result, intermediate=last, observe_intermediate=True) == pytest.approx(
        repeated, rel=0.005
    )


@pytest.mark.parametrize("case", CASES[:3])
def test_residuals_and_their_tests(run, case):
    result, expected, folder = run(case)
    result = baranov.diagnose(result, retro=0, hindcast=0, jitter=0, workers=1)
    wanted = pd.read_csv(folder / "residuals.csv")
    assert result.tables["residuals"]["time"].tolist() == wanted["time"].tolist()
    np.testing.assert_allclose(
        result.tables["residuals"]["residual"], wanted["residual"], atol=0.005
    )
    tests = result.tables["spict_residual_tests"]
    names = {"bias_p": "bias", "lag_p": "acf", "box_pierce_p": "LBox", "normality_p": "shapiro"}
    for ours, theirs in names.items():
        p = [expected["residual_p_values"][f"{theirs}{series}.p"] for series in ("C", "I1")]
        np.testing.assert_allclose(tests[ours], p, rtol=0.01)


def test_the_cod_fails_the_checklist_and_the_others_pass(run):
    assert [failed(run(case)[0]) for case in CASES] == [set()] * 5
    cod = run(COD)[0]
    (check,) = (check for check in cod.checks if check.code == "spict-limits")
    assert not check.passed and "3 for B/Bmsy and 4 for F/Fmsy" in check.detail
    assert [bool(obstacle(run(case)[0])) for case in (*CASES, COD)] == [False] * 5 + [True]
    assert "spict-seasonal-target" in {warning.code for warning in cod.warnings}


def test_a_yearly_table_gives_the_same_fits(run, reference, tmp_path):
    table = reference / "production" / "south-atlantic-albacore.csv"
    rows = pd.read_csv(table)
    rows["effort"] = rows["catch"] / rows.pop("cpue")
    rows.to_csv(tmp_path / "e.csv", index=False)
    for case, fit in (
        ("albacore", baranov.spict(table)),
        ("albacore-mid-year", baranov.spict(table, index_timing={"cpue": 0.5})),
        ("albacore-effort", baranov.spict(tmp_path / "e.csv")),
    ):
        assert fit.values["nll"] == pytest.approx(run(case)[1]["objective"], abs=0.001)
