"""The search for the parameters."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from baranov.arrays import Bools, Floats
from baranov.numerics.box import Box, bfgs_update
from baranov.numerics.laplace.hessian import FLAT, hessian
from baranov.numerics.laplace.problem import Point, Problem
from baranov.parallel.tasks import step_done

_ITERATIONS = 400
_GAIN_TOLERANCE = 1e-9
"""Stop when a Newton step would lower the negative log-likelihood by less than this."""
_STALLED_GAIN = 1e-5
"""Where rounding or a kink stops the search, this much left to gain still counts as done."""
_LONGEST_STEP = 2.0
_SHORT_STEP = 0.5
_CRAWLING = 1.4
"""A short step that gains this many times what it promised was held back by too much curvature.
The average information overstates it where variances depend on the states."""
ROUGH = 0.01
"""Far from the optimum, the states need be no closer to their mode than this."""
_SLACK = 3e-3
_TIGHT = 1e-6
"""No search ends at a point with more slack than this."""
_LEVEL = 2e-4
"""A flat direction with less slope than this is left alone. Following a variance further
towards zero would gain under half as much, and lose digits to rounding."""


@dataclass(frozen=True)
class Optimum:
    """Where a search ended.

    Attributes:
        free: The parameters that `curvature` covers; it is zero for the others.
        curvature: The Hessian in θ, or without ``exact`` an approximation to it.
        movement: dx/dθ of the mode.
        learned: What the curvature has beyond the average information. It changes little with
            the data, so it can start the search of a similar problem.
    """

    point: Point
    free: Bools
    curvature: Floats
    movement: Floats
    converged: bool
    learned: Floats


def minimise(
    problem: Problem,
    start: Point,
    box: Box,
    exact: bool = True,
    learned: Floats | None = None,
    tolerance: float = _GAIN_TOLERANCE,
) -> Optimum:
    """Average-information steps, then BFGS; with ``exact``, a check by the true Hessian."""
    search = _Search(problem, start, box, learned)
    search.run(tolerance)
    if not exact and search.gain() < _STALLED_GAIN:
        return search.optimum()
    for _ in range(4):
        if not search.use_hessian():
            return search.optimum(converged=False)
        before = search.point.theta
        if search.gain() > 10 * tolerance or search.leave_saddle():
            found = search.curvature
            search.run(tolerance)
            search.curvature = found
        step = search.point.theta - before
        if step @ _positive(search.curvature) @ step < _STALLED_GAIN:
            break
    else:
        search.use_hessian()
    return search.optimum()


class _Search:
    def __init__(self, problem: Problem, start: Point, box: Box, learned: Floats | None) -> None:
        self.problem, self.point, self.box = problem, start, box
        self._linearise()
        self._learned = 0.0 if learned is None else learned
        self.curvature = self._information + self._learned
        self._far = True
        self._quadratic: tuple[Floats, Point, _Quadratic] | None = None

    def _linearise(self) -> None:
        self.movement, self._information = self.problem.sensitivity(self.point)

    @property
    def _free(self) -> Bools:
        return self.box.free(self.point.theta, self.point.gradient)

    def optimum(self, converged: bool = True) -> Optimum:
        free = self._free
        among = np.outer(free, free)
        curvature, learned = self.curvature * among, (self.curvature - self._information) * among
        done = converged and self.gain() < _STALLED_GAIN
        return Optimum(self.point, free, curvature, self.movement, done, learned)

    def gain(self) -> float:
        """What a full Newton step promises."""
        return float(-self.point.gradient @ self._step(np.inf)) / 2

    def run(self, tolerance: float) -> None:
        radius, may_tighten = _LONGEST_STEP, True
        self.curvature = _positive(self.curvature)
        for _ in range(_ITERATIONS):
            old = self.point
            moved = None if self.gain() < tolerance else self._advance(radius)
            if moved is None:
                if not (may_tighten and self._tighten()):
                    return
                may_tighten = False
                continue
            may_tighten = True
            self.point, radius = moved
            old.factor.shrink()
            step_done()
            step, change = self.point.theta - old.theta, self.point.gradient - old.gradient
            fall = old.value - self.point.value
            self._far = self._far and fall > 0.1
            if self._far or np.abs(step).max() > 0.2:
                self._linearise()
            if not self._far:
                self.curvature = _updated(self.curvature, step, change)
                continue
            promised = -step @ (old.gradient + self.curvature @ step / 2)
            self.curvature = _positive(self._information + self._learned)
            if fall > _CRAWLING * promised and np.linalg.norm(step) < _SHORT_STEP:
                self.curvature = _positive(_updated(self.curvature, step, change))
                self._learned = self.curvature - self._information

    def _tighten(self) -> bool:
        """Work the point out at its exact mode, if it was not."""
        here = self.point
        if here.slack > _TIGHT:
            here.factor.shrink()
            self.point = self.problem.at(here.theta, here.x) or here
        return self.point is not here

    def _advance(self, radius: float) -> tuple[Point, float] | None:
        """A lower point within a trust radius that shrinks until one is found."""
        here = self.point
        for refused in range(12):
            step = self.box.clip(here.theta + self._step(radius)) - here.theta
            there = self._at(step)
            slope, length = here.gradient @ step, float(np.linalg.norm(step))
            rounding = 1e-12 * (1 + abs(here.value))
            if there and slope < 0 and there.value <= here.value + 1e-4 * slope + rounding:
                # A radius that has just had to shrink would be refused again if it grew at once.
                return there, min(_LONGEST_STEP, max(radius, length if refused else 2 * length))
            radius = length / 3
            if radius < 1e-9 or -1e-10 < slope < 0:
                break
        return None

    def _at(self, step: Floats) -> Point | None:
        shift = self.movement @ step
        guess = self.point.x + shift / max(1.0, np.abs(shift).max())
        # The gradient there need only be accurate beside what is still to be gained.
        gain = abs(float(self.point.gradient @ step))
        tolerance = min(ROUGH, _SLACK * gain**0.5)
        return self.problem.at(self.box.clip(self.point.theta + step), guess, tolerance=tolerance)

    def _step(self, radius: float) -> Floats:
        """The Levenberg step of at most this length."""
        known = self._quadratic
        if not known or known[0] is not self.curvature or known[1] is not self.point:
            here = _Quadratic(self.point.gradient, self.curvature, self._free)
            known = self._quadratic = self.curvature, self.point, here
        return known[2].step(radius)

    def use_hessian(self) -> bool:
        self._far = False
        self._tighten()
        self._linearise()
        found = hessian(self.problem, self.point, self.movement, self._free)
        if found is not None:
            self.curvature = found
        return found is not None

    def leave_saddle(self) -> bool:
        """Move down a direction of negative curvature, if there is one."""
        values, vectors = np.linalg.eigh(self.curvature)
        if values.min(initial=0) > -FLAT:
            return False
        for length in (1.0, -1.0, 0.2, -0.2):
            there = self._at(length * vectors[:, 0])
            if there and there.value < self.point.value:
                self.point = there
                return True
        return False


class _Quadratic:
    """The likelihood near a point, in the free parameters."""

    def __init__(self, gradient: Floats, curvature: Floats, free: Bools) -> None:
        self._free, self._gradient = free, gradient[free]
        self._curvature = curvature if free.all() else curvature[np.ix_(free, free)]
        self._newton = None
        # With no flat direction, most steps need no eigenvectors.
        if free.any() and not lapack.dpotrf(self._curvature - FLAT * np.eye(free.sum()))[1]:
            self._newton = lapack.dposv(self._curvature, self._gradient)[1]

    def step(self, radius: float) -> Floats:
        step, move = np.zeros(len(self._free)), self._newton
        if move is None or move @ move > (1.05 * radius) ** 2:
            move = self._damped(radius)
        step[self._free] = -move
        return step

    def _damped(self, radius: float) -> Floats:
        values, vectors, slopes = self._axes
        damping = 0.0
        while (length := np.linalg.norm(move := slopes / (values + damping))) > 1.05 * radius:
            damping += (length / radius - 1) * length**2 / (move @ (move / (values + damping)))
        return np.asarray(vectors @ move)

    @cached_property
    def _axes(self) -> tuple[Floats, Floats, Floats]:
        values, vectors = np.linalg.eigh(self._curvature)
        values, slopes = np.maximum(np.abs(values), 1e-7), vectors.T @ self._gradient
        slopes[(values < FLAT) & (np.abs(slopes) < _LEVEL)] = 0.0
        return values, vectors, slopes


def _positive(matrix: Floats) -> Floats:
    if not lapack.dpotrf(matrix - 1e-7 * np.eye(len(matrix)))[1]:
        return matrix
    values, vectors = np.linalg.eigh(matrix)
    positive: Floats = (vectors * np.maximum(np.abs(values), 1e-7)) @ vectors.T
    return positive


def _updated(curvature: Floats, step: Floats, change: Floats) -> Floats:
    """BFGS, with the gradient's change damped as by Powell (1978) to stay positive definite."""
    pushed = curvature @ step
    expected, found = step @ pushed, step @ change
    if found < 0.2 * expected:
        share = 0.8 * expected / (expected - found)
        change = share * change + (1 - share) * pushed
    return bfgs_update(curvature, step, change)
