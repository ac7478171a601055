"""The derivatives of one term, up to the third order that the Laplace gradient needs."""

from functools import cached_property
from typing import NamedTuple

import casadi as ca
import numpy as np

from baranov.arrays import Bools, Ints
from baranov.numerics.laplace.algebra import dense, stacked
from baranov.numerics.laplace.symbolic import Expression, Function, nonzeros

_PLUS, _MINUS, _TIMES = ca.OP_ADD, ca.OP_SUB, ca.OP_MUL
_HALF = ca.SX(0.5)
_binary = ca.SX.binary
"""Four times as quick as an operator, which first tries CasADi's other types."""


class _Places(NamedTuple):
    """Where the non-zeros of the second derivatives are.

    Attributes:
        rows, columns: The lower ones of H.
        cross: Those of ∂²f/∂x∂u.
        direct: The lower ones of ∂²f/∂θ² at fixed P.
    """

    rows: Ints
    columns: Ints
    cross: tuple[Ints, Ints]
    direct: tuple[Ints, Ints]


class _Graph:
    """The expressions from which `Derivatives` makes its functions."""

    def __init__(self, expressions: tuple[Expression, ...], rows: Ints, columns: Ints) -> None:
        x, theta, known, residual, scalar = expressions
        size, n, q = residual.numel(), x.numel(), theta.numel()
        self.residual = residual
        entries, smooth = ca.SX.sym("p", len(rows)), stacked(x, theta)
        self.inputs = [stacked(smooth, entries), known]

        # Each entry of P below the diagonal stands above it too.
        every = np.append(np.arange(len(rows)), np.flatnonzero(rows != columns))
        one = np.append(rows, columns[every[len(rows) :]])
        other = np.append(columns, rows[every[len(rows) :]])
        precision = _matrix(entries, every, one, other, (size, size))
        by_entry = _matrix(residual, other, one, every, (size, len(rows)))
        weighted = dense(precision @ residual)
        self.value = _binary(_PLUS, _binary(_TIMES, ca.dot(residual, weighted), _HALF), scalar)

        held = ca.SX.sym("w", size)
        bend, gradient = ca.hessian(_binary(_PLUS, ca.dot(held, residual), scalar), smooth)
        bend, gradient = ca.substitute([ca.tril(bend), gradient], [held], [weighted])
        gradient = dense(gradient)
        jacobian = ca.jacobian(residual, smooth)
        transposed = jacobian.T
        outer = ca.tril(transposed @ (precision @ jacobian))
        whole, at_rows, at_columns = nonzeros(_binary(_PLUS, outer, bend))
        self.parts, self.gradient = (outer[:n, :n], bend[:n, :n]), gradient[:n, 0]
        products = _binary(_TIMES, _picked(residual, rows), _picked(residual, columns))
        shares = ca.SX(np.where(rows == columns, 0.5, 1.0).tolist())
        self.by_other = stacked(
            ca.SX.zeros(n, 1),
            gradient[n:, 0],
            _binary(_TIMES, products, shares) if size else entries,
        )

        is_state, is_direct = at_rows < n, at_columns >= n
        is_cross = ~is_state & ~is_direct
        self.hessian, self.direct = _chosen(whole, is_state), _chosen(whole, is_direct)
        pulled, state, entry = nonzeros(transposed[:n, :] @ by_entry)
        self.cross = stacked(_chosen(whole, is_cross), pulled)
        self.places = _Places(
            at_rows[is_state],
            at_columns[is_state],
            (np.append(at_columns[is_cross], state), np.append(at_rows[is_cross] - n, q + entry)),
            (at_rows[is_direct] - n, at_columns[is_direct] - n),
        )
        self.weights = ca.SX.sym("v", len(self.places.rows))

    @cached_property
    def slopes(self) -> Expression:
        """The gradient of ½⟨V, H⟩ by all inputs, plus ∂f/∂u.

        ∂f/∂x is left out since it and its derivatives are known, and so no state moves a linear
        term. The diagonal of V comes halved, since an entry below it stands for two.
        """
        gradient = ca.gradient(ca.dot(self.weights, self.hessian), self.inputs[0])
        return _binary(_PLUS, gradient, self.by_other)

    def function(self, more: list[Expression], *outputs: Expression) -> Function:
        return ca.Function("term", [*self.inputs, *more], [*map(dense, outputs)])


