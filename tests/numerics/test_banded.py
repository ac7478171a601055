import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from baranov.numerics.banded import Band


@given(st.integers(2, 90), st.integers(1, 40), st.integers(0, 99))
def test_factor_agrees_with_dense_algebra(size, width, seed):
    random = np.random.default_rng(seed)
    rows, columns = np.tril_indices(size)
    rows, columns = rows[rows - columns <= width], columns[rows - columns <= width]
    dense = np.zeros((size, size))
    dense[rows, columns] = random.normal(size=len(rows))
    dense += dense.T
    dense += np.diag(np.abs(dense).sum(axis=1) + 1)
    band = Band(size, width)
    entries = np.zeros(band.length)
    entries[band.position(rows, columns)] = dense[rows, columns]
    factor, right = band.factor(entries), random.normal(size=(size, 3))

    inverse, lower = np.linalg.inv(dense), np.linalg.cholesky(dense)
    assert np.isclose(factor.log_determinant, np.linalg.slogdet(dense)[1])
    assert np.allclose(factor.solve(right[:, 0]), inverse @ right[:, 0])
    assert np.allclose(factor.solve_many(right), inverse @ right)
    assert np.allclose(lower.T @ factor.colour(right[:, 0]), right[:, 0])
    assert np.allclose(factor.corner(size - 2, size), lower[-2:, -2:])
    assert np.allclose(factor.inverse[band.inverse_position(rows, columns)], inverse[rows, columns])
    assert band.factor(-entries) is None
