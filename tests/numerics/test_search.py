"""The genetic algorithm, the Newton finish and the walkers, on surfaces with known answers."""

import numpy as np
import pytest
from scipy import stats

from baranov.models.production.numerics.descent import descend
from baranov.models.production.numerics.genetic import evolve, finalists
from baranov.models.production.numerics.walkers import sample
from baranov.numerics.box import Box


def box(low, high, problems=1):
    return Box(*(np.tile(np.array(side, dtype=float), (problems, 1)) for side in (low, high)))


def rosenbrock(x, problem):
    return 100 * (x[:, 1] - x[:, 0] ** 2) ** 2 + (1 - x[:, 0]) ** 2


@pytest.mark.parametrize("seed", range(3))
def test_breeding_finds_each_problems_own_optimum_among_a_hundred_false_ones(seed):
    centres = np.array([[1.3, -2.2], [-3.1, 0.4]])

    def rastrigin(x, problem):
        z = x - centres[problem]
        return (z**2 + 10 - 10 * np.cos(2 * np.pi * z)).sum(axis=1)

    bounds = box([-5, -5], [5, 5], 2)
    population, fitness = evolve(rastrigin, bounds, bounds, 60, 150, np.random.default_rng(seed))
    best = finalists(population, fitness, 3)[:, 0]
    np.testing.assert_allclose(best, centres, atol=0.1)
    np.testing.assert_allclose(descend(rastrigin, best, np.arange(2), bounds).points, centres, 1e-5)


def test_descent_follows_a_curved_valley_and_stops_at_bounds():
    bounds = Box(
        np.array([[-2.0, -2], [-2, -2], [-2, 2.25]]), np.array([[2, 2], [0.5, 2], [2, 2.25]])
    )
    found = descend(rosenbrock, np.array([[-1.2, 1], [-1.2, 1], [1, 1]]), np.arange(3), bounds)
    assert found.converged.all()
    np.testing.assert_allclose(found.points, [[1, 1], [0.5, 0.25], [1.4994, 2.25]], atol=1e-3)


def test_a_start_without_a_value_or_with_far_to_go_has_not_converged():
    def slope(x, problem):
        return np.where(problem == 0, np.nan, x[:, 0])

    found = descend(slope, np.zeros((2, 1)), np.arange(2), box([-1e6], [1], 2))
    assert not found.converged.any()


def test_walkers_reproduce_a_skewed_bounded_density_and_leave_a_held_gene():
    def cost(x, problem):
        return x[:, 0] + 0.5 * ((x[:, 1] - x[:, 0]) / 0.1) ** 2

    bounds = box([0, -5, 3], [30, 35, 3])
    draws, mixing = sample(cost, np.array([0.0, 0, 3]), bounds, 8000, np.random.default_rng(1))
    assert draws.shape == (8000, 3)
    assert mixing.is_adequate
    assert (draws[:, 2] == 3).all()
    assert stats.kstest(draws[:, 0], "expon").statistic < 0.03
    assert stats.kstest((draws[:, 1] - draws[:, 0]) / 0.1, "norm").statistic < 0.03


@pytest.mark.parametrize(("rough_mean", "exact_calls"), [(1e-5, range(3)), (1.0, range(20, 999))])
def test_walkers_use_a_rough_objective_only_while_it_agrees(rough_mean, exact_calls):
    calls = []

    def exact(x, problem):
        calls.append(len(x))
        return 0.5 * x[:, 0] ** 2

    def rough(x, problem):
        return 0.5 * (x[:, 0] - rough_mean) ** 2

    draws, _ = sample(exact, np.zeros(1), box([-9], [9]), 8000, np.random.default_rng(1), rough)
    assert stats.kstest(draws[:, 0], "norm").statistic < 0.03
    assert len(calls) in exact_calls
