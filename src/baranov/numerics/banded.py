"""Cholesky factors of banded matrices, with solves and the band of the inverse."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from scipy.linalg import blas, lapack

from baranov.arrays import Floats, Ints

_SMALLEST_BLOCK = 12
"""Below this size the Python loop over blocks costs more than the arithmetic."""
_SPARSE_BLOCK = 64
"""From this size on it pays to look for a block's zeros."""


class Band:
    """The layout of a symmetric matrix of ``size`` rows with ``width`` sub-diagonals.

    Entries are stored as a flat array: row j of its (rows, width + 1) view holds column j of
    the matrix from the diagonal down. The matrix is padded with an identity to whole blocks,
    and a block is at least as wide as the band, so a factor is block bidiagonal.
    """

    def __init__(self, size: int, width: int) -> None:
        self.size, self.width = size, width
        self.block = max(width, _SMALLEST_BLOCK)
        self.blocks = -(-size // self.block)
        self.rows = self.blocks * self.block
        self.length = self.rows * (width + 1)

    def position(self, row: Ints, column: Ints) -> Ints:
        """Where entries lie in the flat storage."""
        position: Ints = np.minimum(row, column) * (self.width + 1) + np.abs(row - column)
        return position

    def inverse_position(self, row: Ints, column: Ints) -> Ints:
        """Where entries lie in `Factor.inverse`: each diagonal block, then the one below it."""
        low, high = np.minimum(row, column), np.maximum(row, column)
        block, inside = np.divmod(low, self.block)
        position: Ints = (block * self.block + high) * self.block + inside
        return position

    def dense(self, entries: Floats) -> Floats:
        """The whole matrix."""
        columns, below = np.indices((self.size, self.width + 1))
        matrix = np.zeros((self.size + self.width, self.size))
        matrix[columns + below, columns] = entries.reshape(self.rows, -1)[: self.size]
        lower = matrix[: self.size]
        return lower + np.tril(lower, -1).T

    def factor(self, entries: Floats) -> "Factor | None":
        """The Cholesky factor, or None if the matrix is not positive definite."""
        matrix = entries.reshape(self.rows, self.width + 1).copy()
        matrix[self.size :, 0] = 1.0
        lower, failed = lapack.dpbtrf(matrix.T, lower=1, overwrite_ab=1)
        return None if failed or not np.isfinite(lower[0]).all() else Factor(self, lower)


class Factor:
    """L in H = L Lᵀ."""

    def __init__(self, band: Band, lower: Floats) -> None:
        self.band, self._lower = band, lower

    @property
    def log_determinant(self) -> float:
        """Of H."""
        return float(2 * np.log(self._lower[0]).sum())

    def shrink(self) -> None:
        """Give up what was worked out from L, which takes four times its memory."""
        for name in ("inverse", "_blocks"):
            vars(self).pop(name, None)

    def solve(self, vector: Floats) -> Floats:
        """H⁻¹ times a vector."""
        solution: Floats = lapack.dpbtrs(self._lower, self._padded(vector), lower=1)[0]
        return solution[: self.band.size]

    def solve_many(self, matrix: Floats) -> Floats:
        """H⁻¹ times a matrix. Block products beat LAPACK's column-by-column solves."""
        inverse, step = self._blocks
        work = self._padded(matrix).reshape(self.band.blocks, self.band.block, -1)
        # BLAS writes in place only to Fortran arrays, so it is given the transposes.
        rows, product = list(work.transpose(0, 2, 1)) if work.size else [], blas.dgemm
        links = list(zip(rows, rows[1:], step, strict=False))
        for earlier, later, block in links:
            product(-1.0, earlier, block, 1.0, later, 0, 1, 1)
        np.matmul(inverse.transpose(0, 2, 1), inverse @ work, out=work)
        for earlier, later, block in reversed(links):
            product(-1.0, later, block, 1.0, earlier, 0, 0, 1)
        return work.reshape(self.band.rows, -1)[: self.band.size]

    def colour(self, noise: Floats) -> Floats:
        """L⁻ᵀ times standard normal noise: a draw with covariance H⁻¹."""
        draw: Floats = lapack.dtbtrs(self._lower, self._padded(noise), uplo="L", trans="T")[0]
        return draw[: self.band.size]

    def corner(self, start: int, stop: int) -> Floats:
        """The square of L from ``start`` to ``stop``, no larger than the band is wide."""
        size = stop - start
        skewed = np.zeros((size, 2 * size + 1))
        skewed[:, :size] = self._lower[:size, start:stop].T
        return skewed.ravel()[: 2 * size * size].reshape(size, -1)[:, :size].T

    @cached_property
    def inverse(self) -> Floats:
        """The band of H⁻¹, by the backward recursion of Takahashi, Fagan and Chin (1973)."""
        inverse, step = self._blocks
        out = np.empty((self.band.blocks, 2, *step.shape[1:]))
        out[-1] = 0.0
        # The copy keeps NumPy from its symmetric product, which is slower at these sizes.
        np.matmul(inverse.transpose(0, 2, 1).copy(), inverse, out=out[:, 0])
        diagonal, below = out.transpose(1, 0, 3, 2)[:, ::-1]  # As in `solve_many`.
        later, product = diagonal[0], blas.dgemm
        for here, under, block in zip(diagonal[1:], below[1:], step[-2::-1], strict=True):
            product(-1.0, block, later, 0.0, under, 1, 0, 1)
            product(-1.0, under, block, 1.0, here, 0, 0, 1)
            later = here
        return out.ravel()

    def trace_products(self, changes: Iterable[Floats]) -> Floats:
        """tr(H⁻¹ Ḣᵢ H⁻¹ Ḣⱼ) for p banded matrices Ḣ, which is −∂²log det H/∂i∂j along them.

        ``changes`` gives, for each block in turn, (2, block, block, p): the lower triangle of
        the diagonal block with its diagonal halved, and the block below. They are overwritten,
        and their precision is that of the arithmetic. The answer is NaN if rounding has left a
        block of H⁻¹ singular.

        log det H is the sum over blocks of log det S, where S = D Dᵀ is what is left of a diagonal
        block once the earlier ones are eliminated. One pass carries Ṡ forward.
        """
        size = self.band.block
        covariances = self.inverse.reshape(-1, 2, size, size)[:, 0]
        total, work = np.zeros((1, 1)), np.zeros(0)

        def rows(stack: Floats) -> Floats:
            return stack.reshape(size, -1)

        def left(triangle: Floats, stack: Floats, lower: bool) -> None:
            """In place. As in `solve_many`, BLAS is given the transpose."""
            product = blas.dtrmm if stack.dtype == np.float64 else blas.strmm
            product(1.0, triangle, rows(stack).T, 1, lower, 1, 0, 1)

        def gram(stack: Floats) -> Floats:
            columns = stack.reshape(size * size, -1)
            return columns.T @ columns

        for k, (half, below) in enumerate(changes):
            kind, work = half.dtype, work if k else np.zeros_like(half)
            inverse = self._blocks[0][k].astype(kind)
            under = self._columns(slice(k, k + 1))[0, :, size:].T.astype(kind)
            half -= work
            left(inverse, np.matmul(inverse, half, out=work), lower=True)
            white = np.add(work, work.transpose(1, 0, 2), out=half)  # D⁻¹ Ṡ D⁻ᵀ
            total = total + gram(white)
            if k + 1 < len(covariances):
                left(under / 2, white, lower=False)
                gain = np.subtract(_times_sparse(inverse, below, work), white, out=below)
                net = np.subtract(gain, white, out=white)
                root, failed = lapack.dpotrf(covariances[k + 1])
                left(root.astype(kind), net, lower=False)
                total += np.nan if failed else 2 * gram(net)
                np.matmul(under, gain, out=work)
        return (total + total.T) / 2

    def _columns(self, blocks: slice) -> Floats:
        """[Dᵀ Eᵀ] for these diagonal blocks D of L, and the block E below each."""
        size = self.band.block
        lower = self._lower.T.reshape(self.band.blocks, size, -1)[blocks]
        # Reading rows of 2·size + 1 as rows of 2·size shifts each column to its diagonal.
        skewed = np.zeros((len(lower), size, 2 * size + 1))
        skewed[:, :, : self.band.width + 1] = lower
        return skewed.reshape(len(lower), -1)[:, : 2 * size * size].reshape(-1, size, 2 * size)

    @cached_property
    def _blocks(self) -> tuple[Floats, Floats]:
        """D⁻¹ and E D⁻¹ for each block."""
        size, invert = self.band.block, lapack.dtrtri
        columns = self._columns(slice(None))
        transposed = columns[:, :, :size].copy()
        inverse = transposed.transpose(0, 2, 1)
        for block in inverse:
            invert(block, 1, 0, 1)
        return inverse, (transposed @ columns[:, :, size:]).transpose(0, 2, 1)

    def _padded(self, values: Floats) -> Floats:
        padded = np.zeros((self.band.rows, *values.shape[1:]))
        padded[: self.band.size] = values
        return padded


def _times_sparse(matrix: Floats, stack: Floats, out: Floats) -> Floats:
    """``matrix @ stack``, where each matrix of the stack may have few rows that are not zero."""
    if len(matrix) >= _SPARSE_BLOCK:
        is_used = stack.any(axis=2)
        used = np.argsort(~is_used)[:, : is_used.sum(axis=1).max()]
        matrix = matrix.T[used].transpose(0, 2, 1)
        stack = stack[np.arange(len(stack))[:, None], used]
    return np.matmul(matrix, stack, out=out)
