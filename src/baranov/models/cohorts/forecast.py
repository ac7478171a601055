"""The projections of the cohort model: as a stock at age, and in numbers without draws.

In numbers, the first year starts from the predicted medians, and later years follow by survival
alone. Recruitment is the geometric mean of the first age in recent years. A catch is in weight if
the data have weights, and otherwise in numbers.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Self, cast

import numpy as np
import pandas as pd

from baranov.advice.at_age.projection import AgeProjection
from baranov.advice.forecast.population import AgePopulation
from baranov.advice.forecast.projection import Outcome, PlainOutcome, Population, Projection, median
from baranov.advice.forecast.targets import UNCHANGED, Target, project, targets_of
from baranov.advice.settings import AdviceSettings, Quantity
from baranov.arrays import Floats
from baranov.data.amounts import numbers_in
from baranov.data.cohorts import CohortData
from baranov.data.fits import AtAge
from baranov.data.record import Record, stored
from baranov.data.result import Result
from baranov.errors import refusal
from baranov.models.cohorts.separable import share_caught, survivors
from baranov.models.cohorts.settings import LONGEST_HORIZON
from baranov.numerics.roots import falling_root

WEIGHT_YEARS = 3


@dataclass(frozen=True)
class CatchForecast(Record):
    totals: pd.DataFrame = stored("catch_forecast")
    at_age: pd.DataFrame = stored("catch_forecast_at_age")


def with_catch_forecast(result: Result) -> Result:
    """At the last year's F, as far ahead as the fit's own horizon."""
    projection, years = CohortProjection(result, AdviceSettings()), result.settings.horizon
    (record,) = projection.details(project(projection.first(years), [UNCHANGED] * years))
    return record.added_to(result)


class CohortProjection(Projection):
    """It starts in the year after the data, with the last year's M and pattern of F at age."""

    BIOMASS, SETTINGS = "abundance", ("f", "f_multiplier", "catch", "max_f", "seed")

    def __init__(self, result: Result, settings: AdviceSettings) -> None:
        super().__init__(result, settings)
        if max(numbers_in(settings.f_multiplier), default=0) > 100:
            raise refusal("cohort-multipliers")
        data, self.fit = result.data, AtAge.of(result)
        self.last_catch_year, self.first_year = data.years[-1], data.years[-1] + 1
        self.natural = result.by_age("natural_mortality").values[-1]
        self.last_f, (first, last) = self.fit.fishing_mortality.values[-1], self.fit.fbar_ages
        self.status_quo = float(self.last_f[first - data.ages[0] : last - data.ages[0] + 1].mean())
        self.nu = result.tables["stage1_residuals"]["nu"].to_numpy().reshape(-1, len(data.ages))
        self.weights = None if data.weight is None else _recent_weights(data)

    def past_catches(self) -> dict[int, float]:
        data = self.result.data
        caught = data.catch.values * (1 if self.weights is None else self.weights)
        return dict(zip(data.years, np.nansum(caught, axis=1).tolist(), strict=True))

    def first(self, years: int) -> _Cohorts:
        if years > LONGEST_HORIZON:
            raise refusal("cohort-horizon", years=LONGEST_HORIZON)
        with np.errstate(divide="ignore"):
            past = np.log(self.fit.numbers.values)
        states = self.result.tables["states"]
        predicted = states[states["year"] == self.first_year].set_index("age")["median"]
        medians = predicted.reindex(self.fit.numbers.ages[1:]).to_numpy()
        carried = survivors(past[-1], self.natural + self.last_f, self.fit.plus_group)
        recruits = past[-self.result.settings.recruitment_years :, 0].mean()
        log_numbers = np.append(recruits, np.where(np.isnan(medians), carried, medians))
        f = np.array([self.status_quo])
        return _Cohorts(self.first_year, f, self.settings.max_f, self, log_numbers)

    def details(self, outcomes: Sequence[Outcome]) -> Iterable[Record]:
        totals, ages = [], []
        for outcome in outcomes:
            start, f = cast("_Cohorts", outcome.start), float(outcome.f[0])
            by_age, before = start.by_age(f), float(start.unchanged_f[0])
            ages.append(pd.DataFrame({"year": start.year, "age": self.fit.numbers.ages, **by_age}))
            sums = {name: values.sum() for name, values in by_age.items() if name != "f"}
            multiplier = round(f / before, 12) if before else np.nan
            totals.append({"year": start.year, "f_multiplier": multiplier, "fbar": f, **sums})
        return [CatchForecast(pd.DataFrame(totals), pd.concat(ages, ignore_index=True))]


