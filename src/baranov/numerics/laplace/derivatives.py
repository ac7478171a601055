"""The derivatives of one term, up to the third order that the Laplace gradient needs."""

import casadi as ca
import numpy as np

from baranov.arrays import Ints
from baranov.numerics.laplace.noise import Noise
from baranov.numerics.laplace.symbolic import nonzeros
from baranov.numerics.laplace.term import Term


class Derivatives:
    """Expressions for f = ½ rᵀPr + s, where the entries of P count as extra parameters.

    Attributes:
        inputs: The column of states, parameters and entries of P.
        index: (repeats, inputs), their places in the problem's vector of all inputs.
        exact: A switch: at 0 `hessian` is never indefinite. It is then JᵀPJ, or for a term
            without residuals the positive part of its diagonal.
        hessian: The lower non-zeros of ∂²f/∂x².
        weights: A symbol for each of those, to hold the matching entries of H⁻¹.
        trace_gradient: The gradient of Σ weights·hessian by all inputs.
        cross: The non-zeros of ∂²f/∂x∂u, with u the inputs that are not states.
        direct: The non-zeros of ∂²f/∂θ² at fixed P.
    """

    def __init__(self, term: Term, noise: Noise | None, index: Ints) -> None:
        entries, precision = noise.symbols() if noise else (ca.SX(0, 1), ca.SX(0, 0))
        x, others = term.x, ca.vertcat(term.theta, entries)
        self.inputs, self.index = ca.vertcat(x, others), index
        self.exact = ca.SX.sym("exact")
        states, rest = index[:, : x.numel()], index[:, x.numel() :]

        weighted = precision @ term.residual
        self.value = ca.densify(ca.dot(term.residual, weighted) / 2 + term.scalar)
        held = ca.SX.sym("w", term.residual.numel())
        jacobian = ca.jacobian(term.residual, x)
        bend, gradient = ca.hessian(ca.dot(held, term.residual) + term.scalar, x)
        bend, gradient = ca.substitute([ca.tril(bend), gradient], [held], [ca.densify(weighted)])
        gauss_newton = ca.tril(jacobian.T @ (precision @ jacobian))
        self.gradient = ca.densify(gradient)

        switched = gauss_newton + self.exact * bend
        if noise is None:
            switched += (1 - self.exact) * ca.diag(ca.fmax(ca.diag(bend), 0))
        self.hessian, rows, columns = nonzeros(switched)
        self.hessian_rows, self.hessian_columns = states[:, rows], states[:, columns]
        # Two symbols may stand for one state, and then their entry counts on both sides.
        self.doubled = (rows != columns) & (self.hessian_rows == self.hessian_columns)
        self.weights = ca.SX.sym("v", len(rows))
        halves = ca.DM(np.where(rows == columns, 0.5, 1.0))
        trace = ca.dot(self.weights, halves * nonzeros(gauss_newton + bend)[0])
        self.trace_gradient = ca.densify(ca.gradient(trace, self.inputs))

        self.parameter_gradient = ca.densify(ca.gradient(self.value, others))
        self.cross, rows, columns = nonzeros(ca.jacobian(self.gradient, others))
        self.cross_rows, self.cross_columns = states[:, rows], rest[:, columns]
        own = self.parameter_gradient[: term.theta.numel(), 0]
        self.direct, rows, columns = nonzeros(ca.jacobian(own, term.theta))
        self.direct_rows = term.parameter_index[:, rows]
        self.direct_columns = term.parameter_index[:, columns]
