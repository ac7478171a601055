"""Resampling of weighted points."""

import numpy as np

from baranov.arrays import Floats, Ints


def systematic(weights: Floats, offset: float) -> Ints:
    """As many positions as weights, each about as often as its share (Kitagawa 1996).

    ``offset`` is one uniform draw from 0 to 1.
    """
    count, cumulative = weights.size, weights.cumsum()
    ends = np.minimum(cumulative / cumulative[-1] * count + offset, count).astype(np.int64)
    return np.repeat(np.arange(count), np.diff(ends, prepend=0))
