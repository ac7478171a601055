"""A candidate as a state-space model, and its likelihood.

    lognormal:  log B[t+1] = log f(B[t]) + ε,   log I[t] = log(q·B[t]) + ν
    additive:       B[t+1] =     f(B[t]) + ε,       I[t] =     q·B[t]  + ν

The state is log(B/K) or B/K. The first year's biomass has process noise like any other;
without it an index free of error would have an infinite likelihood.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from baranov.arrays import Floats, Ints
from baranov.models.production.dynamics import MOST_TAKEN, Candidate, Values
from baranov.models.production.genome import Genome
from baranov.models.production.observations import Observations
from baranov.models.production.settings import Errors, ProductionSettings
from baranov.numerics.sigma_point import Moments, Track, run_filter

EMPTY = 1e-6
"""The share of K that stands for a stock that is gone."""

_OVERDRAFT_COST = 1000.0
_CHUNK = 60_000


def to_biomass(state: Floats, errors: Errors) -> Floats:
    return np.exp(state) if errors is Errors.LOGNORMAL else np.maximum(state, EMPTY)


def to_state(biomass: Floats, errors: Errors) -> Floats:
    return np.log(np.maximum(biomass, EMPTY)) if errors is Errors.LOGNORMAL else biomass


@dataclass(frozen=True)
class Run:
    """A pass of the filter over N parameter sets.

    Attributes:
        nll: Minus the log likelihood of each year's indices, (T, N), without its constant.
        asked: The share of the available stock that the catch before each year asked for.
    """

    track: Track
    nll: Floats
    asked: Floats


class StateSpace:
    """One candidate with the data. ``series`` (N,) picks each set's `Observations.ends`."""

    def __init__(self, candidate: Candidate, data: Observations, settings: ProductionSettings):
        self.candidate, self.data, self.errors = candidate, data, settings.errors
        self.genome = Genome(candidate, data, settings)
        self._rows = np.flatnonzero(data.seen.any(axis=1))
        self._seen = data.seen[self._rows].astype(np.float64)
        self._means = data.index_means[:, None]
        # A stock that starts unfished had no catch before; any other had the first year's.
        unfished = self.genome.genes["depletion"].parameter.bounds[0] >= 1
        self._earlier_catch = np.append(0 if unfished else data.catch[0], data.catch)

    def cost(self, genes: Floats, series: Ints) -> Floats:
        """What the search minimises: `nll` and the priors."""
        parts = []
        for part in self.chunks(len(genes)):
            with np.errstate(all="ignore"):
                p = self.genome.decode(genes[part])
                parts.append(self.nll(p, series[part]) + self.genome.prior_cost(p))
        return np.concatenate(parts)

    def nll(self, p: Values, series: Ints) -> Floats:
        """Minus the log likelihood, with a penalty on catches that the stock could not give."""
        ends = self.data.ends[series]
        run = self.run(p, ends, int(ends.max()) + 1)
        yearly, over = run.nll, ~(run.asked <= MOST_TAKEN)
        yearly[over] += _OVERDRAFT_COST * np.log1p(run.asked[over] - MOST_TAKEN) ** 2
        total: Floats = yearly.cumsum(axis=0)[ends, np.arange(len(ends))]
        return total

    def constants(self) -> Floats:
        """What makes `nll` the density of the indices in their own units, for each series."""
        jacobian = self.data.index_units * (self.data.index if self.lognormal else 1)
        terms = np.where(self.data.seen, np.log(np.sqrt(2 * np.pi) * jacobian), 0)
        constants: Floats = terms.sum(axis=1).cumsum()[self.data.ends]
        return constants

    def run(self, p: Values, ends: Ints, years: int | None = None) -> Run:
        """Filter ``years`` rows; by default all, keeping states and forecasting past ``ends``."""
        keep = years is None
        years = years or len(self.data.index)
        count, order, errors = len(ends), self.candidate.order, self.errors
        asked = np.zeros((years, count))
        catch, earlier = self.data.catch[:, None] / p["K"], self._earlier_catch[:, None] / p["K"]

        prepared = self.candidate.prepared(p)

        def step(t: int, points: Floats) -> Floats:
            biomass, share = self.candidate.advance(
                to_biomass(points, errors), catch[t], earlier[t], prepared
            )
            asked[t + 1] = share[0]
            return to_state(biomass, errors)

        rows = self._rows[self._rows < years]
        reading, variance, scatter = self._pooled(p, len(rows))
        used = np.where(rows[:, None] <= ends, variance, np.inf) if keep else variance
        readings: list[tuple[Floats, Floats] | None] = [None] * years
        for i, row in enumerate(rows):
            readings[row] = reading[i], used[i]
        noise = p["process_sd"] ** 2
        start = Moments(
            np.tile(to_state(p["depletion"], errors), (order, 1)), np.eye(order)[:, :, None] * noise
        )
        track = run_filter(step, start, noise, readings, keep)

        total = track.variance[rows] + variance
        nll = np.zeros((years, count))
        nll[rows] = scatter + 0.5 * (
            np.log(total / variance) + (reading - track.mean[rows]) ** 2 / total
        )
        return Run(track, nll, asked)

    @property
    def lognormal(self) -> bool:
        return self.errors is Errors.LOGNORMAL

    def index_parameters(self, p: Values) -> tuple[Floats, Floats]:
        """Each index's scale, and the standard deviation of its error: (indices, N)."""
        scale = np.array([p[f"q.{name}"] for name in self.data.names])
        sd = np.array([p[f"observation_sd.{name}"] for name in self.data.names])
        return scale, sd if self.lognormal else sd * self._means

    def readings(self, p: Values, index: Floats) -> tuple[Floats, Floats]:
        """The state that index values (T, indices) point to, (T, indices, N), and its sd."""
        scale, sd = self.index_parameters(p)
        if self.lognormal:
            return np.log(index)[:, :, None] - np.log(scale), sd
        return index[:, :, None] / scale, sd / scale

    def log_index(self, p: Values, mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
        """Mean and variance (T, indices, N) of a new log index, from those of the state (T, N)."""
        scale, sd = self.index_parameters(p)
        biomass = to_biomass(mean, self.errors)[:, None]
        if self.lognormal:
            spread = variance[:, None] + sd**2
        else:
            spread = np.log1p((variance[:, None] + (sd / scale) ** 2) / biomass**2)
        return np.log(biomass * scale * self.data.index_units[:, None]), spread

    def chunks(self, count: int, years: int = 1) -> Iterator[slice]:
        """Slices of ``count`` parameter sets, small enough for ``years`` states of each."""
        order, cells = self.candidate.order, self._seen.size
        size = max(
            50, min(_CHUNK // (2 * order**2 + cells // 4), 50 * _CHUNK // (years * order**2))
        )
        return (slice(start, start + size) for start in range(0, count, size))

    def _pooled(self, p: Values, rows: int) -> tuple[Floats, Floats, Floats]:
        """Each year's indices as one reading, its variance, and the nll of their scatter."""
        seen = self._seen[:rows]
        index = np.nan_to_num(self.data.index[self._rows[:rows]], nan=1)
        states, sd = self.readings(p, index)
        if len(sd) == 1:
            return states[:, 0], np.tile(sd**2, (rows, 1)), np.log(self.index_parameters(p)[1])
        weights = seen[:, :, None] / sd**2
        variance = 1 / weights.sum(axis=1)
        reading = (weights * states).sum(axis=1) * variance
        scatter = 0.5 * (weights * (states - reading[:, None]) ** 2).sum(axis=1)
        return reading, variance, scatter + seen @ np.log(self.index_parameters(p)[1])
