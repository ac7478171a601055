"""A sigma-point Kalman filter and smoother, for many parameter sets at once.

The model is a noisy nonlinear recursion of order n with a noisy reading of its newest value:

    x[t+1] = step(t, x[t], …, x[t-n+1]) + process noise,    z[t] = x[t] + observation noise.

Moments pass through ``step`` by central differences (Nørgaard, Poulsen and Ravn 2000). For
n = 1 that is the unscented transform with κ = 2; for larger n it cannot give a negative variance.

The last axis of every array runs over the N parameter sets.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from baranov.arrays import Floats

# step(t, points) maps points (n, P, N), newest lag first, to values (P, N). Point 0 is the mean.
Step = Callable[[int, Floats], Floats]

_SPREAD = np.sqrt(3.0)
_TINY = 1e-30


@dataclass(frozen=True)
class Moments:
    """The state in one year: mean (n, N) and covariance (n, n, N)."""

    mean: Floats
    covariance: Floats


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
    shape = (len(readings), state.mean.shape[-1])
    track = Track(np.empty(shape), np.empty(shape), [], [], [])
    certain = not (process_variance.any() or state.covariance.any())
    if len(state.mean) == 1 and not (keep or certain):
        _filter_scalar(step, state, process_variance, readings, track)
        return track
    for t, reading in enumerate(readings):
        if t:
            state, link = _predict(step, t - 1, state, process_variance, certain)
            if keep:
                track.links.append(link)
        track.mean[t], track.variance[t] = state.mean[0], state.covariance[0, 0]
        before = state
        if reading is not None and not certain:
            state = _correct(state, *reading)
        if keep:
            track.predicted.append(before)
            track.filtered.append(state)
    return track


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
    shape = (len(readings) + 1, state.mean.shape[-1])
    track, nll = Track(np.empty(shape), np.empty(shape), [], [], []), np.zeros(shape)
    certain = not (process_variance.any() or state.covariance.any())
    for t, seen in enumerate([[], *readings]):
        if t:
            state, link = _predict(step, t - 1, state, process_variance, certain)
            if keep:
                track.links.append(link)
        track.mean[t], track.variance[t] = state.mean[0], state.covariance[0, 0]
        before = state
        for share, value, variance in seen:
            link = share * state.covariance[0] + (1 - share) * state.covariance[1]
            spread = share * link[0] + (1 - share) * link[1]
            error = value - share * state.mean[0] - (1 - share) * state.mean[1]
            nll[t] += 0.5 * (np.log1p(spread / variance) + error**2 / (spread + variance))
            gain = link / (spread + variance)
            state = Moments(state.mean + gain * error, state.covariance - gain[:, None] * link)
        if keep:
            track.predicted.append(before)
            track.filtered.append(state)
    return track, nll[1:]


def _filter_scalar(
    step: Step,
    start: Moments,
    process_variance: Floats,
    readings: list[tuple[Floats, Floats] | None],
    track: Track,
) -> None:
    """The search's case, n = 1 with nothing kept. Its time is the number of array operations."""
    mean, variance = track.mean[0], track.variance[0] = start.mean[0], start.covariance[0, 0]
    points = np.empty((1, 3, len(mean)))
    centre, up, down = points[0]
    for t, reading in enumerate(readings):
        if t:
            offset = np.sqrt(3 * variance)
            centre[:] = mean
            np.add(mean, offset, out=up)
            np.subtract(mean, offset, out=down)
            values = step(t - 1, points)
            above, below = values[1] - values[0], values[2] - values[0]
            slope, shift = above - below, (above + below) * (1 / 6)
            mean = np.add(values[0], shift, out=track.mean[t])
            spread = slope * slope * (1 / 12) + 2 * shift * shift
            variance = np.add(spread, process_variance, out=track.variance[t])
        if reading is not None:
            gain = variance / (variance + reading[1])
            mean, variance = mean + gain * (reading[0] - mean), gain * reading[1]


def smooth(track: Track) -> tuple[Floats, Floats]:
    """Mean and variance of x[t] given every reading, each (T, N): Rauch–Tung–Striebel."""
    mean, variance = np.empty_like(track.mean), np.empty_like(track.mean)
    later = track.filtered[-1]
    mean[-1], variance[-1] = later.mean[0], later.covariance[0, 0]
    jitter = _TINY * np.eye(len(later.mean))
    for t in range(len(mean) - 2, -1, -1):
        now, ahead = track.filtered[t], track.predicted[t + 1]
        cross = np.concatenate([track.links[t][:, None], now.covariance[:, :-1]], axis=1)
        gain = np.linalg.solve(ahead.covariance.T + jitter, cross.T).swapaxes(1, 2)
        change = gain @ (later.covariance - ahead.covariance).T @ gain.swapaxes(1, 2)
        shift = np.einsum("nij,jn->in", gain, later.mean - ahead.mean)
        later = Moments(now.mean + shift, now.covariance + change.T)
        mean[t], variance[t] = later.mean[0], later.covariance[0, 0]
    return mean, np.maximum(variance, 0)


def square_root(covariance: Floats) -> Floats:
    """The lower Cholesky factor (n, n, N); a direction without variance gets a zero column."""
    size = len(covariance)
    root = np.zeros(covariance.shape)
    for j in range(size):
        column = covariance[j:, j]
        if j:
            column = column - np.einsum("ikn,kn->in", root[j:, :j], root[j, :j])
        pivot = column[0]
        if not pivot.min() > _TINY:
            pivot = np.where(pivot > _TINY, pivot, np.inf)
        np.multiply(column, 1 / np.sqrt(pivot), out=root[j:, j])
    return root


def _predict(
    step: Step, t: int, state: Moments, process_variance: Floats, certain: bool
) -> tuple[Moments, Floats]:
    size, count = state.mean.shape
    mean = np.empty_like(state.mean)
    mean[1:] = state.mean[:-1]
    if certain:
        mean[0] = step(t, state.mean[:, None])[0]
        return Moments(mean, state.covariance), state.covariance[0]

    root = square_root(state.covariance)
    centre, offsets = state.mean[:, None], _SPREAD * root
    points = np.empty((size, 2 * size + 1, count))
    points[:, :1] = centre
    np.add(centre, offsets, out=points[:, 1 : size + 1])
    np.subtract(centre, offsets, out=points[:, size + 1 :])
    values = step(t, points)
    up, down = values[1 : size + 1], values[size + 1 :]
    slope = (up - down) * (0.5 / _SPREAD)
    bend = up + down - 2 * values[0]

    mean[0] = values[0] + bend.sum(axis=0) / 6
    link = np.einsum("ijn,jn->in", root, slope)
    covariance = np.empty_like(state.covariance)
    covariance[0, 0] = (slope * slope + bend * bend / 18).sum(axis=0) + process_variance
    covariance[0, 1:] = covariance[1:, 0] = link[:-1]
    covariance[1:, 1:] = state.covariance[:-1, :-1]
    return Moments(mean, covariance), link


def _correct(state: Moments, reading: Floats, variance: Floats) -> Moments:
    link = state.covariance[0]
    gain = link / (link[0] + variance)
    covariance = gain[:, None] * link
    np.subtract(state.covariance, covariance, out=covariance)
    return Moments(state.mean + gain * (reading - state.mean[0]), covariance)
