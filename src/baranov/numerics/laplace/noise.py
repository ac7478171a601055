"""The precision matrices of a term, kept out of its expression graph."""

import casadi as ca
import numpy as np

from baranov.arrays import Floats
from baranov.numerics.laplace.symbolic import Expression, Rows, pick, used_by
from baranov.numerics.laplace.term import Term


class Noise:
    """P = Σ⁻¹ and its derivatives, once for each distinct covariance and pattern of gaps.

    Rows and columns of P that belong to missing entries are zero. The term sees only the
    entries of P that can differ from zero, so a Markov correlation stays tridiagonal.

    Attributes:
        group: For each repeat, which of the distinct matrices it uses.
        parameter_index: (groups, q), the parameters of each matrix.
        entries: (groups, e), the lower entries of P at ``rows`` and ``columns``.
        slopes: (groups, q, e), their derivatives.
        constant: The sum over repeats of ½ log det 2πΣ.
        constant_slopes: (groups, q), its derivatives.
    """

    def __init__(self, term: Term) -> None:
        own, known = used_by(term.covariance, term.theta), used_by(term.covariance, term.known)
        identity = np.hstack([term.parameter_index[:, own], term.values[:, known], term.present])
        seen: dict[bytes, int] = {}
        self.group = np.array([seen.setdefault(row.tobytes(), len(seen)) for row in identity])
        _, first, self._counts = np.unique(self.group, return_index=True, return_counts=True)
        self.parameter_index = term.parameter_index[first][:, own]
        present = term.present[first]
        self._mask = (present[:, :, None] & present[:, None, :]).astype(float)
        self._gaps = np.eye(present.shape[1]) * (1 - self._mask)
        self._half_lower = np.tri(present.shape[1]) - np.eye(present.shape[1]) / 2
        self._log_2pi = np.log(2 * np.pi) * term.present.sum()

        theta, covariance = pick(term.theta, own), ca.densify(term.covariance)
        self._theta = np.full(self.parameter_index.shape, np.nan)
        self._raw = np.zeros((len(first), len(own) + 1, *covariance.shape))
        both = ca.densify(ca.horzcat(ca.vec(covariance), ca.jacobian(covariance, theta)))
        values = np.ascontiguousarray(term.values[first][:, known])
        inputs = [(theta, self._theta), (pick(term.known, known), values)]
        self._function = Rows(inputs, [(both, self._raw)])
        self._find_entries()

    def _find_entries(self) -> None:
        """An entry that vanishes at an arbitrary point vanishes everywhere."""
        self.rows, self.columns = np.tril_indices(self._mask.shape[1])
        self._shape = np.tril(self._mask)
        point = 0.3 + 0.1 * np.cos(1.0 + np.arange(self.parameter_index.max(initial=0) + 2))
        if not self.update(point, force=True):
            return
        size = np.abs(self._whitener)
        self._shape = 1.0 * (size > 1e-11 * size.max(axis=2, keepdims=True))
        used = (self._shape.transpose(0, 2, 1) @ self._shape).any(axis=0)
        self.rows, self.columns = np.nonzero(np.tril(used))
        self.update(point, force=True)

    def symbols(self) -> tuple[Expression, Expression]:
        """A column of symbols for `entries`, and P made of them."""
        entries, size = ca.SX.sym("p", len(self.rows)), self._mask.shape[1]
        lower = ca.SX.triplet(self.rows.tolist(), self.columns.tolist(), entries, size, size)
        return entries, ca.tril2symm(lower)

    def update(self, theta: Floats, force: bool = False) -> bool:
        """Move to these parameters, which end in a zero. False if Σ is then not a covariance."""
        own = theta[self.parameter_index]
        if not force and (own == self._theta).all():
            return True
        self._theta[...] = own
        self._function.run()
        try:
            root = np.linalg.cholesky(self._raw[:, 0] * self._mask + self._gaps)
            # Zeros are imposed on U in P = UᵀU. Imposed on P, they would lose twice the digits
            # when a correlation is near one.
            whitener = self._whitener = np.linalg.inv(root) * self._shape
        except np.linalg.LinAlgError:
            self._theta[...] = np.nan
            return False
        transposed = whitener.transpose(0, 2, 1)
        self._precision = transposed @ whitener
        relative = whitener[:, None] @ self._raw[:, 1:] @ transposed[:, None]
        moved = (relative * self._half_lower) @ whitener[:, None] * self._shape[:, None]
        change = transposed[:, None] @ moved
        self.entries: Floats = self._precision[:, self.rows, self.columns]
        self.slopes: Floats = -(change + change.swapaxes(2, 3))[:, :, self.rows, self.columns]
        half_log_det = np.log(np.diagonal(root, axis1=1, axis2=2)).sum(axis=1)
        self.constant = float(self._counts @ half_log_det + self._log_2pi / 2)
        traces = np.trace(relative, axis1=2, axis2=3)
        self.constant_slopes: Floats = self._counts[:, None] * traces / 2
        return True

    def information(self, residuals: Floats) -> Floats:
        """½ (Σ̇ᵢ w)ᵀ P (Σ̇ⱼ w) with w = P r, for each repeat: (repeats, q, q)."""
        precision = self._precision[self.group]
        weighted = np.einsum("tij,tj->ti", precision, residuals)
        moved = np.einsum("tqij,tj->tqi", self._raw[self.group, 1:], weighted)
        information: Floats = moved @ precision @ moved.transpose(0, 2, 1) / 2
        return information
