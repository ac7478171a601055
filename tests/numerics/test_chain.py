from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baranov.models.cohorts.numerics.chain import Step, smooth
from baranov.models.cohorts.numerics.grid import grid_filter
from baranov.models.cohorts.numerics.kernel import KernelDensity
from baranov.models.cohorts.numerics.particles import particle_filter
from baranov.numerics.resampling import systematic
from tests.numerics.smoother_oracle import pairwise_smoother


def normal(sd):
    return KernelDensity(np.zeros(1), sd)


def gaussian_chain(seed, q, r, slope=1.0):
    """Ten steps from 2, with a gap and two years of prediction."""
    rng, x, steps = np.random.default_rng(seed), 2.0, []
    for k in range(10):
        x = slope * x - 0.3 + q * rng.normal()
        y = np.nan if k in (3, 8, 9) else x + r * rng.normal()
        steps.append(Step(lambda x: slope * x - 0.3, normal(q), y, normal(r)))
    return steps


def kalman(steps, q, r, slope=1.0):
    """Means, standard deviations and log-likelihood of the Rauch–Tung–Striebel smoother."""
    mean, variance, log_likelihood, ahead, filtered = 2.0, 0.0, 0.0, [], []
    for step in steps:
        mean, variance = slope * mean - 0.3, slope**2 * variance + q**2
        ahead.append((mean, variance))
        if np.isfinite(step.observation):
            total, error = variance + r**2, step.observation - mean
            log_likelihood -= (np.log(2 * np.pi * total) + error**2 / total) / 2
            mean, variance = mean + variance / total * error, variance * r**2 / total
        filtered.append((mean, variance))
    smoothed = np.array(filtered)
    for k in range(len(steps) - 2, -1, -1):
        gain = slope * filtered[k][1] / ahead[k + 1][1]
        smoothed[k] += [gain, gain**2] * (smoothed[k + 1] - ahead[k + 1])
    return smoothed[:, 0], np.sqrt(smoothed[:, 1]), log_likelihood


def assert_kalman(steps, outcome, truth, error):
    means, sds, log_likelihood = truth
    states = smooth(steps, outcome.states)
    assert np.abs(([s.median for s in states] - means) / sds).max() < error
    assert [s.mad for s in states] == pytest.approx(0.67449 * sds, rel=error)
    assert outcome.log_likelihood == pytest.approx(log_likelihood, abs=error)
    assert not outcome.collapsed


@given(st.integers(0, 1000), st.floats(0.02, 0.3), st.floats(0.02, 0.3), st.sampled_from([1, 0.7]))
def test_the_grid_equals_the_kalman_smoother(seed, q, r, slope):
    steps = gaussian_chain(seed, q, r, slope)
    assert_kalman(steps, grid_filter(2.0, steps), kalman(steps, q, r, slope), 0.03)


@pytest.mark.parametrize("slope", [1, 0.7])
def test_particles_equal_the_kalman_smoother(slope):
    steps = gaussian_chain(1, 0.1, 0.2, slope)
    outcome = particle_filter(2.0, steps, 50_000, np.random.default_rng(1))
    assert_kalman(steps, outcome, kalman(steps, 0.1, 0.2, slope), 0.03)


@pytest.fixture
def spiky():
    """Narrow peaks with far outliers, and one jump."""
    rng = np.random.default_rng(3)
    process = KernelDensity(np.r_[rng.normal(0, 0.01, 45), 1, 1.5, 2, 2.5, 3], 0.005)
    noise = KernelDensity(np.r_[rng.normal(0, 0.08, 47), -1, -1, 0.7], 0.03)
    path = -0.3 * np.arange(1, 9) + 2 * (np.arange(8) >= 5) + rng.normal(0, 0.05, 8)
    return [Step(partial(np.add, -0.3), process, y, noise) for y in path]


@pytest.mark.parametrize("direct", [0, np.inf], ids=["by FFT", "by sums"])
def test_the_convolution_smoother_equals_the_pairwise_one(spiky, direct, monkeypatch):
    monkeypatch.setattr("baranov.models.cohorts.numerics.chain._DIRECT", direct)
    filtered = particle_filter(0.0, spiky, 600, np.random.default_rng(1)).states
    for fast, slow in zip(smooth(spiky, filtered), pairwise_smoother(spiky, filtered), strict=True):
        assert np.abs(fast.weights - slow).sum() < 0.01


def test_particles_approach_the_grid(spiky):
    exact = np.array([s.median for s in smooth(spiky, grid_filter(0.0, spiky).states)])

    def error(count, seed):
        states = particle_filter(0.0, spiky, count, np.random.default_rng(seed)).states
        return np.abs([s.median for s in smooth(spiky, states)] - exact).mean()

    few, some, many = (np.mean([error(n, seed) for seed in range(12)]) for n in (200, 2000, 20_000))
    assert few > 1.5 * some > 2.25 * many


def test_an_observation_out_of_reach_is_reported_by_both_methods():
    steps = [Step(np.positive, normal(0.1), y, normal(0.1)) for y in (0, 30, 30)]
    for outcome in grid_filter(0, steps), particle_filter(0, steps, 500, np.random.default_rng(1)):
        assert outcome.collapsed[0] == 1
        assert np.isfinite([s.median for s in smooth(steps, outcome.states)]).all()


@given(st.lists(st.floats(0, 1), min_size=1, max_size=50).filter(lambda w: sum(w) > 0.01))
def test_resampling_copies_each_point_by_its_weight(weights):
    shares = np.array(weights) / sum(weights)
    drawn = systematic(shares, 0.51)
    assert drawn.size == shares.size
    assert (
        np.abs(np.bincount(drawn.astype(int), minlength=shares.size) - shares * drawn.size).max()
        < 1
    )
