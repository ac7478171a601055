"""Gaussian kernel densities in one dimension (Silverman 1986)."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from math import log, sqrt, tau

import numpy as np

from baranov.arrays import Floats, Ints

REACH = 8.0
"""Bandwidths beyond which a kernel is below the rounding error of its peak."""

_TABLE_STEPS = 16


class BandwidthRule(StrEnum):
    SILVERMAN = "silverman"
    """0.9 min(sd, IQR / 1.34) n^(−1/5): follows the bulk of the sample and ignores outliers."""
    SCOTT = "scott"
    """1.06 sd n^(−1/5): right for a normal sample, and wide when there are outliers."""


def rule_of_thumb(sample: Floats, rule: BandwidthRule) -> float:
    """The bandwidth; zero if the sample has no spread."""
    sd = float(np.std(sample, ddof=1)) if sample.size > 1 else 0.0
    if rule is BandwidthRule.SCOTT:
        return float(1.06 * sd * sample.size**-0.2)
    lower, upper = np.quantile(sample, [0.25, 0.75])
    return silverman(min(sd, (upper - lower) / 1.34) or sd, sample.size)


def silverman(spread: float, size: float) -> float:
    return float(0.9 * spread * size**-0.2)


@dataclass(frozen=True, eq=False)
class KernelDensity:
    """An equal mixture of normal densities. With one centre it is the normal density."""

    centres: Floats
    bandwidth: float
    _lattices: dict[float, tuple[int, Floats]] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "centres", np.sort(np.asarray(self.centres, dtype=float)))

    @property
    def support(self) -> tuple[float, float]:
        margin = REACH * self.bandwidth
        return float(self.centres[0] - margin), float(self.centres[-1] + margin)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        """Draws that use every centre equally often, so that no outlier is missed by chance."""
        count = self.centres.size
        chosen = ((np.arange(size) + rng.random()) * (count / size)).astype(np.intp)
        draws = self.centres.take(chosen, mode="clip")
        rng.shuffle(draws)
        draws += self.bandwidth * rng.standard_normal(size)
        return np.asarray(draws)

    def on_lattice(self, spacing: float) -> tuple[int, Floats]:
        """The first k, and the density at k·spacing for every whole k in the support."""
        if spacing not in self._lattices:
            # A lattice too coarse for the kernel must still carry its whole mass.
            width = max(self.bandwidth, spacing / 2)
            half = int(np.ceil(REACH * width / spacing))
            nearest = np.rint(self.centres / spacing).astype(np.int64)
            first = int(nearest[0]) - half
            density = np.zeros(nearest[-1] + half + 1 - first)
            for part in np.array_split(np.arange(nearest.size), 1 + nearest.size * half // 10**6):
                nodes = nearest[part, None] + np.arange(-half, half + 1)
                height = np.exp(-0.5 * ((nodes * spacing - self.centres[part, None]) / width) ** 2)
                density += np.bincount((nodes - first).ravel(), height.ravel(), density.size)
            self._lattices[spacing] = first, density / (density.sum() * spacing)
        return self._lattices[spacing]

    def log_density(self, x: Floats) -> Floats:
        """Finite everywhere, so that points far from every centre can still be ranked."""
        start, spacing, table = self._log_table
        position = (x - start) / spacing
        inside = np.minimum(np.maximum(position, 0), table.size - 2)
        left = inside.astype(np.intp)
        lower = table[left]
        result: Floats = lower + (inside - left) * (table[left + 1] - lower)
        outside = np.flatnonzero(inside != position)
        if outside.size:
            result[outside] = self._log_nearest_kernel(x[outside])
        return result

    @cached_property
    def _midpoints(self) -> Floats:
        return (self.centres[1:] + self.centres[:-1]) / 2

    @cached_property
    def _log_table(self) -> tuple[float, float, Floats]:
        low, high = self.support
        spacing = max(self.bandwidth / _TABLE_STEPS, (high - low) / 2**20)
        first, density = self.on_lattice(spacing)
        table = np.log(np.maximum(density, 1e-300))
        gaps = np.flatnonzero(density == 0)
        table[gaps] = self._log_nearest_kernel(np.asarray((first + gaps) * spacing))
        return first * spacing, spacing, table

    def _log_nearest_kernel(self, x: Floats) -> Floats:
        nearest: Ints = self._midpoints.searchsorted(x)
        scale = self.centres.size * self.bandwidth * sqrt(tau)
        result: Floats = -0.5 * ((x - self.centres[nearest]) / self.bandwidth) ** 2 - log(scale)
        return result
