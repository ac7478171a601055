"""Real stocks against R's stockassessment, from the product's own starting values."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

import baranov
from baranov.models.sam.cfg_reader import read_cfg
from baranov.models.sam.residuals import residuals

NORTH_SEA_COD = (
    "ar1-recruitment beverton-holt biology-process density-dependent-q extra-sd heavy-tails "
    "hockey-stick logistic-normal recruitment-breaks ricker unstructured"
)
OTHERS = (
    "baltic-herring-four-fleets barents-cod-2019-beverton-holt barents-cod-2019-sam0 "
    "barents-cod-2019-sam1 barents-cod-2020 barents-haddock blue-whiting mackerel-tags "
    "north-sea-cod north-sea-herring north-sea-herring-ricker north-sea-saithe "
    "norwegian-herring-separable-f"
)
CASES = [*OTHERS.split(), *(f"north-sea-cod-{name}" for name in NORTH_SEA_COD.split())]
AT_A_BOUNDARY = {
    "north-sea-cod-ricker": {"rec_pars"},
    "north-sea-cod-beverton-holt": {"rec_pars"},
    "north-sea-cod-biology-process": {"logSdMO", "logSdLogNM"},
}

fit = cache(baranov.sam)


def test_every_case_is_listed(reference):
    assert sorted(CASES) == sorted(folder.name for folder in (reference / "sam").iterdir())


@pytest.mark.parametrize("case", CASES)
def test_matches_r(reference, case, tmp_path):
    folder = reference / "sam" / case / "expected"
    result, expected = fit(folder.parent), json.loads((folder / "result.json").read_text())
    assert result.converged
    assert result.values["nll"] == pytest.approx(expected["nll"], abs=0.001)
    assert result.values["n_parameters"] == expected["n_parameters"]
    for name in ("summary", "numbers", "fishing_mortality"):
        for column, values in pd.read_csv(folder / f"{name}.csv").items():
            tolerance = 0.005 if column.endswith(("_low", "_high")) else 0.001
            np.testing.assert_allclose(result.tables[name][column], values, rtol=tolerance)

    ours, theirs = result.tables["parameters"], pd.read_csv(folder / "parameters.csv")
    assert ours[["name", "index"]].values.tolist() == theirs[["name", "index"]].values.tolist()
    inside = ours["status"] == "estimated"
    assert set(ours["name"][~inside]) == AT_A_BOUNDARY.get(case, set())
    for column in ("estimate", "sd"):
        assert ((ours[column] - theirs[column]).abs() <= 0.01 * theirs["sd"])[inside].all()
    about_the_fit = set(result.warnings) - set(result.data.warnings())
    assert bool(about_the_fit) == (case in AT_A_BOUNDARY)

    (tmp_path / "model.cfg").write_bytes(result.files["model.cfg"])
    assert read_cfg(tmp_path / "model.cfg", result.data) == result.settings


@pytest.mark.parametrize(("model", "parameters", "aic"), [("sam0", 64, 2845), ("sam1", 70, 2510)])
def test_table_4_of_the_cod_paper(reference, model, parameters, aic):
    values = fit(reference / "sam" / f"barents-cod-2019-{model}").values
    assert (values["n_parameters"], round(values["aic"])) == (parameters, aic)


@pytest.mark.parametrize("curve", ["ricker", "beverton-holt"])
def test_warns_of_no_density_dependence(reference, curve):
    result = fit(reference / "sam" / f"north-sea-cod-{curve}")
    assert any("no density dependence" in warning for warning in result.warnings)


def test_default_configuration_is_that_of_r(reference):
    """This case is R's default with one option added."""
    folder = reference / "sam" / "north-sea-cod-extra-sd"
    expected = fit(folder).settings.with_fleet("Catch", extra_sd=[])
    result = baranov.sam(baranov.read_stock(folder), intervals=False)
    assert result.settings.fleets == expected.fleets
    assert result.settings.n_variance == expected.n_variance


@pytest.mark.parametrize("case", ["north-sea-cod-heavy-tails", "barents-haddock"])
def test_residuals_are_standard_where_errors_are_not_plain_normal(reference, case):
    table = residuals(fit(reference / "sam" / case)).tables["residuals"]
    assert table["residual"].std() == pytest.approx(1, abs=0.1)
    assert table["residual"].abs().max() < 6
