import json
from dataclasses import replace

import numpy as np
import pytest

from baranov.api.methods import production
from baranov.io.readers.series import read_series

GROWTH = {"rho": 0.9, "omega": 0.6, "recruitment_age": 4}
QUICK = {"shortened": 0, "intervals": False}
ALBACORE, HAKE, LOBSTER = "south-atlantic-albacore", "namibian-hake", "new-zealand-rock-lobster"


@pytest.fixture(scope="module")
def stock(reference):
    return lambda name: read_series(reference / "production" / f"{name}.csv")


@pytest.fixture(scope="module")
def expected(reference):
    return json.loads((reference / "production" / "expected.json").read_text())


@pytest.mark.parametrize("name", [ALBACORE, HAKE, LOBSTER])
def test_without_process_noise_it_is_least_squares(stock, expected, name):
    result = production(stock(name), models="schaefer", process_noise=0, **QUICK)
    model, squares = (
        result.values["models"]["schaefer"],
        expected[name]["schaefer_without_process_noise"],
    )
    found = [model["msy"], *(model["parameters"][key] for key in ("r", "K", "q.cpue"))]
    assert result.converged
    assert found == pytest.approx([squares[key] for key in ("msy", "r", "K", "q")], rel=1e-3)


@pytest.mark.parametrize("name", [ALBACORE, HAKE])
def test_with_process_noise_msy_is_inside_the_interval_of_spict(stock, expected, name):
    interval = expected[name]["spict_schaefer"]["msy"]
    result = production(stock(name), models="schaefer", **QUICK)
    assert interval["low"] < result.values["msy"] < interval["high"]


@pytest.mark.parametrize("noise_prior", [True, False])
def test_every_seed_finds_the_same_optimum_of_hake_which_has_two(stock, noise_prior):
    settings = GROWTH | QUICK | {"noise_prior": noise_prior}
    runs = [production(stock(HAKE), settings, seed=seed) for seed in (1, 2, 3)]
    for run in runs[1:]:
        for name, model in run.values["models"].items():
            first = runs[0].values["models"][name]
            assert model["aic"] == pytest.approx(first["aic"], abs=1e-4)
            assert model["msy"] == pytest.approx(first["msy"], rel=1e-3)
    codes = {warning.code for warning in runs[0].warnings}
    assert ("process-noise-at-bound" in codes) != noise_prior
    if noise_prior:
        return
    narrow = production(stock(HAKE), models="schaefer", process_noise=0.005, **QUICK)
    assert runs[0].values["models"]["schaefer"]["nll"] == pytest.approx(narrow.values["nll"])


@pytest.mark.parametrize("errors", ["lognormal", "additive"])
def test_other_units_give_the_same_result_rescaled(stock, errors):
    data = stock(ALBACORE)
    other = replace(data, catch=data.catch * 2204.6, indices={"cpue": data.indices["cpue"] / 37})
    settings = {
        "models": "schaefer,pella_tomlinson",
        "shortened": 1,
        "draws": 200,
        "errors": errors,
    }
    one, two = production(data, settings), production(other, settings)
    for column, factor in (("biomass", 2204.6), ("biomass_low", 2204.6), ("f_over_fmsy", 1)):
        np.testing.assert_allclose(two.summary[column], factor * one.summary[column], rtol=1e-6)
    np.testing.assert_allclose(
        two.tables["production_forecast"]["p_below_limit"],
        one.tables["production_forecast"]["p_below_limit"],
    )


def test_swordfish_runs_with_seven_patchy_indices(stock):
    data = stock("south-atlantic-swordfish")
    result = production(data, models="schaefer", shortened=0, draws=200)
    assert result.converged
    assert result.values["n_parameters"] == 3 + 2 * 7
    assert len(result.tables["residuals"]) == np.isfinite(data.usable).sum()
    assert 0.8 < result.tables["residuals"]["residual"].std() < 1.2
    assert result.values["msy_low"] < result.values["msy"] < result.values["msy_high"]
