"""The folders in ``format_1`` were saved by release 1.0. Never save them again."""

import json
from pathlib import Path

import pandas as pd
import pytest

import baranov
from baranov.language import Translator
from baranov.report.blocks import Chart
from baranov.report.contents import contents_of
from baranov.report.page import html_of

SAVED = Path(__file__).parent / "format_1"


@pytest.mark.parametrize(
    "model", ["sam", "xsa", "tisvpa", "production", "cohorts", "tac", "compare"]
)
def test_a_result_loads_and_plots(model):
    result = baranov.load(SAVED / model)
    assert (result.model.name, result.converged) == (model, True)
    name, table = next(iter(result.tables.items()))
    plain = pd.read_csv(SAVED / model / f"{name}.csv")
    numbers = table.select_dtypes("number")
    pd.testing.assert_frame_equal(numbers, plain[numbers.columns], check_dtype=False)
    contents = contents_of(result, Translator())
    assert not contents.faults
    assert next(iter(contents.all(Chart))).draw().axes


@pytest.mark.parametrize("model", ["sam", "xsa", "tisvpa", "cohorts"])
def test_a_result_forecasts(model):
    tables = baranov.forecast(SAVED / model, f_multiplier=[1, 0]).tables
    catch = tables["catch_forecast" if model == "cohorts" else "forecast"].filter(like="catch")
    assert catch.iloc[0, 0] > 0
    assert catch.iloc[-1, 0] == 0


def test_a_whole_assessment_keeps_its_inputs_settings_and_advice():
    result = baranov.load(SAVED / "assess")
    assert result.data.tags and result.data.cannibalism and result.data.fleets[-1].parts
    assert not contents_of(result, Translator()).faults
    again = baranov.advise(result).values["advice"]
    assert again["rule"] == "babayan" and again["tac"] > 0
    assert again["tac"] == pytest.approx(result.values["advice"]["tac"], rel=0.05)


@pytest.mark.parametrize("folder", sorted(SAVED.iterdir()), ids=lambda folder: folder.name)
def test_a_result_gets_its_checks_and_speaks_russian_also_when_saved_again(folder, tmp_path):
    old = baranov.load(folder)
    for result in (old, baranov.load(baranov.save(old, tmp_path / "new", report=False))):
        assert ("convergence", True) in [(check.code, check.passed) for check in result.checks]
        assert result.values["checks"] == old.values["checks"]
        assert (
            list(result.warnings) == json.loads((folder / "result.json").read_bytes())["warnings"]
        )
        t = Translator("ru")
        contents = contents_of(result, t)
        html_of(contents, {}, t)
        assert not contents.faults and not t.missing


def test_a_production_result_gives_advice():
    assert baranov.advise(SAVED / "production").values["advice"]["tac"] > 0


@pytest.mark.parametrize("model", ["sam", "xsa", "assess"])
def test_the_stored_inputs_give_the_stored_answer(model):
    result = baranov.load(SAVED / model)
    assert result.refit().summary["ssb"].to_numpy() == pytest.approx(result.summary["ssb"], 1e-3)
