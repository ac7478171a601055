import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baranov.errors import InputError
from baranov.models.production.deriso_schnute import DerisoSchnute
from baranov.models.production.surplus import PELLA_TOMLINSON, RICKER, SCHAEFER, from_function

DERISO = DerisoSchnute(0.9, 0.6, 3)
CANDIDATES = [SCHAEFER, PELLA_TOMLINSON, RICKER, DERISO]


def values(**given):
    return {name: np.array([value], dtype=float) for name, value in ({"K": 1} | given).items()}


def within_bounds(candidate, seed):
    rng = np.random.default_rng(seed)
    return values(**{each.name: rng.uniform(*each.bounds) for each in candidate.parameters})


@pytest.mark.parametrize(
    ("candidate", "p", "msy", "bmsy"),
    [
        (SCHAEFER, values(r=0.4), 0.1, 0.5),
        (PELLA_TOMLINSON, values(r=0.4, p=2), 0.4 * 3**-1.5, 3**-0.5),
        (PELLA_TOMLINSON, values(r=0.4, p=0), 0.4 / np.e, 1 / np.e),
    ],
)
def test_maximum_yield_has_its_closed_form(candidate, p, msy, bmsy):
    assert np.ravel(candidate.maximum_yield(p)) == pytest.approx([msy, bmsy], rel=1e-6)


def test_ricker_is_the_published_equation():
    p, biomass, catch = values(r=0.5, s=0.7, K=800), 300.0, 40.0
    a, b = RICKER.derived(p).values()
    after, _ = RICKER.dynamics(p)(np.array([[biomass / 800]]), catch / 800, 0)
    assert 800 * after == pytest.approx(0.7 * biomass + a * biomass * np.exp(-b * biomass) - catch)


def test_deriso_schnute_is_the_sum_of_an_age_structured_stock():
    p, weights = values(M=0.3, compensation=3), [0.6, 1.0]
    while len(weights) < 300:
        weights.append(weights[-1] + 0.9 * (weights[-1] - weights[-2]))
    weights, (a, b) = np.array(weights[1:]), DERISO.derived(p).values()
    numbers = np.exp(-0.3 * np.arange(len(weights)))
    numbers /= numbers @ weights
    history, earlier = [1.0] * 4, 0.0
    for rate in np.random.default_rng(0).uniform(0, 0.5, 20):
        catch = rate * history[0]
        after, _ = DERISO.dynamics(p)(np.array(history[:4])[:, None], catch, earlier)
        recruits = a * history[2] * np.exp(-b * history[2])
        numbers = np.append(recruits, numbers[:-1] * np.exp(-0.3) * (1 - rate))
        history, earlier = [numbers @ weights, *history], catch
        assert after == pytest.approx(history[0])


@given(st.sampled_from(CANDIDATES), st.integers(0, 999))
def test_k_unfished_and_bmsy_fished_at_msy_stay_put(candidate, seed):
    p = within_bounds(candidate, seed)
    for catch, biomass in ((np.zeros(1), np.ones(1)), candidate.maximum_yield(p)):
        after, _ = candidate.dynamics(p)(np.tile(biomass, (candidate.order, 1)), catch, catch)
        assert after == pytest.approx(biomass)


@given(st.sampled_from(CANDIDATES), st.integers(0, 999), st.floats(0, 100))
def test_no_catch_makes_biomass_negative(candidate, seed, catch):
    biomass = np.random.default_rng(seed).uniform(1e-4, 3, (candidate.order, 1))
    after, _ = candidate.dynamics(within_bounds(candidate, seed))(biomass, catch, catch)
    assert 0 < after[0] < np.inf


@pytest.mark.parametrize(
    "candidate", [*CANDIDATES[:3], *(DerisoSchnute(0.9, 0.6, age) for age in range(1, 8))]
)
def test_a_step_needs_only_the_lags_that_it_names(candidate):
    biomass = np.random.default_rng(0).uniform(0.2, 1, (candidate.order, 1))
    advance = candidate.dynamics(within_bounds(candidate, 0))
    named = advance(biomass[list(candidate.lags)], 0.05, 0.03)
    np.testing.assert_array_equal(named, advance(biomass, 0.05, 0.03))


def test_a_users_function_is_checked():
    def unbounded(x, r=0.3):
        return r * x * (1 - x)

    def next_biomass(x, r=(0.1, 1)):
        return x + r * x * (1 - x)

    def scalar(x, r=(0.1, 1)):
        return r * x * (1 - x) if x < 1 else 0

    for function, cause in (
        (unbounded, "bounds of 'r'"),
        (next_biomass, "0 at x = 1"),
        (scalar, "NumPy arrays"),
        (lambda x: x * (1 - x), "name of its own"),
    ):
        with pytest.raises(InputError, match=cause):
            from_function(function)