class WeighedProjection(AgeProjection):
    """Its forecasts, like those in numbers, start in the year after the data. Advice does not."""

    def __init__(self, result: Result, settings: AdviceSettings) -> None:
        super().__init__(result, settings)
        self.first_year += 1

    def for_intermediate_years(self) -> Self:
        whole = copy(self)
        whole.first_year = self.basis.year
        return whole

    def first(self, years: int) -> AgePopulation:
        start = super().first(years)
        return start if start.year == self.first_year else start.fished(start.unchanged_f).next

    def details(self, outcomes: Sequence[Outcome]) -> Iterable[Record]:
        """With the forecast in numbers too: for the same targets, or else at the same F."""
        settings = self.settings
        taken = {name: getattr(settings, name) for name in CohortProjection.SETTINGS or ()}
        numbers = CohortProjection(self.result, AdviceSettings(**taken))
        asked = targets_of(settings, self.first_year, self.last_catch_year)
        targets = [
            target if target.quantity in taken else Target(Quantity.F, median(outcome.f))
            for target, outcome in zip(asked, outcomes, strict=False)
            if outcome.start.year >= numbers.first_year
        ]
        yield from super().details(outcomes)
        if targets:
            yield from numbers.details(project(numbers.first(len(targets)), targets))


@dataclass(frozen=True)
class _Cohorts(Population):
    """``log_numbers`` is (ages,), in the unit of the input."""

    projection: CohortProjection
    log_numbers: Floats

    def by_age(self, f: float) -> dict[str, Floats]:
        projection, numbers = self.projection, np.exp(self.log_numbers)
        fishing = projection.last_f * (f / projection.status_quo)
        catch = expected_catch(numbers, projection.natural, fishing, projection.nu)
        weight = {} if projection.weights is None else {"catch_weight": catch * projection.weights}
        return {"abundance": numbers, "f": fishing, "catch_numbers": catch, **weight}

    def fished(self, f: Floats | float) -> PlainOutcome:
        projection, mean_f = self.projection, np.resize(np.asarray(f, dtype=float), 1)
        by_age = self.by_age(mean_f[0])
        catch = by_age.get("catch_weight", by_age["catch_numbers"]).sum(keepdims=True)
        abundance = by_age["abundance"].sum(keepdims=True)
        total = projection.natural + by_age["f"]
        older = survivors(self.log_numbers, total, projection.fit.plus_group)
        log_numbers = np.append(self.log_numbers[0], older)
        following = _Cohorts(self.year + 1, mean_f, self.max_f, projection, log_numbers)
        series = {"fbar": mean_f, "abundance": abundance, "catch": catch}
        return PlainOutcome(self, mean_f, catch, abundance, mean_f == self.max_f, series, following)

    def taking(self, tonnes: Floats | float, landed: bool = False) -> PlainOutcome:
        return self.fished(falling_root(lambda f: tonnes - self.fished(f).catch[0], self.max_f))


def expected_catch(numbers: Floats, natural: Floats, fishing: Floats, nu: Floats) -> Floats:
    """C = N·G·e^ν, with each age's median ν: what a logistic selectivity misses year after year."""
    return np.asarray(numbers * np.minimum(share_caught(natural, fishing) * catch_misfit(nu), 1))


def catch_misfit(nu: Floats) -> Floats:
    return np.asarray(np.exp(pd.DataFrame(nu).median().fillna(0)))


def _recent_weights(data: CohortData) -> Floats:
    """The mean of each age's last few weights."""
    assert data.weight is not None
    weights = data.weight.at(data.weight.years, data.ages)
    return np.array([column[column > 0][-WEIGHT_YEARS:].mean() for column in weights.T])