class Derivatives:
    """Functions of f = ½ rᵀPr + s, where the entries of P count as extra parameters.

    Every function takes the inputs z, which are the states x and then u, the parameters and
    entries of P; and the data. Some take the entries V of H⁻¹ that match the non-zeros of the
    term's Hessian H = ∂²f/∂x², and a multiplier λ for each state. There are few functions,
    since making one takes as long as all its evaluations in a fit.
    """

    def __init__(self, expressions: tuple[Expression, ...], rows: Ints, columns: Ints) -> None:
        self._arguments = expressions, rows, columns
        self.states: int = expressions[0].numel()
        self.parameters: int = expressions[1].numel()

    @cached_property
    def places(self) -> _Places:
        return self._graph.places

    @cached_property
    def _graph(self) -> _Graph:
        return _Graph(*self._arguments)

    @cached_property
    def expansion(self) -> Function:
        """f, its gradient by the states, and H, if the last argument is one.

        If that is zero, H is JᵀPJ, or without residuals the positive part of H's diagonal.
        """
        exact, graph = ca.SX.sym("exact"), self._graph
        (convex, bend), hessian = graph.parts, graph.hessian
        if not graph.residual.numel():
            convex = ca.diag(ca.fmax(ca.diag(bend), 0)) * (1 - exact)
        if bend.nnz():
            blend = _binary(_PLUS, convex, ca.SX.binary(ca.OP_IF_ELSE_ZERO, exact, bend))
            hessian = nonzeros(blend)[0]
        return graph.function([exact], graph.value, graph.gradient, hessian)

    @cached_property
    def total(self) -> Function:
        """From V: `_Graph.slopes`, ∂²f/∂x∂u, ∂²f/∂θ² and the residuals."""
        graph = self._graph
        outputs = graph.slopes, graph.cross, graph.direct, graph.residual
        return graph.function([graph.weights], *outputs)

    @cached_property
    def skew(self) -> Function:
        """From V: the gradient of ½⟨V, H⟩ by the states."""
        graph = self._graph
        return graph.function([graph.weights], graph.slopes[: self.states, 0])

    @cached_property
    def lagrangian(self) -> Function:
        """From V and λ, one column: `_Graph.slopes` less the gradient of λᵀ ∂f/∂x, and then H."""
        graph, (lower, upper, cross, _) = self._graph, self.places
        pull, apart = ca.SX.sym("l", self.states), np.flatnonzero(lower != upper)
        places = np.append(np.arange(len(lower) + len(cross[0])), apart)
        rows = np.concatenate([lower, self.states + cross[1], upper[apart]])
        columns = np.concatenate([upper, cross[0], lower[apart]])
        shape = graph.inputs[0].numel(), self.states
        second = _matrix(stacked(graph.hessian, graph.cross), places, rows, columns, shape)
        slopes = _binary(_MINUS, graph.slopes, second @ pull)
        return graph.function([graph.weights, pull], stacked(slopes, graph.hessian))

    @cached_property
    def sweeps(self) -> list[tuple[Ints, Ints, Ints]]:
        """Sets of inputs that can be moved at once to difference `lagrangian` (Curtis et al. 1974).

        Each comes with the rows and columns of the Jacobian that it gives. A parameter moves all
        rows. The other inputs are not asked for the rows of u, which follow by symmetry, and are
        zero among the entries of P.
        """
        sparsity = self.lagrangian.jac_sparsity(0, 0)
        pattern = np.zeros(sparsity.shape, dtype=bool)
        pattern[tuple(np.array(indices, dtype=np.int64) for indices in sparsity.get_triplet())] = (
            True
        )
        kinds = np.searchsorted(
            [self.states, self.states + self.parameters], np.arange(pattern.shape[1]), "right"
        )
        pattern[self.states : len(kinds), kinds != 1] = False
        # Each column's rows, as the bits of a number.
        bits = [
            int.from_bytes(pattern_bits.tobytes())
            for pattern_bits in np.packbits(pattern, axis=0).T
        ]
        sweeps: list[list[int]] = []
        taken: list[int] = []
        for column in np.argsort(-pattern.sum(axis=0), kind="stable")[: sum(map(bool, bits))]:
            # Rows that are not asked for may move, so each kind of input has sweeps of its own.
            for k, sweep in enumerate(sweeps):
                if not taken[k] & bits[column] and kinds[sweep[0]] == kinds[column]:
                    sweep.append(int(column))
                    taken[k] |= bits[column]
                    break
            else:
                sweeps.append([int(column)])
                taken.append(bits[column])
        found = [(np.array(sweep), *np.nonzero(pattern[:, sweep])) for sweep in sweeps]
        return [(moved, rows, moved[columns]) for moved, rows, columns in found]


def _chosen(column: Expression, mask: Bools) -> Expression:
    return column if mask.all() else _picked(column, np.flatnonzero(mask))


def _picked(column: Expression, places: Ints) -> Expression:
    return column.get_nz(False, places.tolist()) if len(places) else ca.SX(0, 1)


def _matrix(
    column: Expression, places: Ints, rows: Ints, columns: Ints, shape: tuple[int, int]
) -> Expression:
    """A sparse matrix with these places of a column at these rows and columns."""
    if not len(places):
        return ca.SX(*shape)
    order = np.lexsort((rows, columns))
    starts = np.searchsorted(columns[order], np.arange(shape[1] + 1))
    sparsity = ca.Sparsity(*shape, starts.tolist(), rows[order].tolist())
    return ca.SX(sparsity, _picked(column, places[order]))
