"""Standard errors by the delta method, with the parameters' uncertainty included."""

import numpy as np

from baranov.arrays import Floats, Ints
from baranov.numerics.laplace.hessian import FLAT
from baranov.numerics.laplace.optimise import Optimum
from baranov.numerics.laplace.symbolic import Expression
from baranov.numerics.laplace.term import Term


class Posterior:
    """Cov(x) = H⁻¹ + (dx/dθ) Cov(θ) (dx/dθ)ᵀ, after Kass and Steffey (1989).

    Attributes:
        flat: (parameters, k) directions along which the likelihood hardly changes. They are
            left out of every covariance, so the caller must ask whether they matter.
        saddle: Whether the likelihood clearly rises along one of them.
    """

    def __init__(self, optimum: Optimum) -> None:
        self._point, free = optimum.point, optimum.free
        values, part = np.linalg.eigh(optimum.curvature[np.ix_(free, free)])
        vectors = np.zeros((len(free), len(values)))
        vectors[free] = part
        known = values > FLAT
        self.flat, self.saddle = vectors[:, ~known], bool(values.min(initial=0) < -10 * FLAT)
        self._root = vectors[:, known] / np.sqrt(values[known])
        self._spread = optimum.movement @ self._root

    @property
    def parameter_covariance(self) -> Floats:
        covariance: Floats = self._root @ self._root.T
        return covariance

    def state_sd(self) -> Floats:
        every = np.arange(len(self._spread))
        sd: Floats = np.sqrt(self._inverse(every, every) + (self._spread**2).sum(axis=1))
        return sd

    def covariance(self, states: Ints) -> Floats:
        """Of states that lie within one band width of each other."""
        spread = self._spread[states]
        covariance: Floats = self._inverse(states[:, None], states) + spread @ spread.T
        return covariance

    def estimate(self, term: Term, expression: Expression) -> tuple[Floats, Floats]:
        """A column of the term's symbols, and its standard errors: each (repeats, m)."""
        values, slopes = term.linearised(expression, self._point.x, self._point.theta)
        by_state, by_parameter = np.split(slopes, [term.x.numel()], axis=2)
        index = term.state_index
        given = (by_state @ self._inverse(index[:, :, None], index[:, None, :])) * by_state
        root = np.vstack([self._root, np.zeros(self._root.shape[1])])[term.parameter_index]
        moved = by_state @ self._spread[index] + by_parameter @ root
        # What an observation without error pins down has a variance of zero, give or take rounding.
        return values, np.sqrt(np.maximum(given.sum(axis=2), 0) + (moved**2).sum(axis=2))

    def _inverse(self, rows: Ints, columns: Ints) -> Floats:
        factor = self._point.factor
        if np.abs(rows - columns).max(initial=0) > factor.band.block:
            raise ValueError("these states are further apart than the band is wide")
        return factor.inverse[factor.band.inverse_position(rows, columns)]
