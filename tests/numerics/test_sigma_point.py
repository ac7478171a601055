import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baranov.numerics.sigma_point import Moments, run_filter, smooth, square_root


def autoregression(order, seed, years=9):
    rng = np.random.default_rng(seed)
    slopes, noise = rng.uniform(-0.6, 0.6, order), rng.uniform(0.1, 1)
    z, variance = rng.normal(size=years), rng.uniform(0.1, 1, years)
    seen = rng.random(years) < 0.7
    start = Moments(rng.normal(size=(order, 1)), np.diag(rng.uniform(0.2, 1, order))[:, :, None])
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
    start = Moments(np.array([[2.0]]), np.array([[[0.25]]]))
    track = run_filter(lambda t, x: x[0] ** 2, start, np.zeros(1), [None, None])
    assert track.mean[1, 0] == pytest.approx(4.25)
    assert track.variance[1, 0] == pytest.approx(4 * 4 * 0.25 + 2 * 0.25**2)


def test_a_singular_covariance_has_a_square_root():
    covariance = np.array([[4.0, 2, 0], [2, 1, 0], [0, 0, 0]])
    root = square_root(covariance[:, :, None])[:, :, 0]
    np.testing.assert_allclose(root @ root.T, covariance)
