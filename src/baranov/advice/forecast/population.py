"""A stock at age in one year of a forecast, before and after its F is decided."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from baranov.advice.forecast.fishery import Fishery, mean_selection, over_ages
from baranov.advice.forecast.projection import Population, median
from baranov.advice.forecast.simulator import Conditions, Simulator
from baranov.arrays import Bools, Floats


@dataclass(frozen=True)
class AgePopulation(Population):
    """Every draw at the start of a year.

    Attributes:
        numbers: Thousands, (ages, draws). Fish of age 0 from a curve are not yet spawned.
        past_ssb: By forecast year, for the stock-recruit curve.
    """

    simulator: Simulator
    numbers: Floats
    past_ssb: Mapping[int, Floats] = field(default_factory=dict)

    @classmethod
    def first(cls, simulator: Simulator) -> AgePopulation:
        f = np.broadcast_to(simulator.first_f, simulator.draws)
        first = cls(simulator.basis.year, f, simulator.settings.max_f, simulator, simulator.numbers)
        return first.weighted()

    def weighted(self) -> AgePopulation:
        """From a plain ``unchanged_f`` to the mean F that the settings ask for."""
        if not self.simulator.weighted_f:
            return self
        return replace(self, unchanged_f=self.unchanged_f * self.f_scale)

    @property
    def conditions(self) -> Conditions:
        return self.simulator.conditions(self.year)

    @cached_property
    def f_scale(self) -> Floats | float:
        """Mean F over the plain mean, which it is unless it is weighted by numbers."""
        if not self.simulator.weighted_f:
            return 1.0
        selection = self.conditions.fishery.total_selection
        return mean_selection(selection, self.numbers, self.simulator.basis.fbar_rows)

    @cached_property
    def fishery(self) -> Fishery:
        plain = self.conditions.fishery
        if not self.simulator.weighted_f:
            return plain
        return replace(plain, selection=plain.selection / self.f_scale)

    @property
    def fished_before_spawning(self) -> bool:
        return self.fishery.fished_before_spawning

    @property
    def landed_share_of_f(self) -> float:
        landed = self.simulator.biology.in_years([self.year], by_number=True).landed_share
        selection, rows = self.fishery.selection, self.simulator.basis.fbar_rows
        weights = self.numbers[rows] if self.simulator.weighted_f else 1.0
        part, whole = (
            (f.sum(axis=0)[rows] * weights).sum(axis=0)
            for f in (selection * np.minimum(landed, 1), selection)
        )
        return float(np.median(part / whole))

    @property
    def _spawns_own_recruits(self) -> bool:
        return self.conditions.from_curve and self.simulator.basis.ages[0] == 0

    def fished(self, f: Floats | float) -> AgeOutcome:
        f = np.broadcast_to(f, self.simulator.draws)
        numbers = self.numbers
        if self._spawns_own_recruits:
            curve, noise = self.simulator.curve, self.conditions.recruits
            assert curve is not None
            ssb, each = self.fishery.ssb(numbers, f), self.fishery.recruit_ssb(f)
            if each.any():
                ssb = curve.with_recruits(ssb, each * noise)
            numbers = np.broadcast_to(numbers, (len(numbers), len(f))).copy()
            numbers[0] += noise * curve(ssb)
        return AgeOutcome(self, numbers, f)

    def at_median_f(self, f: float) -> AgeOutcome:
        effort = self.conditions.effort * self.f_scale
        return self.fished(effort * (f / median(effort)))

    def taking(self, tonnes: Floats | float, landed: bool = False) -> AgeOutcome:
        fishery, max_f = self.fishery, self.max_f
        per_f = fishery.landings_per_f if landed else fishery.catch_per_f
        outcome = self.fished(0.0)
        # Recruits of age 0 depend on the F before spawning, which depends on them a little.
        for _ in range(50 if self._spawns_own_recruits else 1):
            before = outcome.numbers
            outcome = self.fished(fishery.f_for(before, tonnes, per_f, max_f))
            if np.allclose(before[0], outcome.numbers[0], rtol=1e-9, atol=0):
                break
        return outcome


@dataclass(frozen=True)
class AgeOutcome:
    """A year fished at the mean F ``f``. ``numbers`` is (ages, draws), and ``biomass`` is SSB."""

    start: AgePopulation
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
    def biomass(self) -> Floats:
        return self.start.fishery.ssb(self.numbers, self.f)

    @property
    def short(self) -> Bools:
        return np.asarray(self.f == self.start.max_f)

    @property
    def series(self) -> Mapping[str, Floats]:
        return {
            "fbar": self.f,
            "recruitment": self.numbers[0],
            "ssb": self.biomass,
            "catch": self.catch,
            "landings": self.landings,
            "discards": np.maximum(self.catch - self.landings, 0),
            "tsb": over_ages(self.numbers, self.start.fishery.biology.stock_weight),
        }

    @cached_property
    def next(self) -> AgePopulation:
        """The start of the year after. The fish die at the rates of the year that they leave."""
        start, simulator = self.start, self.start.simulator
        year = start.year + 1
        coming = simulator.conditions(year)
        numbers = start.fishery.survivors(self.numbers, self.f) * coming.survival_noise
        past_ssb = {**start.past_ssb, start.year: self.biomass} if simulator.curve else {}
        lag = simulator.basis.ages[0]
        if not coming.from_curve:
            numbers[0] += coming.recruits
        elif lag > 0:
            assert simulator.curve is not None
            spawned = year - lag
            ssb = past_ssb[spawned] if spawned in past_ssb else simulator.basis.ssb[spawned]
            numbers[0] += coming.recruits * simulator.curve(np.asarray(ssb))
        f = self.f * coming.effort / (start.conditions.effort * start.f_scale)
        f = np.zeros_like(f) if coming.is_closed else f
        return AgePopulation(year, f, start.max_f, simulator, numbers, past_ssb).weighted()
