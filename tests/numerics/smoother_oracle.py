"""The smoother of Shevchenko (2023) as printed, with its N² sums. The benchmark times it too."""

import numpy as np


def pairwise_smoother(steps, filtered):
    """The smoothed weights of each step's particles."""
    weights = [state.weights for state in filtered]
    last = max((k for k, step in enumerate(steps) if np.isfinite(step.observation)), default=0)
    for k in range(last, 0, -1):
        now, step = filtered[k - 1], steps[k]
        transition = _density(step.process, filtered[k].points, step.drift(now.points))
        backward = (weights[k] / (transition @ now.weights)) @ transition
        weights[k - 1] = now.weights * backward / (now.weights @ backward)
    return weights


def _density(process, targets, sources):
    """p(target − source) for every pair, from a fine table: the quickest way in NumPy."""
    spacing = process.bandwidth / 64
    first, table = process.on_lattice(spacing)
    nodes = (targets / spacing - first + 0.5)[:, None] - sources / spacing
    return table.take(nodes.astype(np.intp), mode="clip")
