"""Stocks that release 1.0.0 fitted wrongly without a word, from their files to the TAC.

The true values are those of the simulations behind them.
"""

from dataclasses import replace
from functools import cache
from pathlib import Path
from shutil import copytree

import numpy as np
import pandas as pd
import pytest

import baranov
from baranov.advice.records import Advice
from baranov.diagnostics.settings import NOTHING

CASES = Path(__file__).with_name("cases")
MODELS = {
    "sam": {"fbar_ages": [3, 6]},
    "xsa": {"fbar_ages": [3, 6], "qage": 5, "fse": 1.5},
    "tisvpa": {"fbar_ages": [3, 6], "bootstrap": 0},
}
NEAR = {"sam": 0.04, "xsa": 0.1, "tisvpa": 0.1}
"""How near the truth. The VPAs take catches as exact."""


def assess(folder, model, **diagnostics):
    """With the cases' own reference points, and a short long run, on which no TAC here rests."""
    points = {"fmsy": 0.3, "blim": 100_000, "btrigger": 140_000}
    advice = {"simulations": 0, "points": points, "long_run": {"runs": 10}}
    settings = {model: MODELS[model], "diagnostics": NOTHING | diagnostics, "advice": advice}
    return baranov.assess(folder, settings, model=model, workers=1)


@cache
def assessed(case, model):
    return assess(CASES / case, model)


def declared(case, closed, tmp_path):
    folder = copytree(CASES / case, tmp_path / "stock")
    with (folder / "settings.toml").open("a") as file:
        file.write(f"\n[inputs]\nclosed = {{ {closed} }}\n")
    return folder


def forecast(result):
    return result.tables["forecast"].set_index("year")


def tac(result):
    return Advice.of(result).tac


@pytest.mark.parametrize("model", MODELS)
def test_a_closed_fishery_takes_nothing_and_stays_closed_until_the_tac_year(model, tmp_path):
    folder = declared("closed-fishery/stock", "Catch = [2022, 2023, 2024]", tmp_path)
    result = assess(folder, model)
    assert not result.summary.loc[2022:, ["fbar", "catch"]].to_numpy().any()
    assert forecast(result).loc[2025, "catch"] == 0
    assert forecast(result).loc[2025, "ssb"] == pytest.approx(367_467, rel=NEAR[model])
    assert Advice.of(result).year == 2026
    assert tac(result) == pytest.approx(146_687, rel=NEAR[model])


@pytest.mark.parametrize("model", MODELS)
def test_one_closed_year_lifts_the_stock_above_btrigger(model, tmp_path):
    result = assess(declared("closed-fishery/one-year", "Catch = [2024]", tmp_path), model)
    ssb = forecast(result).loc[2025, "ssb"]
    assert ssb > 140_000
    if model != "tisvpa":
        assert ssb == pytest.approx(191_466, rel=NEAR[model])
        return
    # TISVPA is 14% above the truth, from one young year class; the closure adds nothing to that.
    assert ssb == pytest.approx(191_466, rel=0.15)
    before = result.refit(result.data.peel(1)).by_age("numbers").values[-1]
    assert result.by_age("numbers").values[-2, 1:] == pytest.approx(before[1:], rel=0.01)


@pytest.mark.parametrize("model", MODELS)
def test_a_closed_fleet_takes_nothing_in_the_fit_or_the_forecast(model, tmp_path):
    result = assess(declared("closed-fleet/stock", "B = [2023, 2024]", tmp_path), model)
    f = result.summary.loc[2024, "fbar"]
    if model == "tisvpa":
        # It is 10% below the truth, just as it is when the fleet's zeros are taken as they stand.
        assert f == pytest.approx(0.267, rel=0.11)
        assert f == pytest.approx(assessed("closed-fleet/stock", model).summary.loc[2024, "fbar"])
    else:
        assert f == pytest.approx(0.267, rel=NEAR[model])
    assert not result.tables["forecast_fleets"].query("fleet == 'B'")["catch"].any()
    assert tac(result) == pytest.approx(79_889, rel=NEAR[model])


def test_zeros_that_are_not_declared_are_not_passed_over():
    warnings = assessed("closed-fleet/stock", "sam").warnings
    assert any("closed" in text and "2023" in text for text in warnings)


@pytest.mark.parametrize("model", MODELS)
def test_a_catch_whose_discards_are_missing_is_missing(model):
    result, twin = (assessed(f"missing-discards/{name}", model) for name in ("stock", "as-missing"))
    assert tac(result) == pytest.approx(tac(twin), rel=0.001)
    if model == "sam":
        assert tac(result) == pytest.approx(70_750, rel=0.01)
        return
    assert "vpa-last-catch-partial" in [warning.code for warning in result.warnings]
    complete = assessed("missing-discards/complete", model)
    catch, *surveys = complete.data.fleets
    earlier = complete.refit(replace(complete.data, fleets=(catch.until(2023), *surveys)))
    assert result.summary["fbar"].tolist() == pytest.approx(earlier.summary["fbar"].tolist())
    assert Advice.of(result).year == 2025


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("case", ["zero-nm", "zero-mo", "zero-sw-cell", "zero-cw"])
def test_zeros_in_the_biology_of_the_survey_year_are_placeholders(case, model):
    result, clean = (assessed(f"zero-biology/{name}", model) for name in (case, "clean"))
    assert tac(result) == pytest.approx(tac(clean), rel=0.001)
    np.testing.assert_allclose(result.summary["ssb"], clean.summary["ssb"], rtol=0.001)
    assert any("2025" in text for text in set(result.warnings) - set(clean.warnings))
    if model == "sam":
        assert tac(result) == pytest.approx(66_304, rel=0.01)
        assert result.summary.loc[2025, "ssb"] == pytest.approx(202_980, rel=0.001)


def test_a_plus_group_with_a_missing_age_is_missing():
    result = assessed("survey-plus-partial-sum/stock", "sam")
    plus = result.tables["fitted"].query("fleet == 'Spring' and age == 8").set_index("year")
    assert np.isnan(plus.loc[2023, "observed"])
    assert plus.loc[2024, "observed"] == pytest.approx(
        19.4813 + 17.1346 + 13.9038 + 8.18625 + 9.39401
    )


def test_xsa_names_shrinkage_near_a_closure():
    folder = CASES / "xsa-near-closure" / "stock"
    strong = baranov.assess(folder, {"diagnostics": NOTHING}, workers=1)
    assert any("Shrinkage" in text and "fse" in text for text in strong.warnings)
    weak = assess(folder, "xsa")
    assert not any("Shrinkage" in text for text in weak.warnings)
    true = pd.read_csv(folder.parent / "truth.csv")["ssb"].iloc[-1]
    assert weak.summary["ssb"].iloc[-1] == pytest.approx(true, rel=0.02)


@pytest.mark.parametrize("model", MODELS)
def test_empty_rows_after_a_survey_do_not_move_rho(model):
    folders = [CASES / "retro-by-position" / name for name in ("ends-2021", "padded-to-2024")]
    ended, padded = (assess(own, model, retro=1).values["mohn_rho"] for own in folders)
    assert ended == pytest.approx(padded, abs=1e-5)
    as_in_r = assess(folders[0], model, retro=1, peeling="each-fleet").values["mohn_rho"]
    assert abs(as_in_r["ssb"] - ended["ssb"]) > 1e-3
