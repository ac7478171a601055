"""The projection of any result that has N and F at age."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from typing import Self, cast

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.advice.at_age import hindsight
from baranov.advice.forecast.adjustment import cautions
from baranov.advice.forecast.basis import Basis
from baranov.advice.forecast.curves import Curve
from baranov.advice.forecast.fishery import mean_selection
from baranov.advice.forecast.population import AgeOutcome, AgePopulation
from baranov.advice.forecast.projection import Outcome, Projection, median
from baranov.advice.forecast.simulator import Simulator
from baranov.advice.points import Points
from baranov.advice.records import Assumptions, ForecastAtAge
from baranov.advice.reference_points.equilibrium import tables_of
from baranov.advice.reference_points.judgement import alternatives
from baranov.advice.reference_points.sequence import Estimator
from baranov.advice.settings import AdviceSettings, chosen_years
from baranov.data.record import Record
from baranov.data.result import Result, with_limits
from baranov.errors import refusal
from baranov.messages import Message


class AgeProjection(Projection):
    """It starts in the base year, and F is the mean over the reference ages."""

    BIOMASS, TARGET = "ssb", "btrigger"
    DEFAULT_RULE = "ices"

    def __init__(self, result: Result, settings: AdviceSettings) -> None:
        super().__init__(result, settings)
        basis = Basis(result, settings.base_year)
        self._start_with(Simulator(basis, settings))
        caught = range(basis.years[0], basis.last_catch_year + 1)
        years = chosen_years("status_quo_years", settings.status_quo_years, caught)
        self.status_quo = basis.mean_f(years, settings.weighted_f)
        self.status_quo *= self.simulator.adjustment.mean_f
        self.needs_intervals = settings.recruitment == "model"
        if settings.weighted_f and self.simulator.curve and basis.fbar_ages[0] == 0:
            raise refusal("weighted-f-with-own-recruits")

    def _start_with(self, simulator: Simulator) -> None:
        self.simulator, self.basis = simulator, simulator.basis
        self.first_year, self.last_catch_year = self.basis.year, self.basis.last_catch_year
        self.assumptions = _assumptions(simulator)
        self.draws = self.assumptions.draws

    def for_intermediate_years(self) -> Self:
        first = self.last_catch_year + 1
        if self.first_year <= first or not self.settings.intermediate.is_given:
            return self
        earlier = copy(self)
        basis = Basis(self.result, first)
        earlier._start_with(Simulator(basis, self.settings, estimated_until=self.first_year))
        return earlier

    def status_quo_in(self, year: int) -> float:
        return self.status_quo * self.simulator.open_share(year)

    def first(self, years: int) -> AgePopulation:
        self.simulator.conditions(self.first_year + years - 1)
        return AgePopulation.first(self.simulator)

    @property
    def earliest_tac_year(self) -> int:
        return max(self.first_year, self.simulator.estimated_until) + 1

    @property
    def spawners_dying(self) -> float | None:
        biology = self.simulator.biology.at(None)
        natural = biology.natural_mortality[:, 0]
        alive, dying = np.exp(natural - np.cumsum(natural)), -np.expm1(-natural)
        if self.basis.plus_group and dying[-1] > 0:
            alive[-1] /= dying[-1]
        spawning = alive * (biology.maturity * biology.stock_weight)[:, 0]
        return float(np.average(dying, weights=spawning)) if spawning.any() else None

    def add_points(self, points: Points) -> Iterable[Record]:
        estimator = Estimator(self.simulator)
        worked = estimator.fill(points, self.settings)
        tables = tables_of(estimator, worked, points, self.status_quo)
        if self.settings.plausible_range:
            points.alternatives = list(alternatives(estimator, worked, points))
        return [tables]

    def details(self, outcomes: Sequence[Outcome]) -> Iterable[Record]:
        years = cast("Sequence[AgeOutcome]", outcomes)
        fleets = _by_fleet(self.basis, years) if len(self.basis.fleets) > 1 else None
        return ForecastAtAge(_inputs(self.basis, years), fleets), _assumptions(self.simulator)

    def f_taking(self, year: int, tonnes: float) -> float:
        return hindsight.f_taking(self.simulator, year, tonnes)

    def corrected(self, forecast: Sequence[Outcome], series: str) -> dict[str, float]:
        return hindsight.corrected(self.simulator, cast("Sequence[AgeOutcome]", forecast))

    def warnings(self) -> Iterator[Message]:
        yield from cautions(self.basis, self.settings, self.simulator.adjustment.rho)
        complete = self.simulator.has_state_error and self.simulator.has_process_noise
        if self.draws and self.basis.states is not None and not complete:
            yield msg.warning("no-covariance")
        yield from self.simulator.biology.warnings()
        curve = self.simulator.curve
        if isinstance(curve, Curve) and self.simulator.pairs.peaks_below(curve.shape, curve.b):
            yield msg.warning("ricker-peaks-below-data")


def _assumptions(simulator: Simulator) -> Assumptions:
    """With defaults resolved into years."""
    settings, basis = simulator.settings, simulator.basis

    def span(years: range) -> list[int]:
        return [years[0], years[-1]]

    return Assumptions(
        first_year=basis.year,
        last_catch_year=basis.last_catch_year,
        draws=simulator.draws if simulator.random else 0,
        recruitment=str(settings.recruitment or "resample"),
        recruitment_years=None if settings.recruitment else span(simulator.recruitment_years),
        given_recruits=sorted(settings.recruits),
        biology_years=span(simulator.biology.years),
        projected_biology=simulator.biology.projected,
        given_biology=[name for name, rows in settings.biology if rows],
        selection_years=span(simulator.selection_years) if simulator.selection_years else None,
        state_error=simulator.has_state_error,
        process_noise=simulator.has_process_noise,
        numbers_sd=settings.numbers_sd,
        f_noise=settings.f_noise,
        weighted_f=settings.weighted_f,
        discard_years=span(simulator.biology.discard_years) if settings.discard_years else None,
        last_model_year=basis.years[-1],
        rho=simulator.adjustment.rho,
    )


def _inputs(basis: Basis, outcomes: Sequence[AgeOutcome]) -> pd.DataFrame:
    """The medians that each year's calculation used, for checking it by hand."""
    frames = []
    for outcome in outcomes:
        fishery = outcome.start.fishery
        biology, selection = fishery.biology, fishery.total_selection
        columns = {
            "numbers": outcome.numbers,
            "f": selection * outcome.f,
            "natural_mortality": biology.natural_mortality,
            "maturity": biology.maturity,
            "stock_weight": biology.stock_weight,
            "catch_weight": fishery.catch_per_f / np.where(selection > 0, selection, np.nan),
        }
        medians = {name: [median(row) for row in values] for name, values in columns.items()}
        frames.append(pd.DataFrame({"year": outcome.start.year, "age": basis.ages, **medians}))
    return pd.concat(frames, ignore_index=True)


def _by_fleet(basis: Basis, outcomes: Sequence[AgeOutcome]) -> pd.DataFrame:
    rows = []
    for outcome in outcomes:
        by_fleet = outcome.start.fishery.selection, outcome.fleet_catches
        for name, selection, catch in zip(basis.fleets, *by_fleet, strict=True):
            f = basis.fbar(selection) * outcome.f
            if outcome.start.simulator.weighted_f:
                f = mean_selection(selection, outcome.numbers, basis.fbar_rows) * outcome.f
            figures = with_limits("fbar", median(f), f) | with_limits("catch", median(catch), catch)
            rows.append({"year": outcome.start.year, "fleet": name, **figures})
    return pd.DataFrame(rows)
