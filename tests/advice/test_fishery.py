"""The F that takes a given catch, beside Brent's method on Baranov's equation."""

import numpy as np
import pytest
from scipy.optimize import brentq

from baranov.advice.forecast.biology import Biology
from baranov.advice.forecast.fishery import Fishery

DRAWS = 30


def random_stock(seed):
    """With ages that are unfished, absent or never die naturally, and any shape of selection."""
    rng = np.random.default_rng(seed)
    shape = (rng.integers(1, 12), DRAWS)

    def some_zero(values):
        return values * (rng.random(shape) > rng.choice([0, 0.3]))

    numbers = some_zero(rng.lognormal(rng.uniform(-5, 20), 2, shape))
    selection = some_zero(rng.lognormal(-0.5, rng.choice([0.1, 1, 2.5]), shape))
    m, weights = some_zero(rng.uniform(0, 2, shape)), rng.lognormal(0, 1, shape)
    one = np.ones(shape)
    biology = Biology(weights, one, m, 0 * one, weights[None], one[None], 0 * one[None])
    return Fishery(biology, selection[None], True), numbers


def catch(fishery, numbers, f):
    fishing = fishery.selection[0] * f
    z = fishing + fishery.biology.natural_mortality
    taken = np.divide(fishing, z, out=np.zeros_like(z), where=z > 0) * -np.expm1(-z)
    return (numbers * fishery.biology.catch_weight[0] * taken).sum(axis=0)


@pytest.mark.parametrize("seed", range(40))
def test_the_f_takes_the_catch_or_is_the_highest_allowed(seed):
    (fishery, numbers), rng = random_stock(seed), np.random.default_rng([seed, 1])
    max_f = rng.choice([1.0, 3.0, 10.0])
    most = catch(fishery, numbers, max_f)
    tonnes = most * rng.choice([1e-7, 0.01, 0.3, 0.9, 0.99, 1.01, 50], DRAWS) + (most == 0)
    f = fishery.f_for(numbers, tonnes, fishery.catch_per_f, max_f)
    within = tonnes < most
    assert (f[~within] == max_f).all()
    assert catch(fishery, numbers, f)[within] == pytest.approx(tonnes[within], rel=2e-9, abs=0)
    for k in np.flatnonzero(within)[:5]:
        root = brentq(
            lambda x, k=k: catch(fishery, numbers, x)[k] - tonnes[k], 0, max_f, xtol=1e-20
        )
        assert f[k] == pytest.approx(root, rel=1e-6, abs=0)


def test_no_catch_takes_no_f():
    fishery, numbers = random_stock(3)
    for present in (numbers, 0 * numbers):
        assert not fishery.f_for(present, 0.0, fishery.catch_per_f, 3.0).any()
