"""The Hessian in the parameters: at once, or else by differences of the exact gradient."""

import numpy as np

from baranov.arrays import Bools, Floats
from baranov.numerics.laplace.curvature import fits_in_memory
from baranov.numerics.laplace.problem import Point, Problem
from baranov.parallel.tasks import step_done

FLAT = 1e-3
"""Less curvature than this, a standard error above 30, says nothing of a log or a logit."""

_SHORT_STEP = 1e-6
_LONG_STEP = 3e-3
_ASYMMETRY = 1e-3


def hessian(problem: Problem, point: Point, movement: Floats, free: Bools) -> Floats | None:
    """Zero for the parameters that are not free; None if the likelihood fails nearby.

    A very wide band is differenced with short forward steps, which need no search, since the
    mode moves along dx/dθ. Rounding can spoil either way when a variance is near zero, which
    shows as asymmetry; then long central steps are taken.
    """
    if fits_in_memory(problem.joint):
        quick = problem.curvature(point, movement)
    else:
        quick = _differences(problem, point, movement, free, _SHORT_STEP)
    if quick is not None:
        quick = np.where(np.outer(free, free), quick, 0.0)
        scale = np.sqrt(np.maximum(np.abs(np.diag(quick)), FLAT))
        if (np.abs(quick - quick.T) <= _ASYMMETRY * np.outer(scale, scale)).all():
            return (quick + quick.T) / 2
    up, down = (_differences(problem, point, movement, free, h) for h in (_LONG_STEP, -_LONG_STEP))
    if up is None or down is None:
        return None
    # Each pair of parameters has two estimates. The gradient of the flatter one is the cleaner.
    both = (up + down) / 2
    size = np.abs(np.diag(both))
    weight = (size[:, None] + FLAT) / (size[:, None] + size + 2 * FLAT)
    weighted: Floats = weight * both + (weight * both).T
    return weighted


def _differences(
    problem: Problem, point: Point, movement: Floats, free: Bools, step: float
) -> Floats | None:
    rows = np.zeros((len(free), len(free)))
    for k in np.flatnonzero(free):
        theta = point.theta.copy()
        theta[k] += step
        there = problem.at(theta, point.x + step * movement[:, k], is_mode=step == _SHORT_STEP)
        if there is None:
            return None
        step_done()
        rows[k, free] = (there.gradient - point.gradient)[free] / step
    return rows
