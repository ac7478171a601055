"""A sigma-point Kalman filter and smoother, for many parameter sets at once.

The model is a noisy nonlinear recursion of order n with a noisy reading of its newest value:

    x[t+1] = step(t, x[t], …, x[t-n+1]) + process noise,    z[t] = x[t] + observation noise.

Moments pass through ``step`` by central differences (Nørgaard, Poulsen and Ravn 2000). For
n = 1 that is the unscented transform with κ = 2; for larger n it cannot give a negative variance.
The filter carries the Cholesky factor of the covariance, and updates it as Carlson (1973) does.

The last axis of every array runs over the N parameter sets. Time goes with the number of array
operations more than with N, so sums over points and lags are products with small fixed matrices.
The filter works in the precision of the state that it starts from.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from baranov.arrays import Floats, Ints

# step(t, points) maps points (n, P, N), newest lag first, to values (P, N). Point 0 is the mean.
Step = Callable[[int, Floats], Floats]

_SPREAD = np.sqrt(3.0)
_TINY = 1e-30


@dataclass(frozen=True)
class ExpStep:
    """A step whose ``function`` takes the exponentials of the points, for these ``lags`` only.

    Exponentials are the largest cost of a filter. The points lie in pairs about the mean, along
    the columns of a triangular root, so few are needed: 16 in place of 55 for four lags of five.
    """

    function: Step
    lags: tuple[int, ...]

    def __call__(self, t: int, points: Floats) -> Floats:
        wanted = points if len(points) == len(self.lags) else points.take(self.lags, axis=0)
        return self.function(t, np.exp(wanted))

    def around(self, t: int, columns: Floats) -> Floats:
        """The same as a call with the points of these `Moments`."""
        cells, scales, owners, places = _distinct(len(columns), self.lags, columns.dtype)
        rows, known = len(self.lags), len(cells)
        pool = np.empty((known + len(owners), columns.shape[-1]), columns.dtype)
        np.exp(columns.reshape(-1, pool.shape[1]).take(cells, axis=0) * scales, out=pool[:known])
        centres, factors = pool.take(owners, axis=0), pool[rows:known]
        np.divide(centres, factors, out=pool[known:])
        factors *= centres
        return self.function(t, pool.take(places, axis=0))


@dataclass(frozen=True)
class Moments:
    """The state in one year, (n, 1 + n, N): its mean, then the lower root of its covariance."""

    columns: Floats

    @classmethod
    def independent(cls, mean: Floats, variance: Floats) -> "Moments":
        """``mean`` is (n, N)."""
        root = np.eye(len(mean), dtype=mean.dtype)[:, :, None] * np.sqrt(variance)
        return cls(np.concatenate([mean[:, None], root], axis=1))

    @property
    def mean(self) -> Floats:
        return self.columns[:, 0]

    @property
    def root(self) -> Floats:
        return self.columns[:, 1:]

    @cached_property
    def covariance(self) -> Floats:
        covariance: Floats = np.einsum("ikn,jkn->ijn", self.root, self.root)
        return covariance


@dataclass(frozen=True)
class Track:
    """What the filter found, year by year.

    Attributes:
        mean, variance: Of x[t] before z[t] is seen, (T, N).
        filtered: The state after z[t] is seen.
        predicted: The state before it.
        links: Cov(state[t], x[t+1]), (n, N).

    The three lists are empty unless the filter was asked to keep them.
    """

    mean: Floats
    variance: Floats
    filtered: list[Moments]
    predicted: list[Moments]
    links: list[Floats]


def run_filter(
    step: Step,
    state: Moments,
    process_variance: Floats,
    readings: list[tuple[Floats, Floats] | None],
    keep: bool = False,
) -> Track:
    """Filter from the first year's ``state``. A reading is z[t] and its variance, or None."""
    if len(state.mean) == 1 and process_variance.any() and not keep:
        return _filter_scalar(step, state, process_variance, readings)

    def see(t: int, columns: Floats) -> None:
        if reading := readings[t]:
            first, sd = columns[:, 1], columns[0, 1]
            variance = sd * sd
            columns[:, 0] += first * (sd * (reading[0] - columns[0, 0]) / (variance + reading[1]))
            first /= np.sqrt(1 + variance / reading[1])

    return _filter(step, state, process_variance, see, len(readings), keep)


