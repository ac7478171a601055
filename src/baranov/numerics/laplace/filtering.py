"""One-step-ahead residuals, from a Kalman filter on the linearised model."""

from collections.abc import Sequence
from dataclasses import dataclass

import casadi as ca
import numpy as np
from scipy.linalg import lapack

from baranov.arrays import Floats, Ints
from baranov.numerics.laplace.term import Term


@dataclass(frozen=True)
class Prior:
    """A normal prior for each state that starts the filter; a precision of zero is none."""

    mean: Floats
    precision: Floats


def whitened(term: Term, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
    """The residuals, decorrelated in their own order, and their derivatives by the states.

    Shapes are (repeats, m) and (repeats, m, k). Missing entries are zero.
    """
    residual, slopes = term.linearised(term.residual, x, theta)
    both = np.dstack([residual, slopes[:, :, : term.x.numel()]]) * term.present[:, :, None]
    seen = term.present[:, :, None] & term.present[:, None, :]
    covariance = np.where(seen, term.evaluate(term.covariance, x, theta), np.eye(seen.shape[1]))
    white = np.linalg.solve(np.linalg.cholesky(covariance), both)
    return white[:, :, 0], white[:, :, 1:]


def one_step_residuals(
    background: Sequence[Term],
    observed: Sequence[Term],
    times: Ints,
    prior: Prior,
    x: Floats,
    theta: Floats,
) -> list[Floats]:
    """For each observed term, its standardised prediction errors: (repeats, m).

    Each is predicted from the ``background`` up to its time and from the observations before
    it, in the order of time, term and entry. The filter is in information form, about ``x``,
    over just those states that a later term still needs.
    """
    last_use = times.copy()
    for term in (*background, *observed):
        np.maximum.at(last_use, term.state_index, term.times[:, None])
    known = [_quadratic(term, x, theta) for term in background]
    seen = [whitened(term, x, theta) for term in observed]
    out = [np.full(term.present.shape, np.nan) for term in observed]
    window = _Window(len(x))
    for time in range(max(term.times[-1] for term in observed) + 1):
        new = np.flatnonzero(times == time)
        window.advance(last_use >= time, new, prior.precision[new], (x - prior.mean)[new])
        for term, (gradient, hessian) in zip(background, known, strict=True):
            now = slice(*np.searchsorted(term.times, [time, time + 1]))
            window.add(term.state_index[now], gradient[now], hessian[now])
        for term, (residual, slopes), errors in zip(observed, seen, out, strict=True):
            for k in np.flatnonzero(term.times == time):
                errors[k] = window.observe(term.state_index[k], residual[k], slopes[k])
    return [
        np.where(term.present, errors, np.nan) for term, errors in zip(observed, out, strict=True)
    ]


def _quadratic(term: Term, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
    """Gradient and Hessian by the states: of the normal part, or else of the free scalar."""
    if term.residual.numel() == 0:
        gradient, hessian = term.linearised(ca.gradient(term.scalar, term.x), x, theta)
        return gradient, hessian[:, :, : term.x.numel()]
    residual, slopes = whitened(term, x, theta)
    return np.einsum("tm,tmk->tk", residual, slopes), slopes.transpose(0, 2, 1) @ slopes


class _Window:
    """The quadratic gᵀd + ½ dᵀHd in the deviations d of the active states."""

    def __init__(self, states: int) -> None:
        self._active: Ints = np.zeros(0, dtype=np.int64)
        self._place = np.zeros(states, dtype=np.int64)
        self._gradient, self._hessian = np.zeros(0), np.zeros((0, 0))

    def advance(self, needed: np.ndarray, new: Ints, precision: Floats, offset: Floats) -> None:
        """Integrate out the states no longer needed, and take in new ones with their priors."""
        keep = needed[self._active]
        link = self._hessian[np.ix_(~keep, keep)]
        gain = np.linalg.solve(self._hessian[np.ix_(~keep, ~keep)], link)
        hessian = np.diag(np.append(np.zeros(keep.sum()), precision))
        hessian[: keep.sum(), : keep.sum()] = self._hessian[np.ix_(keep, keep)] - link.T @ gain
        gradient = self._gradient[keep] - self._gradient[~keep] @ gain
        self._gradient, self._hessian = np.append(gradient, precision * offset), hessian
        self._active = np.append(self._active[keep], new)
        self._place[self._active] = np.arange(len(self._active))

    def add(self, states: Ints, gradient: Floats, hessian: Floats) -> None:
        place = self._place[states]
        np.add.at(self._gradient, place, gradient)
        np.add.at(self._hessian, (place[:, :, None], place[:, None, :]), hessian)

    def observe(self, states: Ints, residual: Floats, slopes: Floats) -> Floats:
        """Standardise whitened residuals by what is known so far, then learn from them."""
        design = np.zeros((len(self._active), len(residual)))
        np.add.at(design, self._place[states], slopes.T)
        solved = np.linalg.solve(self._hessian, design)
        root = np.linalg.cholesky(design.T @ solved + np.eye(len(residual)))
        errors: Floats = lapack.dtrtrs(root, residual - self._gradient @ solved, lower=1)[0]
        self._gradient += design @ residual
        self._hessian += design @ design.T
        return errors
