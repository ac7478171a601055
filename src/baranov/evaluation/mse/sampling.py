"""What a fleet would observe of a stock at age, without error."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from baranov.advice.forecast.basis import Basis
from baranov.advice.forecast.biology import Biology
from baranov.advice.forecast.fishery import over_ages
from baranov.advice.forecast.population import AgeOutcome
from baranov.advice.forecast.projection import Outcome
from baranov.arrays import Floats
from baranov.data.fleet import Fleet, FleetKind
from baranov.models.histories import Sampling


@dataclass(frozen=True)
class FishedYear:
    """``numbers`` is (ages, replicates) on 1 January, and ``f`` is (fleets, ages, replicates)."""

    numbers: Floats
    f: Floats
    biology: Biology

    @classmethod
    def of(cls, outcome: Outcome) -> "FishedYear":
        """A projected year of a stock at age."""
        assert isinstance(outcome, AgeOutcome)
        fishery = outcome.start.fishery
        return cls(outcome.numbers, fishery.selection * outcome.f, fishery.biology)

    @property
    def z(self) -> Floats:
        return np.asarray(self.f.sum(axis=0) + self.biology.natural_mortality)

    def alive(self, time: float) -> Floats:
        return np.asarray(self.numbers * np.exp(-time * self.z))

    @property
    def caught(self) -> Floats:
        """By fleet and age, in numbers."""
        z = np.maximum(self.z, np.finfo(float).tiny)
        return np.asarray(self.f * self.numbers * -np.expm1(-z) / z)

    @property
    def ssb(self) -> Floats:
        biology = self.biology
        before = (biology.prop_f * self.f).sum(axis=0) + biology.prop_m * biology.natural_mortality
        return over_ages(self.numbers * np.exp(-before), biology.stock_weight * biology.maturity)

    def weighed(self, share: Floats | float = 1.0) -> Floats:
        return np.asarray((self.caught * self.biology.catch_weight * share).sum(axis=(0, 1)))

    @property
    def exploitable(self) -> Floats:
        weights = (self.f * self.biology.catch_weight).sum(axis=0)
        with np.errstate(invalid="ignore"):
            return np.asarray(over_ages(weights, self.alive(0.5)) / self.f.sum(axis=(0, 1)))


def expected(basis: Basis, fleet: Fleet, sampling: Sampling, year: FishedYear) -> Floats:
    """Before catchability, (the sampled ages, replicates). Surveys count at their mid-point."""
    time = float(np.mean(fleet.timing))
    if fleet.kind is FleetKind.BIOMASS:
        return _total(basis, year, time)[sampling.total]()[None]
    columns = [age - basis.ages[0] for age in sampling.ages]
    if not fleet.is_index:
        parts = [basis.fleets.index(name) for name in fleet.parts or [fleet.name]]
        return np.asarray(year.caught[parts].sum(axis=0)[columns])
    alive = year.alive(time)
    counted = alive[columns]
    if sampling.plus_group:
        counted[-1] = alive[columns[-1] :].sum(axis=0)
    return counted


def _total(basis: Basis, year: FishedYear, time: float) -> dict[str, Callable[[], Floats]]:
    return {
        "ssb": lambda: year.ssb,
        "catch-index": year.weighed,
        "total-catch": year.weighed,
        "total-landings": lambda: year.weighed(year.biology.landed_share),
        "exploitable": lambda: year.exploitable,
        "total-biomass": lambda: over_ages(year.alive(time), year.biology.stock_weight),
        "total-numbers": lambda: year.alive(time).sum(axis=0),
        "fbar": lambda: basis.fbar(year.f.sum(axis=0)),
    }
