"""Gaussian Markov random fields over some of the states."""

from collections.abc import Sequence

import numpy as np

from baranov.arrays import Floats, Ints
from baranov.numerics.banded import Band, Factor
from baranov.numerics.laplace import algebra as sx
from baranov.numerics.laplace.term import Term


class Field:
    """States with precision (I + Σ φₖ Lₖ)/σ², where Lₖ is the Laplacian of a set of links.

    `terms` holds the quadratic form; the field itself is the problem's `Normaliser` for it.

    Args:
        states: (n,) state indices in time order, with their ``times``.
        mean: (n,) the parameter that is each state's mean.
        links: For each φ, (pairs, 2) positions in ``states``, the later one first.
        log_phi: The parameter of each log φ.
        log_sd: The parameter log σ.
    """

    def __init__(
        self,
        states: Ints,
        times: Ints,
        mean: Ints,
        links: Sequence[Ints],
        log_phi: Ints,
        log_sd: int,
    ) -> None:
        self._states, self._mean, self._links = states, mean, links
        self._own = np.append(log_phi, log_sd)
        self._band = Band(len(states), max(int(np.ptp(p, axis=1).max(initial=0)) for p in links))
        self._laplacians = [self._laplacian(pairs) for pairs in links]
        self._cache: tuple[bytes, Factor | None, Floats] | None = None
        self.terms = [self._term(np.arange(len(states))[:, None], times, log_phi[:0])]
        self.terms += [self._term(p, times, log_phi[[k]]) for k, p in enumerate(links) if len(p)]

    def _term(self, places: Ints, times: Ints, log_phi: Ints) -> Term:
        term = Term(times[places[:, 0]])
        deviation = term.states(self._states[places]) - term.parameters(self._mean[places])
        log_sd = term.parameters(self._own[-1:]) - sx.sum1(term.parameters(log_phi)) / 2
        term.normal(deviation[0] - deviation[1] if len(log_phi) else deviation, sx.exp(log_sd))
        # Links are not independent residuals, so their own normalising constants are taken off.
        term.add(-log_sd - np.log(2 * np.pi) / 2)
        return term

    def _laplacian(self, pairs: Ints) -> Floats:
        entries = np.zeros(self._band.length)
        entries[self._band.position(pairs[:, 0], pairs[:, 1])] = -1.0
        np.add.at(entries, self._band.position(pairs.ravel(), pairs.ravel()), 1.0)
        return entries

    def _factor(self, theta: Floats) -> tuple[Factor | None, Floats]:
        """The factor of I + Σ φₖ Lₖ, and the derivatives of its log determinant by log φ."""
        phi = np.exp(theta[self._own[:-1]])
        if self._cache is None or self._cache[0] != phi.tobytes():
            entries = phi @ np.array(self._laplacians)
            entries[:: self._band.width + 1] += 1.0
            factor, traces = self._band.factor(entries), np.zeros(len(phi))
            for k, (i, j) in enumerate(pairs.T for pairs in self._links if factor):
                assert factor is not None
                ii, jj, ij = factor.inverse[
                    self._band.inverse_position(np.array([i, j, i]), np.array([i, j, j]))
                ]
                traces[k] = phi[k] * (ii + jj - 2 * ij).sum()
            self._cache = (phi.tobytes(), factor, traces)
        return self._cache[1:]

    def __call__(self, theta: Floats) -> tuple[float, Floats]:
        factor, traces = self._factor(theta)
        gradient, size = np.zeros(len(theta)), len(self._states)
        if factor is None:
            return np.inf, gradient
        gradient[self._own] = np.append(-traces / 2, size)
        log_scale = theta[self._own[-1]] + np.log(2 * np.pi) / 2
        return size * log_scale - factor.log_determinant / 2, gradient

    def correct(self, information: Floats, x: Floats, theta: Floats) -> None:
        """½ (Q̇ᵢ d)ᵀ Q⁻¹ (Q̇ⱼ d) for the precision Q and the deviations d from the mean."""
        factor, _ = self._factor(theta)
        if factor is None:
            return
        deviation = (x[self._states] - theta[self._mean]) / np.exp(theta[self._own[-1]])
        moved = np.zeros((len(deviation), len(self._own)))
        for k, (i, j) in enumerate(pairs.T for pairs in self._links):
            pull = np.exp(theta[self._own[k]]) * (deviation[i] - deviation[j])
            moved[:, k] = np.bincount(i, pull, len(deviation)) - np.bincount(
                j, pull, len(deviation)
            )
        moved[:, -1] = -2 * (deviation + moved.sum(axis=1))
        information[np.ix_(self._own, self._own)] = moved.T @ factor.solve_many(moved) / 2
