"""CasADi expressions, and their evaluation over many rows without copying."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, TypeAlias

import casadi as ca
import numpy as np

from baranov.arrays import Floats, Ints
from baranov.numerics.laplace import algebra
from baranov.numerics.laplace.algebra import Expression as Expression
from baranov.numerics.laplace.algebra import once

Function: TypeAlias = Any
"""A ``casadi.Function``."""


@lru_cache(maxsize=1024)
def _map(function: Function, rows: int) -> Function:
    return function.map(rows)


class Mapped:
    """A function applied to each row of its input arrays, writing the rows of its outputs.

    The arrays are C-contiguous with one row for each evaluation, and are used in place: fill
    the inputs, `run`, and read the outputs.
    """

    def __init__(self, function: Function, inputs: Sequence[Floats], outputs: Sequence[Floats]):
        self._arrays = [*inputs, *outputs]
        self._function = _map(function, len(self._arrays[0]))
        self._buffer, self._trigger = self._function.buffer()
        for slot, array in enumerate(inputs):
            if array.size:
                self._buffer.set_arg(slot, array.data)
        for slot, array in enumerate(outputs):
            if array.size:
                self._buffer.set_res(slot, array.data)

    def run(self) -> None:
        # The trigger holds a bare pointer, so it must not outlive this object.
        self._trigger()


class Rows(Mapped):
    """`Mapped`, from expressions: each symbol and each output with its array."""

    def __init__(
        self,
        inputs: Sequence[tuple[Expression, Floats]],
        outputs: Sequence[tuple[Expression, Floats]],
    ) -> None:
        function = function_of([e for e, _ in inputs], [e for e, _ in outputs])
        super().__init__(function, [a for _, a in inputs], [a for _, a in outputs])


@once
def function_of(inputs: list[Expression], outputs: list[Expression]) -> Function:
    return ca.Function("function", inputs, outputs)


def nonzeros(matrix: Expression) -> tuple[Expression, Ints, Ints]:
    """The structural non-zeros as a column, with their rows and columns."""
    rows, columns = matrix.sparsity().get_triplet()
    values = matrix.get_nz(False, ca.Slice()) if rows else ca.SX(0, 1)
    values = values if values.is_column() else values.T
    return values, np.array(rows, dtype=np.int64), np.array(columns, dtype=np.int64)


@once
def used_by(expression: Expression, *symbols: Expression) -> tuple[Ints, ...]:
    """For each column of symbols, the positions of those that an expression depends on."""
    every = algebra.stacked(*symbols)
    used = np.zeros(every.numel(), dtype=bool)
    if used.size and not expression.is_constant():
        used[:] = ca.which_depends(nonzeros(expression)[0], every, 1, False)
    ends = np.cumsum([symbol.numel() for symbol in symbols])
    return tuple(np.flatnonzero(positions) for positions in np.split(used, ends[:-1]))


def pick(column: Expression, positions: Ints | Sequence[int]) -> Expression:
    """Entries of a column, as a column even when it is empty or has one entry."""
    if len(positions) == 0:
        return algebra.zeros(0, 1)
    places = np.asarray(positions).tolist()
    if places[0] >= 0 and places == list(range(places[0], places[0] + len(places))):
        return column[places[0] : places[-1] + 1]  # Twice as quick as a list.
    return column[places, 0]


@once
def log_gamma(x: Expression) -> Expression:
    """log Γ(x) for x > 0, to about 1e-13: Stirling's series after shifting x up by eight."""
    pair = x * (x + 7)
    product = pair * (pair + 6) * (pair + 10) * (pair + 12)  # x(x + 1)…(x + 7)
    y = x + 8
    inverse = 1 / y
    s = inverse * inverse
    series = 1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s * (1 / 1188))))
    return (y - 0.5) * ca.log(y) - y + 0.5 * np.log(2 * np.pi) + series * inverse - ca.log(product)


@once
def softplus(x: Expression) -> Expression:
    """log(1 + eˣ), without overflow."""
    top = ca.fmax(x, 0)
    return top + ca.log(ca.exp(-top) + ca.exp(x - top))
