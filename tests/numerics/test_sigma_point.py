import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baranov.models.production.numerics.sigma_point import (
    ExpStep,
    Moments,
    run_filter,
    run_filter_between,
    smooth,
)


def autoregression(order, seed, years=9):
    rng = np.random.default_rng(seed)
    slopes, noise = rng.uniform(-0.6, 0.6, order), rng.uniform(0.1, 1)
    z, variance = rng.normal(size=years), rng.uniform(0.1, 1, years)
    seen = rng.random(years) < 0.7
    start = Moments.independent(rng.normal(size=(order, 1)), rng.uniform(0.2, 1, (order, 1)))
    readings = [(z[t, None], variance[t, None]) if seen[t] else None for t in range(years)]

    def step(t, points):
        return np.tensordot(slopes, points, 1) + 0.1 * t

    track = run_filter(step, start, np.array([noise]), readings, keep=True)
    transition = np.vstack([slopes, np.eye(order)[:-1]])
    return track, transition, noise, start, z, variance, seen


@given(st.integers(1, 5), st.integers(0, 1000))
def test_on_a_linear_model_it_is_the_kalman_filter(order, seed):
    track, transition, noise, start, z, variance, seen = autoregression(order, seed)
    mean, covariance, first = start.mean[:, 0], start.covariance[:, :, 0], np.eye(order)[0]
    for t in range(len(z)):
        assert (track.mean[t, 0], track.variance[t, 0]) == pytest.approx(
            (mean[0], covariance[0, 0])
        )
        if seen[t]:
            gain = covariance @ first / (covariance[0, 0] + variance[t])
            mean = mean + gain * (z[t] - mean[0])
            covariance = (np.eye(order) - np.outer(gain, first)) @ covariance
        np.testing.assert_allclose(track.filtered[t].mean[:, 0], mean, atol=1e-12)
        np.testing.assert_allclose(track.filtered[t].covariance[:, :, 0], covariance, atol=1e-12)
        mean = transition @ mean + 0.1 * t * first
        covariance = transition @ covariance @ transition.T + noise * np.outer(first, first)


@given(st.integers(1, 5), st.integers(0, 1000))
def test_the_smoother_conditions_the_joint_normal_on_every_reading(order, seed):
    track, transition, noise, start, z, variance, seen = autoregression(order, seed)
    years, first = len(z), np.eye(order)[0]
    mean = start.mean[:, 0]
    loading = np.hstack([np.sqrt(start.covariance[:, :, 0]), np.zeros((order, years))])
    means, loadings = [], []
    for t in range(years):
        means.append(mean[0])
        loadings.append(loading[0])
        mean, loading = transition @ mean + 0.1 * t * first, transition @ loading
        loading[0, order + t] = np.sqrt(noise)
    means, joint = np.array(means), np.array(loadings) @ np.array(loadings).T
    gain = joint[:, seen] @ np.linalg.inv(joint[np.ix_(seen, seen)] + np.diag(variance[seen]))
    smoothed, spread = smooth(track)
    np.testing.assert_allclose(smoothed[:, 0], means + gain @ (z - means)[seen], atol=1e-9)
    np.testing.assert_allclose(spread[:, 0], np.diag(joint - gain @ joint[seen]), atol=1e-9)


def test_the_moments_of_a_square_are_exact():
    start = Moments.independent(np.array([[2.0]]), np.array([0.25]))
    track = run_filter(lambda t, x: x[0] ** 2, start, np.zeros(1), [None, None])
    assert track.mean[1, 0] == pytest.approx(4.25)
    assert track.variance[1, 0] == pytest.approx(4 * 4 * 0.25 + 2 * 0.25**2)


@given(st.integers(0, 1000))
def test_the_quick_filter_of_one_lag_is_the_general_one(seed):
    rng = np.random.default_rng(seed)
    start = Moments.independent(rng.normal(size=(1, 4)), noise := rng.uniform(0.01, 0.3, 4))
    readings = [(rng.normal(size=4), noise) if rng.random() < 0.7 else None for _ in range(9)]
    quick, general = (
        run_filter(lambda t, x: np.sin(x[0]) + t, start, noise, readings, keep) for keep in (0, 1)
    )
    np.testing.assert_allclose([quick.mean, quick.variance], [general.mean, general.variance])


@given(st.integers(2, 5), st.integers(0, 1000))
def test_readings_between_years_are_the_kalman_filters(order, seed):
    rng = np.random.default_rng(seed)
    slopes, first = rng.uniform(-0.6, 0.6, order), np.eye(order)[0]
    start = Moments.independent(rng.normal(size=(order, 1)), np.array([0.5]))
    # Some readings are far more precise than the state, and some say nothing.
    readings = [
        [(rng.random(), rng.normal(size=1), rng.choice([1e-8, 0.3, np.inf], 1)) for _ in range(2)]
        for _ in range(6)
    ]
    track, _ = run_filter_between(
        lambda t, x: np.tensordot(slopes, x, 1), start, np.array([0.2]), readings, keep=True
    )
    transition = np.vstack([slopes, np.eye(order)[:-1]])
    mean, covariance = start.mean[:, 0], 0.5 * np.eye(order)
    for seen, state in zip(readings, track.filtered[1:], strict=True):
        mean = transition @ mean
        covariance = transition @ covariance @ transition.T + 0.2 * np.outer(first, first)
        for share, value, variance in seen:
            read = np.pad([share, 1 - share], (0, order - 2))
            gain = covariance @ read / (read @ covariance @ read + variance)
            mean = mean + gain * (value - read @ mean)
            covariance = covariance - np.outer(gain, read @ covariance)
        np.testing.assert_allclose(state.mean[:, 0], mean, rtol=1e-5, atol=1e-5)
        np.testing.assert_allclose(state.covariance[:, :, 0], covariance, atol=1e-9)


@given(st.integers(1, 6), st.integers(0, 1000), st.booleans())
def test_a_step_of_few_exponentials_gives_what_all_of_them_give(order, seed, keep):
    rng = np.random.default_rng(seed)
    lags = sorted(rng.choice(order, rng.integers(1, order + 1), replace=False).tolist())
    weights, noise = rng.uniform(0.1, 1, len(lags)), rng.uniform(0.01, 0.3, 4)
    start = Moments.independent(rng.normal(size=(order, 4)), noise)
    readings = [(rng.normal(size=4), noise) if rng.random() < 0.7 else None for _ in range(9)]

    def function(t, biomass):
        return np.log(np.tensordot(weights, biomass, 1) + t)

    few, whole = (
        run_filter(step, start, noise, readings, keep)
        for step in (ExpStep(function, tuple(lags)), lambda t, x: function(t, np.exp(x[lags])))
    )
    np.testing.assert_allclose([few.mean, few.variance], [whole.mean, whole.variance], atol=1e-12)


def test_without_noise_the_smoother_follows_the_recursion():
    start = Moments.independent(np.ones((2, 1)), np.zeros(1))
    readings = [(np.zeros(1), np.ones(1))] * 5
    track = run_filter(lambda t, x: x[0] + x[1], start, np.zeros(1), readings, keep=True)
    mean, variance = smooth(track)
    assert mean[:, 0].tolist() == [1, 2, 3, 5, 8]
    assert not variance.any()
