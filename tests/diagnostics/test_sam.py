"""Every diagnostic on a SAM fit with options, from the command line to the report."""

import json

import pytest

from baranov.api.diagnostics import diagnose
from baranov.api.methods import sam
from baranov.api.storage import load, save
from baranov.cli.main import main
from baranov.diagnostics.stability import jitter, self_test
from baranov.language import Translator
from baranov.models.sam.simulate import simulated_stock
from baranov.parallel.map import Workers
from baranov.report.blocks import Chart, Table
from baranov.report.drawing import png_of
from baranov.report.pages import pages_of
from baranov.report.sections import refits, residuals, stability
from tests.diagnostics.toy import toy
from tests.files import write_stock

SERIAL = Workers(1)
OPTIONS = {
    "recruitment": "ar1",
    "catch_scaling": [{"years": "2023-2024"}],
    "fleets": {
        "Winter survey": {"correlation": "ar1", "power": ["2"]},
        "Autumn survey": {"variance": ["3"], "heavy_tails": 0.1},
    },
    "constraints": [{"name": "logSdLogObs", "fleet": "Autumn survey", "ages": "3", "value": -1.0}],
}


@pytest.fixture(scope="module")
def fit():
    return sam(simulated_stock(years=20), OPTIONS)


@pytest.fixture(scope="module")
def diagnosed(fit):
    return diagnose(fit, workers=SERIAL, retro=2, hindcast=1, jitter=1, self_test=2)


def blocks(result, t):
    modules = (residuals, refits, stability, pages_of(result))
    return [block for m in modules for section in m.sections(result, t) for block in section.blocks]


def test_refits_keep_every_option(fit, diagnosed):
    assert diagnosed.warnings == fit.warnings
    assert set(diagnosed.values["failed_refits"].values()) == {0}
    peeled = sam(fit.data.peel(2), OPTIONS, intervals=False)
    assert diagnosed.values["retro_nll"][1] == pytest.approx(peeled.values["nll"], abs=1e-3)
    fleets = {"Autumn survey": OPTIONS["fleets"]["Autumn survey"]}
    alone = sam(fit.data.without("Winter survey"), OPTIONS, fleets=fleets, intervals=False)
    assert diagnosed.values["leave_one_out_nll"][0] == pytest.approx(alone.values["nll"], abs=1e-3)
    assert diagnosed.values["jitter_optima"] == {"same": 1, "worse": 0, "better": 0}


def test_the_self_test_recovers_the_truth_and_a_run_depends_on_its_number_alone(fit, diagnosed):
    assert diagnosed.tables["self_test_errors"]["bias"].abs().max() < 0.1
    first, second = diagnosed.tables["self_test_runs"]["nll"]
    assert self_test(fit, 1, SERIAL).tables["self_test_runs"]["nll"][0] == first != second


def test_a_better_restart_is_a_warning(fit):
    stuck = fit.extended(values={"nll": fit.values["nll"] + 3})
    warning = jitter(stuck, 1, workers=SERIAL).warnings[-1]
    assert "local optimum" in warning and "3.00" in warning
    assert "3,00" in Translator("ru").message(warning)


def test_a_stored_result_draws_every_chart_in_russian(diagnosed, tmp_path):
    t = Translator("ru")
    shown = blocks(load(save(diagnosed, tmp_path / "result", report=False)), t)
    pictures = [png_of(block, t) for block in shown if isinstance(block, Chart)]
    assert len(pictures) == 9 and all(picture.startswith(b"\x89PNG") for picture in pictures)
    assert len([check for check in diagnosed.checks if t.message(check.finding)]) == 11
    assert t.missing == set()


def test_failures_and_a_strong_retrospective_pattern_reach_the_checklist():
    fit = toy({"A": [1, 1, 1, 1, 1, 1, 1, 2, 30]}, stalls_in=2007)
    result, t = diagnose(fit, workers=SERIAL, leave_one_out=True, jitter=1), Translator("ru")
    shown = blocks(result, t)
    failed = {check.finding for check in result.checks if not check.passed}
    assert {"Some refits failed", "Retrospective bias is large"} <= failed
    tables = {block.name for block in shown if isinstance(block, Table)}
    assert {"retro_failures", "leave_one_out_failures"} <= tables
    assert len([t.message(warning) for warning in result.warnings]) == 3 and t.missing == set()


def test_the_commands_diagnose_tune_and_compare(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("baranov.api.storage._report", lambda *_: {})
    write_stock(simulated_stock(years=15), tmp_path / "stock")
    one = ["--jobs", "1", "--retro", "1"]
    assert main(["sam", "stock", "--residuals", "--leave-one-out", *one, "--out", "plain"]) == 0
    assert "years compared: 2023" in capsys.readouterr().out
    stored = json.loads((tmp_path / "plain" / "result.json").read_text())
    assert set(stored["seconds"]) == {"fit", "residuals", "retro", "leave_one_out"}
    assert len(stored["retro_nll"]) == 1 and len(stored["leave_one_out_nll"]) == 2

    assert main(["tune", "stock", *one, "--out", "tuned"]) == 0
    assert (tmp_path / "tuned" / "model.cfg").is_file()
    assert main(["compare", "plain", "tuned", *one, "--weight-years", "1", "--out", "both"]) == 0
    assert "ΔAIC" in capsys.readouterr().out
    t = Translator("ru")
    shown = blocks(load("tuned"), t) + (compared := blocks(load("both"), t))
    assert all(png_of(block, t) for block in compared if isinstance(block, Chart))
    names = {block.name for block in shown if isinstance(block, Table)}
    assert {"tune_residual_sd_before", "comparison_rho", "comparison_weights"} <= names
    assert t.missing == set()

    assert main(["compare", "plain", "tuned", "--out", "plain"]) == 2
    assert main(["tune", "stock", "--criterion", "dic"]) == 2
    assert "criterion" in capsys.readouterr().err
