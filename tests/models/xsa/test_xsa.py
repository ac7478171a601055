from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baranov.api.methods import xsa
from baranov.errors import InputError
from benchmarks.vpa_stocks import M, simulate, with_values

CASES = ("channel-plaice", "north-sea-plaice", "north-sea-plaice-power-model")
NOISY = simulate(3, catch_sd=0.1, survey_sd=0.25).stock


@pytest.mark.parametrize("case", CASES)
def test_numbers_and_f_match_flxsa(reference, case):
    folder = reference / "xsa" / case
    result = xsa(folder)
    assert result.converged
    for name in ("numbers", "fishing_mortality"):
        expected = pd.read_csv(folder / "expected" / f"{name}.csv")
        assert list(result.tables[name]) == list(expected)
        np.testing.assert_allclose(result.tables[name], expected, rtol=1e-6)


def test_exact_indices_give_the_true_stock_and_catchability():
    truth = simulate(1, cohort_sd=0.0)
    result = xsa(truth.stock, shk_f=False, qage=3, tsrange=100, tspower=0, tol=1e-20)
    np.testing.assert_allclose(result.by_age("numbers").values[:, :-1], truth.n[:, :-1], rtol=1e-5)
    spring = result.tables["catchability"].query("fleet == 'Spring'")
    np.testing.assert_allclose(np.exp(spring["log_q"]), [5e-4, 7.5e-4, *[1e-3] * 6], rtol=1e-5)
    assert list(spring["form"]) == ["constant"] * 3 + ["plateau"] * 5


def test_the_power_model_finds_a_known_power():
    truth = simulate(1, cohort_sd=0.0)

    def bent(values):
        values[:, 0] = truth.n[:, 0] ** 0.6 * np.exp(-0.25 * (truth.f[:, 0] + M))
        return values

    stock = with_values(truth.stock, "Spring", bent)
    result = xsa(stock, rage=1, qage=3, shk_f=False, shk_n=False, tsrange=100, tol=1e-20)
    assert result.tables["catchability"]["power"][0] == pytest.approx(0.6, rel=1e-4)
    assert result.tables["residuals"]["residual"].abs().max() < 1e-3


def test_survivors_are_the_weighted_mean_of_their_sources():
    result = xsa(NOISY, rage=1, qage=4, tol=1e-20)
    sources, whole = result.tables["survivors_by_fleet"], result.tables["survivors"]
    assert set(sources["source"]) == {"Spring", "Autumn", "F shrinkage", "N shrinkage"}
    logs = (sources["weight"] * np.log(sources["survivors"])).groupby(sources["age"]).sum()
    np.testing.assert_allclose(np.exp(logs), whole["survivors"], rtol=1e-6)
    np.testing.assert_allclose(whole["f"], result.by_age("fishing_mortality").values[-1, :-1])
    shrinkage = sources.query("source == 'F shrinkage'")
    np.testing.assert_allclose(shrinkage["internal_se"], 0.5)
    assert (whole["internal_se"].to_numpy() < sources.groupby("age")["internal_se"].min()).all()


def test_strong_shrinkage_gives_the_mean_f():
    f = xsa(NOISY, fse=1e-4, shk_yrs=3).by_age("fishing_mortality").values
    # Pope's approximation and the catch equation differ by a percent or two.
    np.testing.assert_allclose(f[-1, :-2], f[-4:-1, :-2].mean(axis=0), rtol=0.02)


def test_years_outside_the_taper_carry_no_weight_and_are_named():
    def spoiled(values):
        values[:15] *= 50
        return values

    result = xsa(with_values(NOISY, "Spring", spoiled), tsrange=10)
    pd.testing.assert_frame_equal(result.summary, xsa(NOISY, tsrange=10).summary)
    assert "'Spring': 80 of 200 values are used; none from 1991-2005." in result.warnings


def test_without_a_plus_group_the_oldest_age_is_a_year_class():
    result = xsa(NOISY, plus_group=False)
    n, f = result.by_age("numbers").values, result.by_age("fishing_mortality").values
    np.testing.assert_allclose(n[1:, -1], n[:-1, -2] * np.exp(-f[:-1, -2] - M))
    assert result.values["plus_group"] is False


def test_a_plateau_below_the_ages_of_an_index_starts_at_its_first_age():
    def old_only(values):
        values[:, :4] = np.nan
        return values

    table = xsa(with_values(NOISY, "Spring", old_only), qage=3).tables["catchability"]
    assert list(table.query("fleet == 'Spring'")["form"]) == ["constant"] + ["plateau"] * 3


def test_too_few_values_for_a_power_fall_back_and_say_so():
    def short(values):
        values[:-4] = np.nan
        return values

    result = xsa(with_values(NOISY, "Spring", short), rage=1)
    assert result.converged
    assert any("'Spring', age 1: too few values" in warning for warning in result.warnings)


def test_year_classes_without_any_estimate_are_named():
    result = xsa(NOISY, shk_f=False, qage=4, tsrange=10)
    assert any("the year classes 1983-1997" in warning for warning in result.warnings)
    assert (result.by_age("numbers").values > 0).all()


def test_running_out_of_iterations_is_reported():
    result = xsa(NOISY, maxit=7)
    assert not result.converged
    assert "did not converge in 7 iterations" in result.warnings[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"window": 10}, "setting 'window': there is no such setting"),
        ({"rage": 5, "qage": 5}, "'qage' must be above 'rage'"),
        ({"rage": 8, "qage": 9}, "below the oldest true age, 8"),
        ({"fse": 0}, "setting 'fse'"),
    ],
)
def test_bad_settings_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        xsa(NOISY, **changes)


def test_a_stock_without_an_index_is_refused():
    with pytest.raises(InputError, match="XSA needs an index at age"):
        xsa(replace(NOISY, fleets=NOISY.catch_fleets))


@settings(max_examples=15)
@given(st.integers(0, 1000), st.integers(0, 2), st.integers(3, 8), st.booleans(), st.integers(0, 3))
def test_every_year_class_loses_exactly_its_catch(seed, rage, qage, shk_n, tspower):
    stock = simulate(seed, n_years=15, catch_sd=0.2, survey_sd=0.3).stock
    result = xsa(stock, rage=rage, qage=qage, shk_n=shk_n, tspower=tspower)
    n, catch = result.by_age("numbers").values, stock.fleets[0].observations.values
    left = (n[:-1, :-2] * np.exp(-M / 2) - catch[:-1, :-2]) * np.exp(-M / 2)
    np.testing.assert_allclose(n[1:, 1:-1], left)
