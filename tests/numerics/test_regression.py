import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import block_diag
from scipy.optimize import linprog, lsq_linear

from baranov.models.cohorts.numerics.regression import (
    Regression,
    least_maxima,
    least_moduli,
    least_squares,
)


def linear(seed):
    """A bounded linear problem of four blocks, and the same as one matrix."""
    rng = np.random.default_rng(seed)
    shared, own, y = rng.normal(size=(4, 8, 2)), rng.normal(size=(4, 8, 1)), rng.normal(size=32)
    matrix = np.hstack([np.concatenate(shared), block_diag(*own)])
    bounds = np.full(6, -0.2), np.full(6, 0.5)
    problem = Regression(lambda x: (matrix @ x - y).reshape(4, 8), lambda x: (shared, own), *bounds)
    return problem, matrix, y


def least_sum_of_bounds(matrix, y, member):
    rows = np.block([[matrix, -member], [-matrix, -member]])
    cost = np.r_[np.zeros(6), np.ones(member.shape[1])]
    bounds = [(-0.2, 0.5)] * 6 + [(0, None)] * member.shape[1]
    return linprog(cost, rows, np.r_[y, -y], bounds=bounds).fun


@settings(max_examples=15)
@given(st.integers(0, 10_000))
def test_each_loss_reaches_the_optimum_of_a_linear_problem(seed):
    problem, matrix, y = linear(seed)
    start, groups = np.zeros(6), np.repeat([0, 1], 4)

    squares = least_squares(problem, start).parameters
    assert squares == pytest.approx(lsq_linear(matrix, y, (-0.2, 0.5), "bvls").x, abs=1e-4)

    moduli = np.abs(problem.residuals(least_moduli(problem, start).parameters))
    assert moduli.sum() == pytest.approx(least_sum_of_bounds(matrix, y, np.eye(32)), rel=1e-4)

    moduli = np.abs(problem.residuals(least_maxima(problem, start, groups).parameters))
    best = least_sum_of_bounds(matrix, y, np.eye(2)[np.tile(groups, 4)])
    assert moduli[:, :4].max() + moduli[:, 4:].max() == pytest.approx(best, rel=2e-4)
