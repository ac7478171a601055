"""A distribution on the line held as weighted points: particles, or the nodes of a grid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from baranov.arrays import Floats
from baranov.models.cohorts.numerics.kernel import silverman

_NORMAL_MAD = 0.6745


@dataclass(frozen=True, eq=False)
class Cloud:
    """Points with weights that sum to 1. ``spacing`` is given if they are evenly spaced nodes."""

    points: Floats
    weights: Floats
    spacing: float | None = None

    @classmethod
    def at(cls, point: float) -> "Cloud":
        """A point mass."""
        return cls(np.array([point]), np.ones(1))

    @property
    def effective_size(self) -> float:
        """The number of equally weighted points that would be as informative (Kong 1992)."""
        return float(1 / (self.weights @ self.weights))

    def quantiles(self, levels: ArrayLike) -> Floats:
        points, cumulative = self._distribution
        return np.asarray(np.interp(np.asarray(levels, dtype=float), cumulative, points))

    @cached_property
    def median(self) -> float:
        return float(self.quantiles(0.5))

    @cached_property
    def mad(self) -> float:
        """The median absolute deviation from the median, not rescaled."""
        points, cumulative = self._distribution
        distances = np.sort(np.abs(points - self.median), kind="stable")
        within = np.interp(self.median + distances, points, cumulative, 0, 1)
        within -= np.interp(self.median - distances, points, cumulative, 0, 1)
        return float(np.interp(0.5, np.r_[0, within], np.r_[0, distances]))

    def density(self, size: int, least_bandwidth: float) -> tuple[Floats, Floats]:
        """Even points about the median, and the density there: exact on a grid, else by kernel."""
        half = 7 * max(self.mad, least_bandwidth)
        x = np.linspace(self.median - half, self.median + half, size)
        if self.spacing is not None:
            return x, np.interp(x, self.points, self.weights / self.spacing, 0, 0)
        step = x[1] - x[0]
        width = max(silverman(self.mad / _NORMAL_MAD, self.effective_size), least_bandwidth)
        pad = int(np.ceil(5 * width / step))
        position = (self.points - x[0]) / step + pad
        near = (position >= 0) & (position < size + 2 * pad - 1)
        mass = Binning(position[near]).deposit(self.weights[near], size + 2 * pad)
        kernel = np.exp(-0.5 * (np.arange(-pad, pad + 1) * step / width) ** 2)
        return x, np.convolve(mass, kernel / (kernel.sum() * step), "valid")

    @cached_property
    def _distribution(self) -> tuple[Floats, Floats]:
        """Sorted values and the probability below each. A node's weight fills its cell."""
        if self.spacing is not None:
            edges = np.r_[self.points - self.spacing / 2, self.points[-1] + self.spacing / 2]
            return edges, np.r_[0, np.cumsum(self.weights)]
        order = np.flatnonzero(self.weights > 1e-12)
        order = order[np.argsort(self.points[order])]
        weights = self.weights[order]
        return self.points[order], np.cumsum(weights) - weights / 2


class Binning:
    """Positions from 0 on, each shared between its two nearest whole-numbered nodes."""

    def __init__(self, position: Floats) -> None:
        self.left = position.astype(np.intp)
        self.right, self.share = self.left + 1, position - self.left
        self.size = int(self.right.max(initial=0)) + 1

    def deposit(self, weights: Floats, size: int) -> Floats:
        """The weight on each of ``size`` nodes, which must include all those in use."""
        upper = weights * self.share
        mass = np.bincount(self.left, weights - upper, size) + np.bincount(self.right, upper, size)
        return np.asarray(mass, dtype=float)

    def read(self, nodes: Floats) -> Floats:
        """Values at the nodes, interpolated at the positions."""
        lower = nodes[self.left]
        return np.asarray(lower + self.share * (nodes[self.right] - lower))
