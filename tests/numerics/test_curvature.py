"""The Hessian in the parameters, shared structure and the filter's window, on a nonlinear model."""

import casadi as ca
import numpy as np
import pytest

from baranov.numerics.banded import Band, Factor
from baranov.numerics.laplace import algebra, curvature, filtering
from baranov.numerics.laplace.field import Field
from baranov.numerics.laplace.hessian import hessian
from baranov.numerics.laplace.problem import Problem
from baranov.numerics.laplace.structure import forget, structure_of
from baranov.numerics.laplace.term import Term

THETA = np.array([0.6, -1.2, -1.0, -1.4, 0.5, 0.3, -0.2, 0.1, 0.4, -0.3])


def model(years=25, seed=0, crowding=0.3):
    """Two states a year, with every kind of term: lags, gaps, a moving sd, counts and a field."""
    random, times = np.random.default_rng(seed), np.arange(years)
    states = 2 * times[:, None] + [0, 1]
    process = Term(times[1:])
    now, before = process.states(states[1:, :1]), process.states(states[:-1])
    lagged = process.states(states[np.maximum(times[1:] - 3, 0), :1])
    growth = process.parameters([0]) * before[0] - crowding * ca.exp(lagged) * ca.cos(before[1])
    process.normal(now - growth, ca.exp(process.parameters([1])))
    seen = Term(times)
    x, rho = seen.states(states), ca.tanh(seen.parameters([4]))
    mean = ca.vertcat(x[0], ca.log(ca.sum1(ca.exp(x)))) + seen.parameters([-1, 5])
    residual = seen.data(random.normal([0, 1], 0.4, (years, 2))) - mean
    present = (random.random((years, 2)) > 0.2) | (times == 0)[:, None]
    sd = ca.exp(seen.parameters([2, 3]))
    seen.normal(residual, sd, ca.blockcat([[1, rho], [rho, 1]]), present)
    other = Term(times)
    x = other.states(states)
    error = other.data(random.normal(0, 0.4, (years, 1))) - x[1]
    other.normal(error, ca.exp(other.parameters([2]) + other.parameters([6]) * x[0]))
    other.add(ca.exp(x[0]) - other.data(random.poisson(1, (years, 1))) * x[0])
    field = Field(
        states[:, 1], times, np.full(years, 7), [np.c_[times[1:], times[:-1]]], np.array([8]), 9
    )
    terms = [process, seen, other, *field.terms]
    return terms, Problem(terms, 2 * years, len(THETA), normalisers=[field])


@pytest.mark.parametrize("largest", [2**22, 0], ids=["at once", "by differences"])
def test_hessian_is_the_derivative_of_the_gradient(largest, monkeypatch):
    monkeypatch.setattr(curvature, "_LARGEST_BLOCK", largest)
    _, problem = model()
    point = problem.at(THETA, np.zeros(50))
    found = hessian(problem, point, problem.sensitivity(point)[0], np.ones(len(THETA), bool))
    up, down = (
        np.array([problem.at(THETA + h, point.x).gradient for h in step * np.eye(len(THETA))])
        for step in (1e-4, -1e-4)
    )
    assert found == pytest.approx((up - down) / 2e-4, abs=2e-5 if largest else 1e-3)


@pytest.mark.parametrize("error", [0, 1], ids=["sound", "spoilt"])
def test_single_precision_is_kept_only_if_a_difference_confirms_it(error, monkeypatch):
    _, problem = model()
    point, free = problem.at(THETA, np.zeros(50)), np.ones(len(THETA), bool)
    movement = problem.sensitivity(point)[0]
    double = hessian(problem, point, movement, free)
    exact, at, points = Factor.trace_products, problem.at, []
    monkeypatch.setattr(curvature, "_LARGE_BLOCK", 0)
    monkeypatch.setattr(curvature, "_FEW_SPREADS", 1)
    monkeypatch.setattr(Factor, "trace_products", lambda *a: exact(*a) * (1 + error))
    monkeypatch.setattr(problem, "at", lambda *a, **k: points.append(a) or at(*a, **k))
    assert hessian(problem, point, movement, free) == pytest.approx(double, abs=1e-3)
    assert len(points) == 1 + error * len(free)


