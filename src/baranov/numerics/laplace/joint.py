"""The joint negative log-likelihood f(x, θ) of all terms, and its sparse derivatives."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from baranov.arrays import Floats, Ints
from baranov.numerics.banded import Factor
from baranov.numerics.laplace.noise import Noise, noise_of
from baranov.numerics.laplace.pieces import Expansion, Piece, Pieces, Sweep, flat, summed
from baranov.numerics.laplace.structure import structure_of
from baranov.numerics.laplace.term import Term

__all__ = ["Expansion", "Joint"]

_NO_ENTRIES = np.zeros(0, dtype=np.int64)


class Joint:
    """Evaluates every term in place, and adds up the pieces.

    All inputs sit in one vector: the states, then u, which is the parameters, a zero for
    absent ones, and the entries of every precision matrix.

    Attributes:
        noises: Each with its term's number, and the place of its entries in u.
        spread: Which parameters set the spread of some residuals.
    """

    def __init__(self, terms: Sequence[Term], states: int, parameters: int, width: int) -> None:
        self.terms, self.states, self.parameters = terms, states, parameters
        self.noises: list[tuple[Noise, int, slice]] = []
        pieces, side = [], parameters + 1
        self.others, spread = side, np.zeros(side, dtype=bool)
        for number, (term, structure) in enumerate(
            zip(terms, map(structure_of, terms), strict=True)
        ):
            spread[term.parameter_index[:, term.spread]] = True
            index = [term.state_index, states + term.parameter_index % side]
            entries = _NO_ENTRIES, _NO_ENTRIES
            if noise := noise_of(term, structure):
                entries, count = (noise.rows, noise.columns), len(noise.rows)
                index.append(states + self.others + count * noise.group[:, None] + np.arange(count))
                place = slice(self.others, self.others + noise.entries.size)
                self.noises.append((noise, number, place))
                self.others = place.stop
            derivatives, values = structure.derivatives(*entries), np.ascontiguousarray(term.values)
            pieces.append(Piece(number, derivatives, term.times, np.hstack(index), values))
        self.spread = spread[:-1]
        self._all = np.zeros(states + self.others)
        self.whole = Pieces(pieces, self._all, range(states), width)
        self.band = self.whole.band
        self._index_chain()

    def _index_chain(self) -> None:
        """The chain rule from u to θ, as the rows and columns of ∂u/∂θ."""
        rows, columns = [np.arange(self.parameters)], [np.arange(self.parameters)]
        side = self.parameters + 1
        for noise, _, place in self.noises:
            entry: Ints = np.arange(place.start, place.stop).reshape(noise.entries.shape)
            rows.append(entry.repeat(noise.parameter_index.shape[1], axis=0))
            columns.append(noise.parameter_index.repeat(entry.shape[1]) % side)
        self._chain_rows, self._chain_columns = flat(rows), flat(columns)
        self._constant_index = flat(noise.parameter_index % side for noise, *_ in self.noises)

    def set_parameters(self, theta: Floats) -> bool:
        """False if some covariance is not positive definite there."""
        others = self._all[self.states :]
        of_parameters = others[: self.parameters + 1]
        of_parameters[:-1] = theta
        self._constant = 0.0
        for noise, _, place in self.noises:
            if not noise.update(of_parameters):
                return False
            others[place] = noise.entries.ravel()
            self._constant += noise.constant
        return True

    def expand(self, x: Floats, exact: bool, last_times: Ints | None = None) -> Expansion:
        """f about x; without ``exact`` the Hessian is the Gauss-Newton one.

        ``last_times`` leaves out each term's later repeats, all but their constants.
        """
        found = self.whole.expand(x, exact, last_times)
        return Expansion(found.value + self._constant, found.gradient, found.hessian)

    def skew(self, factor: Factor, last_times: Ints) -> Floats:
        """See `Pieces.skew`."""
        return self.whole.skew(factor, last_times)

    def during(self, first: float, last: float, states: range) -> Pieces:
        """The repeats at these times, over these states and any later ones that they read."""
        parts = [piece.during(first, last) for piece in self.whole.pieces]
        parts = [part for part in parts if len(part.times)]
        stop = max(states.stop, *(int(part.states.max(initial=0)) + 1 for part in parts))
        return Pieces(parts, self._all, range(states.start, stop), self.band.width)

    def laplace_gradient(self, here: Expansion, factor: Factor) -> tuple[Floats, Floats]:
        """The gradient of f + ½ log det H at the last expansion: by θ, with the mode following
        it, and by the states.

        What is left of f's own gradient by the states is corrected for, so x need only be close
        to the mode.
        """
        self.whole.weigh(factor)
        function, side = self._total, self.parameters + 1
        slopes, cross, *_ = function.sweep.run()
        total = summed(self.whole.index, slopes, len(self._all))
        by_state = total[: self.states] + here.gradient
        self.pull = factor.solve(by_state)
        pulled = summed(function.other, cross * self.pull.take(function.state), self.others)
        self.by_other = total[self.states :] - pulled
        chained = self._chain() * self.by_other[self._chain_rows]
        constant = np.concatenate([[], *(n.constant_slopes.ravel() for n, *_ in self.noises)])
        gradient = summed(self._chain_columns, chained, side)
        return (gradient + summed(self._constant_index, constant, side))[:-1], by_state

    def chain(self) -> Floats:
        """∂u/∂θ: (others, parameters)."""
        side = self.parameters + 1
        index = self._chain_rows * side + self._chain_columns
        return summed(index, self._chain(), self.others * side).reshape(-1, side)[:, :-1]

    def second_derivatives(self) -> tuple[Floats, Floats]:
        """At the last gradient, ∂²f/∂x∂θ, and the information on θ if the states were known."""
        function, side = self._total, self.parameters + 1
        _, cross, direct, residuals = function.sweep.outputs
        total = summed(function.direct, direct.whole * function.direct_share, side * side).reshape(
            side, -1
        )
        total = total + total.T
        blocks = [noise.information(residuals.parts[k]).ravel() for noise, k, _ in self.noises]
        total += summed(function.information, np.concatenate([[], *blocks]), side * side).reshape(
            side, -1
        )
        function.by_other.data = cross.whole
        return function.by_other @ self.chain(), total[:-1, :-1]

    @cached_property
    def _total(self) -> "_Total":
        return _Total(self)

    def _chain(self) -> Floats:
        slopes = (noise.slopes.ravel() for noise, *_ in self.noises)
        return np.concatenate([np.ones(self.parameters), *slopes])


class _Total:
    """`Derivatives.total` of every piece, and where its outputs belong."""

    def __init__(self, joint: Joint) -> None:
        self.sweep = Sweep(joint.whole, lambda total: total.total, joint.whole.weights)
        side, state, other, direct, share = joint.parameters + 1, [], [], [], []
        for piece in joint.whole.pieces:
            _, _, cross, (rows, columns) = piece.derivatives.places
            others = piece.others - joint.states
            state.append(piece.states.take(cross[0], axis=1))
            other.append(others.take(cross[1], axis=1))
            direct.append(others.take(rows, axis=1) * side + others.take(columns, axis=1))
            share.append(np.where(rows == columns, 0.5, 1.0)[None].repeat(len(others), axis=0))
        self.state, self.other = flat(state), flat(other)
        self.direct, self.direct_share = flat(direct), flat(share)
        places = (noise.parameter_index[noise.group] % side for noise, *_ in joint.noises)
        self.information = flat(place[:, :, None] * side + place[:, None, :] for place in places)
        entries = self.sweep.outputs[1].whole, (self.state, self.other)
        self.by_other = sparse.coo_array(entries, (joint.states, joint.others))
