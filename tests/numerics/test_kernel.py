import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import logsumexp

from baranov.models.cohorts.numerics.cloud import Cloud
from baranov.models.cohorts.numerics.kernel import BandwidthRule, KernelDensity, rule_of_thumb

centres = st.lists(st.floats(-5, 5), min_size=1, max_size=20).map(np.array)


@given(centres, st.floats(0.005, 1))
def test_log_density_is_that_of_the_mixture_even_far_from_it(points, width):
    x = np.r_[points + 0.3 * width, points - 2 * width, -40, 40]
    exact = logsumexp(stats.norm.logpdf(x[:, None], points, width), axis=1) - np.log(points.size)
    found = KernelDensity(points, width).log_density(x)
    assert found[:-2] == pytest.approx(exact[:-2], abs=2e-3)
    assert found[-2:] == pytest.approx(exact[-2:], abs=np.log(points.size) + 1e-6)


@given(centres, st.floats(0.005, 1), st.floats(0.002, 2))
def test_a_lattice_of_any_spacing_carries_the_whole_mass_and_the_mean(points, width, spacing):
    first, density = KernelDensity(points, width).on_lattice(spacing)
    assert density.sum() * spacing == pytest.approx(1)
    mean = (first + np.arange(density.size)) @ density * spacing**2
    assert mean == pytest.approx(points.mean(), abs=0.03 * spacing)


def test_draws_follow_the_mixture():
    density = KernelDensity(np.array([0.0, 0.1, 3.0]), 0.2)
    draws = density.sample(np.random.default_rng(1), 20_000)
    test = stats.kstest(draws, lambda x: stats.norm.cdf(x[:, None], density.centres, 0.2).mean(1))
    assert test.statistic < 0.01


def test_bandwidth_rules():
    sample = np.array([1.0, 2, 3, 4, 100])
    assert rule_of_thumb(sample, BandwidthRule.SILVERMAN) == pytest.approx(0.9 * 2 / 1.34 / 5**0.2)
    assert rule_of_thumb(sample, BandwidthRule.SCOTT) == pytest.approx(33.51, abs=0.01)
    assert rule_of_thumb(np.ones(1), BandwidthRule.SILVERMAN) == 0


@pytest.mark.parametrize("on_grid", [True, False])
def test_a_cloud_summarises_a_skewed_distribution(on_grid):
    truth = stats.gamma(4)
    x = np.arange(0, 30, 0.02) if on_grid else np.random.default_rng(2).uniform(0, 30, 200_000)
    cloud = Cloud(x, truth.pdf(x) / truth.pdf(x).sum(), 0.02 if on_grid else None)
    error = 1e-3 if on_grid else 0.03
    assert cloud.quantiles([0.025, 0.5]) == pytest.approx(truth.ppf([0.025, 0.5]), abs=error)
    within = truth.cdf(cloud.median + cloud.mad) - truth.cdf(cloud.median - cloud.mad)
    assert within == pytest.approx(0.5, abs=error / 3)
    points, density = cloud.density(61, 0.001)
    assert density == pytest.approx(truth.pdf(points), abs=error / 3)
