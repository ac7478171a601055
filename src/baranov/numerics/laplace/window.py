"""The model up to a time, with its distant past summed up as a normal prior.

New observations hardly move the states of long ago, so those terms are linearised for good and
their states integrated out. A filter then costs the same at every time, however long the series.
In a linear model nothing is lost.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from baranov.arrays import Floats, Ints
from baranov.numerics.banded import Factor
from baranov.numerics.laplace.joint import Joint
from baranov.numerics.laplace.pieces import Expansion


@dataclass(frozen=True)
class Prior:
    """A normal prior for each state that starts the series; a precision of zero is none."""

    mean: Floats
    precision: Floats


@dataclass(frozen=True)
class Past:
    """What the terms before ``time`` say of the states from ``start`` on, about ``anchor``.

    ``skew`` is their part of `Window.skew`.
    """

    time: float
    start: int
    anchor: Floats
    gradient: Floats
    hessian: Floats
    skew: Floats


NO_PAST = Past(-np.inf, 0, np.zeros(0), np.zeros(0), np.zeros((0, 0)), np.zeros(0))


class Window:
    """The terms from the end of the past to the time ``last``, with the states that they read."""

    def __init__(self, joint: Joint, prior: Prior, past: Past, last: int, stop: int) -> None:
        stop = max(stop, past.start + len(past.anchor))
        pieces = joint.during(past.time, last, range(past.start, stop))
        self.states = slice(past.start, pieces.states.stop)
        self._joint, self._last = joint, last
        self._pieces, self.past, self.band = pieces, past, pieces.band
        self._mean, self._precision = prior.mean[self.states], prior.precision[self.states]
        rows, columns = np.nonzero(np.tril(past.hessian))
        self._hessian = np.zeros(self.band.length)
        self._hessian[self.band.position(rows, columns)] = past.hessian[rows, columns]

    def expand(
        self, last_times: Ints, states: int, x: Floats, exact: bool, prior_of: int | None = None
    ) -> Expansion:
        """Each term up to its last time. All but the first ``states`` are held where they are.

        ``prior_of`` keeps the prior to so many states.
        """
        part = self._pieces.expand(x, exact, last_times)
        pull, past = self._precision * (x - self._mean), self.past
        prior_of = states if prior_of is None else prior_of
        pull[prior_of:] = 0.0
        moved = x[: len(past.anchor)] - past.anchor
        pushed = past.hessian @ moved
        value = part.value + pull @ (x - self._mean) / 2 + moved @ (past.gradient + pushed / 2)
        pull[: len(moved)] += past.gradient + pushed
        hessian = part.hessian + self._hessian
        diagonal = hessian[:: self.band.width + 1]
        diagonal[:prior_of] += self._precision[:prior_of]
        diagonal[states:] = 1.0
        return Expansion(float(value), part.gradient + pull, hessian)

    def skew(self, factor: Factor, last_times: Ints) -> Floats:
        """`Pieces.skew`, with that of the past."""
        skew = self._pieces.skew(factor, last_times)
        skew[: len(self.past.skew)] += self.past.skew
        return skew

    def past_before(self, time: int, start: int, x: Floats) -> Past:
        """The past, with this window's terms before ``time`` added, linearised at x.

        ``start`` is that time's first state. The past stays as it is while the states to be
        integrated out have no proper distribution.
        """
        past, every, size = self.past, np.ones(len(self._joint.terms), int), self.band.size
        later = (piece.during(time, np.inf).states for piece in self._joint.whole.pieces)
        kept = min(int(index.min(initial=start)) for index in later) - past.start
        factor = self.band.factor(self.expand(self._last * every, size, x, False).hessian)
        if kept <= 0 or factor is None:
            return past
        found = self.expand((time - 1) * every, size, x, False, prior_of=kept)
        hessian, skew = self.band.dense(found.hessian), self.skew(factor, (time - 1) * every)
        # Beyond these states the earlier terms have no entries.
        stop = max(kept, int(np.flatnonzero(hessian.any(axis=0)).max(initial=0)) + 1)
        columns = np.column_stack([hessian[:, kept:stop], found.gradient, skew])
        _, solved, failed = lapack.dposv(hessian[:kept, :kept], columns[:kept])
        if failed or not np.isfinite(solved).all():
            return past
        left = columns[kept:stop] - hessian[kept:stop, :kept] @ solved
        anchor = x[kept:stop].copy()
        return Past(time, past.start + kept, anchor, left[:, -2], left[:, :-2], left[:, -1])
