"""Fit and forecast weights over the shortened series, as in the Sakhalin–Kuril study."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from baranov.arrays import Bools, Floats, Ints
from baranov.models.production.fits import Fit
from baranov.models.production.settings import Weighting
from baranov.models.production.state_space import EMPTY
from baranov.numerics.weights import HORIZON, Dirichlet, akaike_weights, decided, forecast_weights

FEWEST_ROWS = 2
"""A Dirichlet distribution cannot be fitted to one set of weights."""


@dataclass(frozen=True)
class WeightSeries:
    """Weights (rows, models) with the last row of data behind each, oldest first."""

    ends: Ints
    weights: Floats
    dirichlet: Dirichlet


@dataclass(frozen=True)
class Weights:
    """``used`` has the 0.9 rule applied; ``basis`` is the series that it comes from."""

    series: dict[Weighting, WeightSeries]
    basis: Weighting
    used: Floats

    def choose(self, draws: int, rng: np.random.Generator) -> Ints:
        """A model for each draw, picked with weights that are themselves drawn."""
        if self.used.max() == 1:
            return np.full(draws, self.used.argmax())
        weights = rng.dirichlet(self.series[self.basis].dirichlet.alpha, draws)
        chosen: Ints = (rng.random((draws, 1)) > weights.cumsum(axis=1)[:, :-1]).sum(axis=1)
        return chosen


def weigh(fits: Sequence[Fit], wanted: Weighting) -> Weights:
    """Fit weights stand in for forecast weights where there are too few of those."""
    ends = fits[0].model.data.ends
    kept = np.flatnonzero(usable_series(fits))[::-1]
    aic = np.array([fit.aic[kept] for fit in fits]).T
    series = {Weighting.FIT: _series(ends[kept], akaike_weights(aic))}

    later, earlier = pairs(fits)
    errors = np.array([_revision(fit, later, earlier) for fit in fits]).T
    by_forecast = forecast_weights(errors**2)
    if len(by_forecast) >= FEWEST_ROWS:
        series[Weighting.FORECAST] = _series(ends[later][-len(by_forecast) :], by_forecast)
    basis = wanted if wanted in series else Weighting.FIT
    return Weights(series, basis, decided(series[basis].dirichlet.mean))


def usable_series(fits: Sequence[Fit]) -> Bools:
    """The whole series, and the shortened ones in which every model converged."""
    usable: Bools = np.logical_and.reduce([fit.optima.converged for fit in fits])
    usable[0] = True
    return usable


def pairs(fits: Sequence[Fit]) -> tuple[Ints, Ints]:
    """Each series, oldest first, with the longest one that ends at least two years before it."""
    ends, usable = fits[0].model.data.ends, usable_series(fits)
    earlier = np.searchsorted(-ends, -(ends - HORIZON))
    later = np.flatnonzero(earlier < len(ends))[::-1]
    later = later[usable[later] & usable[earlier[later]]]
    return later, earlier[later]


def index_skill(fit: Fit, later: Ints, earlier: Ints) -> tuple[float, float]:
    """MASE and mean log score of the forecasts of the observed log indices.

    MASE is scaled by the error of repeating the last value known at the time.
    """
    data = fit.model.data
    mean, variance = fit.model.log_index(fit.p, *fit.run.foreseen)
    observed = np.log(data.index * data.index_units)
    cells = []
    for row, series in zip(data.ends[later], earlier, strict=True):
        for index in np.flatnonzero(data.seen[row] & (data.counts[series] > 0)):
            last = np.flatnonzero(data.seen[: data.ends[series] + 1, index])[-1]
            value, at = observed[row, index], (row, index, series)
            cells.append((value - mean[at], value - observed[last, index], variance[at]))
    if not cells:
        return np.nan, np.nan
    error, naive, spread = np.array(cells).T
    mase = np.abs(error).sum() / np.abs(naive).sum() if naive.any() else np.nan
    return float(mase), float(-0.5 * np.mean(np.log(2 * np.pi * spread) + error**2 / spread))


def _revision(fit: Fit, later: Ints, earlier: Ints) -> Floats:
    """A last year's estimate less its earlier forecast, on the scale of the model's errors."""
    rows, k = fit.model.data.ends[later], fit.p["K"]
    filtered = np.array([state.mean[0] for state in fit.run.filtered])
    estimate, forecast = filtered[rows, later], filtered[rows, earlier]
    if fit.model.lognormal:
        return np.asarray(estimate - forecast + np.log(k[later] / k[earlier]))
    estimate, forecast = np.maximum([estimate, forecast], EMPTY)
    return np.asarray(estimate * k[later] - forecast * k[earlier])


def _series(ends: Ints, weights: Floats) -> WeightSeries:
    return WeightSeries(ends, weights, Dirichlet.fit(weights))
