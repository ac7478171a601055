"""What is compiled for a term. It holds no data, so other data and other years share it."""

from collections import OrderedDict
from functools import cached_property
from threading import Lock

import casadi as ca

from baranov.arrays import Ints
from baranov.numerics.laplace import algebra
from baranov.numerics.laplace.derivatives import Derivatives
from baranov.numerics.laplace.symbolic import Expression, Function, pick, used_by
from baranov.numerics.laplace.term import Term

_MOST_KEPT = 256
_kept: OrderedDict[str, "Structure"] = OrderedDict()
_one_at_a_time = Lock()


def structure_of(term: Term) -> "Structure":
    """Two terms share a structure only if their expressions agree operation by operation."""
    outputs = [term.residual, term.scalar, term.covariance, term.spread]
    key = _operations([term.x, term.theta, term.known], outputs)
    with _one_at_a_time:
        found = _kept[key] = _kept.pop(key) if key in _kept else Structure(term)
        if len(_kept) > _MOST_KEPT:
            _kept.popitem(last=False)
    return found


@algebra.once
def _operations(inputs: list[Expression], outputs: list[Expression]) -> str:
    return str(ca.Function("term", inputs, outputs).serialize())


def forget() -> None:
    """Compile everything anew, as a new process does."""
    algebra.forget()
    with _one_at_a_time:
        _kept.clear()


class Structure:
    """A term's functions, each made when it is first needed.

    Attributes:
        spread: Which of the term's parameters set the spread of its residuals.
        own, known: Which of its parameters and data the covariance reads.
        independent: Whether the covariance is diagonal.
    """

    def __init__(self, term: Term) -> None:
        self._symbols = term.x, term.theta, term.known
        self._residual, self._scalar = term.residual, term.scalar
        self._covariance = term.covariance
        self.spread = used_by(term.spread, term.theta)
        self.own = used_by(term.covariance, term.theta)
        self.known = used_by(term.covariance, term.known)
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
        """From the `own` parameters and `known` data to Σ, followed by its derivatives."""
        theta, known = pick(self._symbols[1], self.own), pick(self._symbols[2], self.known)
        whole = ca.vec(ca.densify(self._covariance))
        both = ca.densify(ca.horzcat(whole, ca.jacobian(whole, theta)))
        return ca.Function("covariance", [theta, known], [both])

    @cached_property
    def precisions(self) -> Function:
        """For independent residuals: 1/σ² and ½ Σ log σ², each followed by its derivatives.

        It takes the `own` parameters, the `known` data, and which entries are present.
        """
        theta, known = pick(self._symbols[1], self.own), pick(self._symbols[2], self.known)
        present = ca.SX.sym("present", self._residual.numel())
        variance = ca.if_else(present, ca.densify(ca.diag(self._covariance)), 1)
        precision, constant = present / variance, ca.sum1(ca.log(variance)) / 2
        outputs = [precision, ca.jacobian(precision, theta), constant, ca.gradient(constant, theta)]
        return ca.Function("precisions", [theta, known, present], [*map(ca.densify, outputs)])
