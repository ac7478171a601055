import numpy as np
import pandas as pd
import pytest
from scipy import stats

from baranov.diagnostics.residuals import (
    _p_of_normality,
    age_correlations,
    residual_sd,
    residual_tests,
    within,
)


def table(*fleets):
    """Residuals from (year, age) arrays; years count from 2000 and ages from 1."""
    parts = []
    for number, values in enumerate(fleets, start=1):
        year, age = np.indices(values.shape).reshape(2, -1)
        columns = {"year": year + 2000, "fleet": number, "age": age + 1, "residual": values.ravel()}
        parts.append(pd.DataFrame(columns).assign(fleet_name=f"Fleet {number}"))
    return pd.concat(parts, ignore_index=True)


def test_spread_and_correlation_agree_with_numpy_over_the_chosen_years():
    values = np.random.default_rng(1).normal(size=(30, 3)) @ np.triu(np.ones((3, 3)))
    chosen = within(table(values), (2005, 2024))
    assert residual_sd(chosen)["sd"].to_numpy() == pytest.approx(values[5:25].std(axis=0, ddof=1))
    expected = np.corrcoef(values[5:25].T)[np.triu_indices(3, 1)]
    assert age_correlations(chosen)["correlation"].to_numpy() == pytest.approx(expected)


def test_the_bias_test_of_one_series_is_students():
    values = np.random.default_rng(2).normal(0.3, 1, (25, 1))
    found = residual_tests(table(values))["bias_p"][0]
    assert found == pytest.approx(stats.ttest_1samp(values[:, 0], 0).pvalue)


def test_each_test_finds_its_own_fault():
    noise = np.random.default_rng(3).normal(size=(41, 6))
    tests = residual_tests(table(noise + 0.5, noise[1:] + noise[:-1], noise**3))
    rejected = tests[["bias_p", "autocorrelation_p", "normality_p"]] < 0.005
    assert (rejected.to_numpy() == np.eye(3)).all()
    assert tests["autocorrelation"][1] == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize("n", [8, 40, 600])
def test_normal_samples_give_uniform_p_values(n):
    samples = np.random.default_rng(n).normal(size=(1000, n))
    p = np.array([_p_of_normality(sample) for sample in samples])
    assert (p < 0.05).mean() == pytest.approx(0.05, abs=0.02)
    assert (p < 0.5).mean() == pytest.approx(0.5, abs=0.05)


def test_year_effects_do_not_pass_for_bias_or_autocorrelation():
    random = np.random.default_rng(4)
    fleets = random.normal(size=(200, 30, 5)) + 2 * random.normal(size=(200, 30, 1))
    rates = (residual_tests(table(*fleets))[["bias_p", "autocorrelation_p"]] < 0.05).mean()
    assert rates.between(0.015, 0.09).all()


def test_values_on_both_sides_of_a_gap_are_not_neighbours():
    values = np.arange(20.0)[:, None]
    values[1::2] = np.nan
    assert np.isnan(residual_tests(within(table(values), (None, None)))["autocorrelation"][0])


@pytest.mark.filterwarnings("error")
def test_short_or_constant_series_are_not_tested():
    tests = residual_tests(table(np.ones((1, 1)), np.zeros((9, 2))), rescale=True)
    assert tests[["bias_p", "autocorrelation_p", "normality_p"]].isna().all(axis=None)


def test_residuals_that_sum_to_zero_by_construction_get_no_test_of_bias():
    values = np.random.default_rng(2).normal(size=(30, 6))
    values += 1e-15 - values.mean(axis=1, keepdims=True)
    assert np.isnan(residual_tests(table(values))["bias_p"][0])
