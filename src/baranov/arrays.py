"""Array types, and the read-only copy that keeps records immutable."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def frozen(values: ArrayLike) -> Floats:
    """A read-only float copy."""
    array = np.array(values, dtype=np.float64)
    array.flags.writeable = False
    return array


def four_digits(values: Floats) -> Floats:
    """Rounded so far that no difference between processors shows."""
    return np.reshape([float(f"{value:.4g}") for value in values.ravel()], values.shape)
