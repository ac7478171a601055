"""A hidden Markov chain with one number as its state, and its fixed-interval smoother.

    x[k] = drift[k](x[k−1]) + process noise,    y[k] = x[k] + observation noise

The noise is additive, so every sum over pairs of points is a convolution.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import floor, isnan

import numpy as np
from numpy import fft
from scipy.fft import next_fast_len

from baranov.arrays import Bools, Floats
from baranov.models.cohorts.numerics.cloud import Binning, Cloud
from baranov.models.cohorts.numerics.kernel import KernelDensity

NODES_PER_BANDWIDTH = 3
MOST_NODES = 2**16
NEGLIGIBLE = 1e-14
"""A weight this far below the largest is lost in the rounding error of an FFT."""

_DIRECT = 1_000_000
"""Pairs of nodes up to which plain sums are quicker than an FFT."""


@dataclass(frozen=True)
class Step:
    """A move and the observation that follows it; NaN if there is none."""

    drift: Callable[[Floats], Floats]
    process: KernelDensity
    observation: float
    noise: KernelDensity


@dataclass(frozen=True)
class Filtered:
    """The state after each step, and log p(all observations | start).

    ``collapsed`` lists the steps whose observation the method could not follow.
    """

    states: tuple[Cloud, ...]
    log_likelihood: float
    collapsed: tuple[int, ...]


def smooth(steps: Sequence[Step], filtered: Sequence[Cloud]) -> list[Cloud]:
    """Reweight the filter's points backwards (Doucet, Godsill and Andrieu 2000):

        W[k, i] = w[k, i] Σ_j W[k+1, j] p(x[k+1, j] | x[k, i]) / Σ_l w[k, l] p(x[k+1, j] | x[k, l])

    Both sums are taken on a lattice, in time linear in the number of points. States
    after the last observation are predictions and stay as they are.
    """
    states = list(filtered)
    last = max((k for k, step in enumerate(steps) if not isnan(step.observation)), default=0)
    for k in range(last, 0, -1):
        states[k - 1] = _reweighted(states[k - 1], steps[k], states[k])
    return states


def _reweighted(now: Cloud, step: Step, later: Cloud) -> Cloud:
    live, reached = _heavy(now.weights), _heavy(later.weights)
    before, after = now.weights[live], later.weights[reached]
    moved, arrived = step.drift(now.points[live]), later.points[reached]
    # On a grid the later points are nodes already, so the lattice is laid through them.
    origin, lowest = float(arrived.min()), float(moved.min())
    spacing = later.spacing or max(
        step.process.bandwidth / NODES_PER_BANDWIDTH,
        float(moved.max() - lowest + arrived.max() - origin) / MOST_NODES,
    )
    lag = floor((lowest - origin) / spacing + 1e-6)
    sources = Binning((moved - min(origin + lag * spacing, lowest)) / spacing)
    targets = Binning((arrived - origin) / spacing)

    spread, gather = _convolutions(step.process, spacing, lag, sources, targets)
    predicted = targets.read(spread(sources.deposit(before, sources.size)))
    predicted[predicted <= NEGLIGIBLE * before.max() / step.process.bandwidth] = np.inf
    back = sources.read(gather(targets.deposit(after / predicted, targets.size)))

    weights = np.zeros(now.weights.size)
    weights[live] = before * np.maximum(back, 0)
    total = weights.sum()
    # Nothing connects the two clouds only after a collapse, which the filter has reported.
    return Cloud(now.points, weights / total, now.spacing) if total > 0 else now


def _convolutions(
    process: KernelDensity, spacing: float, lag: int, sources: Binning, targets: Binning
) -> tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]:
    """Multiplication by the matrix p(target node − source node), and by its transpose."""
    last = sources.size - 1
    kernel = lags(process, spacing, -lag - last, last + targets.size)
    if sources.size * targets.size <= _DIRECT:
        return (
            lambda mass: np.convolve(kernel, mass, "valid"),
            lambda ratio: np.correlate(kernel, ratio, "valid")[::-1],
        )
    size = next_fast_len(kernel.size, real=True)
    spectrum = fft.rfft(kernel, size)
    return (
        lambda mass: fft.irfft(spectrum * fft.rfft(mass, size), size)[last:],
        lambda ratio: fft.irfft(spectrum * fft.rfft(ratio, size).conj(), size)[last::-1],
    )


def lags(density: KernelDensity, spacing: float, first: int, count: int) -> Floats:
    """The density at ``count`` whole multiples of the spacing, from ``first`` on."""
    start, table = density.on_lattice(spacing)
    values = np.zeros(count)
    low, high = max(first, start), min(first + count, start + table.size)
    if low < high:
        values[low - first : high - first] = table[low - start : high - start]
    return values


def _heavy(weights: Floats) -> Bools:
    return np.asarray(weights > NEGLIGIBLE * weights.max())
