"""The derivatives of one term, up to the third order that the Laplace gradient needs."""

from dataclasses import dataclass
from functools import cached_property

import casadi as ca
import numpy as np

from baranov.arrays import Ints
from baranov.numerics.laplace.symbolic import Expression, Function, nonzeros


@dataclass(frozen=True)
class Sparse:
    """A function whose first outputs are the non-zeros of matrices, with their places."""

    function: Function
    places: list[tuple[Ints, Ints]]


class Derivatives:
    """Functions of f = ½ rᵀPr + s, where the entries of P count as extra parameters.

    Every function takes four columns: the inputs z, which are the states x and then u, the
    parameters and entries of P; the data; the entries V of H⁻¹ that match the non-zeros of the
    term's Hessian H = ∂²f/∂x²; and a multiplier λ for each state.

    Attributes:
        rows, columns: The places of the lower non-zeros of H.
    """

    def __init__(self, expressions: tuple[Expression, ...], rows: Ints, columns: Ints) -> None:
        x, self._theta, known, self._residual, scalar = expressions
        size = self._residual.numel()
        entries = ca.SX.sym("p", len(rows))
        precision = ca.tril2symm(
            ca.SX.triplet(rows.tolist(), columns.tolist(), entries, size, size)
        )
        self._x, self._others = x, ca.vertcat(self._theta, entries)
        self._inputs = ca.vertcat(x, self._others)
        self.states, self.parameters = x.numel(), self._theta.numel()

        weighted = ca.densify(precision @ self._residual)
        self._value = ca.dot(self._residual, weighted) / 2 + scalar
        held = ca.SX.sym("w", size)
        jacobian = ca.jacobian(self._residual, x)
        bend, gradient = ca.hessian(ca.dot(held, self._residual) + scalar, x)
        self._bend, self._gradient = ca.substitute([ca.tril(bend), gradient], [held], [weighted])
        self._gauss_newton = ca.tril(jacobian.T @ (precision @ jacobian))
        self._whole = self._gauss_newton + self._bend
        self._hessian, self.rows, self.columns = nonzeros(self._whole)
        self._weights, self._pull = ca.SX.sym("v", len(self.rows)), ca.SX.sym("l", self.states)
        self._arguments = [self._inputs, known, self._weights, self._pull]

    @cached_property
    def exact(self) -> Function:
        """f, its gradient by the states, and H."""
        return self._function(self._value, self._gradient, self._hessian)

    @cached_property
    def convex(self) -> Function:
        """As `exact`, with JᵀPJ for H, or without residuals the positive part of H's diagonal."""
        convex = self._gauss_newton
        if not self._residual.numel():
            convex = ca.diag(ca.fmax(ca.diag(self._bend), 0))
        hessian = nonzeros(ca.project(convex, self._whole.sparsity()))[0]
        return self._function(self._value, self._gradient, hessian)

    @cached_property
    def total(self) -> Function:
        """The gradient of f + ½⟨V, H⟩ by all inputs."""
        return self._function(ca.gradient(self._value + self._trace, self._inputs))

    @cached_property
    def pulled(self) -> Function:
        """The gradient of λᵀ ∂f/∂x by u."""
        return self._function(ca.gradient(ca.dot(self._pull, self._gradient), self._others))

    @cached_property
    def mixed(self) -> Sparse:
        """∂²f/∂x∂u, then ∂²f/∂θ² at fixed P, then the residuals."""
        cross, *cross_places = nonzeros(ca.jacobian(self._gradient, self._others))
        direct, *direct_places = nonzeros(ca.hessian(self._value, self._theta)[0])
        places = [(rows, columns) for rows, columns in (cross_places, direct_places)]
        return Sparse(self._function(cross, direct, self._residual), places)

    @cached_property
    def lagrangian(self) -> Function:
        """One column: the gradient of ½⟨V, H⟩ − λᵀ ∂f/∂x by all inputs plus ∂f/∂u, and then H.

        ∂f/∂x is left out since its derivatives are known, and so no state moves a linear term.
        """
        own = ca.vertcat(ca.SX(self.states, 1), ca.gradient(self._value, self._others))
        scalar = self._trace - ca.dot(self._pull, self._gradient)
        return self._function(ca.vertcat(ca.gradient(scalar, self._inputs) + own, self._hessian))

    @cached_property
    def sweeps(self) -> list[tuple[Ints, Ints, Ints]]:
        """Sets of inputs that can be moved at once to difference `lagrangian` (Curtis et al. 1974).

        Each comes with the rows and columns of the Jacobian that it gives. A parameter moves all
        rows. The other inputs are not asked for the rows of u, which follow by symmetry, and are
        zero among the entries of P.
        """
        sparsity = self.lagrangian.jac_sparsity(0, 0)
        pattern = np.zeros(sparsity.shape, dtype=bool)
        pattern[tuple(np.array(own, dtype=np.int64) for own in sparsity.get_triplet())] = True
        kinds = np.searchsorted(
            [self.states, self.states + self.parameters], np.arange(pattern.shape[1]), "right"
        )
        pattern[self.states : len(kinds), kinds != 1] = False
        # Each column's rows, as the bits of a number.
        bits = [int.from_bytes(own.tobytes()) for own in np.packbits(pattern, axis=0).T]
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

    @cached_property
    def _trace(self) -> Expression:
        halves = ca.DM(np.where(self.rows == self.columns, 0.5, 1.0).tolist())
        return ca.dot(self._weights, halves * self._hessian)

    def _function(self, *outputs: Expression) -> Function:
        return ca.Function("term", self._arguments, [*map(ca.densify, outputs)])
