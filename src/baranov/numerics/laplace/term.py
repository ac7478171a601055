"""One repeated piece of a joint negative log-likelihood."""

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from baranov.arrays import Bools, Floats, Ints
from baranov.numerics.laplace import algebra as sx
from baranov.numerics.laplace.symbolic import Expression, Rows, nonzeros, pick, used_by

ABSENT = -1
"""The parameter index that always reads as zero."""


class _Symbols:
    """A column that grows. It is joined only when read."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._parts: list[Expression] = []

    def more(self, count: int) -> Expression:
        self._parts.append(sx.symbols(f"{self._name}{len(self._parts)}", count))
        return self._parts[-1]

    @property
    def column(self) -> Expression:
        if len(self._parts) > 1:
            return sx.vertcat(*self._parts)
        return self._parts[0] if self._parts else sx.zeros(0, 1)


class Term:
    """An expression written once and repeated for each of ``times``, which must not decrease.

    Ask for symbols with `states`, `parameters` and `data`, giving for each repeat the indices
    or values behind them; a lag is just another index. Then describe the term with `normal`,
    `add`, or both. Write it with `algebra`, so that a refit need not write it again.

    Attributes:
        spread: Which of the term's parameters set the spread of its residuals.
    """

    def __init__(self, times: ArrayLike) -> None:
        sx.forget(unless_few=True)
        self.times: Ints = np.asarray(times, dtype=np.int64)
        self._x, self._theta, self._known = _Symbols("x"), _Symbols("theta"), _Symbols("known")
        self.state_index: Ints = np.zeros((len(self), 0), dtype=np.int64)
        self.parameter_index: Ints = np.zeros((len(self), 0), dtype=np.int64)
        self.values: Floats = np.zeros((len(self), 0))
        self.residual, self.covariance = sx.zeros(0, 1), sx.zeros(0, 0)
        self.present: Bools = np.zeros((len(self), 0), dtype=bool)
        self.scalar = sx.zeros(1, 1)
        self.spread: Ints = np.zeros(0, dtype=np.int64)

    def __len__(self) -> int:
        return len(self.times)

    @property
    def x(self) -> Expression:
        return self._x.column

    @property
    def theta(self) -> Expression:
        return self._theta.column

    @property
    def known(self) -> Expression:
        return self._known.column

    def states(self, index: ArrayLike) -> Expression:
        """A column of k states, from indices of shape (repeats, k) or (k,)."""
        self.state_index = self._appended(self.state_index, index)
        return self._x.more(np.shape(index)[-1])

    def parameters(self, index: ArrayLike) -> Expression:
        """A column of k parameters, from indices of shape (repeats, k) or (k,)."""
        wide = self._appended(self.parameter_index[:, :0], index).T
        # Columns with the same indices share a symbol, which keeps the derivatives small.
        known = {column.tobytes(): k for k, column in enumerate(self.parameter_index.T)}
        places, new = [], []
        for column, used in zip(wide, (wide != ABSENT).any(axis=1), strict=True):
            key = column.tobytes()
            if used and key not in known:
                known[key] = len(known)
                new.append(column)
            places.append(known.get(key, ABSENT))
        if new:
            self.parameter_index = self._appended(self.parameter_index, np.array(new).T)
            symbols = self._theta.more(len(new))
            if len(new) == len(places):
                return symbols
        elif max(places, default=ABSENT) == ABSENT:
            return sx.zeros(len(places), 1)
        return pick(sx.vertcat(self.theta, 0) if ABSENT in places else self.theta, places)

    def data(self, values: ArrayLike) -> Expression:
        """A column of k known numbers, from values of shape (repeats, k) or (k,)."""
        wide = self._appended(self.values[:, :0], values)
        if (wide == wide[0]).all():
            return sx.constant(wide[0])
        self.values = self._appended(self.values, wide)
        return self._known.more(wide.shape[1])

    def add(self, scalar: Expression) -> None:
        """Add any smooth expression to the negative log-likelihood."""
        self.scalar = self.scalar + scalar

    def normal(
        self,
        residual: Expression,
        sd: Expression,
        correlation: Expression | None = None,
        present: Bools | None = None,
        heavy_share: ArrayLike = 0.0,
        is_chain: bool = False,
    ) -> None:
        """Say that a column of m residuals has mean zero and this spread.

        Args:
            present: (repeats, m). Entries that are not present are left out of the density.
                It needs a spread free of states, and no heavy tails.
            heavy_share: For each whitened residual, the weight of Student's t with three
                degrees of freedom in its mixture with the normal density.
            is_chain: That each residual depends on the earlier ones only through the last of
                them, as in an AR(1). Whitening is then far cheaper.
        """
        size = residual.numel()
        correlation = sx.eye(size) if correlation is None else _symbolic(correlation)
        sd, independent = _symbolic(sd), correlation.is_eye()
        share = np.full(size, heavy_share, float)
        self.present = np.ones((len(self), size), dtype=bool) if present is None else present
        spread = sd if independent else sx.veccat(sd, correlation)
        states, self.spread = used_by(spread, self.x, self.theta)
        moves = len(states) > 0
        whiten = share.any() or (moves and sx.depends_on(correlation, self.x))
        if whiten or moves:
            if not self.present.all():
                raise ValueError("make the missing entries of this term states instead")
            self.add(sx.sum1(sx.log(sd)))
            residual, sd = residual / sd, sx.constant(np.ones(size))
        if whiten:
            whitened = _innovations if is_chain and not independent and size > 1 else _whitened
            residual, log_determinant = whitened(residual, correlation)
            self.add(log_determinant / 2 + _heavy_tails(residual, share))
        self.residual = residual if residual.is_dense() else sx.densify(residual)
        if whiten or independent:
            self.covariance = sx.diag(sd * sd)
        else:
            self.covariance = correlation * (sd @ sd.T)

    def evaluate(self, expression: Expression, x: Floats, theta: Floats) -> Floats:
        """An expression of this term's symbols for every repeat: (repeats, rows, columns)."""
        matrix = _symbolic(expression)
        matrix = matrix if matrix.is_dense() else sx.densify(matrix)
        out = np.zeros((len(self), matrix.size2(), matrix.size1()))
        Rows(self.inputs(x, theta), [(matrix, out)]).run()
        return np.ascontiguousarray(out.transpose(0, 2, 1))

    def linearised(self, expression: Expression, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        """A column's values (repeats, m), and its derivatives by states, then parameters."""
        inputs = sx.vertcat(self.x, self.theta)
        both, rows, columns = _with_slopes(expression, inputs)
        values = self.evaluate(both, x, theta)[:, :, 0]
        size = expression.numel()
        jacobian = np.zeros((len(self), size, inputs.numel()))
        jacobian[:, rows, columns] = values[:, size:]
        return values[:, :size], jacobian

    def inputs(self, x: Floats, theta: Floats) -> list[tuple[Expression, Floats]]:
        """The term's symbols, each with its values by repeat."""
        return [
            (self.x, np.ascontiguousarray(x[self.state_index])),
            (self.theta, np.ascontiguousarray(np.append(theta, 0.0)[self.parameter_index])),
            (self.known, np.ascontiguousarray(self.values)),
        ]

    def _appended(self, table: np.ndarray, new: ArrayLike) -> np.ndarray:
        wider = np.empty((len(self), table.shape[1] + np.shape(new)[-1]), table.dtype)
        wider[:, : table.shape[1]], wider[:, table.shape[1] :] = table, new
        return wider


def _symbolic(value: Expression) -> Expression:
    return value if isinstance(value, ca.SX) else sx.constant(value)


@sx.once
def _with_slopes(column: Expression, inputs: Expression) -> tuple[Expression, Ints, Ints]:
    """The column followed by the non-zeros of its Jacobian, and their places."""
    slopes, rows, columns = nonzeros(ca.jacobian(column, inputs))
    return sx.stacked(column, slopes), rows, columns


@sx.once
def _whitened(residual: Expression, covariance: Expression) -> tuple[Expression, Expression]:
    """L⁻¹ r and log det Σ, for Σ = L Lᵀ with the entries in their own order."""
    lower = ca.chol(covariance).T
    white: list[Expression] = []
    for i in range(residual.numel()):
        earlier = sum(lower[i, j] * white[j] for j in range(i))
        white.append((residual[i] - earlier) / lower[i, i])
    return ca.vertcat(*white), 2 * ca.sum1(ca.log(ca.diag(lower)))


@sx.once
def _innovations(residual: Expression, correlation: Expression) -> tuple[Expression, Expression]:
    """`_whitened` for a chain, whose L⁻¹ has two diagonals."""
    rho = ca.vertcat(*(correlation[i + 1, i] for i in range(residual.numel() - 1)))
    left = (1 - rho) * (1 + rho)
    later = (residual[1:] - rho * residual[:-1]) / ca.sqrt(left)
    return ca.vertcat(residual[0], later), ca.sum1(ca.log(left))


@sx.once
def _heavy_tails(white: Expression, share: Floats) -> Expression:
    """What the mixture's negative log density adds to the standard normal one."""
    extra = ca.SX(0)
    for i in np.flatnonzero(share):
        square = white[int(i)] ** 2
        student = 2 / (np.pi * np.sqrt(3)) / (1 + square / 3) ** 2
        mixture = (1 - share[i]) * ca.exp(-square / 2) + share[i] * np.sqrt(2 * np.pi) * student
        extra -= ca.log(mixture) + square / 2
    return extra