@pytest.mark.parametrize(("size", "width"), [(5, 1), (40, 3), (50, 17), (200, 70)])
@pytest.mark.parametrize("filled", [1, 0.03])
def test_trace_products(size, width, filled):
    random, band = np.random.default_rng(size), Band(size, width)
    entries = random.normal(size=(4, band.rows, width + 1))
    entries[:, np.add.outer(np.arange(band.rows), np.arange(width + 1)) >= size] = 0
    entries[1:] *= random.random(entries.shape[1:]) < filled
    entries[0, :, 0] += 4 * width
    matrix, *changes = (band.dense(own.ravel()) for own in entries)
    rows, columns = np.nonzero(np.tril(changes[0]))
    stacked = np.zeros((2 * band.rows * band.block, 3))
    halved = np.where(rows == columns, 0.5, 1) * np.array(changes)[:, rows, columns]
    stacked[band.inverse_position(rows, columns)] = halved.T
    found = band.factor(entries[0]).trace_products(stacked.reshape(-1, 2, *[band.block] * 2, 3))
    relative = np.linalg.solve(matrix, changes)
    assert found == pytest.approx(np.einsum("iab,jba->ij", relative, relative))


def test_a_loose_mode_still_gives_the_value_and_the_states():
    _, problem = model()
    exact = problem.at(THETA, np.zeros(50))
    loose = problem.at(THETA, exact.x + 1e-4, tolerance=1e-2)
    assert loose.value == pytest.approx(exact.value, abs=1e-6)
    assert loose.x == pytest.approx(exact.x, abs=1e-7)


def test_other_data_and_years_share_a_structure_and_other_constants_do_not():
    first, longer, changed = model()[0], model(31, seed=1)[0], model(crowding=0.3 + 1e-12)[0]
    assert [structure_of(t) for t in first] == [structure_of(t) for t in longer]
    assert structure_of(changed[0]) is not structure_of(first[0])


def test_a_shared_structure_gives_the_same_digits():
    model()[1].at(THETA, np.zeros(50))
    shared = model(31, seed=1)[1].at(THETA, np.zeros(62))
    forget()
    fresh = model(31, seed=1)[1].at(THETA, np.zeros(62))
    assert (shared.value, *shared.gradient) == (fresh.value, *fresh.gradient)


def test_summing_up_the_distant_past_hardly_moves_a_residual(monkeypatch):
    terms, problem = model(60)
    x, times = problem.at(THETA, np.zeros(120)).x, np.arange(120) // 2
    prior = filtering.Prior(x, np.where(times == 0, 0.01, 0.0))
    given = problem.joint, terms[1:3], times, prior, x, THETA
    windowed = np.hstack(filtering.one_step_residuals(*given))
    monkeypatch.setattr(filtering, "_REVISED", 60)
    whole = np.hstack(filtering.one_step_residuals(*given))
    assert np.isfinite(whole).sum() > 140
    assert windowed == pytest.approx(whole, abs=1e-3, nan_ok=True)


def test_an_expression_is_written_once_and_only_for_the_same_arguments():
    x = algebra.symbols("x", 3)
    assert algebra.exp(2 * x[1:]) is algebra.exp(2 * algebra.symbols("x", 3)[1:])
    others = [2 * x, 2.5 * x, x * algebra.constant([2, 2, 3]), x[np.array([0, 1, 1])], x[:2], -x]
    values = [ca.Function("f", [x], [own])([1, 2, 3]).full().ravel().tolist() for own in others]
    assert values == [[2, 4, 6], [2.5, 5, 7.5], [2, 4, 9], [1, 2, 2], [1, 2], [-1, -2, -3]]


def test_a_shared_expression_cannot_be_changed_under_its_other_holders():
    x = total = algebra.symbols("x", 2)
    with pytest.raises(TypeError, match="shared"):
        x[0] = 1
    total += 1
    changed, own = algebra.replaced(x, 0, 7), ca.SX.zeros(2)
    before = x + own
    own[1] = 5
    found = ca.Function("f", [x], [ca.vertcat(x, total, changed, before, x + own)])([1, 2])
    assert found.full().ravel().tolist() == [1, 2, 2, 3, 7, 2, 1, 2, 1, 7]
