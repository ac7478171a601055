"""Yield and spawning biomass per recruit at equilibrium, and the F values read from them."""

from dataclasses import dataclass

import numpy as np

from baranov.advice.forecast.fishery import Fishery, mean_selection, over_ages
from baranov.arrays import Floats
from baranov.numerics.roots import falling_root

_STEP = 1e-6


@dataclass(frozen=True)
class PerRecruit:
    """Each function takes an array of mean F. Yield is the weight landed.

    Attributes:
        weighted: The rows of mean F's ages, if it is weighted by numbers.
    """

    fishery: Fishery
    max_f: float
    weighted: slice | None = None

    def numbers(self, f: Floats) -> Floats:
        """(ages, f) for one recruit a year."""
        return self._numbers(self._plain(f))

    def _plain(self, f: Floats) -> Floats:
        """The unweighted mean F. The weights depend on it, but only a little."""
        plain = f
        for _ in range(0 if self.weighted is None else 40):
            assert self.weighted is not None
            numbers = self._numbers(plain)
            plain = f / mean_selection(self.fishery.total_selection, numbers, self.weighted)
        return plain

    def _numbers(self, f: Floats) -> Floats:
        z = self.fishery.mortality(f)
        numbers = np.exp(z - np.cumsum(z, axis=0))
        if self.fishery.plus_group:
            numbers[-1] /= -np.expm1(-z[-1])
        return np.asarray(numbers)

    def ssb(self, f: Floats) -> Floats:
        f = self._plain(f)
        return self.fishery.ssb(self._numbers(f), f)

    def landings(self, f: Floats) -> Floats:
        f = self._plain(f)
        present = self.fishery.mean_numbers(self._numbers(f), f)
        return f * over_ages(present, self.fishery.landings_per_f)

    @property
    def unfished(self) -> float:
        return float(self.ssb(np.zeros(1))[0])

    def f_spr(self, share: float) -> float | None:
        """The F that leaves this share of the unfished spawning biomass per recruit."""
        least = share * self.unfished
        found = falling_root(lambda f: self.ssb(np.array([f]))[0] - least, self.max_f)
        return found if 0 < found < self.max_f else None

    def f_at_slope(self, share: float) -> float | None:
        """The first F at which yield rises at this share of its first slope: F0.1, or Fmax at 0."""

        def slope(f: Floats) -> Floats:
            return (self.landings(f + _STEP) - self.landings(f - _STEP)) / (2 * _STEP)

        grid = np.linspace(0, self.max_f, 500)
        slopes = slope(grid)
        wanted = share * slopes[0]
        below = np.flatnonzero(slopes < wanted)
        if not below.size:
            return None
        return falling_root(lambda f: slope(np.array([f]))[0] - wanted, grid[below[0]])
