"""How the stock is assessed in each simulated year. Each estimator gives the rule its outlook."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from baranov.advice.ability import has_ages, projection_of
from baranov.advice.advise import until_the_tac_year
from baranov.advice.forecast.outlook import Outlook
from baranov.advice.forecast.projection import Outcome, Population, Projection
from baranov.advice.points import Points
from baranov.advice.records import Advice
from baranov.advice.settings import BIOMASS_POINTS, AdviceSettings, Intermediate, RuleSsb
from baranov.arrays import Floats
from baranov.data.fits import AsStock
from baranov.data.result import Result
from baranov.errors import InputError
from baranov.evaluation.mse.operating_model import OperatingModel
from baranov.evaluation.mse.outlooks import Outlooks
from baranov.evaluation.mse.subsample import Subsample
from baranov.parallel.tasks import stop_if_interrupted


@dataclass(frozen=True)
class Situation:
    """A block of replicates in the year before a TAC.

    Attributes:
        step: Years since the real assessment.
        fished: The truth in every year from the operating model's first to this one.
        tacs: By year, from the one before the first TAC to this one.
        lag: The years by which data come later than they did for the real assessment.
    """

    step: int
    fished: Sequence[Outcome]
    tacs: Sequence[Floats]
    advice: AdviceSettings
    points: Mapping[str, float]
    lag: int = 0

    @property
    def year(self) -> int:
        return self.fished[-1].start.year

    @property
    def seen(self) -> int:
        """The years of new data that the assessment has."""
        return max(self.step - self.lag, 0)

    @property
    def tac(self) -> Floats:
        return self.tacs[-1]

    def tac_in(self, year: int) -> Floats:
        return self.tacs[max(year - self.year + self.step, 0)]


Assess = Callable[[Situation], Iterator[tuple[slice, Outlook]]]
"""Gives each outlook with the replicates that it is for. One whose fit failed has none."""


class Estimator(Protocol):
    def for_block(self, operating_model: OperatingModel, rows: slice) -> Assess: ...


@dataclass(frozen=True)
class ShortCut:
    """The true stock, wrong by the factors ``errors``, (years, replicates), of log sd ``sd``."""

    errors: Floats
    sd: float
    assumes_tac: bool

    def for_block(self, operating_model: OperatingModel, rows: slice) -> Assess:
        def assess(now: Situation) -> Iterator[tuple[slice, Outlook]]:
            step = now.seen
            believed = operating_model.believed(rows, now.fished[: step + 1])
            stock: Population = Subsample.of(believed, scale=self.errors[step, rows])
            seen = list(now.fished[:step])
            for year in now.fished[step:]:
                if year.start.year <= operating_model.last_catch_year + step:
                    before = stock.fished(year.f)
                elif self.assumes_tac:
                    before = stock.taking(now.tac_in(year.start.year))
                else:
                    before = stock.fished(stock.unchanged_f)
                seen.append(before)
                stock = before.next
            earlier = before.biomass if now.advice.rule_ssb is RuleSsb.YEAR_BEFORE else None
            outlooks = Outlooks(stock, now.points, now.tac, self.sd, earlier)
            outlooks.before = seen
            yield slice(None), outlooks

        return assess


@dataclass(frozen=True)
class Refit:
    """``first`` is the real assessment. ``convert`` turns the simulated data into its input."""

    first: Result
    assumes_tac: bool
    convert: Callable[[Any], Any] | None = None

    def for_block(self, operating_model: OperatingModel, rows: slice) -> Assess:
        observer, last_catch_year = operating_model.observer(rows), operating_model.last_catch_year
        fits = [self.first] * (rows.stop - rows.start)

        def assess(now: Situation) -> Iterator[tuple[slice, Outlook]]:
            for i, data in enumerate(observer.data(now.fished, now.seen)):
                stop_if_interrupted()
                try:
                    fit = self._refit(fits[i], data) if now.seen else self.first
                    outlook = self._outlook(fit, now, i, last_catch_year) if fit.converged else None
                except (InputError, np.linalg.LinAlgError):
                    continue
                if outlook is not None and np.isfinite(outlook.biomass):
                    fits[i] = fit
                    yield slice(i, i + 1), outlook

        return assess

    def _refit(self, last: Result, data: Any) -> Result:
        """With the real assessment's settings, since a fit resolves some against its own years."""
        as_stock = last.model.ability(AsStock)
        convert = as_stock.data if as_stock else self.convert
        return last.refit(convert(data) if convert else data, self.first.settings)

    def _outlook(self, fit: Result, now: Situation, replicate: int, last_real: int) -> Outlook:
        """``last_real`` is the last year of real catch."""
        changes: dict[str, Any] = {"previous_tac": now.tac[replicate], "tac_year": now.year + 1}
        unseen = range(last_real + now.seen + 1, now.year + 1)
        if self.assumes_tac and unseen:
            tacs = {year: now.tac_in(year)[replicate] for year in unseen}
            changes["intermediate"] = Intermediate(catch=tacs)
        for name in ("recruitment_years", "curve_years"):
            if isinstance(span := getattr(now.advice, name), tuple):
                changes[name] = span[0], min(span[1], last_real) + now.seen
        projection = projection_of(fit, now.advice.model_copy(update=changes))
        points = now.points
        if not has_ages(fit.model):
            projection, points = self._relative(projection, now.advice, points)
        return until_the_tac_year(projection, points)[0]

    def _relative(
        self, projection: Projection, advice: AdviceSettings, points: Mapping[str, float]
    ) -> tuple[Projection, Mapping[str, float]]:
        """A production model's points move with its Bmsy and Fmsy, unless the user gave them."""
        fitted, real = Points(advice.points), Advice.of(self.first).points
        projection.add_points(fitted)
        projection = projection.measured_by(fitted.values)
        b = fitted.values["bmsy"] / real["bmsy"] if projection.relative_biomass else 1
        f = fitted.values["fmsy"] / real["fmsy"] if projection.relative_f else 1
        return projection, {n: v * (b if n in BIOMASS_POINTS else f) for n, v in points.items()}


def light(result: Result) -> Result:
    """Without what neither a refit nor a worker needs."""
    return replace(result, files={}, warnings=())
