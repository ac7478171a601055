"""Every option, crossed with everything that is done with a fit."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import baranov
from baranov.diagnostics.hindcast import blind_from
from baranov.models.sam.cfg_reader import read_cfg
from baranov.models.sam.replicate import simulate
from baranov.models.sam.residuals import residuals
from baranov.models.sam.stored import rebuilt
from tests.models.sam.options import AUTUMN, OPTIONS, fitted

# What R's stockassessment 0.12.0 gives for these stocks, at the parameters estimated here.
R_NLL = pd.read_csv(Path(__file__).with_name("r_likelihoods.csv"), index_col="option")["nll"]


@pytest.mark.parametrize("option", OPTIONS)
def test_option(option, tmp_path):
    """One test for each option, so that parallel workers do not each repeat its fit."""
    result = fitted(option)
    assert result.converged
    assert result.values["nll"] == pytest.approx(R_NLL[option], abs=0.001)
    check_gradient(result)
    stored = check_storage(residuals(result), tmp_path)
    check_residuals(stored)
    check_refits(stored)
    check_simulation(stored)
    check_stability(stored)
    check_forecast(stored)


def check_gradient(result):
    model, optimum = rebuilt(result)
    random = np.random.default_rng(1)
    theta = optimum.theta + 0.02 * random.standard_normal(len(optimum.theta))
    point = model.problem.at(theta, optimum.x)
    for step in 1e-4 * random.standard_normal((3, len(theta))):
        up, down = (model.problem.at(theta + way * step, point.x).value for way in (1, -1))
        scale = np.abs(point.gradient * step).sum()
        assert (up - down) / 2 == pytest.approx(point.gradient @ step, abs=1e-3 * scale)


def check_storage(result, folder):
    stored = baranov.load(baranov.save(result, folder / "fit", report=False))
    assert (stored.data, stored.settings) == (result.data, result.settings)
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(stored.tables[name], table)
    again = read_cfg(folder / "fit" / "model.cfg", stored.data)
    again = baranov.sam(stored.data, again, constraints=result.settings.constraints)
    assert again.values["nll"] == pytest.approx(result.values["nll"])
    return stored


def check_residuals(result):
    table = result.tables["residuals"]
    tags = len(result.tables.get("tag_residuals", ()))
    assert table["residual"].notna().sum() + tags == result.values["n_observations"]
    assert 0.85 < table["residual"][table["year"] > table["year"].min()].std() < 1.15
    assert 0.8 < result.tables["process_residuals"]["residual"].std() < 1.25
    if tags:
        assert 0.7 < result.tables["tag_residuals"]["residual"].std() < 1.3


def check_refits(result):
    quick = result.settings.changed(intervals=False)
    peel = result.refit(result.data.peel(1), quick)
    assert peel.converged
    assert peel.settings.fleets == result.settings.fleets
    assert peel.summary.index[-1] == result.summary.index[-2]
    assert peel.summary["ssb"].iloc[-1] == pytest.approx(result.summary["ssb"].iloc[-2], rel=0.3)
    fewer = result.refit(result.data.without(AUTUMN.name), quick)
    assert fewer.converged
    assert fewer.values["n_parameters"] < result.values["n_parameters"]
    blind = blind_from(replace(result, settings=quick), result.data.years[-1])
    assert blind.converged
    assert blind.values["n_observations"] < result.values["n_observations"]
    for refit in (peel, fewer, blind):
        for name in type(quick).model_fields.keys() - {"fleets", "constraints"}:
            assert getattr(refit.settings, name) == getattr(quick, name)


def check_simulation(result):
    stock, table = simulate(result, seed=2), result.tables["fitted"].dropna()
    errors = [
        np.log(stock.fleet(row.fleet).observations.at([row.year], [row.age]).item() / row.predicted)
        / row.log_sd
        for row in table.itertuples()
    ]
    # log_sd also holds the error of the states, which a simulation keeps fixed.
    assert abs(np.mean(errors)) < 0.15
    assert 0.6 < np.std(errors) < 1.1
    assert stock.stock_weight == result.data.stock_weight


def check_stability(result):
    steps = {"residuals": False, "retro": 0, "leave_one_out": False, "hindcast": 0}
    tested = baranov.diagnose(result, steps, workers=1, jitter=1, self_test=1)
    assert tested.values["failed_refits"] == {"jitter": 0, "self_test": 0}
    assert tested.tables["self_test_errors"]["bias"].abs().max() < 0.25


def check_forecast(result):
    table = baranov.forecast(result, simulations=501).tables["forecast"]
    first = result.summary.iloc[-1]
    for name in ("ssb", "fbar", "catch"):
        assert table[name].iloc[0] == pytest.approx(first[name], rel=0.03)
        assert (table[f"{name}_low"] < table[name]).all()
        assert table[name].iloc[1] == pytest.approx(first[name], rel=0.35)
