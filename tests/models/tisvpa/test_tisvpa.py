from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baranov.api import methods as api
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.table import NO_AGE, AgeTable
from baranov.errors import InputError
from baranov.models.tisvpa.bootstrap import resampled
from baranov.models.tisvpa.settings import Loss
from baranov.models.tisvpa.sources import loss_of
from baranov.parallel.map import Workers
from benchmarks.vpa_stocks import FIRST_YEAR, M, simulate, with_values

tisvpa = partial(api.tisvpa, bootstrap=0, workers=Workers(1))
TRUTH = simulate(2, n_years=16, n_ages=8)
NOISY = simulate(5, n_years=14, n_ages=7, catch_sd=0.1, survey_sd=0.2)


def factor(result, name):
    return result.tables["factors"].query("factor == @name")["value"].to_numpy()


@pytest.mark.parametrize(
    ("control", "loss", "unbiased"),
    [
        *(("catch", "ss", "log-catch"), ("catch", "mdn", "share"), ("catch", "amd", "none")),
        *(("effort", "ss", "share"), ("effort", "mdn", "none"), ("effort", "amd", "log-catch")),
        *(("mixed", "ss", "none"), ("mixed", "mdn", "log-catch"), ("mixed", "amd", "share")),
    ],
)
def test_noise_free_triple_separable_data_are_recovered(control, loss, unbiased):
    result = tisvpa(TRUTH.stock, control=control, loss=loss, unbiased=unbiased)
    assert result.converged
    np.testing.assert_allclose(result.by_age("numbers").values, TRUTH.n, rtol=1e-4)
    np.testing.assert_allclose(result.by_age("fishing_mortality").values, TRUTH.f, rtol=1e-4)
    np.testing.assert_allclose(np.log(factor(result, "g")), TRUTH.log_g, atol=1e-4)


@settings(max_examples=8)
@given(st.integers(0, 1000), st.integers(10, 20), st.integers(6, 10))
def test_any_noise_free_stock_is_recovered(seed, n_years, n_ages):
    truth = simulate(seed, n_years=n_years, n_ages=n_ages)
    np.testing.assert_allclose(tisvpa(truth.stock).summary["ssb"], truth.ssb, rtol=1e-3)


def test_isvpa_recovers_separable_data_even_from_the_catch_alone():
    truth = simulate(4, n_years=15, cohort_sd=0.0)
    result = tisvpa(replace(truth.stock, fleets=truth.stock.catch_fleets), cohort_factor=False)
    np.testing.assert_allclose(result.summary["ssb"], truth.ssb, rtol=1e-3)
    assert (factor(result, "g") == 1).all()
    assert any("No index is used" in warning for warning in result.warnings)


def test_median_losses_resist_outliers_better_than_least_squares():
    errors = {"ss": [], "mdn": [], "amd": []}
    for seed in range(12):
        truth = simulate(seed, catch_sd=0.15, survey_sd=0.25, outliers=0.1)
        for loss, found in errors.items():
            ssb = tisvpa(truth.stock, loss=loss).summary["ssb"].iloc[-1]
            found.append(abs(np.log(ssb / truth.ssb[-1])))
    assert max(np.mean(errors["mdn"]), np.mean(errors["amd"])) < np.mean(errors["ss"])


def test_the_three_losses():
    residuals = np.array([1.0, 2.0, 4.0, 5.0, -100.0])
    assert [loss_of(loss, residuals) for loss in Loss] == [10046, 16, 2]


@pytest.mark.parametrize("unbiased", ["log-catch", "share"])
def test_residuals_sum_to_zero_along_ages_and_years(unbiased):
    result = tisvpa(NOISY.stock, loss="amd", unbiased=unbiased)
    fitted = result.tables["fitted"].query("fleet == 'Catch'")
    observed, predicted = (fitted[k].to_numpy().reshape(14, 7) for k in ("observed", "predicted"))
    share = (observed - predicted) * np.exp(M / 2) / result.by_age("numbers").values
    residuals = share if unbiased == "share" else np.log(observed / predicted)
    assert np.abs(residuals).max() > 0.01
    np.testing.assert_allclose([*residuals.sum(axis=0), *residuals.sum(axis=1)], 0, atol=1e-6)


def test_the_factors_keep_their_constraints_and_their_age_range():
    result = tisvpa(NOISY.stock, control="effort", cohort_ages=(2, 4))
    f, s, g = (factor(result, name) for name in "fsg")
    assert s.sum() == pytest.approx(1)
    assert s[-1] == s[-2]
    ratio = -np.expm1(-result.by_age("fishing_mortality").values[:, :-1]) / np.outer(f, s)
    np.testing.assert_allclose(ratio[:, [0, 4, 5]], 1)
    np.testing.assert_allclose(ratio[:, 1], g[4:-1])
    assert np.log(g).sum() == pytest.approx(0, abs=1e-8)
    assert np.log(g) @ np.arange(g.size) == pytest.approx(0, abs=1e-7)


