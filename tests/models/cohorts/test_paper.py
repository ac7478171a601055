"""Against Tables 1 and 2 of Shevchenko (2023)."""

import numpy as np
import pytest

from baranov.api.methods import cohorts

# Ages 2 onward. The paper misprints age 5 of cohort 20.
STAGE_1 = {
    20: [
        *(0.489, 0.336, 0.096, -0.173, -0.490, -0.819, -1.149, -1.479, -1.810, -2.140, -2.471),
        *(-2.801, -3.132, -3.462, -3.793),
    ],
    36: [1.824, 1.671, 1.413, 1.111, 0.738, 0.339, -0.076, -0.503, -0.942],
}


@pytest.fixture(scope="module")
def exact(reference):
    return cohorts(reference / "cohorts", method="grid", check_particles=(100, 1000, 5000))


def cohort(result, number, kind="smoothed"):
    states = result.tables["states"]
    return states[(states["cohort"] == number) & (states["kind"] == kind)]


def test_stage_1(exact):
    assert exact.converged
    assert exact.values["n_parameters"] == 129
    assert exact.values["objective"] <= 155.4
    residuals = exact.tables["stage1_residuals"][["omega", "nu"]]
    assert residuals.abs().sum().sum() == pytest.approx(exact.values["objective"])
    assert exact.tables["states"]["cohort"].nunique() == 45
    for number, values in STAGE_1.items():
        assert list(cohort(exact, number)["deterministic"]) == pytest.approx(values, abs=0.05)


@pytest.mark.parametrize("number", [20, 36])
def test_exact_medians_follow_the_data(exact, number):
    rows = cohort(exact, number)
    assert len(rows) == len(STAGE_1[number])
    assert (rows["median"] - rows["observed"]).abs().max() < 0.12
    assert not rows["collapsed"].any()


def test_predictions(exact):
    rows = cohort(exact, 36, "predicted")
    assert list(rows["year"]) == [2004, 2005, 2006]
    assert list(rows["median"]) == pytest.approx([-1.400, -1.851, -2.305], abs=0.05)
    assert rows["mad"].is_monotonic_increasing


def test_particles_approach_the_grid(exact):
    check = exact.tables["particle_check"]
    assert (check["mean_error"].pct_change().dropna() < -0.3).all()
    assert abs(check["log_likelihood_error"].iloc[-1]) < 1


def test_the_jump_collapses_the_particles_and_that_is_reported(exact):
    result = exact.refit(settings=type(exact.settings)())
    states = result.tables["states"]
    assert 16 in set(states["age"][states["collapsed"]])
    assert result.values["collapsed_cells"] == states["collapsed"].sum()
    assert any("collapsed" in warning for warning in result.warnings)
    assert not any("collapsed" in warning for warning in exact.warnings)


def test_a_plus_group_explains_the_anomaly(exact):
    assert any("grow into age 16" in warning for warning in exact.warnings)
    result = cohorts(exact.data, plus_group=True)
    assert result.warnings == ()
    plain, pooled = (
        r.tables["stage1_residuals"].query("age == 15")["omega"] for r in (exact, result)
    )
    assert pooled.abs().max() < plain.abs().median() / 10
    assert result.values["log_likelihood"] > exact.values["log_likelihood"] + 50


def test_the_catch_forecast_predicts_years_that_it_has_not_seen(exact):
    # F is steady until 1993, as a status quo forecast assumes.
    result = cohorts(exact.data.peel(15), plus_group=True, horizon=2)
    observed = exact.data.catch.at([1989, 1990], exact.data.ages).sum(axis=1)
    assert np.array(result.tables["catch_forecast"]["catch_numbers"]) == pytest.approx(
        observed, 0.02
    )
