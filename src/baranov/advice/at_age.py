"""The projection of any result that has N and F at age."""

from collections.abc import Iterable, Iterator, Sequence
from typing import cast

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.advice import reference_points
from baranov.advice.basis import Basis
from baranov.advice.points import Points, Source
from baranov.advice.population import AgeOutcome, AgePopulation
from baranov.advice.projection import Outcome, Projection, median
from baranov.advice.records import Assumptions, ForecastAtAge
from baranov.advice.rules import COD_AGES, COD_POINTS
from baranov.advice.settings import AdviceSettings, Rule
from baranov.advice.simulator import Simulator
from baranov.data.record import Record
from baranov.data.result import Result, with_limits
from baranov.messages import Message


class AgeProjection(Projection):
    """It starts in the last model year, and F is the mean over the reference ages."""

    BIOMASS, IN_TONNES, TARGET = "ssb", True, "btrigger"
    RULES = (Rule.ICES, Rule.BABAYAN, Rule.COD, Rule.A, Rule.B, Rule.C)

    def __init__(self, result: Result, settings: AdviceSettings) -> None:
        super().__init__(result, settings)
        self.basis = basis = Basis(result)
        self.simulator = Simulator(basis, settings)
        self.first_year, self.last_catch_year = basis.year, basis.last_catch_year
        self.status_quo = basis.status_quo
        self.assumptions = _assumptions(self.simulator)
        self.draws = self.assumptions.draws

    def first(self, years: int) -> AgePopulation:
        self.simulator.conditions(self.first_year + years - 1)
        return AgePopulation.first(self.simulator)

    @property
    def earliest_tac_year(self) -> int:
        return self.first_year + 1

    def add_points(self, points: Points) -> Iterable[Record]:
        if self.settings.rule is Rule.COD:
            for name, value in COD_POINTS.items():
                points.offer(name, value, msg.note("basis-cod-rule"), source=Source.RULE)
            if self.basis.fbar_ages != COD_AGES:
                points.warnings.append(msg.warning("cod-rule-other-ages"))
        return [reference_points.estimate(points, self.simulator)]

    def details(self, outcomes: Sequence[Outcome]) -> Iterable[Record]:
        years = cast("Sequence[AgeOutcome]", outcomes)
        fleets = _by_fleet(self.basis, years) if len(self.basis.fleets) > 1 else None
        return ForecastAtAge(_inputs(self.basis, years), fleets), _assumptions(self.simulator)

    def warnings(self) -> Iterator[Message]:
        complete = self.simulator.has_state_error and self.simulator.has_process_noise
        if self.draws and self.basis.states is not None and not complete:
            yield msg.warning("no-covariance")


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
        recruitment_years=None if simulator.curve else span(simulator.recruitment_years),
        given_recruits=sorted(settings.recruits),
        biology_years=span(simulator.biology.years),
        projected_biology=simulator.biology.projected,
        given_biology=[name for name, rows in settings.biology if rows],
        selection_years=span(simulator.selection_years) if simulator.selection_years else None,
        state_error=simulator.has_state_error,
        process_noise=simulator.has_process_noise,
        numbers_sd=settings.numbers_sd,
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
        selection = outcome.start.fishery.selection
        for name, own, catch in zip(basis.fleets, selection, outcome.fleet_catches, strict=True):
            f = basis.fbar(own) * outcome.f
            figures = with_limits("fbar", median(f), f) | with_limits("catch", median(catch), catch)
            rows.append({"year": outcome.start.year, "fleet": name, **figures})
    return pd.DataFrame(rows)
