"""The stock in one year of a forecast, before and after its F is decided."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from baranov.advice.fishery import Fishery, over_ages
from baranov.advice.simulator import Conditions, Simulator
from baranov.arrays import Floats


def median(draws: Floats) -> float:
    """The middle of an odd number of draws."""
    middle = len(draws) // 2
    return float(np.partition(draws, middle)[middle])


@dataclass(frozen=True)
class Population:
    """Every draw at the start of a year.

    Attributes:
        numbers: (ages, draws). Fish of age 0 from a curve are not yet spawned, and so not here.
        unchanged_f: The mean F of each draw if effort stays as it was the year before.
        past_ssb: By forecast year, for the stock-recruit curve.
    """

    simulator: Simulator
    year: int
    numbers: Floats
    unchanged_f: Floats
    past_ssb: Mapping[int, Floats] = field(default_factory=dict)

    @classmethod
    def first(cls, simulator: Simulator) -> Population:
        f = np.broadcast_to(simulator.first_f, simulator.draws)
        return cls(simulator, simulator.basis.year, simulator.numbers, f)

    @property
    def conditions(self) -> Conditions:
        return self.simulator.conditions(self.year)

    @property
    def fishery(self) -> Fishery:
        return self.conditions.fishery

    @property
    def _spawns_own_recruits(self) -> bool:
        return self.conditions.from_curve and self.simulator.basis.ages[0] == 0

    def fished(self, f: Floats | float) -> Outcome:
        """At this mean F, for each draw or for all."""
        f = np.broadcast_to(f, self.simulator.draws)
        numbers = self.numbers
        if self._spawns_own_recruits:
            assert self.simulator.curve is not None
            numbers = numbers.copy()
            spawned = self.simulator.curve(self.fishery.ssb(self.numbers, f))
            numbers[0] += self.conditions.recruits * spawned
        return Outcome(self, numbers, f)

    def at_median_f(self, f: float) -> Outcome:
        """With F as uncertain as the model has it, and this median."""
        effort = self.conditions.effort
        return self.fished(effort * (f / median(effort)))

    def taking(self, tonnes: float, landed: bool = False) -> Outcome:
        """With the same catch, or landings, taken from every draw that can supply it."""
        fishery, max_f = self.fishery, self.simulator.settings.max_f
        per_f = fishery.landings_per_f if landed else fishery.catch_per_f
        outcome = self.fished(0.0)
        # Recruits of age 0 depend on the F before spawning, which depends on them a little.
        for _ in range(50 if self._spawns_own_recruits else 1):
            before, outcome = (
                outcome,
                self.fished(fishery.f_for(outcome.numbers, tonnes, per_f, max_f)),
            )
            if np.allclose(before.numbers[0], outcome.numbers[0], rtol=1e-9, atol=0):
                break
        return outcome


@dataclass(frozen=True)
class Outcome:
    """A year fished at the mean F ``f``. Every quantity has one value for each draw."""

    start: Population
    numbers: Floats
    f: Floats

    @cached_property
    def _mean_numbers(self) -> Floats:
        return self.start.fishery.mean_numbers(self.numbers, self.f)

    @cached_property
    def catch(self) -> Floats:
        return self.f * over_ages(self._mean_numbers, self.start.fishery.catch_per_f)

    @cached_property
    def landings(self) -> Floats:
        return self.f * over_ages(self._mean_numbers, self.start.fishery.landings_per_f)

    @property
    def fleet_catches(self) -> list[Floats]:
        fishery = self.start.fishery
        by_fleet = fishery.selection * fishery.biology.catch_weight
        return [self.f * over_ages(self._mean_numbers, per_f) for per_f in by_fleet]

    @cached_property
    def ssb(self) -> Floats:
        return self.start.fishery.ssb(self.numbers, self.f)

    @property
    def tsb(self) -> Floats:
        return over_ages(self.numbers, self.start.fishery.biology.stock_weight)

    @cached_property
    def next(self) -> Population:
        """The start of the year after. The fish die at the rates of the year that they leave."""
        start, simulator = self.start, self.start.simulator
        year = start.year + 1
        coming = simulator.conditions(year)
        numbers = start.fishery.survivors(self.numbers, self.f) * coming.survival_noise
        past_ssb = {**start.past_ssb, start.year: self.ssb} if simulator.curve else {}
        lag = simulator.basis.ages[0]
        if not coming.from_curve:
            numbers[0] += coming.recruits
        elif lag > 0:
            assert simulator.curve is not None
            spawned = year - lag
            ssb = past_ssb[spawned] if spawned in past_ssb else simulator.basis.ssb[spawned]
            numbers[0] += coming.recruits * simulator.curve(np.asarray(ssb))
        f = self.f * coming.effort / start.conditions.effort
        return Population(simulator, year, numbers, f, past_ssb)
