"""The likelihood, the states and the draws, against sums over a fine grid."""

import numpy as np
import pytest
from scipy.stats import norm

from baranov.api.methods import production
from baranov.data.series import CatchSeries

K, R, NOISE = 1000.0, 0.4, 0.08
Q, SD = np.array([0.01, 3.0]), np.array([0.15, 0.25])


def stock(noise):
    rng = np.random.default_rng(3)
    biomass, catch = [K], []
    for rate in np.interp(range(20), [0, 10, 19], [0.05, 0.35, 0.12]):
        now = biomass[-1]
        catch.append(rate * now)
        biomass.append((now + R * now * (1 - now / K) - catch[-1]) * rng.lognormal(0, noise))
    index = np.array(biomass[:-1])[:, None] * Q * rng.lognormal(0, SD, (20, 2))
    index[[0, 4, 5], 0] = index[:9, 1] = np.nan
    return CatchSeries("s", 2000, catch, {"a": index[:, 0], "b": index[:, 1]})


def on_a_grid(data, lognormal):
    """The exact nll, and each year's median biomass given all the data."""
    grid = np.linspace(5, 1600, 800)
    scale = np.log if lognormal else np.asarray
    noise, sd = (NOISE, SD) if lognormal else (NOISE * K / 2, SD * np.nanmean(data.usable, axis=0))

    def spread_around(mean):
        mass = norm.pdf(scale(grid), scale(np.maximum(mean, 1))[..., None], noise)
        mass = mass / (grid if lognormal else 1)
        return mass / np.maximum(mass.sum(axis=-1, keepdims=True), 1e-300)

    mass, nll, filtered, moves = spread_around(np.array(K)), 0.0, [], []
    for catch, row in zip(data.catch, data.usable, strict=True):
        for value, q, error in zip(row, Q, sd, strict=True):
            if np.isfinite(value):
                mass = mass * norm.pdf(scale(value), scale(q * grid), error) / value**lognormal
        nll -= np.log(mass.sum())
        filtered.append(mass / mass.sum())
        moves.append(spread_around(grid + R * grid * (1 - grid / K) - catch))
        mass = filtered[-1] @ moves[-1]
    smoothed = [mass]
    for now, move in zip(filtered[::-1], moves[::-1], strict=True):
        smoothed.append(now * (move @ (smoothed[-1] / np.maximum(now @ move, 1e-300))))
    shares = np.array(smoothed[::-1]).cumsum(axis=1)
    return nll, np.array([np.interp([0.025, 0.5, 0.975], each, grid + 1) for each in shares])


@pytest.mark.parametrize("errors", ["lognormal", "additive"])
def test_schaefer_is_close_to_an_exact_grid_filter(errors):
    data, lognormal = stock(NOISE), errors == "lognormal"
    fixed = {
        "K": K,
        "r": R,
        "q": {"a": Q[0], "b": Q[1]},
        "observation_sd": {"a": SD[0], "b": SD[1]},
    }
    noise = NOISE if lognormal else NOISE / 2
    result = production(
        data, models="schaefer", errors=errors, fixed=fixed, process_noise=noise, draws=20000
    )
    nll, quantiles = on_a_grid(data, lognormal)
    assert result.values["n_parameters"] == 0
    assert result.values["nll"] == pytest.approx(nll, abs=0.1)
    np.testing.assert_allclose(result.summary["biomass"], quantiles[:, 1], rtol=0.01)
    limits = result.summary[["biomass_low", "biomass_high"]]
    np.testing.assert_allclose(limits, quantiles[:, [0, 2]], rtol=0.03)


def test_draws_follow_the_likelihood_with_priors_flat_in_r_and_one_over_k():
    data = stock(0).without("b")
    result = production(
        data, models="schaefer", process_noise=0, fixed={"observation_sd": 0.3}, draws=4000
    )
    r, inverse = np.meshgrid(np.linspace(0.01, 2, 400), np.linspace(1 / 3e4, 1 / 200, 600))
    biomass, errors = 1 / inverse, []
    for catch, value in zip(data.catch, data.indices["a"], strict=True):
        errors.append(np.log(value / biomass))
        biomass = np.maximum(biomass + r * biomass * (1 - biomass * inverse) - catch, 1e-9)
    mass = np.exp(-0.5 * 17 * np.nanvar(errors, axis=0) / 0.3**2)
    for exact, drawn in ((1 / inverse, "K"), (r / inverse / 4, "msy")):
        shares = [0.05, 0.5, 0.95]
        expected = np.quantile(exact, shares, weights=mass, method="inverted_cdf")
        np.testing.assert_allclose(result.tables["draws"][drawn].quantile(shares), expected, 0.04)


def test_draws_follow_a_prior_where_the_data_are_silent():
    fixed = {"K": 1e7, "q": 1e-6, "observation_sd": 0.3}
    priors = {"r": (0.3, 0.3), "p": (1, 0.3)}
    result = production(
        stock(0), models="pella_tomlinson", process_noise=0, fixed=fixed, priors=priors, shortened=0
    )
    for name, (median, sd) in priors.items():
        logs = np.log(result.tables["draws"][name] / median)
        assert (logs.mean(), logs.std()) == pytest.approx((0, sd), abs=0.03)
