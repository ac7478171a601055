"""Simulated observations for data in which each value has its own time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from baranov.advice.forecast.projection import Outcome
from baranov.arrays import Floats
from baranov.data.timed import Observed, TimedSeries
from baranov.evaluation.mse.schedule import Schedule


@dataclass(frozen=True)
class Index:
    """``factors`` is catchability times the error, (years, replicates)."""

    schedule: Schedule
    factors: Floats


@dataclass(frozen=True)
class TimedObserver:
    """Catch and effort go on as yearly totals, and an index at the time of year of its last value.

    Attributes:
        past: Each replicate's biomass in a year before the operating model's first, by year.
        effort: Effort per unit of F times its error, (years, replicates); None without effort.
    """

    real: TimedSeries
    indices: Mapping[str, Index]
    past: Mapping[int, Floats]
    effort: Floats | None

    def data(self, fished: Sequence[Outcome], step: int) -> list[TimedSeries]:
        real, first = self.real, fished[0].start.year
        biomass = {**self.past, **{outcome.start.year: outcome.biomass for outcome in fished}}
        years, seen = first + np.arange(step, dtype=float), {}
        for name, index in self.indices.items():
            share = real.indices[name].known.time[-1] % 1
            due = [k for k in range(step) if index.schedule.covers(index.schedule.last + k + 1)]
            at = [index.schedule.last + k + 1 for k in due]
            ends = [(biomass[year], biomass.get(year + 1, biomass[year])) for year in at]
            truth = [start ** (1 - share) * end**share for start, end in ends]
            values = index.factors[due] * np.reshape(truth, index.factors[due].shape)
            seen[name] = np.array(at) + share, values

        def replicate(i: int) -> TimedSeries:
            catch = _longer(real.catch, years, [outcome.catch[i] for outcome in fished[:step]], 1.0)
            later = {n: _longer(real.indices[n], t, v[:, i], 0.0) for n, (t, v) in seen.items()}
            effort = real.effort
            if effort is not None and self.effort is not None:
                values = self.effort[:step, i] * [outcome.f[i] for outcome in fished[:step]]
                effort = _longer(effort, years, values, 1.0)
            return TimedSeries(real.name, catch, {**real.indices, **later}, effort)

        return [replicate(i) for i in range(len(fished[0].f))]


def _longer(
    real: Observed, times: Floats, values: Floats | Sequence[float], length: float
) -> Observed:
    """The new values take the place of any that they overlap, such as a year's first quarter."""
    if not len(times):
        return real
    kept = real.where(real.end <= times[0] + 1e-9 if length else real.time < np.floor(times[0]))
    new = Observed.of(times, values, length)
    return replace(kept, **{k: np.append(v, getattr(new, k)) for k, v in vars(kept).items()})
