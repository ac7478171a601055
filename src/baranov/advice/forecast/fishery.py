"""One year's equations: survival, Baranov's catch equation and spawning biomass.

Numbers are (ages, draws). Fishing is one mean F for each draw, (draws,).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from baranov.advice.forecast.biology import Biology
from baranov.arrays import Floats

_TINY = 1e-30
"""Added to Z, so that (1 - e^-Z)/Z takes its limit of 1 where nothing dies."""


@dataclass(frozen=True)
class Fishery:
    """Biology, with F at age for a mean F of 1: ``selection``, (fleets, ages, draws)."""

    biology: Biology
    selection: Floats
    plus_group: bool

    @cached_property
    def total_selection(self) -> Floats:
        return np.asarray(self.selection.sum(axis=0))

    @cached_property
    def catch_per_f(self) -> Floats:
        """Weight caught for each fish present through the year, at a mean F of 1."""
        return np.asarray((self.selection * self.biology.catch_weight).sum(axis=0))

    @cached_property
    def landings_per_f(self) -> Floats:
        caught = self.selection * self.biology.catch_weight
        return np.asarray((caught * self.biology.landed_share).sum(axis=0))

    @cached_property
    def fished_before_spawning(self) -> bool:
        return bool(self.biology.prop_f.any())

    @cached_property
    def _selection_before_spawning(self) -> Floats:
        return np.asarray((self.selection * self.biology.prop_f).sum(axis=0))

    @cached_property
    def _spawning_weight(self) -> Floats:
        biology = self.biology
        alive = np.exp(-biology.prop_m * biology.natural_mortality)
        return biology.stock_weight * biology.maturity * alive

    def mortality(self, f: Floats) -> Floats:
        """Z = M + F."""
        return self.total_selection * f + (self.biology.natural_mortality + _TINY)

    def mean_numbers(self, numbers: Floats, f: Floats) -> Floats:
        """N(1 - e^-Z)/Z, which F multiplies to give the catch."""
        z = self.mortality(f)
        return np.asarray(numbers * -np.expm1(-z) / z)

    def survivors(self, numbers: Floats, f: Floats) -> Floats:
        """Next year's numbers, with no recruits yet."""
        alive = numbers * np.exp(-self.mortality(f))
        aged = np.empty_like(alive)
        aged[0], aged[1:] = 0, alive[:-1]
        if self.plus_group:
            aged[-1] += alive[-1]
        return aged

    def recruit_ssb(self, f: Floats) -> Floats:
        """What one fish of the first age adds to the spawning biomass."""
        alive = np.exp(-self._selection_before_spawning[0] * f)
        return np.asarray(self._spawning_weight[0] * alive)

    def ssb(self, numbers: Floats, f: Floats) -> Floats:
        """Spawning biomass at spawning time."""
        if self.fished_before_spawning:
            numbers = numbers * np.exp(-self._selection_before_spawning * f)
        return over_ages(numbers, self._spawning_weight)

    def f_for(self, numbers: Floats, tonnes: Floats | float, per_f: Floats, max_f: float) -> Floats:
        """The mean F that takes ``tonnes`` from each draw, or ``max_f`` if none up to it does.

        What escapes, of the catch that an endless F would take, has a convex and nearly straight
        logarithm. Newton's steps on that from zero never overshoot.
        """
        exposed, selection = numbers * per_f, self.total_selection
        most = over_ages(exposed, 1 / np.maximum(selection, _TINY))
        spared = np.maximum(most - tonnes, 1e-6 * most + _TINY)
        f, steepest = np.zeros(exposed.shape[1]), selection.max(axis=0)
        for _ in range(100):
            z = self.mortality(f)
            dead = -np.expm1(-z)
            present = dead / z
            rate = over_ages(exposed, present)
            short = tonnes - f * rate
            slope = rate + f * over_ages(exposed, selection * (1 - dead - present) / z)
            step = np.log1p(short / spared) * (spared + short) / np.maximum(slope, _TINY)
            f = np.minimum(f + step, max_f)
            # The slope falls no faster than the highest selection, which bounds what is left.
            if ((np.abs(steepest * step * short) <= 1e-9 * tonnes) | (f == max_f)).all():
                break
        return f


def mean_selection(selection: Floats, numbers: Floats, ages: slice) -> Floats:
    """The mean over these rows weighted by numbers: weighted mean F over the plain one."""
    weights = numbers[ages] + _TINY
    return np.asarray(over_ages(selection[ages], weights) / weights.sum(axis=0) + _TINY)


def over_ages(a: Floats, b: Floats) -> Floats:
    """The sum over ages of a product."""
    return np.asarray(np.einsum("a...,a...->...", a, b))
