"""The engine against a linear Gaussian model, whose likelihood is one multivariate normal."""

import casadi as ca
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, special, stats

from baranov.numerics.box import Box
from baranov.numerics.laplace import optimise
from baranov.numerics.laplace.field import Field
from baranov.numerics.laplace.filtering import Prior, one_step_residuals
from baranov.numerics.laplace.optimise import minimise
from baranov.numerics.laplace.posterior import Posterior
from baranov.numerics.laplace.problem import Problem
from baranov.numerics.laplace.symbolic import log_gamma
from baranov.numerics.laplace.term import Term

T = 30
TIMES = np.arange(T)
TRUE = np.array([0.5, -0.5, -0.8, -0.4, 0.4, 1.0])
PRESENT = np.random.default_rng(0).random((T, 2)) > 0.2


def moments(theta):
    """x[t] = φ x[t−2] + noise is seen twice, with correlated errors, the second with an offset."""
    phi, log_sd, log_a, log_b, rho, offset = theta
    steps = np.eye(T) - phi * np.eye(T, k=-2)
    states = np.exp(2 * log_sd) * np.linalg.inv(steps.T @ steps)
    sd = np.exp([log_a, log_b])
    noise = np.outer(sd, sd) * np.array([[1, np.tanh(rho)], [np.tanh(rho), 1]])
    seen = PRESENT.ravel()
    design = np.kron(np.eye(T), np.ones((2, 1)))[seen]
    covariance = design @ states @ design.T + np.kron(np.eye(T), noise)[np.ix_(seen, seen)]
    return np.tile([0, offset], T)[seen], covariance, states, design


Y = np.zeros((T, 2))
Y[PRESENT] = np.random.default_rng(1).multivariate_normal(*moments(TRUE)[:2], method="cholesky")


def exact(theta):
    return -stats.multivariate_normal(*moments(theta)[:2]).logpdf(Y[PRESENT])


def terms():
    process = Term(TIMES)
    phi, log_sd = ca.vertsplit(process.parameters([0, 1]))
    # In the first two steps the lagged symbol reads the same state as the current one.
    lagged = process.states(np.c_[np.where(TIMES < 2, TIMES, TIMES - 2)])
    mean = phi * lagged * process.data(np.c_[TIMES >= 2])
    process.normal(process.states(np.c_[TIMES]) - mean, ca.exp(log_sd))
    seen = Term(TIMES)
    rho = ca.tanh(seen.parameters([4]))
    residual = seen.data(Y) - seen.states(np.c_[TIMES]) - seen.parameters([-1, 5])
    correlation = ca.blockcat([[1, rho], [rho, 1]])
    seen.normal(residual, ca.exp(seen.parameters([2, 3])), correlation, PRESENT)
    return [process, seen]


TERMS = terms()
PROBLEM = Problem(TERMS, T, 6)
FREE = Box(np.full(6, -np.inf), np.full(6, np.inf))


def differenced(function, theta, step=1e-5):
    moves = step * np.eye(len(theta))
    return np.array([function(theta + h) - function(theta - h) for h in moves]) / (2 * step)


@given(st.lists(st.floats(-0.4, 0.4), min_size=6, max_size=6))
def test_likelihood_and_gradient_are_exact(shift):
    point = PROBLEM.at(TRUE + shift, np.zeros(T))
    assert point.value == pytest.approx(exact(TRUE + shift), abs=1e-8)
    assert point.gradient == pytest.approx(differenced(exact, TRUE + shift), abs=1e-5)


def test_optimum_and_standard_errors():
    optimum = minimise(PROBLEM, PROBLEM.at(np.zeros(6), np.zeros(T)), FREE)
    theta = optimize.minimize(exact, TRUE, tol=1e-9).x
    assert optimum.converged
    assert optimum.point.theta == pytest.approx(theta, abs=1e-4)

    def smoothed(theta):
        mean, covariance, states, design = moments(theta)
        gain = states @ design.T @ np.linalg.inv(covariance)
        return gain @ (Y[PRESENT] - mean), states - gain @ design @ states

    spread = np.linalg.inv(differenced(lambda t: differenced(exact, t, 1e-4), theta, 1e-4))
    movement = differenced(lambda t: smoothed(t)[0], theta).T
    expected = np.sqrt(np.diag(smoothed(theta)[1] + movement @ spread @ movement.T))
    posterior = Posterior(optimum)
    assert posterior.parameter_covariance == pytest.approx(spread, rel=1e-2, abs=1e-5)
    assert posterior.state_sd() == pytest.approx(expected, rel=1e-3)


def test_search_learns_that_the_information_overstates_the_curvature(monkeypatch):
    class Stiff(Problem):
        tried = 0

        def at(self, *arguments, **options):
            self.tried += 1
            return super().at(*arguments, **options)

        def sensitivity(self, point):
            movement, information = super().sensitivity(point)
            return movement, 30 * information

    def searched():
        problem = Stiff(TERMS, T, 6)
        optimum = minimise(problem, problem.at(np.full(6, -1.0), np.zeros(T)), FREE)
        return optimum.point.value, problem.tried

    value, tried = searched()
    assert value == pytest.approx(optimize.minimize(exact, TRUE).fun, abs=1e-6)
    monkeypatch.setattr(optimise, "_CRAWLING", np.inf)
    assert tried < searched()[1]


