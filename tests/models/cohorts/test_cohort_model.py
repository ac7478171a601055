from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baranov.api.advice import forecast
from baranov.api.diagnostics import diagnose
from baranov.api.methods import cohorts
from baranov.data.table import AgeTable
from baranov.errors import InputError
from baranov.models.cohorts.separable import Separable
from baranov.models.cohorts.stage1 import _start
from baranov.parallel.map import Workers
from tests.models.cohorts.simulated import simulate

QUICK = {"adversity_ages": 1, "starts": 2, "method": "grid"}


def changed(data, table, cells, value):
    values = getattr(data, table).values.copy()
    values[cells] = value
    return replace(data, **{table: data.catch.with_values(values)})


@pytest.fixture(scope="module")
def noisy():
    return cohorts(simulate(process=0.05, noise=0.1).data, **QUICK)


@settings(max_examples=10)
@given(st.integers(0, 1000), st.booleans(), st.integers(0, 5))
def test_the_jacobian_equals_finite_differences(seed, plus_group, young):
    data = simulate(years=3, ages=5, process=0.1, noise=0.1).data
    model = Separable(data.log_abundance, data.log_catch, young, plus_group)
    x = _start(model, np.random.default_rng(seed))
    analytic = model.jacobian(x)[0]
    for k, step in enumerate(1e-6 * np.eye(x.size)[: analytic.shape[1]]):
        up, down = (np.hstack(model.residuals(*model.mortality(x + s)))[0] for s in (step, -step))
        assert analytic[:, k] == pytest.approx((up - down) / 2e-6, abs=1e-5, rel=1e-4)


@pytest.mark.parametrize("loss", ["l1", "squares", "largest"])
@pytest.mark.parametrize("plus_group", [False, True])
def test_every_loss_recovers_known_mortality(loss, plus_group):
    truth = simulate(plus_group=plus_group)
    result = cohorts(truth.data, **QUICK, loss=loss, plus_group=plus_group)
    assert result.converged
    assert result.by_age("fishing_mortality").values == pytest.approx(truth.fishing, abs=2e-3)
    assert result.by_age("natural_mortality").values == pytest.approx(truth.natural, abs=5e-3)
    assert result.by_age("numbers").values == pytest.approx(truth.numbers[:-1], rel=5e-3)
    ahead = result.tables["catch_forecast_at_age"].query("year == 2014 and age > 1")
    assert list(ahead["abundance"]) == pytest.approx(truth.numbers[-1, 1:], rel=5e-3)
    catch = (truth.numbers[-1] * truth.share[-1])[1:]
    assert list(ahead["catch_numbers"]) == pytest.approx(catch, rel=0.01)


def test_the_reported_parameters_give_the_curves_by_the_papers_formulas(noisy):
    p, curves = noisy.values["curve_parameters"], noisy.tables["age_curves"]
    age = curves["age"]
    young = (np.maximum(p["a1"] - age, 0) / (p["b1"] or np.inf)) ** p["d1"]
    old = (np.maximum(age - p["a2"], 0) / (p["b2"] or np.inf)) ** p["d2"]
    assert list(p["c"] + young + old) == pytest.approx(list(curves["m"]))
    fishing = np.outer(noisy.tables["year_factors"]["f"], 1 / (1 + np.exp((p["a"] - age) / p["b"])))
    assert fishing == pytest.approx(noisy.by_age("fishing_mortality").values)


def test_each_loss_is_best_by_its_own_measure(noisy):
    fits = {loss: cohorts(noisy.data, **QUICK, loss=loss) for loss in ("squares", "largest")}
    moduli = {
        loss: fit.tables["stage1_residuals"][["omega", "nu"]].abs()
        for loss, fit in {"l1": noisy, **fits}.items()
    }
    assert min(moduli, key=lambda loss: moduli[loss].sum().sum()) == "l1"
    assert min(moduli, key=lambda loss: (moduli[loss] ** 2).sum().sum()) == "squares"
    assert min(moduli, key=lambda loss: moduli[loss].max().sum()) == "largest"
    tilted = cohorts(noisy.data, **QUICK, loss="largest", survival_weight=10)
    omega, nu = tilted.tables["stage1_residuals"][["omega", "nu"]].abs().max()
    assert omega < moduli["largest"]["omega"].max()
    assert tilted.values["objective"] == pytest.approx(10 * omega + nu)


def test_intervals_cover_the_true_abundance():
    result = cohorts(simulate(years=40, process=0.1, noise=0.15).data, **QUICK)
    rows = result.tables["states"].query("kind == 'smoothed'")
    assert 0.92 < rows["observed"].between(rows["q025"], rows["q975"]).mean() <= 1
    assert 0.42 < rows["observed"].between(rows["q25"], rows["q75"]).mean() < 0.62


def test_the_likelihood_can_choose_among_optima():
    data = simulate(process=0.15, noise=0.3, seed=2).data
    result = cohorts(data, **{**QUICK, "starts": 6}, rank_by="likelihood")
    fits = result.tables["stage1_fits"]
    assert len(fits) > 1
    assert fits["starts"].sum() == 6
    assert result.values["log_likelihood"] == pytest.approx(fits["log_likelihood"].max())
    assert [result.values["objective"]] == list(fits["objective"][fits["chosen"]])


