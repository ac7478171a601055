"""Cholesky factors of banded matrices, with solves and the band of the inverse."""

from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from baranov.arrays import Floats, Ints

_SMALLEST_BLOCK = 24
"""Below this size the Python loop over blocks costs more than the arithmetic."""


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
        """Where entries lie in `Factor.inverse`."""
        low, high = np.minimum(row, column), np.maximum(row, column)
        block, inside = np.divmod(low, self.block)
        position: Ints = (block * self.block + high) * self.block + inside
        return position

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

    def solve(self, vector: Floats) -> Floats:
        """H⁻¹ times a vector."""
        solution: Floats = lapack.dpbtrs(self._lower, self._padded(vector), lower=1)[0]
        return solution[: self.band.size]

    def solve_many(self, matrix: Floats) -> Floats:
        """H⁻¹ times a matrix. Block products beat LAPACK's column-by-column solves."""
        inverse, step = self._blocks
        work = self._padded(matrix).reshape(self.band.blocks, self.band.block, -1)
        for k in range(1, len(work)):
            work[k] -= step[k - 1] @ work[k - 1]
        work = inverse.transpose(0, 2, 1) @ (inverse @ work)
        for k in range(len(work) - 2, -1, -1):
            work[k] -= step[k].T @ work[k + 1]
        return work.reshape(self.band.rows, -1)[: self.band.size]

    def colour(self, noise: Floats) -> Floats:
        """L⁻ᵀ times standard normal noise: a draw with covariance H⁻¹."""
        draw: Floats = lapack.dtbtrs(self._lower, self._padded(noise), uplo="L", trans="T")[0]
        return draw[: self.band.size]

    def corner(self, start: int, stop: int) -> Floats:
        """The square of L from ``start`` to ``stop``, no larger than the band is wide."""
        rows, columns = np.tril_indices(stop - start)
        square = np.zeros((stop - start, stop - start))
        square[rows, columns] = self._lower[rows - columns, start + columns]
        return square

    @cached_property
    def inverse(self) -> Floats:
        """The band of H⁻¹, by the backward recursion of Takahashi, Fagan and Chin (1973)."""
        inverse, step = self._blocks
        size = self.band.block
        out = np.zeros((self.band.blocks, 2 * size, size))
        diagonal, below = out[:, :size], out[:, size:]
        np.matmul(inverse.transpose(0, 2, 1), inverse, out=diagonal)
        back = -step
        for k in range(len(out) - 2, -1, -1):
            np.dot(diagonal[k + 1], back[k], out=below[k])
            diagonal[k] += np.dot(back[k].T, below[k])
        return out.ravel()

    @cached_property
    def _blocks(self) -> tuple[Floats, Floats]:
        """D⁻¹ and E D⁻¹ for each diagonal block D of L and the block E below it."""
        band, size = self.band, self.band.block
        # Reading rows of 2·size + 1 as rows of 2·size shifts each column to its diagonal.
        skewed = np.zeros((band.blocks, size, 2 * size + 1))
        skewed[:, :, : band.width + 1] = self._lower.T.reshape(band.blocks, size, -1)
        columns = skewed.reshape(band.blocks, -1)[:, : 2 * size * size].reshape(-1, size, 2 * size)
        transposed = np.ascontiguousarray(columns[:, :, :size])
        for block in transposed:
            lapack.dtrtri(block.T, lower=1, overwrite_c=1)
        step = (transposed @ columns[:, :, size:]).transpose(0, 2, 1)
        return transposed.transpose(0, 2, 1), step

    def _padded(self, values: Floats) -> Floats:
        padded = np.zeros((self.band.rows, *values.shape[1:]))
        padded[: self.band.size] = values
        return padded
