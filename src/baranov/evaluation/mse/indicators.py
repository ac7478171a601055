"""Empirical rules in the loop: an index as the surveys give it, and lengths from the true ages."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
from scipy.special import ndtr

from baranov.advice.forecast.outlook import Outlook
from baranov.arrays import Floats
from baranov.data.catch_history import CatchHistory
from baranov.data.lengths import LengthFrequencies
from baranov.data.result import Model, Result
from baranov.data.series import CatchSeries
from baranov.data.stock import Stock
from baranov.errors import refusal
from baranov.evaluation.mse.estimators import Assess, Situation
from baranov.evaluation.mse.operating_model import OperatingModel
from baranov.evaluation.mse.sampling import FishedYear
from baranov.models.procedure import LengthSampling, Procedure, RunsInLoop

_CLASSES_TO_LINF = 50


@dataclass(frozen=True, eq=False)
class LengthKey:
    """``shares`` is (ages, classes): how each age is spread over length in the middle of a year."""

    lengths: Floats
    shares: Floats
    fish: int

    @classmethod
    def of(cls, ages: range, linf: float, k: float, sampling: LengthSampling) -> "LengthKey":
        means = -linf * np.expm1(-k * (np.array(ages) + 0.5 - sampling.t0))[:, None]
        width = linf / _CLASSES_TO_LINF
        edges = width * np.arange(np.ceil(_CLASSES_TO_LINF * (1 + 4 * sampling.cv)) + 1)
        shares = np.diff(ndtr((edges / means - 1) / sampling.cv))
        return cls(edges[1:] - width / 2, shares / shares.sum(axis=1, keepdims=True), sampling.fish)

    def of_past(self, stock: Stock) -> LengthFrequencies:
        """The lengths that the reported catch at age would have had."""
        tables = (fleet.usable.at(stock.years, stock.ages) for fleet in stock.catch_fleets)
        caught = np.nansum(list(tables), axis=0)
        fished = caught.any(axis=1)
        years = tuple(np.array(stock.years)[fished])
        return LengthFrequencies(stock.name, years, self.lengths, caught[fished] @ self.shares)

    def sample(self, caught: Floats, random: np.random.Generator) -> Floats:
        """No fish if none was caught."""
        expected = caught @ self.shares
        if not expected.sum() > 0:
            return np.zeros(expected.size)
        return random.multinomial(self.fish, expected / expected.sum()).astype(float)


class Prescribed(Outlook):
    """Holds only the TAC, since no stock is estimated."""

    def __init__(self, tac: float) -> None:
        self.tac, self.biomass = tac, np.nan


def prescribed(outlook: Outlook) -> float:
    """The control rule of a trial with `Indicators`."""
    return cast("Prescribed", outlook).tac


@dataclass(frozen=True, eq=False)
class Indicators:
    """An estimator. ``first`` is the rule's result on the real data."""

    first: Result
    procedure: Procedure
    key: LengthKey | None
    seed: int

    @classmethod
    def of(
        cls, model: Model, data: Any, settings: Any, sampling: LengthSampling, seed: int
    ) -> "Indicators":
        """Apply the rule once to the real ``data``, which settles what is set once."""
        ability = model.ability(RunsInLoop)
        assert ability is not None
        linf, k = ability.growth(settings)
        linf, k, key = sampling.linf or linf, sampling.k or k, None
        history = CatchHistory.of(data.as_series())
        if linf or k or ability.needs_lengths(settings):
            if not hasattr(data, "catch_fleets"):
                raise refusal("mse-lengths-need-ages")
            if not (linf and k):
                raise refusal("mse-lengths-need-growth")
            key = LengthKey.of(data.ages, linf, k, sampling)
            history = replace(history, lengths=key.of_past(data))
        # The loop starts from its own previous TAC, so this one is never used.
        last_catch = history.of_years("catch").dropna().iloc[-1]
        first = model.fit(history, settings.changed(previous_advice=last_catch), None)
        return cls(first, ability.procedure(first), key, seed)

    def for_block(self, operating_model: OperatingModel, rows: slice) -> Assess:
        observer, rule = operating_model.observer(rows), self.procedure
        if rule.index not in operating_model.surveys:
            known = ", ".join(operating_model.surveys) or "-"
            raise refusal("mse-index-stops", name=rule.index, known=known)

        def assess(now: Situation) -> Iterator[tuple[slice, Outlook]]:
            for i, data in enumerate(observer.data(now.fished, now.seen)):
                numbers = self._lengths(operating_model.last_catch_year, now, i, rows.start + i)
                tac = rule.tac(now.tac[i], _index(data.as_series(), rule.index), numbers)
                if np.isfinite(tac):
                    yield slice(i, i + 1), Prescribed(float(tac))

        return assess

    def _lengths(self, last_real: int, now: Situation, i: int, replicate: int) -> Floats | None:
        """Those of the last year with a known catch. ``last_real`` is the last of real catch."""
        if self.key is None or not self.procedure.reads_lengths:
            return None
        if not now.seen:
            real: Floats = self.first.data.lengths.numbers[-1]
            return real
        year = now.fished[last_real + now.seen - now.fished[0].start.year]
        random = np.random.default_rng([self.seed, replicate, now.seen])
        return self.key.sample(FishedYear.of(year).caught.sum(axis=0)[:, i], random)


def _index(series: CatchSeries, name: str) -> Floats:
    """Up to the last year that has it or a catch."""
    index = np.where(series.indices[name] > 0, series.indices[name], np.nan)
    return index[: np.flatnonzero(np.isfinite(index) | np.isfinite(series.catch))[-1] + 1]