def test_bandwidths_and_densities_by_age(noisy):
    wide = cohorts(noisy.data, **QUICK, bandwidth=0.3)
    assert set(wide.tables["residual_densities"]["bandwidth"]) == {0.3}
    assert wide.tables["states"]["mad"].mean() > 2 * noisy.tables["states"]["mad"].mean()
    by_age = cohorts(noisy.data, **QUICK, residuals_by_age=True)
    curves = by_age.tables["residual_densities"].groupby(["residual", "age"])
    assert len(curves) == 7 + 8
    for _, curve in curves:
        assert np.trapezoid(curve["density"], curve["value"]) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("method", ["grid", "particle"])
def test_zero_and_missing_catches_skip_the_correction(noisy, method):
    options = {**QUICK, "method": method}
    zero, blank = (cohorts(changed(noisy.data, "catch", (6, 3), v), **options) for v in (0, np.nan))
    pd.testing.assert_frame_equal(zero.tables["states"], blank.tables["states"])
    assert any("2006 (4)" in warning for warning in zero.warnings)
    filtered = zero.tables["states"].set_index(["year", "age"])["filtered"]
    total = sum(zero.by_age(f"{kind}_mortality").values[5, 2] for kind in ("natural", "fishing"))
    assert filtered[2006, 4] == pytest.approx(filtered[2005, 3] - total, abs=0.02)


def test_a_last_year_without_catch_keeps_the_fishing_of_the_year_before(noisy):
    result = cohorts(changed(noisy.data, "catch", -1, 0), **QUICK)
    assert result.summary["fbar"][2013] == result.summary["fbar"][2012]
    assert any("copied" in warning for warning in result.warnings)


def test_a_cohort_starts_at_its_first_observed_abundance():
    truth = simulate()
    result = cohorts(changed(truth.data, "abundance", ([4, 13], [0, 0]), np.nan), **QUICK)
    kinds = result.tables["states"].set_index(["year", "age"])["kind"]
    assert [kinds[2004, 1], kinds[2005, 2], kinds[2006, 3]] == ["unknown", "start", "smoothed"]
    assert result.by_age("numbers").values == pytest.approx(truth.numbers[:-1], rel=0.2)


@settings(max_examples=10)
@given(
    st.integers(2, 6), st.integers(2, 9), st.sampled_from([0, 1, 3]), st.booleans(), st.booleans()
)
def test_any_shape_of_table_works(years, ages, first_age, plus_group, particles):
    data = simulate(years, ages, first_age, 0.1, 0.1, plus_group).data
    method = "particle" if particles else "grid"
    result = cohorts(data, starts=1, plus_group=plus_group, method=method, particles=100)
    past = result.tables["states"].query("kind != 'predicted'")
    assert len(past) == years * ages
    assert np.isfinite(past[["median", "mad", "deterministic"]]).all().all()
    assert np.isfinite(result.tables["catch_forecast"]).all().all()


@pytest.mark.parametrize("unit", [1000, 7, 1e-6])
def test_other_units_give_the_same_result_rescaled(noisy, unit):
    data = noisy.data
    tables = {
        k: data.catch.with_values(unit * getattr(data, k).values) for k in ("abundance", "catch")
    }
    scaled = cohorts(replace(data, **tables), **QUICK)
    assert scaled.by_age("numbers").values == pytest.approx(
        unit * noisy.by_age("numbers").values, 1e-6
    )


def test_the_seed_fixes_the_particles(noisy):
    first, again, other = (
        cohorts(noisy.data, starts=1, seed=seed).values["log_likelihood"] for seed in (1, 1, 2)
    )
    assert first == again != other


def test_a_peel_equals_never_having_had_the_year(noisy):
    peels = diagnose(noisy, workers=Workers(1), retro=2).tables["retro"]
    short = {k: getattr(noisy.data, k).until(2011) for k in ("abundance", "catch")}
    direct = cohorts(replace(noisy.data, **short), **QUICK)
    assert list(peels.query("peel == 2")["fbar"]) == pytest.approx(list(direct.summary["fbar"]))


def test_the_forecast_takes_multipliers_and_weights(noisy):
    weights = AgeTable(2010, 1, np.outer([9, 1, 2, 3], np.arange(1, 9)))
    result = forecast(noisy.refit(replace(noisy.data, weight=weights)), f_multiplier=[0.5, 1, 0])
    totals, at_age = result.tables["catch_forecast"], result.tables["catch_forecast_at_age"]
    assert list(totals["fbar"]) == pytest.approx(
        noisy.summary["fbar"][2013] * np.array([0.5, 0.5, 0])
    )
    assert totals["catch_numbers"][2] == 0
    assert at_age["abundance"][0] == pytest.approx(np.exp(noisy.data.log_abundance[-10:, 0].mean()))
    assert totals["abundance"][1] > noisy.tables["catch_forecast"]["abundance"][1]
    assert list(at_age["catch_weight"]) == pytest.approx(
        list(2 * at_age["age"] * at_age["catch_numbers"])
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bandwidth": "wide"}, "silverman, scott or a number"),
        ({"particles": 10**9}, "limit"),
        ({"adversity_ages": 9}, "only 8 ages"),
        ({"fbar_ages": (2, 9)}, "within 1-8"),
        ({"show_cohorts": [1950]}, "from 1 to 21, or a year class from 1992 to 2012"),
    ],
)
def test_bad_settings_are_named(noisy, changes, message):
    with pytest.raises(InputError, match=message):
        cohorts(noisy.data, **changes)


def test_tables_without_a_usable_catch_are_refused(noisy):
    with pytest.raises(InputError, match="both an abundance and a catch"):
        cohorts(changed(noisy.data, "catch", slice(None), 0))
