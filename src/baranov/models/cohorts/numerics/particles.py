"""The bootstrap particle filter (Gordon, Salmond and Smith 1993)."""

from collections.abc import Sequence
from math import isnan, log

import numpy as np

from baranov.models.cohorts.numerics.chain import Filtered, Step
from baranov.models.cohorts.numerics.cloud import Cloud
from baranov.numerics.resampling import systematic

FEWEST_EFFECTIVE = 30
"""Below this effective sample size a median and its spread rest on a few particles."""

_LOST = -20.0
"""Log density, relative to one kernel's peak, of a particle six bandwidths from any residual."""


def particle_filter(
    start: float, steps: Sequence[Step], count: int, rng: np.random.Generator
) -> Filtered:
    """Move ``count`` particles from a known start, weigh them by each observation, resample."""
    points = np.full(count, start)
    equal = np.full(count, 1 / count)
    states, collapsed, log_likelihood = [], [], 0.0
    for k, step in enumerate(steps):
        points = step.drift(points) + step.process.sample(rng, count)
        if isnan(step.observation):
            states.append(Cloud(points, equal))
            continue
        log_weights = step.noise.log_density(step.observation - points)
        best = float(log_weights.max())
        weights = np.exp(log_weights - best)
        total = float(weights.sum())
        log_likelihood += best + log(total / count)
        state = Cloud(points, weights / total)
        lost = best + log(step.noise.bandwidth * step.noise.centres.size) < _LOST
        if lost or state.effective_size < FEWEST_EFFECTIVE:
            collapsed.append(k)
        states.append(state)
        points = points[systematic(state.weights, rng.random())]
    return Filtered(tuple(states), log_likelihood, tuple(collapsed))
