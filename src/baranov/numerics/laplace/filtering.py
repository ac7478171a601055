"""One-step-ahead residuals."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import casadi as ca
import numpy as np
from scipy.linalg import lapack

from baranov.arrays import Bools, Floats, Ints
from baranov.numerics.laplace.joint import Joint
from baranov.numerics.laplace.mode import LONGEST_STEP, find_mode
from baranov.numerics.laplace.symbolic import Rows, nonzeros
from baranov.numerics.laplace.term import Term
from baranov.numerics.laplace.window import NO_PAST, Prior, Window
from baranov.parallel.tasks import step_done

__all__ = ["Prior", "one_step_residuals", "whitened"]

_SETTLED = 0.02
"""A mode is only a place to linearise at, so it need not be exact."""
_FARTHEST = 5.0
_MOST_DISCORD = 3.0
_REVISED = 12
"""The terms of at least this many earlier times of observation are linearised anew at each one."""
_STRIDE = 6


def whitened(term: Term, x: Floats, theta: Floats) -> Floats:
    """The residuals, decorrelated in their own order: (repeats, m). Missing ones are zero."""
    white: Floats = _whiteners(term, x, theta) @ term.evaluate(term.residual, x, theta)
    return white[:, :, 0]


def one_step_residuals(
    joint: Joint, observed: Sequence[Term], times: Ints, prior: Prior, x: Floats, theta: Floats
) -> list[Floats]:
    """For each observed term, its standardised prediction errors: (repeats, m).

    Observations are ordered by time, term and entry, and may use only the states of their own
    time. All of a time's errors come from one Kalman update of the linearised past, made twice:

    - halfway between the modes before and after those observations, which follows the height
      of their predictive density;
    - at the mode after them, with the states' skew, which follows its slope.

    The answer is the mean of the two. In a linear model both are exact. They are first-order
    refinements of the plain update at the later mode, which stands if they disagree widely.
    """
    joint.set_parameters(theta)
    linear = [_Linear(term, x, theta) for term in observed]
    is_observed = np.array([term in observed for term in joint.terms])
    due_times = sorted({time for term in observed for time in term.times.tolist()})
    latest, past, window = x.copy(), NO_PAST, None
    for first in range(0, len(due_times), _STRIDE):
        stretch = due_times[first : first + _STRIDE]
        with np.errstate(all="ignore"):
            if window and first > _REVISED:
                since = due_times[first - _REVISED]
                past = window.past_before(
                    since, int(times.searchsorted(since)), latest[window.states]
                )
            stop = int(times.searchsorted(stretch[-1], "right"))
            window = Window(joint, prior, past, stretch[-1], stop)
            for time in stretch:
                now = slice(*(times.searchsorted([time, time + 1]) - past.start))
                due = [
                    (linearised, linearised.repeat[time])
                    for linearised in linear
                    if time in linearised.repeat
                ]
                update = _Update(window, np.full(len(joint.terms), time), now, due)
                errors, latest[window.states] = update.blend(
                    is_observed, x[window.states], latest[window.states]
                )
                step_done()
                for linearised, k in due:
                    linearised.errors[k], errors = (
                        errors[: len(linearised.errors[k])],
                        errors[len(linearised.errors[k]) :],
                    )
    return [np.where(linearised.term.present, linearised.errors, np.nan) for linearised in linear]


@dataclass(frozen=True)
class _Update:
    """The observations ``due`` at one time, and the model up to and including them."""

    window: Window
    last_times: Ints
    now: slice
    due: Sequence[tuple["_Linear", int]]

    def blend(self, is_observed: Bools, x: Floats, guess: Floats) -> tuple[Floats, Floats]:
        """The prediction errors, and the mode after these observations."""
        before = self._mode_near(x, self.last_times - is_observed, guess)
        after = self._mode_near(x, self.last_times, before)
        height, slope = self.errors((before + after) / 2), self.errors(after, skew=True)
        agreed = np.abs(slope - height).max() < _MOST_DISCORD
        return (height + slope) / 2 if agreed else self.errors(after), after

    def _mode_near(self, x: Floats, last_times: Ints, guess: Floats) -> Floats:
        """The mode, or else ``x``: a few years of data can have a false mode far from the truth."""
        expand = partial(self.window.expand, last_times, self.now.stop)
        # This far from the mode the exact Hessian misleads, and a Gauss-Newton step does better.
        here = expand(guess, False)
        if factor := self.window.band.factor(here.hessian):
            step = factor.solve(here.gradient)
            guess = guess - step if np.abs(step).max() < LONGEST_STEP else guess
        mode = find_mode(expand, self.window.band, guess, _SETTLED)
        return mode.x if mode and np.abs(mode.x - x).max() < _FARTHEST else x

    def errors(self, point: Floats, skew: bool = False) -> Floats:
        """The Kalman filter's prediction errors, worked back from the updated states."""
        here = self.window.expand(self.last_times, self.now.stop, point, False)
        factor = self.window.band.factor(here.hessian)
        if factor is None:
            return np.full(sum(linearised.errors.shape[1] for linearised, _ in self.due), np.nan)
        # These states come last, so the factor's corner belongs to their marginal precision.
        root = lapack.dtrtri(factor.corner(self.now.start, self.now.stop), lower=1)[0]
        covariance = root.T @ root
        first = self.window.states.start + self.now.start
        parts = [linearised.at(k, point[self.now], first, covariance) for linearised, k in self.due]
        residual, bend, slopes, pulls = (np.concatenate(p) for p in zip(*parts, strict=True))
        # The update is a normal one, so these terms' free scalars must not pull on it.
        gradient = here.gradient.copy()
        gradient[self.now] -= pulls.sum(axis=0)
        if skew:
            residual = residual + bend
            gradient = gradient + self.window.skew(factor, self.last_times)
        left = residual - slopes @ factor.solve(gradient)[self.now]
        # The errors have precision I − J C Jᵀ = U Uᵀ with U upper triangular, and left = U z.
        precision = np.eye(len(left)) - slopes @ covariance @ slopes.T
        lower, failed = lapack.dpotrf(precision[::-1, ::-1], lower=1)
        errors: Floats = lapack.dtrtrs(lower, left[::-1], lower=1)[0][::-1]
        return errors * np.nan if failed else errors