def test_fixed_and_bounded_parameters():
    lower, upper = FREE.low.copy(), FREE.high.copy()
    lower[0] = upper[0] = 0.62
    upper[5] = 0.8
    box = Box(lower, upper)
    optimum = minimise(PROBLEM, PROBLEM.at(box.clip(np.zeros(6)), np.zeros(T)), box)
    expected = optimize.minimize(exact, box.clip(TRUE), bounds=np.c_[lower, upper], tol=1e-13)
    assert optimum.converged
    assert optimum.free.tolist() == [False, True, True, True, True, False]
    assert optimum.point.value == pytest.approx(expected.fun, abs=1e-6)


def test_one_step_residuals_are_the_whitened_data():
    mean, covariance, *_ = moments(TRUE)
    none = Prior(np.zeros(T), np.zeros(T))
    (found,) = one_step_residuals(PROBLEM.joint, TERMS[1:], TIMES, none, np.zeros(T), TRUE)
    expected = np.linalg.solve(np.linalg.cholesky(covariance), Y[PRESENT] - mean)
    assert found[PRESENT] == pytest.approx(expected, abs=1e-8)
    assert np.isnan(found[~PRESENT]).all()


def test_free_scalar_is_close_to_quadrature():
    counts = np.array([40.0, 55.0, 90.0])
    term = Term([0, 1, 2])
    x = term.states(np.c_[[0, 1, 2]])
    term.normal(x - term.parameters([0]), 0.5)
    term.add(ca.exp(x) - term.data(np.c_[counts]) * x + log_gamma(term.data(np.c_[counts]) + 1))

    def marginal(count):
        density = lambda x: stats.poisson.pmf(count, np.exp(x)) * stats.norm.pdf(x, 4, 0.5)  # noqa: E731
        return integrate.quad(density, 2, 6)[0]

    point = Problem([term], 3, 1).at(np.array([4.0]), np.zeros(3))
    assert point.value == pytest.approx(-np.log([marginal(c) for c in counts]).sum(), abs=0.01)


def test_field_is_a_normalised_density():
    size, y = 12, np.random.default_rng(2).normal(size=12)
    place = np.arange(size)
    links = [np.c_[place[1:], place[:-1]], np.c_[place[3:], place[:-3]]]
    field = Field(place, place, np.zeros(size, dtype=int), links, np.array([1, 2]), 3)
    seen = Term(place)
    seen.normal(seen.data(np.c_[y]) - seen.states(np.c_[place]), 0.3)

    def dense(theta):
        precision = np.eye(size)
        for log_phi, pairs in zip(theta[1:3], links, strict=True):
            differences = np.eye(size)[pairs[:, 0]] - np.eye(size)[pairs[:, 1]]
            precision += np.exp(log_phi) * differences.T @ differences
        covariance = np.exp(2 * theta[3]) * np.linalg.inv(precision) + 0.09 * np.eye(size)
        return -stats.multivariate_normal(np.full(size, theta[0]), covariance).logpdf(y)

    theta = np.array([0.2, 0.7, -0.3, 0.4])
    point = Problem([*field.terms, seen], size, 4, normalisers=[field]).at(theta, np.zeros(size))
    assert point.value == pytest.approx(dense(theta), abs=1e-9)
    assert point.gradient == pytest.approx(differenced(dense, theta), abs=1e-6)


@given(st.floats(-14, 14))
def test_log_gamma(log_x):
    x = np.exp(log_x)
    assert float(log_gamma(ca.DM(x))) == pytest.approx(special.gammaln(x), rel=1e-13, abs=1e-11)


@given(st.floats(-0.95, 0.95), st.floats(-0.95, 0.95))
def test_a_chain_with_heavy_tails_has_the_density_of_its_whitened_residuals(first, second):
    term = Term([0])
    a, b = ca.vertsplit(term.parameters([0, 1]))
    correlation = ca.blockcat([[1, a, a * b], [a, 1, b], [a * b, b, 1]])
    sd, x, theta = np.array([0.5, 1.0, 2.0]), np.array([0.3, -1.2, 2.5]), np.array([first, second])
    term.normal(term.states([0, 1, 2]), sd, correlation, heavy_share=0.2, is_chain=True)
    joint = Problem([term], 3, 2).joint
    joint.set_parameters(theta)
    lower = np.linalg.cholesky(term.evaluate(correlation, x, theta)[0] * np.outer(sd, sd))
    white = np.linalg.solve(lower, x)
    density = (0.8 * stats.norm.pdf(white) + 0.2 * stats.t(3).pdf(white)) / np.diag(lower)
    assert joint.expand(x, True).value == pytest.approx(-np.log(density).sum())
