"""The Laplace approximation to the marginal likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from baranov.arrays import Floats
from baranov.numerics.banded import Factor
from baranov.numerics.laplace.curvature import curvature
from baranov.numerics.laplace.joint import Joint
from baranov.numerics.laplace.mode import EXACT, find_mode
from baranov.numerics.laplace.term import Term

_STIFFNESS = 300.0
"""A step in the states counts as short only if the gradient is below this many times as much:
beside a variance near zero, a tiny step changes the Hessian a great deal."""
_STEP = 1e-4


class Normaliser(Protocol):
    """A part of the likelihood that needs no states, such as a field's log determinant."""

    def __call__(self, theta: Floats) -> tuple[float, Floats]:
        """Its negative log and the gradient of that."""

    def correct(self, information: Floats, x: Floats, theta: Floats) -> None:
        """Overwrite, for its parameters, the information that the terms alone suggest."""


@dataclass(frozen=True)
class Point:
    """The marginal negative log-likelihood at θ, with the mode x of the states.

    ``slack`` is how far from that mode the gradient and the factor were worked out.
    """

    theta: Floats
    x: Floats
    value: float
    gradient: Floats
    factor: Factor
    slack: float = 0.0


class Problem:
    """−log ∫ exp(−f(x, θ)) dx by Laplace's method, with the exact Hessian and all constants.

    Number the states in time order, so that the Hessian is banded. ``width`` widens the band
    where covariances of states further apart are wanted.
    """

    def __init__(
        self,
        terms: Sequence[Term],
        states: int,
        parameters: int,
        width: int = 0,
        normalisers: Sequence[Normaliser] = (),
    ) -> None:
        self.joint = Joint(terms, states, parameters, width)
        self._normalisers = normalisers
        self._last: Point | None = None
        self._cross: tuple[Point, Floats] | None = None

    def at(
        self, theta: Floats, guess: Floats, is_mode: bool = False, tolerance: float = EXACT
    ) -> Point | None:
        """The likelihood at θ, or None if no mode is found from the guess.

        ``is_mode`` skips the search, for a guess that is right to first order. Otherwise it ends
        within ``tolerance`` of the mode. The gradient's error is of that order; the errors of
        the value and of the states are of its square.
        """
        self._last = None
        with np.errstate(all="ignore"):
            if not self.joint.set_parameters(theta):
                return None
            tolerance = np.inf if is_mode else max(tolerance, EXACT)
            joint, slope = self.joint, _STIFFNESS * tolerance
            found = find_mode(joint.expand, joint.band, guess, tolerance, slope)
            if found is None:
                return None
            x, here, factor = found.x, found.expansion, found.factor
            gradient, by_state = joint.laplace_gradient(here, factor)
            value = here.value + (factor.log_determinant - len(x) * np.log(2 * np.pi)) / 2
            value += found.step @ (by_state - here.gradient / 2)
            for normaliser in self._normalisers:
                extra, slopes = normaliser(theta)
                value, gradient = value + extra, gradient + slopes
        if np.isfinite(value) and np.isfinite(gradient).all():
            slack = max(np.abs(found.step).max(), np.abs(here.gradient).max() / _STIFFNESS)
            self._last = Point(theta, x + found.step, float(value), gradient, factor, float(slack))
        return self._last

    def curvature(self, point: Point, movement: Floats) -> Floats | None:
        """The Hessian in θ, given dx/dθ; symmetric but for rounding. None if it fails nearby."""
        if point is not self._last and self.at(point.theta, point.x, is_mode=True) is None:
            return None
        with np.errstate(all="ignore"):
            known = self._cross
            cross = known[1] if known and known[0] is point else self.joint.second_derivatives()[0]
            total = curvature(self.joint, point.factor, cross, movement)
            if total is None:
                return None
            for normaliser in self._normalisers:
                moves = _STEP * np.eye(len(point.theta))
                up, down = ([normaliser(point.theta + h)[1] for h in s] for s in (moves, -moves))
                total += np.subtract(up, down) / (2 * _STEP)
        return total

    def sensitivity(self, point: Point) -> tuple[Floats, Floats]:
        """dx/dθ of the mode, and an approximation to the Hessian in θ.

        The approximation is the average information of Gilmour, Thompson and Cullis (1995):
        what the parameters would have if the states were known, less what the states absorb.
        """
        if point is not self._last:
            self.at(point.theta, point.x, is_mode=True)
        cross, known = self.joint.second_derivatives()
        self._cross, movement = (point, cross), -point.factor.solve_many(cross)
        spread = self.joint.spread
        for normaliser in self._normalisers:
            normaliser.correct(known, point.x, point.theta)
        information = known + (cross.T @ movement) * np.where(spread, 0.5, 1.0)
        information[spread[:, None] != spread] = 0.0
        return movement, (information + information.T) / 2