def _whiteners(term: Term, x: Floats, theta: Floats) -> Floats:
    """L⁻¹ for each repeat, with zeros for the missing entries."""
    seen = term.present[:, :, None] & term.present[:, None, :]
    covariance = np.where(seen, term.evaluate(term.covariance, x, theta), np.eye(seen.shape[1]))
    inverse: Floats = np.linalg.inv(np.linalg.cholesky(covariance)) * seen
    return inverse


class _Linear:
    """One repeat at a time of a term's whitened residuals, expanded about any point."""

    def __init__(self, term: Term, x: Floats, theta: Floats) -> None:
        self.term = term
        self.errors: Floats = np.full(term.present.shape, np.nan)
        self.repeat = {time: k for k, time in enumerate(term.times.tolist())}
        self._whiteners = _whiteners(term, x, theta)
        symbols, values = zip(*term.inputs(x, theta), strict=True)
        self._values = np.hstack(values)
        jacobian = ca.jacobian(term.residual, term.x)
        slopes, rows, columns = nonzeros(jacobian)
        second, slope, self._other = nonzeros(ca.jacobian(slopes, term.x))
        self._row, self._column = rows[slope], columns[slope]
        pull = ca.horzcat(0, ca.jacobian(term.scalar, term.x))
        both = ca.densify(ca.vertcat(ca.horzcat(term.residual, jacobian), pull))
        self._input = self._values[:1].copy()
        self._first, self._second = np.zeros((1, *both.shape)), np.zeros((1, second.numel()))
        outputs = [(both.T, self._first), (second, self._second)]
        self._function = Rows([(ca.vertcat(*symbols), self._input)], outputs)

    def at(
        self, repeat: int, states: Floats, first: int, covariance: Floats
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """The residuals, what curvature adds to their mean, their slopes, and the scalar's.

        ``states`` are those of the repeat's time, which are numbered from ``first``.
        """
        place = self.term.state_index[repeat] - first
        self._input[0] = self._values[repeat]
        self._input[0, : len(place)] = states[place]
        self._function.run()
        whitener = self._whiteners[repeat]
        spread = self._second[0] * covariance[place[self._column], place[self._other]]
        bend = whitener @ np.bincount(self._row, spread / 2, len(whitener))
        slopes = self._first[0, :, 1:] @ np.eye(len(states))[place]
        return whitener @ self._first[0, :-1, 0], bend, whitener @ slopes[:-1], slopes[-1:]
