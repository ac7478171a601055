"""A hidden Markov chain with one number as its state, and its fixed-interval smoother.

    x[k] = drift[k](x[k−1]) + process noise,    y[k] = x[k] + observation noise

The noise is additive, so every sum over pairs of points is a convolution.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from baranov.arrays import Floats
from baranov.numerics.cloud import Cloud, deposit
from baranov.numerics.kernel import KernelDensity

NODES_PER_BANDWIDTH = 3
MOST_NODES = 2**16
NEGLIGIBLE = 1e-14
"""A weight this far below the largest is lost in the rounding error of an FFT."""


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

    Both sums are taken on a lattice by FFT, in time linear in the number of points. States
    after the last observation are predictions and stay as they are.
    """
    states = list(filtered)
    last = max((k for k, step in enumerate(steps) if np.isfinite(step.observation)), default=0)
    for k in range(last, 0, -1):
        states[k - 1] = _reweighted(states[k - 1], steps[k], states[k])
    return states


def _reweighted(now: Cloud, step: Step, later: Cloud) -> Cloud:
    live, reached = _heavy(now.weights), _heavy(later.weights)
    sources, targets = step.drift(now.points[live]), later.points[reached]
    spacing = later.spacing or max(
        step.process.bandwidth / (NODES_PER_BANDWIDTH + 1),
        float(np.ptp(sources) + np.ptp(targets)) / MOST_NODES,
    )
    # On a grid the targets are nodes already, so the lattice is laid through them.
    origin = targets.min()
    lag = int(np.floor((sources.min() - origin) / spacing + 1e-6))
    source_at = np.maximum((sources - origin) / spacing - lag, 0)
    target_at = (targets - origin) / spacing
    n_sources, n_targets = int(source_at.max()) + 2, int(target_at.max()) + 2

    size = fft.next_fast_len(n_sources + n_targets - 1, real=True)
    kernel = lags(step.process, spacing, -lag - n_sources + 1, n_sources + n_targets - 1)
    spectrum = fft.rfft(kernel, size)
    mass = deposit(source_at, now.weights[live], n_sources)
    predicted = fft.irfft(spectrum * fft.rfft(mass, size), size)[n_sources - 1 :][:n_targets]
    predicted = _read(predicted, target_at)
    trusted = predicted > NEGLIGIBLE * mass.max() * kernel.max()
    ratio = np.divide(later.weights[reached], predicted, np.zeros_like(predicted), where=trusted)
    ratio_spectrum = fft.rfft(deposit(target_at, ratio, n_targets), size)
    back = fft.irfft(spectrum * ratio_spectrum.conj(), size)[n_sources - 1 :: -1]

    weights = np.zeros_like(now.weights)
    weights[live] = now.weights[live] * np.maximum(_read(back, source_at), 0)
    # Nothing connects the two clouds only after a collapse, which the filter has reported.
    return Cloud(now.points, weights / weights.sum(), now.spacing) if weights.any() else now


def lags(density: KernelDensity, spacing: float, first: int, count: int) -> Floats:
    """The density at ``count`` whole multiples of the spacing, from ``first`` on."""
    start, table = density.on_lattice(spacing)
    values = np.zeros(count)
    low, high = max(first, start), min(first + count, start + table.size)
    if low < high:
        values[low - first : high - first] = table[low - start : high - start]
    return values


def _heavy(weights: Floats) -> np.typing.NDArray[np.intp]:
    return np.flatnonzero(weights > NEGLIGIBLE * weights.max())


def _read(nodes: Floats, position: Floats) -> Floats:
    left = position.astype(np.int64)
    values: Floats = nodes[left] + (position - left) * (nodes[left + 1] - nodes[left])
    return values
