"""A candidate as a state-space model, and its likelihood.

    lognormal:  log B[t+1] = log f(B[t]) + ε,   log I[t] = log(q·B[t]) + ν
    additive:       B[t+1] =     f(B[t]) + ε,       I[t] =     q·B[t]  + ν

The state is log(B/K) or B/K. The first year's biomass has process noise like any other;
without it an index free of error would have an infinite likelihood.

An index taken a share s into the year reads (1 − s)·state[t] + s·state[t+1]. The variance of a
value's own CV is added to that of ν.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from baranov.arrays import Floats, Ints
from baranov.models.production.dynamics import MOST_TAKEN, Candidate, Values
from baranov.models.production.genome import Genome
from baranov.models.production.numerics.sigma_point import (
    ExpStep,
    Moments,
    Track,
    run_filter,
    run_filter_between,
)
from baranov.models.production.observations import Observations
from baranov.models.production.settings import Errors, ProductionSettings

EMPTY = 1e-6
"""The share of K that stands for a stock that is gone."""

_OVERDRAFT_COST = 1000.0
_CHUNK = 60_000
_ALL = slice(None)


def to_biomass(state: Floats, errors: Errors) -> Floats:
    return np.exp(state) if errors is Errors.LOGNORMAL else np.maximum(state, EMPTY)


def to_state(biomass: Floats, errors: Errors) -> Floats:
    return np.log(np.maximum(biomass, EMPTY)) if errors is Errors.LOGNORMAL else biomass


def _like(p: Values, known: np.ndarray) -> Floats:
    """In the precision of the parameters."""
    return known.astype(p["K"].dtype, copy=False)


@dataclass(frozen=True)
class Run:
    """A pass of the filter over N parameter sets.

    Attributes:
        nll: Minus the log likelihood of each year's indices, (T, N), without its constant.
        asked: The share of the available stock that the catch before each year asked for.
        timing: Of the indices, if any is within the year. ``track`` then has T + 1 rows, and
            one lag more than the candidate.
    """

    track: Track
    nll: Floats
    asked: Floats
    timing: Floats | None = None

    @property
    def filtered(self) -> list[Moments]:
        """The state at the start of each year, given the indices up to the end of that year."""
        if self.timing is None:
            return self.track.filtered
        return [Moments(moments.columns[1:]) for moments in self.track.filtered[1:]]

    @property
    def foreseen(self) -> tuple[Floats, Floats]:
        """Mean and variance (T, indices or 1, N) of what each index reads, from earlier years."""
        if self.timing is None:
            return self.track.mean[:, None], self.track.variance[:, None]
        shares = np.stack([self.timing, 1 - self.timing], axis=-1)
        means = np.array([moments.mean[:2] for moments in self.track.predicted[1:]])
        covariances = np.array([moments.covariance[:2, :2] for moments in self.track.predicted[1:]])
        return shares @ means, np.einsum("tia,tabn,tib->tin", shares, covariances, shares)

    def at_indices(self, states: Floats) -> Floats:
        """What each index reads, (T, indices or 1, N), of a state for each row of the track."""
        if self.timing is None:
            return states[:, None]
        share = self.timing[:, :, None]
        return (1 - share) * states[:-1, None] + share * states[1:, None]


class StateSpace:
    """One candidate with the data. ``series`` (N,) picks each set's `Observations.ends`."""

    def __init__(self, candidate: Candidate, data: Observations, settings: ProductionSettings):
        self.candidate, self.data, self.errors = candidate, data, settings.errors
        self.genome = Genome(candidate, data, settings)
        self._rows = np.flatnonzero(data.seen.any(axis=1))
        self._seen = data.seen[self._rows]
        self._index = np.nan_to_num(data.index, nan=1)
        self._means = data.index_means[:, None]
        # A stock that starts unfished had no catch before; any other had the first year's.
        unfished = self.genome.genes["depletion"].parameter.bounds[0] >= 1
        before = 0 if unfished else data.catch[0]
        # An index within a year whose catch is still open needs one, and gets the last.
        self._catches = np.concatenate([[before], data.catch, data.catch[-1:]])[:, None]

    def cost(self, genes: Floats, series: Ints) -> Floats:
        """What the search minimises: `nll` and the priors."""
        return self._cost(genes, series, np.float64)

    def rough_cost(self, genes: Floats, series: Ints) -> Floats:
        """`cost` in single precision, which is not smooth enough for differences.

        Its exponentials and logarithms are up to four times as quick. Where it overflows, the
        exact cost stands in.
        """
        if not self.candidate.takes_single:
            return self.cost(genes, series)
        costs = self._cost(genes, series, np.float32)
        if (lost := ~np.isfinite(costs)).any():
            costs[lost] = self.cost(genes[lost], series[lost])
        return costs

    def _cost(self, genes: Floats, series: Ints, kind: type[np.floating]) -> Floats:
        parts = []
        for part in self.chunks(len(genes)):
            with np.errstate(all="ignore"):
                p = self.genome.decode(genes[part])
                typed: Values = {name: x.astype(kind, copy=False) for name, x in p.items()}
                parts.append(self.nll(typed, series[part]) + self.genome.prior_cost(p))
        return np.concatenate(parts)

    def nll(self, p: Values, series: Ints) -> Floats:
        """Minus the log likelihood, with a penalty on catches that the stock could not give."""
        ends = self.data.ends[series]
        run = self.run(p, ends, int(ends.max()) + 1)
        yearly, over = run.nll, ~(run.asked <= MOST_TAKEN)
        yearly[over] += _OVERDRAFT_COST * np.log1p(run.asked[over] - MOST_TAKEN) ** 2
        if ends.min() < len(yearly) - 1:
            yearly = np.where(np.arange(len(yearly))[:, None] <= ends, yearly, 0)
        total: Floats = yearly.sum(axis=0, dtype=np.float64)
        return total

    def constants(self) -> Floats:
        """What makes `nll` the density of the indices in their own units, for each series."""
        jacobian = self.data.index_units * (self.data.index if self.lognormal else 1)
        terms = np.where(self.data.seen, np.log(np.sqrt(2 * np.pi) * jacobian), 0)
        constants: Floats = terms.sum(axis=1).cumsum()[self.data.ends]
        return constants

    def run(self, p: Values, ends: Ints, years: int | None = None) -> Run:
        """Filter ``years`` rows; by default all, keeping states and forecasting past ``ends``.

        It works in the precision of ``p``.
        """
        keep = years is None
        years = years or len(self.data.index)
        count, order, errors = len(ends), self.candidate.order, self.errors
        asked = np.zeros((years + 1, count), p["K"].dtype)
        catches = _like(p, self._catches) / p["K"]

        advance = self.candidate.dynamics(p)

        def from_biomass(t: int, biomass: Floats) -> Floats:
            later, share = advance(biomass, catches[t + 1], catches[t])
            asked[t + 1] = share[0]
            return to_state(later, errors)

        def from_state(t: int, points: Floats) -> Floats:
            return from_biomass(t, to_biomass(points[:order], errors))

        step = ExpStep(from_biomass, self.candidate.lags) if self.lognormal else from_state
        noise, timing = p["process_sd"] ** 2, self.data.timing
        lags = order + (timing is not None)
        start = Moments.independent(to_state(p["depletion"], errors)[None].repeat(lags, 0), noise)
        if timing is not None:
            timed, scatter = self._timed(p, timing[:years], ends)
            track, nll = run_filter_between(step, start, noise, timed, keep)
            return Run(track, nll + scatter, asked[:years], timing)

        rows = self._rows[self._rows < years]
        reading, variance, scatter = self._pooled(p, len(rows))
        used = np.where(rows[:, None] <= ends, variance, np.inf) if keep else variance
        readings = dict(zip(rows.tolist(), zip(reading, used, strict=True), strict=True))
        track = run_filter(step, start, noise, [*map(readings.get, range(years))], keep)

        total = track.variance[rows] + variance
        nll = np.zeros((years, count), total.dtype)
        nll[rows] = scatter + 0.5 * (
            np.log(total / variance) + (reading - track.mean[rows]) ** 2 / total
        )
        return Run(track, nll, asked[:years])

    @property
    def lognormal(self) -> bool:
        return self.errors is Errors.LOGNORMAL

    def index_parameters(self, p: Values, rows: Ints | slice = _ALL) -> tuple[Floats, Floats]:
        """Each index's scale, (indices, N), and the sd of its error, (rows or 1, indices, N)."""
        scale = np.array([p[f"q.{name}"] for name in self.data.names])
        sd = np.array([[p[f"observation_sd.{name}"] for name in self.data.names]])
        sd = sd if self.lognormal else sd * _like(p, self._means)
        if self.data.cv is None:
            return scale, sd
        cv = self.data.cv[rows, :, None]
        level = np.where(self.data.seen, self.data.index, self._means.T)[rows, :, None]
        sampling = np.log1p(cv**2) if self.lognormal else (cv * level) ** 2
        return scale, np.sqrt(sd**2 + _like(p, sampling))

    def readings(self, p: Values, rows: Ints | slice = _ALL) -> tuple[Floats, Floats, Floats]:
        """The state that each value points to, (rows, indices, N), its sd, and the index's sd.

        A missing value reads as 1.
        """
        scale, sd = self.index_parameters(p, rows)
        index = _like(p, self._index[rows, :, None])
        if self.lognormal:
            return np.log(index) - np.log(scale), sd, sd
        return index / scale, sd / scale, sd

    def log_index(self, p: Values, mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
        """Mean and variance (T, indices, N) of a new log index, from those of what it reads."""
        scale, sd = self.index_parameters(p)
        biomass = to_biomass(mean, self.errors)
        if self.lognormal:
            spread = variance + sd**2
        else:
            spread = np.log1p((variance + (sd / scale) ** 2) / biomass**2)
        return np.log(biomass * scale * self.data.index_units[:, None]), spread

    def chunks(self, count: int, years: int = 1) -> Iterator[slice]:
        """Slices of ``count`` parameter sets, small enough for ``years`` states of each."""
        order, cells = self.candidate.order, self._seen.size
        most = min(_CHUNK // (2 * order**2 + cells // 4), 50 * _CHUNK // (years * order**2))
        size = max(50, most)
        return (slice(start, start + size) for start in range(0, count, size))

    def _pooled(self, p: Values, rows: int) -> tuple[Floats, Floats, Floats]:
        """Each year's indices as one reading, its variance, and the nll of their scatter."""
        seen = _like(p, self._seen[:rows, :, None])
        states, sd, index_sd = self.readings(p, self._rows[:rows])
        if seen.shape[1] == 1:
            variance = (sd[:, 0] ** 2).repeat(rows if len(sd) == 1 else 1, axis=0)
            return states[:, 0], variance, np.log(index_sd[:, 0])
        weights = seen / sd**2
        variance = 1 / weights.sum(axis=1)
        reading = (weights * states).sum(axis=1) * variance
        scatter = 0.5 * weights * (states - reading[:, None]) ** 2 + seen * np.log(index_sd)
        return reading, variance, scatter.sum(axis=1)

    def _timed(
        self, p: Values, timing: Floats, ends: Ints
    ) -> tuple[list[list[tuple[float, Floats, Floats]]], Floats]:
        """Each year's readings with their shares of the year, and the log of their sds."""
        years = len(timing)
        seen, (states, sd, index_sd) = self.data.seen[:years], self.readings(p, slice(years))
        variance = np.where(np.arange(years)[:, None, None] <= ends, sd**2, np.inf)
        readings = [
            [(float(timing[t, i]), states[t, i], variance[t, i]) for i in np.flatnonzero(row)]
            for t, row in enumerate(seen)
        ]
        return readings, (seen[:, :, None] * np.log(index_sd)).sum(axis=1)
