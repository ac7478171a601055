"""The operating model of a stock without ages: each replicate is one draw of its projection."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from baranov.advice.ability import projection_of
from baranov.advice.forecast.projection import Outcome, Population
from baranov.advice.records import Advice
from baranov.advice.settings import AdviceSettings
from baranov.arrays import Floats
from baranov.data.central import central_series
from baranov.data.fits import Fitted
from baranov.data.result import Result
from baranov.data.series import CatchSeries
from baranov.data.timed import TimedSeries
from baranov.errors import refusal
from baranov.evaluation.mse.operating_model import Observer, OperatingModel, RandomStreams
from baranov.evaluation.mse.schedule import schedules
from baranov.evaluation.mse.settings import EFFORT, FOR_ANY_STOCK, Estimator, MseSettings, Operating
from baranov.evaluation.mse.subsample import Subsample
from baranov.evaluation.mse.timed import Index, TimedObserver


class BiomassOperatingModel(OperatingModel):
    """Biomass and F are on the scale on which the result's advice measures them."""

    def __init__(
        self, result: Result, advice: AdviceSettings, settings: MseSettings, horizon: int
    ) -> None:
        for name, usual in Operating():
            if name not in FOR_ANY_STOCK and getattr(settings, name) != usual:
                raise refusal("setting-not-for-model", name=name, model=result.model.name)
        # The loop itself fishes the years before the first TAC.
        advice = advice.changed(seed=settings.seed, intermediate={})
        projection = projection_of(result, advice).measured_by(Advice.of(result).points)
        if settings.replicates > projection.draws:
            raise refusal("mse-too-few-draws", draws=projection.draws)
        self.first_year, self.last_catch_year = projection.first_year, projection.last_catch_year
        self._start = later = projection.first(horizon)
        # A projection draws a year's noise when first asked, so ask before it is copied to workers.
        for _ in range(horizon):
            later = later.fished(0.0).next
        streams = RandomStreams(settings.seed, settings.replicates)
        self._draws = streams.stream("draws").permutation(projection.draws)[: settings.replicates]
        self._result, self._indices = result, dict[str, Index]()
        self.surveys, self.stopped, self.sources = [], [], {}
        self._effort: Floats | None = None
        if settings.estimator is Estimator.REFIT:
            self._monitor(settings, streams, horizon)

    def start(self, rows: slice) -> Population:
        return Subsample.of(self._start, self._draws[rows])

    def believed(self, rows: slice, fished: Sequence[Outcome]) -> Population:
        return fished[-1].start

    def observer(self, rows: slice) -> Observer:
        indices = {n: replace(i, factors=i.factors[:, rows]) for n, i in self._indices.items()}
        if not self._is_timed:
            estimated = central_series(self._result.summary)["biomass"]
            return _SeriesObserver(self._result.data, indices, estimated)
        biomass = self._result.summary["biomass"].loc[: self.first_year - 1]
        past = {int(str(year)): value * self._sizes[rows] for year, value in biomass.items()}
        effort = None if self._effort is None else self._effort[:, rows]
        return TimedObserver(self._result.data, indices, past, effort)

    def _monitor(self, settings: MseSettings, streams: RandomStreams, horizon: int) -> None:
        data = self._result.data
        if not hasattr(data, "indices"):
            raise refusal("mse-cannot-observe", model=self._result.model.name)
        self._is_timed = isinstance(data, TimedSeries)
        cells = Fitted.of(self._result).cells
        seen = {str(name): rows for name, rows in cells[cells["observed"] > 0].groupby("fleet")}
        years = {name: sorted(rows["year"]) for name, rows in seen.items()}
        biomass = central_series(self._result.summary)["biomass"]
        for name, schedule in schedules(years, self.last_catch_year, settings.surveys).items():
            rows = seen[name].set_index("year")
            # The predictions of an ensemble are its best fit's, which the draws need not follow.
            if not self._is_timed:
                q = np.exp(np.log((rows["observed"] / biomass).dropna().to_numpy()).mean())
            else:
                q = (rows["predicted"] / biomass).dropna().iloc[-1]
            sd = np.sqrt(np.mean(np.log(rows["observed"] / rows["predicted"]) ** 2))
            noise = settings.observation_error * sd * streams.normal(f"fleet {name}", horizon)
            creep = settings.log_creep(name, horizon)[:, None]
            self._indices[name] = Index(schedule, q * np.exp(noise + creep))
        if self._is_timed:
            self._join_on(data, settings, streams.normal("effort", horizon))
        self.surveys = list(self._indices)
        self.stopped = [name for name in data.index_names if name not in self._indices]

    def _join_on(self, data: TimedSeries, settings: MseSettings, normal: Floats) -> None:
        """Give each replicate the catchability with which its series go on from the real ones."""
        stock, summary = self.start(slice(None)), self._result.summary
        self._sizes = stock.fished(stock.unchanged_f).biomass / summary["biomass"][self.first_year]
        for name, index in self._indices.items():
            # Catchability was taken against the biomass at the start of the year.
            year, share = divmod(data.indices[name].known.time[-1], 1)
            gain = summary["biomass"].get(int(year) + 1, np.nan) / summary["biomass"][int(year)]
            q = np.nan_to_num(gain, nan=1.0) ** -share / self._sizes
            self._indices[name] = replace(index, factors=index.factors * q)
        if data.effort is not None:
            f = np.sqrt(summary["f"] * summary["f"].shift(-1)).to_numpy()
            years = range(summary.index[0], summary.index[-1] + 1)
            ratios = data.effort.yearly(years) / f
            if len(logs := np.log(ratios[ratios > 0])):
                usual = np.exp(logs.mean()) * summary["f"].iloc[-1] / stock.unchanged_f
                errors = np.exp(logs.std() * (settings.observation_error * normal))
                creep = np.exp(settings.log_creep(EFFORT, len(normal)))
                self._effort = usual * errors / creep[:, None]


@dataclass(frozen=True)
class _SeriesObserver:
    """``estimated`` is the assessment's biomass, which stands in before the simulated years."""

    real: CatchSeries
    indices: Mapping[str, Index]
    estimated: "pd.Series[float]"

    def data(self, fished: Sequence[Outcome], step: int) -> list[CatchSeries]:
        real = self.real
        count, known = len(fished[0].f), len(real.known_catch)

        def longer(values: Floats) -> Floats:
            return np.append(values, np.full(step, np.nan))

        catch = np.tile(longer(real.catch)[:, None], count)
        indices = {name: np.tile(longer(v)[:, None], count) for name, v in real.indices.items()}
        for later in range(step):
            catch[known + later] = fished[later].catch
            for name, index in self.indices.items():
                if index.schedule.covers(year := index.schedule.last + later + 1):
                    since = year - fished[0].start.year
                    truth = fished[since].biomass if since >= 0 else self.estimated[year]
                    indices[name][year - real.first_year] = index.factors[later] * truth
        timing = {name: longer(values) for name, values in real.timing.items()}
        cv = {name: longer(values) for name, values in real.cv.items()}
        same = partial(CatchSeries, real.name, real.first_year, timing=timing, cv=cv)
        return [
            same(catches, {name: values[:, i] for name, values in indices.items()})
            for i, catches in enumerate(catch.T)
        ]
