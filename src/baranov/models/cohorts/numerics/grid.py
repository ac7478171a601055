"""The exact filter of a one-dimensional chain, on a grid that follows the state (Kitagawa 1987)."""

from collections.abc import Sequence

import numpy as np
from numpy import fft
from scipy.fft import next_fast_len

from baranov.arrays import Floats
from baranov.models.cohorts.numerics.chain import (
    MOST_NODES,
    NEGLIGIBLE,
    NODES_PER_BANDWIDTH,
    Filtered,
    Step,
    lags,
)
from baranov.models.cohorts.numerics.cloud import Binning, Cloud

_LEAST_EVIDENCE = 1e-11
"""Relative to the best an observation could do. Below it, rounding error is a visible part."""


def grid_filter(start: float, steps: Sequence[Step]) -> Filtered:
    """Predict by convolution and correct by multiplication, from a known start."""
    spacing = _spacing(steps)
    state = Cloud.at(start)
    states, collapsed, log_likelihood = [], [], 0.0
    for k, step in enumerate(steps):
        points, mass, peak = _predicted(state, step, spacing)
        if not np.isnan(step.observation):
            log_weights = step.noise.log_density(step.observation - points)
            best = float(log_weights.max())
            # The floor lets the state follow an observation that no residual explains.
            mass = np.maximum(mass, peak * NEGLIGIBLE / 100) * np.exp(log_weights - best)
            log_likelihood += best + float(np.log(mass.sum()))
            if mass.sum() < _LEAST_EVIDENCE * peak:
                collapsed.append(k)
        kept = np.flatnonzero(mass > NEGLIGIBLE * mass.max())
        window = slice(kept[0], kept[-1] + 1)
        state = Cloud(points[window], mass[window] / mass[window].sum(), spacing)
        states.append(state)
    return Filtered(tuple(states), log_likelihood, tuple(collapsed))


def _spacing(steps: Sequence[Step]) -> float:
    densities = {density for step in steps for density in (step.process, step.noise)}
    finest = min((density.bandwidth for density in densities), default=1.0)
    widest = max((float(np.ptp(density.support)) for density in densities), default=0.0)
    return max(finest / NODES_PER_BANDWIDTH, widest / MOST_NODES)


def _predicted(state: Cloud, step: Step, spacing: float) -> tuple[Floats, Floats, float]:
    """Nodes, their predicted mass, and the most that a node could get.

    The nodes cover what the observation allows, or else all that the move can reach.
    """
    moved = step.drift(state.points)
    origin = moved.min()
    nodes = Binning((moved - origin) / spacing)
    mass = nodes.deposit(state.weights, nodes.size)
    first, kernel = step.process.on_lattice(spacing)
    count = mass.size + kernel.size - 1
    if not np.isnan(step.observation):
        low, high = step.noise.support
        first = int(np.floor((step.observation - high - origin) / spacing))
        count = int((high - low) / spacing) + 2
    size = next_fast_len(mass.size + count - 1, real=True)
    needed = lags(step.process, spacing, first - mass.size + 1, mass.size + count - 1)
    spread = fft.irfft(fft.rfft(mass, size) * fft.rfft(needed, size), size)
    predicted = np.maximum(spread[mass.size - 1 :][:count], 0) * spacing
    peak = float(min(mass.max(), kernel.max() * spacing))
    return origin + (first + np.arange(count)) * spacing, predicted, peak
