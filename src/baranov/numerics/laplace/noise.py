"""The precision matrices of a term, kept out of its expression graph."""

from abc import ABC, abstractmethod

import numpy as np
from scipy.linalg import lapack

from baranov.arrays import Floats, Ints
from baranov.numerics.laplace.structure import Structure
from baranov.numerics.laplace.symbolic import Mapped
from baranov.numerics.laplace.term import Term

_STEP = 1e-4


class Noise(ABC):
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

    rows: Ints
    columns: Ints
    entries: Floats
    slopes: Floats
    constant: float
    constant_slopes: Floats

    def __init__(self, term: Term, structure: Structure) -> None:
        parameters, known = (
            term.parameter_index[:, structure.parameters],
            term.values[:, structure.known],
        )
        seen: dict[bytes, int] = {}
        identity = np.hstack([parameters, known, term.present])
        group = [seen.setdefault(row.tobytes(), len(seen)) for row in identity]
        first = [group.index(number) for number in range(len(seen))]
        self.group = np.array(group)
        self._counts = np.bincount(self.group).astype(float)
        self.parameter_index: Ints = parameters[first]
        self._present: Floats = term.present[first].astype(float)
        self._known = np.ascontiguousarray(known[first])
        self._theta: Floats = np.full(self.parameter_index.shape, np.nan)
        self._log_2pi = np.log(2 * np.pi) * term.present.sum()

    def update(self, theta: Floats) -> bool:
        """Move to these parameters, which end in a zero. False if Σ is then not a covariance."""
        self._theta[...] = theta[self.parameter_index]
        return self._compute()

    def curvature(self, weights: Floats) -> Floats | None:
        """The second derivatives of Σ weights·entries + constant: (groups, q, q)."""
        here = self._theta.copy()
        found, valid = np.zeros((*here.shape, here.shape[1])), True
        for k in range(here.shape[1]):
            for step in (_STEP, -_STEP):
                self._theta[:, k] = here[:, k] + step
                valid = self._compute() and valid
                slopes = (self.slopes @ weights[:, :, None])[:, :, 0] + self.constant_slopes
                found[:, k] += slopes / (2 * step)
            self._theta[:, k] = here[:, k]
        return found if self._compute() and valid else None

    @abstractmethod
    def information(self, residuals: Floats) -> Floats:
        """½ (Σ̇ᵢ w)ᵀ P (Σ̇ⱼ w) with w = P r, for each repeat: (repeats, q, q)."""

    @abstractmethod
    def _compute(self) -> bool:
        """The attributes at ``_theta``."""


def noise_of(term: Term, structure: Structure) -> Noise | None:
    if not term.residual.numel():
        return None
    return (_Independent if structure.independent else _Correlated)(term, structure)


class _Independent(Noise):
    def __init__(self, term: Term, structure: Structure) -> None:
        super().__init__(term, structure)
        (groups, n_parameters), size = self._theta.shape, self._present.shape[1]
        self.rows = self.columns = np.arange(size)
        self._raw = raw = np.zeros((groups, n_parameters + 1, size + 1))
        self.entries, self.slopes = raw[:, 0, :-1], raw[:, 1:, :-1]
        inputs = [self._theta, self._known, self._present]
        self._function = Mapped(structure.precisions, inputs, [raw])

    def _compute(self) -> bool:
        self._function.run()
        constants = self._counts[:, None] * self._raw[:, :, -1]
        self.constant = float(constants[:, 0].sum()) + self._log_2pi / 2
        self.constant_slopes = constants[:, 1:]
        return bool(abs(self.constant) < np.inf)

    def information(self, residuals: Floats) -> Floats:
        root = np.sqrt(np.where(self.entries > 0, self.entries, 1.0))
        moved = (self.slopes / root[:, None])[self.group] * residuals[:, None]
        information: Floats = moved @ moved.transpose(0, 2, 1) / 2
        return information


class _Correlated(Noise):
    def __init__(self, term: Term, structure: Structure) -> None:
        super().__init__(term, structure)
        (groups, n_parameters), size = self._theta.shape, self._present.shape[1]
        self._mask = self._present[:, :, None] * self._present[:, None, :]
        self._gaps = np.eye(size) * (1 - self._mask)
        self._half_lower = np.tri(size) - np.eye(size) / 2
        self._raw = np.zeros((groups, n_parameters + 1, size, size))
        self._function = Mapped(structure.covariance, [self._theta, self._known], [self._raw])
        self._find_entries()

    def _find_entries(self) -> None:
        """An entry that vanishes at an arbitrary point vanishes everywhere."""
        self._shape = self._mask * np.tri(self._mask.shape[1])
        self.rows, self.columns = np.nonzero(self._half_lower)
        if self.update(
            0.3 + 0.1 * np.cos(1.0 + np.arange(self.parameter_index.max(initial=0) + 2))
        ):
            size = np.abs(self._whitener)
            self._shape = 1.0 * (size > 1e-11 * size.max(axis=2, keepdims=True))
            used = (self._shape.transpose(0, 2, 1) @ self._shape).any(axis=0)
            self.rows, self.columns = np.nonzero(used * self._half_lower)
        self.entries = np.zeros((len(self._mask), len(self.rows)))

    def _compute(self) -> bool:
        self._function.run()
        whitener = np.add(self._raw[:, 0] * self._mask, self._gaps, order="C")
        for upper in whitener.transpose(0, 2, 1):
            # In place, Σ becomes its Cholesky factor and then the inverse of that.
            if lapack.dpotrf(upper, 0, 1, 1)[1] or lapack.dtrtri(upper, 0, 0, 1)[1]:
                return False
        half_log_det = -np.log(whitener.diagonal(0, 1, 2)).sum(axis=1)
        # Zeros are imposed on U in P = UᵀU. Imposed on P, they would lose twice the digits
        # when a correlation is near one.
        whitener = self._whitener = whitener * self._shape
        transposed = whitener.transpose(0, 2, 1).copy()
        self._precision = transposed @ whitener
        relative = whitener[:, None] @ self._raw[:, 1:] @ transposed[:, None]
        moved = (relative * self._half_lower) @ whitener[:, None] * self._shape[:, None]
        change, rows, columns = transposed[:, None] @ moved, self.rows, self.columns
        self.entries = self._precision[:, rows, columns]
        self.slopes = -change[:, :, rows, columns] - change[:, :, columns, rows]
        self.constant = float(self._counts @ half_log_det + self._log_2pi / 2)
        self.constant_slopes = self._counts[:, None] * relative.trace(0, 2, 3) / 2
        return bool(abs(self.constant) < np.inf)

    def information(self, residuals: Floats) -> Floats:
        precision = self._precision[self.group]
        weighted = precision @ residuals[:, :, None]
        moved = (self._raw[self.group, 1:] @ weighted[:, None])[..., 0]
        information: Floats = moved @ precision @ moved.transpose(0, 2, 1) / 2
        return information
