import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from baranov.numerics.weights import Dirichlet, akaike_weights, decided, forecast_weights


def test_akaike_weights():
    weights = akaike_weights(np.array([5000.0, 5002, np.nan]))
    np.testing.assert_allclose(weights, [1 / (1 + np.exp(-1)), 1 / (1 + np.e), 0])


def test_forecast_weights_slide_a_window_of_three():
    squares = np.array([[1.0, 4], [1, 4], [1, 4], [10, 4]])
    np.testing.assert_allclose(forecast_weights(squares), [[8 / 9, 1 / 9], [0.5, 0.5]])
    assert forecast_weights(squares[:2]).shape == (0, 2)
    np.testing.assert_allclose(forecast_weights(np.zeros((3, 2))), 0.5)


def test_a_weight_of_nine_tenths_decides():
    assert list(decided(np.array([0.1, 0.9]))) == [0, 1]
    assert list(decided(np.array([0.11, 0.89]))) == [0.11, 0.89]


def test_the_dirichlet_fit_recovers_its_parameters():
    alpha = np.array([2.0, 5, 3])
    fitted = Dirichlet.fit(np.random.default_rng(0).dirichlet(alpha, 5000))
    np.testing.assert_allclose(fitted.alpha, alpha, rtol=0.05)
    grid = np.array([0.1, 0.6])
    expected = stats.beta.pdf(grid[:, None], alpha, 10 - alpha)
    np.testing.assert_allclose(Dirichlet(alpha).densities(grid), expected)


@given(
    st.integers(1, 12),
    st.integers(1, 6),
    st.sampled_from([0, 1e-3, 1, 30, 1e4]),
    st.integers(0, 99),
)
def test_any_series_of_weights_has_a_dirichlet_fit(rows, models, spread, seed):
    weights = akaike_weights(spread * np.random.default_rng(seed).normal(size=(rows, models)))
    fitted = Dirichlet.fit(weights)
    assert np.all((fitted.alpha > 0) & np.isfinite(fitted.alpha))
    np.testing.assert_allclose(fitted.mean, weights.mean(axis=0), atol=0.005)
