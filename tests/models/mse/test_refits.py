"""Loops that refit a real model, and North Sea cod as ICES (2019) published it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import baranov
from baranov.cli.main import main
from baranov.evaluation.mse import runs
from baranov.language import Translator
from baranov.models.sam.histories import histories
from baranov.models.sam.simulate import simulated_stock
from baranov.report.contents import contents_of

approx = pytest.approx
DESIGN = Path(__file__).parents[3] / "benchmarks" / "north_sea_cod_mse.toml"
POINTS = {"blim": 2e5, "bpa": 3e5, "btrigger": 3e5, "fmsy": 0.3, "fpa": 0.5, "flim": 0.7}
ADVICE = {"points": POINTS, "simulations": 0, "long_run": {"runs": 3}, "plausible_range": False}


@pytest.fixture(scope="module")
def sam():
    """The winter survey is a year ahead of the catch and of the autumn survey."""
    stock = simulated_stock(years=20)
    catch, winter, autumn = stock.fleets
    stock = replace(stock, fleets=(catch.until(2023), winter, autumn.until(2023)))
    return baranov.advise(baranov.sam(stock), ADVICE)


def spied(result, seen, fails=lambda data: False):
    def fit(data, settings, start):
        seen.append(data)
        return replace(
            result.model.fit(data, settings, start), converged=not fails(data), model=model
        )

    model = replace(result.model, fit=fit)
    return replace(result, model=model)


def test_joint_draws_have_the_errors_of_the_fit(sam):
    drawn = histories(sam, 4000, np.random.default_rng(1))
    states = sam.tables["states"]
    for quantity, values in (("n", drawn.numbers), ("f", drawn.f[:, 0])):
        own = states[states["quantity"] == quantity].pivot(index="year", columns="age")
        assert np.log(values).std(axis=-1) == approx(own["sd"].to_numpy(), rel=0.06)
        assert np.log(values).mean(axis=-1) == approx(own["estimate"].to_numpy(), abs=0.03)


def test_each_fleet_keeps_its_lag_and_observes_the_truth(sam):
    seen, calm = [], {"observation_error": 0, "state_error": False, "resample": False}
    found = baranov.mse(spied(sam, seen), replicates=1, years=4, workers=1, **calm)
    last, path = seen[-1], found.tables["single_runs"].set_index("year")
    assert [fleet.years[-1] for fleet in last.fleets] == [2026, 2027, 2026]
    assert last.catch_in_weight(range(2024, 2027)) == approx(path["catch"].loc[2024:2026].tolist())
    for old, new in zip(sam.data.fleets, last.fleets, strict=True):
        assert new.observations.until(old.years[-1]) == old.observations
    fitted = sam.tables["fitted"].query("fleet == 'Autumn survey' and year == 2023")
    ratios = last.fleets[2].observations.values[-3] / fitted["predicted"].to_numpy()
    numbers = sam.by_age("numbers").at([2023, 2024], last.fleets[2].ages)
    assert ratios == approx(numbers[1] / numbers[0], rel=0.1)
    assert path["catch"][2025] == approx(sam.values["advice"]["tac"], rel=0.03)


def test_progress_counts_replicates_and_a_few_runs_give_no_verdict(sam):
    told = []
    workers = baranov.Workers(1, progress=lambda *now: told.append(now[1:]))
    found = baranov.mse(sam, replicates=5, years=1, workers=workers)
    assert told[-2:] == [(0, 5), (5, 5)]
    assert "too close to call" in repr(contents_of(found, Translator("en")))


def test_a_failed_refit_is_counted_and_keeps_last_years_tac(sam):
    failing = spied(sam, [], lambda data: data.years[-1] == 2025)
    found = baranov.mse(failing, replicates=1, years=3, workers=1)
    catch = found.tables["single_runs"].set_index("year")["catch"]
    assert catch[2026] == approx(catch[2025]) != approx(catch[2027])
    assert (found.values["mse"]["failed_refits"], found.values["mse"]["refits"]) == (1, 3)
    assert not next(own for own in found.checks if own.code == "mse-refits").passed


def test_a_closed_fishery_is_refitted_as_closed(sam):
    seen = []
    found = baranov.mse(spied(sam, seen), ftarget=0, replicates=1, years=4, workers=1)
    assert seen[-1].fleets[0].closed == (2025, 2026)
    assert found.values["mse"]["failed_refits"] == 0


def test_xsa_on_a_sam_truth_holds_f_near_its_target(sam):
    found = baranov.mse(sam, model="xsa", rule="a", btrigger=0, replicates=4, years=10, workers=1)
    assert found.values["mse"]["assessment"] == "xsa"
    assert found.tables["performance"]["fbar"].iloc[-1] == approx(0.3, rel=0.25)


def test_an_interrupted_command_resumes_and_gives_the_same_numbers(sam, tmp_path, monkeypatch):
    source = baranov.save(
        baranov.advise(baranov.xsa(sam.data), ADVICE), tmp_path / "xsa", report=False
    )
    whole = baranov.mse(source, replicates=6, years=3, workers=1)
    command = ["mse", source, "--replicates", 6, "--years", 3, "--jobs", 1, "--out", tmp_path / "o"]
    done, run = [], runs._run

    def counted(trial, task):
        done.append(task[1])
        if len(done) == 5:
            raise KeyboardInterrupt
        return run(trial, task)

    monkeypatch.setattr(runs, "_REFITS_IN_A_TASK", 1)
    monkeypatch.setattr(runs, "_run", counted)
    assert main(command) == 130
    (tmp_path / "o.partial" / "notes.txt").write_text("mine")
    assert main(command) == 0
    assert done == [0, 1, 2, 3, 4, 4, 5]
    resumed = baranov.load(tmp_path / "o")
    pd.testing.assert_frame_equal(resumed.tables["performance"], whole.tables["performance"])
    assert [path.name for path in (tmp_path / "o.partial").iterdir()] == ["notes.txt"]


def test_saved_replicates_of_another_design_are_not_used(sam, tmp_path):
    def catch(**settings):
        usual = {"model": "xsa", "replicates": 1, "years": 2, "workers": 1, "resume": tmp_path}
        return baranov.mse(sam, **usual | settings).tables["performance"]["catch"][0]

    assert catch(rule=lambda _: 1000) == approx(1000)
    assert catch(rule=lambda _: 2000) == approx(2000)
    assert catch(rule=lambda _: 2000, implementation_bias=0.5) == approx(3000)


@pytest.fixture(scope="module")
def schaefer(tmp_path_factory):
    table = baranov.example("production", tmp_path_factory.mktemp("series"))
    fixed = {"K": 100_000, "r": 0.4}
    settings = {"models": "schaefer", "process_noise": 0, "shortened": 0, "draws": 100}
    return baranov.production(table, settings, fixed=fixed)


def test_a_refitted_production_model_takes_the_target_f(schaefer):
    settings = {"years": 3, "observation_error": 0, "replicates": 1, "intermediate": "tac"}
    found = baranov.mse(schaefer, settings, rule="a", ftarget=0.1, btrigger=0, workers=1)
    assert found.tables["trajectories"]["fbar"].tolist()[1:] == approx([0.1] * 3, rel=0.1)


def test_a_production_stock_settles_where_schaefer_says(schaefer):
    settings = {"estimator": "perfect", "years": 60, "replicates": 1}
    found = baranov.mse(schaefer, settings, rule="a", ftarget=0.1, workers=1)
    last = found.tables["trajectories"].iloc[-1]
    assert (last["ssb"], last["catch"]) == approx((75_000, 7_500), rel=1e-4)


def test_the_report_is_whole_in_russian(sam):
    grid = {"ftarget": [0.2, 0.4], "btrigger": [3e5, 4e5], "alternatives": {"<b>": {}}}
    found = baranov.mse(sam, grid, estimator="perfect", replicates=5, years=12, workers=1)
    t = Translator("ru")
    assert not contents_of(found, t).faults
    assert t.missing == set()
    assert set(baranov.figures(found)) == {"mse_paths", "mse_risk", "mse_grid", "mse_trade_offs"}


def test_north_sea_cod_by_the_short_cut_is_as_published(reference):
    fit = baranov.sam(reference / "mse" / "north-sea-cod-2018")
    grid = {"ftarget": [0, 0.31, 0.38], "btrigger": [150_000, 170_000]}
    found = baranov.mse(fit, DESIGN, estimator="shortcut", workers=1, **grid)
    assert found.values["mse"]["error_sd"] == approx(0.107, rel=0.05)
    ours = found.tables["performance"].query("period == 'long'").set_index(["ftarget", "btrigger"])
    published = pd.read_csv(reference / "mse" / "north-sea-cod-results.csv")
    published = published.query("operating_model == 'base' and not banking")
    published = published[published["rule"].isin(["A", "F0"])].set_index(["f_target", "b_trigger"])
    for f, b in ((0, 0), (0.31, 150_000), (0.38, 170_000)):
        row, theirs = ours.loc[f, b or 150_000], published.loc[f, b]
        for name in ("catch", "ssb", "fbar"):
            assert row[name] == approx(theirs[f"{name}_median_long"], rel=0.05)
        assert row["risk3"] == approx(theirs["risk3_long"], abs=0.02)
