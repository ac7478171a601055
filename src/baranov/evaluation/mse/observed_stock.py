"""The data of a stock at age as they would stand in a later year, each fleet with its own lag."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from baranov.advice.forecast.basis import Basis
from baranov.advice.forecast.projection import Outcome
from baranov.arrays import Floats
from baranov.data.fleet import CATCH_TABLES, Fleet
from baranov.data.stock import STOCK_TABLES, Stock
from baranov.data.table import AgeTable
from baranov.evaluation.mse.operating_model import RandomStreams
from baranov.evaluation.mse.sampling import FishedYear, expected
from baranov.evaluation.mse.schedule import Schedule, schedules
from baranov.evaluation.mse.settings import Estimator, MseSettings
from baranov.models.cannibalism import as_fitted
from baranov.models.histories import Sampling


class Monitoring:
    """Which fleets go on, and every replicate's future errors of observation."""

    def __init__(
        self,
        basis: Basis,
        sampling: Mapping[str, Sampling],
        biology_years: range,
        settings: MseSettings,
        horizon: int,
    ) -> None:
        self.basis, self.sampling, self._biology_years = basis, sampling, biology_years
        self.stock = stock = as_fitted(basis.result)
        last = basis.last_catch_year
        used = [f for f in stock.fleets if f.name in sampling and sampling[f.name].ages]
        observed = {f.name: _observed_years(f) for f in used if f.is_index}
        self.schedules = schedules(observed, last, settings.surveys)
        self.surveys = list(self.schedules)
        self.stopped = [name for name in stock.index_names if name not in self.schedules]
        summed = {p for f in used if f.parts and last in _observed_years(f) for p in f.parts}
        for fleet in (f for f in used if not f.is_index):
            if last in _observed_years(fleet) or not (fleet.parts or fleet.name in summed):
                self.schedules[fleet.name] = Schedule(last)
        self.errors = {
            name: _errors(stock.fleet(name), sampling[name], settings, horizon)
            for name in (self.schedules if settings.estimator is Estimator.REFIT else ())
        }

    def with_later_biology(self, step: int) -> Stock:
        """Every table of biology, ``step`` years longer: the assessment sees only their means."""

        def longer(owner: object, keys: Iterable[str]) -> dict[str, Any]:
            tables = {key: getattr(owner, key) for key in keys}
            return {key: self._longer(table, step) for key, table in tables.items() if table}

        fleets = [replace(f, **longer(f, (*CATCH_TABLES, "weights"))) for f in self.stock.fleets]
        return replace(self.stock, fleets=tuple(fleets), **longer(self.stock, STOCK_TABLES))

    def _longer(self, table: AgeTable, step: int) -> AgeTable:
        recent = np.ma.masked_invalid(table.at(self._biology_years, table.ages))
        usual = np.where(recent.count(axis=0), recent.mean(axis=0).filled(0), table.values[-1])
        return table.with_values(np.vstack([table.values, np.tile(usual, (step, 1))]))


class StockObserver:
    """For one block of replicates. ``past`` gives the truth in a year of the assessment."""

    def __init__(
        self, monitoring: Monitoring, rows: slice, past: Callable[[int], FishedYear]
    ) -> None:
        self._monitoring, self._rows, self._past = monitoring, rows, past
        self._seen: dict[str, list[Floats]] = {name: [] for name in monitoring.schedules}

    def data(self, fished: Sequence[Outcome], step: int) -> list[Stock]:
        stock = self._monitoring.with_later_biology(step)
        for name, seen in self._seen.items():
            while len(seen) < step:
                seen.append(self._observe(stock.fleet(name), len(seen), fished))
        return [
            replace(stock, fleets=tuple(self._longer(fleet, i) for fleet in stock.fleets))
            for i in range(len(fished[0].f))
        ]

    def _observe(self, fleet: Fleet, step: int, fished: Sequence[Outcome]) -> Floats:
        """A row of the fleet's table for each replicate, (ages, replicates)."""
        monitoring, rows = self._monitoring, self._rows
        basis, sampling = monitoring.basis, monitoring.sampling[fleet.name]
        schedule = monitoring.schedules[fleet.name]
        year = schedule.last + step + 1
        truth = self._past(year) if year < basis.year else FishedYear.of(fished[year - basis.year])
        row = np.full((len(fleet.ages), len(fished[0].f)), np.nan if fleet.is_index else 0.0)
        if schedule.covers(year):
            factor = np.exp(sampling.log_q[:, rows] + monitoring.errors[fleet.name][step, :, rows])
            values = factor * expected(basis, fleet, sampling, truth) ** sampling.power[:, rows]
            row[np.subtract(sampling.ages, fleet.ages[0])] = values
        return row

    def _longer(self, fleet: Fleet, replicate: int) -> Fleet:
        if not (seen := self._seen.get(fleet.name)):
            return fleet
        last, table = self._monitoring.schedules[fleet.name].last, fleet.observations
        new = np.array([row[:, replicate] for row in seen])
        years = range(last + 1, last + 1 + len(new))
        old = table.at(range(table.first_year, last + 1), table.ages)
        idle = [y for y, row in zip(years, new, strict=True) if not (row > 0).any()]
        latest = fleet.correlations[max(fleet.correlations)] if fleet.correlations else None
        return replace(
            fleet,
            observations=table.with_values(np.vstack([old, new])),
            correlations={**fleet.correlations, **dict.fromkeys(years, latest)} if latest else {},
            closed=(*(y for y in fleet.closed if y <= last), *idle) if fleet.catch_weight else (),
        )


def _observed_years(fleet: Fleet) -> list[int]:
    rows = np.flatnonzero((fleet.observations.values > 0).any(axis=1))
    return [fleet.years[row] for row in rows]


def _errors(fleet: Fleet, sampling: Sampling, settings: MseSettings, horizon: int) -> Floats:
    """On the log scale, (years, ages, replicates)."""
    correlation, ages = sampling.correlation, np.array(sampling.ages)
    if fleet.is_index and settings.survey_correlation is not None:
        correlation = settings.survey_correlation ** np.abs(ages[:, None] - ages)
    streams = RandomStreams(settings.seed, settings.replicates)
    normal = streams.normal(f"fleet {fleet.name}", horizon, len(ages))
    white = np.einsum("ab,ybr->yar", np.linalg.cholesky(correlation), normal)
    creep = fleet.is_index * settings.log_creep(fleet.name, horizon)
    return np.asarray(settings.observation_error * sampling.sd * white + creep[:, None, None])