def test_the_catch_controlled_version_removes_exactly_the_catch():
    n = tisvpa(NOISY.stock).by_age("numbers").values
    catch = NOISY.stock.fleets[0].observations.values
    left = (n[:-1, :-2] * np.exp(-M / 2) - catch[:-1, :-2]) * np.exp(-M / 2)
    np.testing.assert_allclose(n[1:, 1:-1], left)


def test_each_source_has_its_own_loss_weight_and_profile():
    indices = {"Spring": {"loss": "mdn", "weight": 2}, "Autumn": {"weight": 0}}
    result = tisvpa(NOISY.stock, loss="amd", catch={"loss": "ss", "weight": 0}, indices=indices)
    losses, profile = result.tables["losses"], result.tables["loss_profile"]
    assert list(losses["loss"]) == ["ss", "mdn", "amd"]
    spring = result.tables["residuals"].query("fleet_name == 'Spring'")["residual"]
    assert result.values["loss"] == pytest.approx(2 * np.median(spring**2))
    assert result.values["loss"] <= profile["total"].min() * 1.001
    assert losses["best_ssb"][1] == pytest.approx(result.summary["ssb"].iloc[-1], rel=0.03)


@pytest.mark.parametrize("measures", ["ssb", "total", "exploitable"])
def test_an_index_without_ages_tunes_the_fit(measures):
    stock = TRUTH.stock
    at_age = TRUTH.n * stock.stock_weight.values
    selection = TRUTH.f / TRUTH.f.max(axis=1, keepdims=True)
    biomass = {"ssb": TRUTH.ssb, "total": at_age.sum(1), "exploitable": (at_age * selection).sum(1)}
    index = Fleet("B", FleetKind.BIOMASS, AgeTable(FIRST_YEAR, NO_AGE, biomass[measures][:, None]))
    stock = replace(stock, fleets=(*stock.catch_fleets, index))
    result = tisvpa(stock, catch={"weight": 0}, indices={"B": {"measures": measures}})
    np.testing.assert_allclose(result.summary["ssb"], TRUTH.ssb, rtol=1e-3)


def test_a_survey_after_the_last_catch_is_used():
    fleet = TRUTH.stock.fleets[0].until(FIRST_YEAR + 14)
    result = tisvpa(replace(TRUTH.stock, fleets=(fleet, *TRUTH.stock.surveys)))
    last = result.tables["residuals"].query("year == @FIRST_YEAR + 15")
    assert set(last["age"]) == set(range(2, 8))


def test_a_profile_without_a_minimum_is_not_converged():
    def soaring(values):
        values[-6:] *= 30.0 ** np.arange(1, 7)[:, None]
        return values

    stock = with_values(NOISY.stock.without("Autumn"), "Spring", soaring)
    result = tisvpa(stock, bootstrap=20)
    assert not result.converged
    assert "at an end of its profile" in result.warnings[0]
    assert "ssb_low" not in result.summary


def test_bootstrap_intervals_are_seeded_and_have_the_size_of_the_real_error():
    result = tisvpa(NOISY.stock, bootstrap=20)
    same, again, other = (resampled(result, np.random.default_rng(seed)) for seed in (1, 1, 2))
    assert same == again != other
    summary = result.summary
    for name in ("recruitment", "ssb", "fbar", "tsb"):
        assert summary[name].between(summary[f"{name}_low"], summary[f"{name}_high"]).all()
    truths = [simulate(k, n_years=14, n_ages=7, catch_sd=0.1, survey_sd=0.2) for k in range(12)]
    errors = [np.log(tisvpa(t.stock).summary["ssb"].iloc[-1] / t.ssb[-1]) for t in truths]
    assert 0.5 < np.log(result.tables["bootstrap"]["ssb"]).std() / np.std(errors) < 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"indices": {"Sprong": {"weight": 2}}}, "there is no index 'Sprong'"),
        ({"indices": {"Spring": {"measures": "ssb"}}}, "for an index without ages"),
        ({"cohort_ages": (2, 7)}, "the ages below the plus group are 1-6"),
        ({"loss": "huber"}, "setting 'loss'"),
        ({"bootstrap": 5}, "at least 20"),
        (
            {"catch": {"weight": 0}, "indices": {n: {"weight": 0} for n in ("Spring", "Autumn")}},
            "no data source",
        ),
    ],
)
def test_bad_settings_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        tisvpa(NOISY.stock, **changes)


def test_cod_is_close_to_sam(reference):
    folder = reference / "sam" / "barents-cod-2019-sam1"
    sam = pd.read_csv(folder / "expected" / "summary.csv").set_index("year")["ssb"]
    result = tisvpa(folder)
    assert result.converged
    assert result.summary["ssb"][2018] == pytest.approx(sam[2018], rel=0.3)