def run_filter_between(
    step: Step,
    state: Moments,
    process_variance: Floats,
    readings: list[list[tuple[float, Floats, Floats]]],
    keep: bool = False,
) -> tuple[Track, Floats]:
    """The same for readings of (1 − s)·x[t] + s·x[t+1], each given as s, its value and variance.

    ``state`` needs at least two lags. The track has a row more than ``readings``, and those of
    year t are seen in row t + 1. Also returns each year's nll, less ½·log(2π·variance) a reading.
    """
    nll = np.zeros((len(readings), state.mean.shape[-1]), state.mean.dtype)
    sums = _sums_from(len(state.mean), nll.dtype)

    def see(t: int, columns: Floats) -> None:
        for share, value, variance in readings[t - 1] if t else ():
            read, scale = share * columns[0] + (1 - share) * columns[1], variance**-0.5
            error, slopes = (value - read[0]) * scale, read[1:] * scale
            left = 1 + sums @ (slopes * slopes)
            nll[t - 1] += 0.5 * (np.log(left[0]) + error * error / left[0])
            link = _condition(columns[:, 1:], slopes, np.sqrt(left), columns[:, 1:])
            columns[:, 0] += link * (error / left[0])

    return _filter(step, state, process_variance, see, len(readings) + 1, keep), nll


def smooth(track: Track) -> tuple[Floats, Floats]:
    """Mean and variance of x[t] given every reading, each (T, N): Rauch–Tung–Striebel."""
    mean, variance = np.empty_like(track.mean), np.empty_like(track.mean)
    later, covariance = track.filtered[-1].mean, track.filtered[-1].covariance
    mean[-1], variance[-1] = later[0], covariance[0, 0]
    for t in range(len(mean) - 2, -1, -1):
        now, ahead = track.filtered[t], track.predicted[t + 1]
        cross = np.concatenate([track.links[t][:, None], now.covariance[:, :-1]], axis=1)
        gain = _divided(cross, ahead.root)
        change = np.einsum("ijn,jkn->ikn", gain, covariance - ahead.covariance)
        later = now.mean + np.einsum("ijn,jn->in", gain, later - ahead.mean)
        covariance = now.covariance + np.einsum("ikn,jkn->ijn", change, gain)
        mean[t], variance[t] = later[0], covariance[0, 0]
    return mean, np.maximum(variance, 0)


def _divided(matrix: Floats, root: Floats) -> Floats:
    """matrix·(L Lᵀ)⁻¹ by substitution; a direction without variance counts for nothing."""
    size, out = len(root), matrix.copy()
    pivots = np.array([root[j, j] for j in range(size)])
    pivots[pivots * pivots <= 1e4 * _TINY] = np.inf
    for j in range(size):
        out[:, j] /= pivots[j]
        out[:, j + 1 :] -= out[:, j, None] * root[j + 1 :, j]
    for j in reversed(range(size)):
        out[:, j] /= pivots[j]
        out[:, :j] -= out[:, j, None] * root[j, :j]
    return out


def _filter(
    step: Step,
    start: Moments,
    process_variance: Floats,
    see: Callable[[int, Floats], None],
    years: int,
    keep: bool,
) -> Track:
    """``see`` updates the columns of a year's `Moments` in place with its readings."""
    shape, kind = (years, start.mean.shape[-1]), start.mean.dtype
    track = Track(np.empty(shape, kind), np.empty(shape, kind), [], [], [])
    certain = not (process_variance.any() or start.root.any())
    columns, noise = start.columns.copy(), process_variance + _TINY
    for t in range(years):
        if t:
            earlier = columns
            columns, slopes = (_step_mean if certain else _predict)(step, t - 1, earlier, noise)
            if keep:
                track.links.append(np.einsum("ijn,jn->in", earlier[:, 1:], slopes))
        track.mean[t], track.variance[t] = columns[0, :2]
        if keep:
            track.predicted.append(Moments(columns.copy()))
            track.filtered.append(Moments(columns))
        see(t, columns)
    np.square(track.variance, out=track.variance)
    return track


