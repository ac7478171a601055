"""What is compiled for a term. It holds no data, so other data and years share it."""

from collections import OrderedDict
from collections.abc import Hashable
from functools import cached_property
from threading import Lock

import casadi as ca

from baranov.arrays import Ints
from baranov.numerics.laplace import algebra
from baranov.numerics.laplace.derivatives import Derivatives
from baranov.numerics.laplace.symbolic import Expression, Function, nonzeros, pick, used_by
from baranov.numerics.laplace.term import Term

_MOST_KEPT = 256
_kept: OrderedDict[Hashable, "Structure"] = OrderedDict()
_one_at_a_time = Lock()


def structure_of(term: Term) -> "Structure":
    """Two terms share a structure only if their expressions agree operation by operation."""
    inputs, outputs = (
        [term.x, term.theta, term.known],
        [term.residual, term.scalar, term.covariance],
    )
    key = algebra.identity(inputs, outputs) or ca.Function("term", inputs, outputs).serialize()
    with _one_at_a_time:
        found = _kept[key] = _kept.pop(key) if key in _kept else Structure(term)
        if len(_kept) > _MOST_KEPT:
            _kept.popitem(last=False)
    return found


def forget() -> None:
    """Compile everything anew, as a new process does."""
    algebra.forget()
    with _one_at_a_time:
        _kept.clear()


class Structure:
    """A term's functions, each made when it is first needed.

    Attributes:
        parameters, known: Which of the term's parameters and data the covariance reads.
        independent: Whether the covariance is diagonal.
    """

    def __init__(self, term: Term) -> None:
        self._symbols = term.x, term.theta, term.known
        self._residual, self._scalar = term.residual, term.scalar
        self._covariance = term.covariance
        self.parameters, self.known = used_by(term.covariance, term.theta, term.known)
        self.independent: bool = term.covariance.sparsity().is_diag()
        self._derivatives: dict[bytes, Derivatives] = {}

    def derivatives(self, rows: Ints, columns: Ints) -> Derivatives:
        """For a precision matrix that can differ from zero at these lower entries."""
        key = rows.tobytes() + columns.tobytes()
        if key not in self._derivatives:
            expressions = (*self._symbols, self._residual, self._scalar)
            self._derivatives[key] = Derivatives(expressions, rows, columns)
        return self._derivatives[key]

    @cached_property
    def covariance(self) -> Function:
        """From the `parameters` and `known` data to Σ, followed by its derivatives."""
        whole = nonzeros(algebra.dense(self._covariance))[0]
        return self._with_slopes(whole)

    @cached_property
    def precisions(self) -> Function:
        """For independent residuals: each 1/σ² and then ½ Σ log σ², followed by their derivatives.

        It takes the `parameters`, the `known` data, and which entries are present.
        """
        size, binary = self._residual.numel(), ca.SX.binary
        present = ca.SX.sym("present", size)
        given = binary(ca.OP_IF_ELSE_ZERO, present, algebra.dense(ca.diag(self._covariance)))
        variance = binary(ca.OP_ADD, given, ca.SX.unary(ca.OP_NOT, present))
        constant = ca.dot(ca.SX.unary(ca.OP_LOG, variance), ca.SX([0.5] * size))
        both = algebra.stacked(binary(ca.OP_DIV, present, variance), constant)
        return self._with_slopes(both, present)

    def _with_slopes(self, column: Expression, *more: Expression) -> Function:
        theta, known = pick(self._symbols[1], self.parameters), pick(self._symbols[2], self.known)
        slopes = nonzeros(algebra.dense(ca.jacobian(column, theta)))[0]
        return ca.Function("spread", [theta, known, *more], [algebra.stacked(column, slopes)])
