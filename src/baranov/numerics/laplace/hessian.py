"""The Hessian in the parameters: at once, or else by differences of the exact gradient."""

import numpy as np

from baranov.arrays import Bools, Floats
from baranov.numerics.laplace.curvature import fits_in_memory, is_single
from baranov.numerics.laplace.problem import Point, Problem
from baranov.parallel.tasks import step_done

FLAT = 1e-3
"""Less curvature than this, a standard error above 30, says nothing of a log or a logit."""

_SHORT_STEP = 1e-6
_PROBE = 1e-4
_LONG_STEP = 3e-3
_ASYMMETRY = 1e-3


def hessian(problem: Problem, point: Point, movement: Floats, free: Bools) -> Floats | None:
    """Zero for the parameters that are not free; None if the likelihood fails nearby.

    A band that is too wide for memory, or for single precision, is differenced with short forward
    steps. They need no search, since the mode moves along dx/dθ. Rounding can spoil either way when
    a variance is near zero, which shows as asymmetry; then long central steps are taken.
    """
    at_once = fits_in_memory(problem.joint)
    quick = problem.curvature(point, movement) if at_once else None
    if quick is not None and is_single(problem.joint):
        at_once = _is_confirmed(problem, point, movement, free, quick)
    if not at_once:
        quick = _differences(problem, point, movement, free, _SHORT_STEP)
    if quick is not None:
        quick = np.where(np.outer(free, free), quick, 0.0)
        scale = _scale(quick)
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


def _scale(found: Floats) -> Floats:
    return np.sqrt(np.maximum(np.abs(np.diag(found)), FLAT))


def _is_confirmed(
    problem: Problem, point: Point, movement: Floats, free: Bools, found: Floats
) -> bool:
    """Whether it foretells the gradient after one short step in all the free parameters."""
    scale = _scale(found)
    step = _PROBE * free * np.random.default_rng(0).choice([-1, 1], len(free)) / scale
    there = problem.at(point.theta + step, point.x + movement @ step, is_mode=True)
    if there is None:
        return False
    miss = np.abs(there.gradient - point.gradient - found @ step) / (_PROBE * scale)
    return bool((miss[free] <= _ASYMMETRY).all())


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
