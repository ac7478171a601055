"""The single-precision cost of the genetic search and the sampler, against the exact one."""

import numpy as np
import pytest

from baranov.data.series import CatchSeries
from baranov.models.production.candidates import candidates_of
from baranov.models.production.observations import Observations
from baranov.models.production.settings import ProductionSettings
from baranov.models.production.state_space import StateSpace

YEARS = 25
GROWTH = {"rho": 0.9, "omega": 0.6, "recruitment_age": 3}


def models(settings, indices=2, **about_indices):
    rng = np.random.default_rng(2)
    trend = np.linspace(1, 0.5, YEARS)
    series = {name: trend * rng.lognormal(0, 0.15, YEARS) for name in "ab"[:indices]}
    series["a"][[0, 7]] = np.nan
    data = CatchSeries("s", 2000, rng.uniform(50, 100, YEARS), series, **about_indices)
    settings, observations = ProductionSettings(**settings), Observations.of(data, 3)
    return [StateSpace(own, observations, settings) for own in candidates_of(settings)]


def scattered(model, count=600):
    rng = np.random.default_rng(1)
    series = rng.integers(len(model.data.ends), size=count)
    box = model.genome.initial.rows(series)
    return rng.uniform(box.low, box.high), series


@pytest.mark.parametrize("settings", [{}, {"errors": "additive"}, {"process_noise": 0}])
@pytest.mark.parametrize(
    "data",
    [{}, {"indices": 1}, {"timing": {"a": 0.4}}, {"indices": 1, "cv": {"a": [0.1] * YEARS}}],
)
def test_the_rough_cost_is_close_for_every_plausible_stock(settings, data):
    for model in models(settings | GROWTH, **data):
        genes, series = scattered(model)
        exact, rough = model.cost(genes, series), model.rough_cost(genes, series)
        plausible = exact < exact.min() + 100
        assert plausible.sum() > 30 and (exact != rough).any()
        np.testing.assert_allclose(rough[plausible], exact[plausible], rtol=0, atol=0.005)
        np.testing.assert_array_equal(np.isfinite(rough), np.isfinite(exact))


def test_the_fox_end_of_pella_tomlinson_keeps_its_digits():
    (model,) = models({"models": ["pella_tomlinson"], "fixed": {"p": 0, "K": 2000}})
    genes, series = scattered(model)
    single = {name: own.astype(np.float32) for name, own in model.genome.decode(genes).items()}
    exact = model.nll(model.genome.decode(genes), series)
    np.testing.assert_allclose(model.nll(single, series), exact, rtol=1e-4, atol=1e-3)


def test_the_exact_cost_stands_in_where_single_precision_overflows():
    tiny = {"models": ["schaefer"], "process_noise": 0, "fixed": {"observation_sd": 1e-25}}
    (model,) = models(tiny, indices=1)
    genes, series = scattered(model)
    exact = model.cost(genes, series)
    assert np.isfinite(exact).all()
    np.testing.assert_array_equal(model.rough_cost(genes, series), exact)


def test_a_users_function_is_given_only_double_precision():
    def own(x, r=(0.01, 2.0)):
        assert x.dtype == r.dtype == np.float64
        return r * x * (1 - x)

    (model,) = models({"models": [own]})
    genes, series = scattered(model)
    np.testing.assert_array_equal(model.rough_cost(genes, series), model.cost(genes, series))
