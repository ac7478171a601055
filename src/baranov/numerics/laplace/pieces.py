"""Compiled terms bound to their data: the sum of their values, gradients and Hessians."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from baranov.arrays import Floats, Ints
from baranov.numerics.banded import Band, Factor
from baranov.numerics.laplace.derivatives import Derivatives
from baranov.numerics.laplace.symbolic import Function, Mapped


@dataclass(frozen=True)
class Expansion:
    """f, its gradient and its banded Hessian at some states."""

    value: float
    gradient: Floats
    hessian: Floats


@dataclass(frozen=True)
class Piece:
    """One term's repeats.

    Attributes:
        number: The term's place among all terms.
        index: (repeats, inputs), their places in the vector of all inputs.
        values: (repeats, data).
    """

    number: int
    derivatives: Derivatives
    times: Ints
    index: Ints
    values: Floats

    @property
    def states(self) -> Ints:
        return self.index[:, : self.derivatives.states]

    @property
    def others(self) -> Ints:
        return self.index[:, self.derivatives.states :]

    def during(self, first: float, last: float) -> "Piece":
        span = slice(self.times.searchsorted(first), self.times.searchsorted(last, "right"))
        return replace(
            self, times=self.times[span], index=self.index[span], values=self.values[span]
        )


class Storage:
    """One flat array, of which each piece has a (repeats, columns) part."""

    def __init__(self, pieces: Sequence[Piece], columns: Iterable[int]) -> None:
        shapes = [(len(piece.times), column) for piece, column in zip(pieces, columns, strict=True)]
        self.whole = np.zeros(sum(rows * n_columns for rows, n_columns in shapes))
        self.parts: list[Floats] = []
        start = 0
        for rows, n_columns in shapes:
            self.parts.append(
                self.whole[start : (start := start + rows * n_columns)].reshape(rows, n_columns)
            )


class Sweep:
    """One function of every piece, evaluated in place.

    ``more`` holds the function's arguments after the inputs and the data.
    """

    def __init__(
        self, owner: "Pieces", choose: Callable[[Derivatives], Function], *more: Storage
    ) -> None:
        self._pieces = pieces = owner.pieces
        functions = [choose(piece.derivatives) for piece in pieces]
        self.outputs = [
            Storage(pieces, (function.nnz_out(slot) for function in functions))
            for slot in range(functions[0].n_out())
        ]
        self.functions = [
            Mapped(
                function,
                [owner.inputs.parts[k], piece.values, *(piece.parts[k] for piece in more)],
                [output.parts[k] for output in self.outputs],
            )
            for k, (piece, function) in enumerate(zip(pieces, functions, strict=True))
        ]

    def run(self, last_times: Ints | None = None) -> list[Floats]:
        """The outputs. ``last_times`` sets those of each term's later repeats to zero."""
        for function in self.functions:
            function.run()
        if last_times is not None:
            for k, piece in enumerate(self._pieces):
                kept = piece.times.searchsorted(last_times[piece.number], "right")
                for output in self.outputs:
                    output.parts[k][kept:] = 0.0
        return [output.whole for output in self.outputs]


class Pieces:
    """The sum of some pieces, as a function of the range of states that they read.

    Args:
        everything: The vector of all inputs, which is shared and read in place.
    """

    def __init__(
        self, pieces: Sequence[Piece], everything: Floats, states: range, width: int
    ) -> None:
        self.pieces, self.states, self._everything = pieces, states, everything
        self.index = flat(piece.index for piece in pieces)
        layouts = [(piece.states - states.start, piece.derivatives.places) for piece in pieces]
        self.state_index = flat(index for index, _ in layouts)
        self.rows = flat(index.take(its.rows, axis=1) for index, its in layouts)
        self.columns = flat(index.take(its.columns, axis=1) for index, its in layouts)
        self.band = Band(len(states), max(width, np.abs(self.rows - self.columns).max(initial=0)))
        self._to_band = self.band.position(self.rows, self.columns)
        self._to_inverse = self.band.inverse_position(self.rows, self.columns)
        # Two symbols may stand for one state, and then their entry counts on both sides.
        apart = [
            (its.rows != its.columns)[None].repeat(len(index), axis=0) for index, its in layouts
        ]
        is_apart = flat(apart).astype(bool)
        self.doubled = np.flatnonzero(is_apart & (self.rows == self.columns))
        self._shares = np.where(is_apart, 1.0, 0.5)
        self.inputs = Storage(pieces, (piece.index.shape[1] for piece in pieces))
        self.weights = Storage(pieces, (len(piece.derivatives.places.rows) for piece in pieces))
        self._is_exact = Storage(pieces, [1] * len(pieces))
        self._expansion = Sweep(self, lambda block: block.expansion, self._is_exact)

    def expand(self, x: Floats, exact: bool, last_times: Ints | None = None) -> Expansion:
        """f about x, less its constants; without ``exact`` the Hessian is the Gauss-Newton one.

        ``last_times`` leaves out each term's later repeats.
        """
        self._everything[self.states.start : self.states.stop] = x
        self._everything.take(self.index, out=self.inputs.whole, mode="clip")
        self._is_exact.whole.fill(exact)
        value, gradient, hessian = self._expansion.run(last_times)
        hessian[self.doubled] *= 2
        return Expansion(
            float(value.sum()),
            summed(self.state_index, gradient, len(x)),
            summed(self._to_band, hessian, self.band.length),
        )

    def weigh(self, factor: Factor) -> None:
        """Fill `weights`. log det H changes by ⟨H⁻¹, dH⟩, so the band of H⁻¹ is enough."""
        factor.inverse.take(self._to_inverse, out=self.weights.whole, mode="clip")
        self.weights.whole *= self._shares

    def skew(self, factor: Factor, last_times: Ints) -> Floats:
        """d/dx of ½ log det H at the last expansion: what pulls the mean away from the mode."""
        self.weigh(factor)
        return summed(self.state_index, self._skew.run(last_times)[0], len(self.states))

    @cached_property
    def _skew(self) -> Sweep:
        return Sweep(self, lambda block: block.skew, self.weights)


def flat(arrays: Iterable[np.ndarray]) -> Ints:
    return np.concatenate([np.zeros(0, dtype=np.int64), *(array.ravel() for array in arrays)])


def summed(index: Ints, values: Floats, size: int) -> Floats:
    """The values added up by index."""
    return np.bincount(index, values, size).astype(float, copy=False)
