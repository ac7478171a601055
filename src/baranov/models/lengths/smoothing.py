"""Yearly estimates smoothed as a random walk, with the variances of the R package."""

import numpy as np
from numpy.typing import ArrayLike

from baranov.arrays import Floats

_STEP, _ERROR, _START = 0.1, 1.0, 100.0


def smoothed(years: ArrayLike, estimates: Floats) -> Floats:
    """The mean of a walk that starts at zero, given ``estimates`` with years on the first axis."""
    elapsed = np.asarray(years) - np.min(years)
    walk = _START + _STEP * np.minimum.outer(elapsed, elapsed)
    mean: Floats = walk @ np.linalg.solve(walk + _ERROR * np.eye(len(walk)), estimates)
    return mean