def _filter_scalar(
    step: Step,
    start: Moments,
    process_variance: Floats,
    readings: list[tuple[Floats, Floats] | None],
) -> Track:
    """The search's usual case, n = 1 with nothing kept, in the fewest operations."""
    state, count, kind = start.columns[0].copy(), start.mean.shape[-1], start.mean.dtype
    to_points, to_moments, _ = _weights(1, kind)
    moments = np.empty((len(readings), 3, count), kind)
    variances = np.empty((len(readings), count), kind)
    squares = np.tile(process_variance, (3, 1))
    (mean, sd), own_squares, ones = state, squares[:2], np.ones(3, kind)
    moments[0, 0], variances[0] = mean, sd * sd
    for t, (reading, found, variance) in enumerate(zip(readings, moments, variances, strict=True)):
        if t:
            to_moments.dot(step(t - 1, to_points.dot(state)[None]), out=found)
            np.square(found[1:], out=own_squares)
            ones.dot(squares, out=variance)
        if reading is None:
            state[:] = found[0], np.sqrt(variance)
        else:
            gain, expected = variance / (variance + reading[1]), found[0]
            np.add(expected, gain * (reading[0] - expected), out=mean)
            np.sqrt(gain * reading[1], out=sd)
    return Track(moments[:, 0], variances, [], [], [])


def _step_mean(step: Step, t: int, columns: Floats, noise: Floats) -> tuple[Floats, Floats]:
    later = np.zeros(columns.shape, columns.dtype)
    later[0, 0], later[1:, 0] = step(t, columns[:, :1])[0], columns[:-1, 0]
    return later, later[0, 1:]


def _predict(step: Step, t: int, columns: Floats, noise: Floats) -> tuple[Floats, Floats]:
    """Next year's columns, and the slopes of its newest value along those of this year's root."""
    size = len(columns)
    to_points, to_moments, to_variances = _weights(size, columns.dtype)
    values = step.around(t, columns) if isinstance(step, ExpStep) else step(t, to_points @ columns)
    found = to_moments @ values
    sds = np.sqrt(to_variances @ (found * found) + noise)
    later = np.zeros(columns.shape, columns.dtype)
    later[0, 0], later[0, 1] = found[0], sds[0]
    if size > 1:
        later[1:, 0] = columns[:-1, 0]
        link = _condition(columns[:-1, 1:-1], found[1:size], sds, later[1:, 2:])
        np.divide(link, sds[0], out=later[1:, 1])
    return later, found[1 : size + 1]


def _condition(root: Floats, slopes: Floats, sds: Floats, out: Floats) -> Floats:
    """For x = root·ξ and y = slopes·ξ + noise, the root of Cov(x | y) into ``out``, and Cov(x, y).

    ``sds[j]`` is the standard deviation of y without its first j terms.
    """
    links = _sums_from(len(root), root.dtype) @ (root * slopes)
    before, after = sds[:-1], sds[1:]
    np.subtract(root * (after / before), links[:, 1:] * (slopes / (before * after)), out=out)
    return links[:, 0]


@cache
def _distinct(size: int, lags: tuple[int, ...], kind: np.dtype) -> tuple[Ints, Floats, Ints, Ints]:
    """The cells of the columns that move these lags, means first, and their multipliers; the
    row of each cell of the root; and each point's place among means, upper and lower points."""
    wanted, rows = np.array(lags), len(lags)
    owners, along = np.nonzero(np.arange(size) <= wanted[:, None])
    cells = np.append(wanted * (size + 1), wanted[owners] * (size + 1) + 1 + along)
    places = np.arange(rows)[:, None].repeat(2 * size + 1, axis=1)
    places[owners, 1 + along] = rows + np.arange(len(owners))
    places[owners, 1 + size + along] = len(cells) + np.arange(len(owners))
    scales = np.where(np.arange(len(cells)) < rows, 1, _SPREAD).astype(kind)
    return cells, scales[:, None], owners, places


@cache
def _sums_from(size: int, kind: np.dtype) -> Floats:
    """(size + 1, size): row j adds up the entries from j on."""
    return np.triu(np.ones((size + 1, size), kind))


@cache
def _weights(size: int, kind: np.dtype) -> tuple[Floats, Floats, Floats]:
    """From `Moments` to the points; from their values to the mean, slopes and bends; and from
    the squares of those to the variance without its first j slopes."""
    unit, ones = np.eye(size), np.ones((size, 1))
    to_points = np.block([[1, 0 * ones.T], [ones, _SPREAD * unit], [ones, -_SPREAD * unit]])
    slopes, bends = np.hstack([0 * ones, unit, -unit]), np.hstack([-2 * ones, unit, unit])
    mean = np.eye(1, 2 * size + 1) + bends.sum(axis=0) / 6
    to_moments = np.vstack([mean, slopes / (2 * _SPREAD), bends / np.sqrt(18)])
    to_variances = np.triu(np.ones((size, 2 * size + 1), kind), 1)
    return to_points.astype(kind), to_moments.astype(kind), to_variances
