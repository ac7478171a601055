"""Weights of competing models, and the Dirichlet distribution of a series of them.

The last axis of every array runs over the models.
"""

import math
from dataclasses import dataclass

import numpy as np

from baranov.arrays import Floats

DECISIVE = 0.9
HORIZON = 2
"""How many steps ahead the forecasts look that weigh a model."""
WINDOW = 3

# A weight of 0 has no Dirichlet density, and one of 1e-30 would decide the fit by itself.
_LEAST_WEIGHT = 1e-3
_CONCENTRATIONS = np.geomspace(0.01, 1e4, 1400)


def akaike_weights(aic: Floats) -> Floats:
    """Weights in proportion to exp(−AIC/2). A model whose AIC is NaN gets none."""
    scores = np.where(np.isnan(aic), np.inf, aic)
    support = np.exp(-0.5 * (scores - scores.min(axis=-1, keepdims=True)))
    weights: Floats = support / support.sum(axis=-1, keepdims=True)
    return weights


def sliding_sums(values: Floats, window: int = WINDOW) -> Floats:
    """Sums over each run of ``window`` rows; no rows if there are fewer than that."""
    sums = [values[i : i + window].sum(axis=0) for i in range(len(values) - window + 1)]
    return np.reshape(sums, (-1, values.shape[1]))


def forecast_weights(squared_errors: Floats, window: int = WINDOW) -> Floats:
    """Weights from AIC = n·log(mean squared error) over each run of n = ``window`` rows."""
    mean = sliding_sums(squared_errors, window) / window
    return akaike_weights(window * np.log(np.maximum(mean, 1e-20)))


def decided(weights: Floats) -> Floats:
    """The weights to use: a model with 0.9 or more is used alone."""
    if weights.max() >= DECISIVE:
        return np.where(np.arange(len(weights)) == weights.argmax(), 1.0, 0.0)
    return weights


@dataclass(frozen=True)
class Dirichlet:
    """A distribution of weights, with one positive parameter for each model."""

    alpha: Floats

    @classmethod
    def fit(cls, weights: Floats) -> "Dirichlet":
        """The mean of the rows, each pulled a little from 0, with the most likely concentration.

        Were the mean fitted by likelihood too, a model whose weight is 0 in every row could get
        a tenth or more. Rows that do not differ give a narrow distribution around them.
        """
        rows = (weights + _LEAST_WEIGHT) / (1 + weights.shape[1] * _LEAST_WEIGHT)
        mean, mean_log = rows.mean(axis=0), np.log(rows).mean(axis=0)

        def log_likelihood(total: float) -> float:
            alpha = total * mean
            return math.lgamma(total) - sum(map(math.lgamma, alpha)) + float(alpha @ mean_log)

        return cls(mean * max(_CONCENTRATIONS, key=log_likelihood))

    @property
    def mean(self) -> Floats:
        mean: Floats = self.alpha / self.alpha.sum()
        return mean

    def densities(self, weights: Floats) -> Floats:
        """Each model's marginal (beta) density at ``weights`` (W,) inside 0 to 1: (W, models)."""
        a, b = self.alpha, self.alpha.sum() - self.alpha
        scale = [
            math.lgamma(x + y) - math.lgamma(x) - math.lgamma(y) for x, y in zip(a, b, strict=True)
        ]
        w = weights[:, None]
        densities: Floats = np.exp((a - 1) * np.log(w) + (b - 1) * np.log1p(-w) + scale)
        return densities
