"""The operating model of a stock at age. Its years are those of the shared projection."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import cache
from typing import cast

import numpy as np

from baranov.advice.forecast.basis import Basis
from baranov.advice.forecast.biology import Biology, BiologySource
from baranov.advice.forecast.fishery import Fishery
from baranov.advice.forecast.population import AgeOutcome, AgePopulation
from baranov.advice.forecast.projection import Outcome
from baranov.advice.forecast.simulator import Conditions, Simulator
from baranov.advice.settings import AdviceSettings, chosen_years
from baranov.arrays import Floats
from baranov.data.result import Result
from baranov.evaluation.mse.conditioning import histories_of
from baranov.evaluation.mse.observed_stock import Monitoring, StockObserver
from baranov.evaluation.mse.operating_model import OperatingModel, RandomStreams
from baranov.evaluation.mse.recruits import recruits_of
from baranov.evaluation.mse.sampling import FishedYear
from baranov.evaluation.mse.settings import MseSettings
from baranov.limits import require_within

_ONE = np.ones((1, 1))


class _Scripted(Simulator):
    """Draws that were made beforehand."""

    def __init__(
        self, model: "AgeOperatingModel", rows: slice, script: Callable[[int], Conditions]
    ) -> None:
        self.basis, self.weighted_f = model.basis, model.weighted_f
        self.curve, self.draws = model.recruits.curve(rows), len(model.recruits.a[rows])
        self._script = cache(script)

    def conditions(self, year: int) -> Conditions:
        return self._script(year)


class AgeOperatingModel(OperatingModel):
    """It starts in the last model year, and has conditions for ``horizon`` years."""

    def __init__(
        self, result: Result, advice: AdviceSettings, settings: MseSettings, horizon: int
    ) -> None:
        self.basis = basis = Basis(result)
        self.first_year, self.last_catch_year = basis.year, basis.last_catch_year
        cells = settings.replicates * (horizon + len(basis.years)) * len(basis.ages)
        require_within("forecast cells", 4 * cells * len(basis.fleets))
        self._advice, self._settings, self.weighted_f = advice, settings, advice.weighted_f
        streams = RandomStreams(settings.seed, settings.replicates)
        chosen = settings.biology_years or advice.biology_years
        source = BiologySource(basis, AdviceSettings(biology_years=chosen))
        self._past = past = histories_of(basis, source, settings)
        self._biology = [source.at(year) for year in basis.years]
        ssb = np.array([self._fished(year, slice(None)).ssb for year in basis.years])
        self._ssb = dict(zip(basis.years, ssb, strict=True))
        self.recruits = recruits_of(basis, ssb, past.numbers[:, 0], settings, horizon)

        self._usual_biology = source.at(None)
        pool = [source.at(year) for year in source.years]
        self._biologies = _stacked(pool if settings.resample else [self._usual_biology])
        caught = range(basis.years[0], self.last_catch_year + 1)
        fished = chosen_years("selection_years", settings.selection_years, caught)
        selections = np.array([self._selection(year) for year in fished])
        self._usual_selection = selections.mean(axis=0)
        self._selections = selections if settings.resample else self._usual_selection[None]
        self._biology_picks = streams.picks("biology", horizon, len(self._biologies.maturity.T))
        self._selection_picks = streams.picks("selection", horizon, len(self._selections))
        noise = past.survival_sd * streams.normal("survival", horizon, len(basis.ages))
        self._survival = np.exp((past.survival_mean + noise) * settings.process_error)

        spans = {"recruitment": self.recruits.years, "biology": source.years, "selection": fished}
        self.sources = {f"{name}_years": [span[0], span[-1]] for name, span in spans.items()}
        self._monitoring = Monitoring(basis, past.sampling, source.years, settings, horizon)
        self.surveys, self.stopped = self._monitoring.surveys, self._monitoring.stopped

    def start(self, rows: slice) -> AgePopulation:
        numbers = self._past.numbers[-1, :, rows]
        truth = _Scripted(self, rows, lambda year: self._true(year, rows))
        last_f = self._fished(self.last_catch_year, rows).f.sum(axis=0)
        parents = {year: self._ssb[year][rows] for year in self.basis.years[-len(numbers) :]}
        f = self.basis.fbar(last_f)
        first = AgePopulation(self.first_year, f, self._settings.max_f, truth, numbers, parents)
        return first.weighted()

    def believed(self, rows: slice, fished: Sequence[Outcome]) -> AgePopulation:
        """Mean biology and selection, and the geometric mean of recent recruitment."""
        years = cast("Sequence[AgeOutcome]", fished)
        now, advice = years[-1], self._advice
        recruits = np.vstack([self._past.numbers[:-1, 0, rows], *(y.numbers[0] for y in years)])
        span = chosen_years("recruitment_years", advice.recruitment_years, self.basis.years)
        is_moving = isinstance(advice.recruitment_years, int)
        pool = recruits[-len(span) :] if is_moving else recruits[span[0] - self.basis.years[0] :]
        usual = np.exp(np.ma.log(pool).mean(axis=0).filled(-np.inf))
        selection = self._usual_selection[..., rows]
        fishery = Fishery(self._usual_biology, selection, self.basis.plus_group)

        def expected(year: int) -> Conditions:
            if advice.recruitment and year > now.start.year:
                return Conditions(fishery, _ONE[0], _ONE, _ONE[0], from_curve=True)
            return Conditions(fishery, _ONE[0], _ONE, usual)

        calm = _Scripted(self, rows, expected)
        return replace(now.start, simulator=calm, numbers=now.numbers, max_f=advice.max_f)

    def observer(self, rows: slice) -> StockObserver:
        return StockObserver(self._monitoring, rows, lambda year: self._fished(year, rows))

    def _true(self, year: int, rows: slice) -> Conditions:
        step, plus_group = year - self.first_year, self.basis.plus_group
        if step == 0:
            first = Fishery(self._biology[-1], self._selection(year)[..., rows], plus_group)
            return Conditions(first, _ONE[0], _ONE, 0 * _ONE[0])
        drawn = self._biology_picks[step, rows]
        biology = Biology(**{k: values[..., drawn] for k, values in vars(self._biologies).items()})
        m = biology.natural_mortality * self._settings.natural_mortality_factor
        picks = self._selection_picks[step, rows][None, None, None]
        selection = np.take_along_axis(self._selections[..., rows], picks, 0)[0]
        fishery = Fishery(replace(biology, natural_mortality=m), selection, plus_group)
        factors = self.recruits.factors[step, rows]
        return Conditions(fishery, _ONE[0], self._survival[step, :, rows], factors, from_curve=True)

    def _fished(self, year: int, rows: slice) -> FishedYear:
        row, past = year - self.basis.years[0], self._past
        return FishedYear(past.numbers[row, :, rows], past.f[row, ..., rows], self._biology[row])

    def _selection(self, year: int) -> Floats:
        """Each replicate's own F for a mean F of 1; the last fished year's after a closure."""
        f = self._past.f[year - self.basis.years[0]]
        mean = self.basis.fbar(f.sum(axis=0))
        if (mean > 0).all():
            return np.asarray(f / mean)
        return np.broadcast_to(self.basis.selection(range(year, year + 1))[..., None], f.shape)


def _stacked(years: Sequence[Biology]) -> Biology:
    """With the years along the axis of the draws."""
    names = [member.name for member in fields(Biology)]
    return Biology(**{n: np.concatenate([getattr(b, n) for b in years], axis=-1) for n in names})
