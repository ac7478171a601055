"""New observations from a fitted model."""

from dataclasses import replace

import numpy as np

from baranov.arrays import Floats
from baranov.data.fleet import Fleet
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.models.sam.observations import Observed
from baranov.models.sam.settings import Likelihood
from baranov.models.sam.stored import rebuilt
from baranov.numerics.laplace.problem import Point


def simulate(result: Result, seed: int) -> Stock:
    """The stock with catches, indices and recaptures drawn about the fitted states.

    What was missing stays missing, and the biological tables stay as they are.
    """
    model, point = rebuilt(result)
    random, stock = np.random.default_rng(seed), result.data
    first = model.layout.inputs.years[0]
    drawn = {
        observed.series.name: _with_draws(observed, first, _draw(observed, point, random))
        for observed in model.fleets
    }
    fleets = tuple(drawn.get(fleet.name, fleet) for fleet in stock.fleets)
    tags = stock.tags
    if model.recaptures:
        counts = random.negative_binomial(*model.recaptures.distribution(point.x, point.theta))
        tags = replace(tags, recaptured=counts)
    simulated: Stock = replace(stock, fleets=fleets, tags=tags)
    return simulated


def _draw(observed: Observed, point: Point, random: np.random.Generator) -> Floats:
    """Log observations, (years, ages)."""
    mean, sd, correlation = (
        observed.term.evaluate(part, point.x, point.theta)
        for part in (observed.predicted, observed.sd, observed.correlation)
    )
    heavy = random.random(mean.shape) < observed.heavy_share[:, None]
    white = np.where(heavy, random.standard_t(3, mean.shape), random.standard_normal(mean.shape))
    noise, mean = (sd * (np.linalg.cholesky(correlation) @ white))[:, :, 0], mean[:, :, 0]
    if observed.series.settings.likelihood is Likelihood.LOGNORMAL:
        return np.asarray(mean + noise)
    shape = mean + np.pad(noise[:, :-1], ((0, 0), (0, 1)))
    total = np.logaddexp.reduce(mean, axis=1) + noise[:, -1]
    return np.asarray(shape + (total - np.logaddexp.reduce(shape, axis=1))[:, None])


def _with_draws(observed: Observed, first_year: int, logs: Floats) -> Fleet:
    """Cells that the model does not use become missing, or a plus group would count them twice."""
    series, table = observed.series, observed.series.fleet.observations
    values = np.where(table.values > 0, np.nan, table.values)
    values[:, series.ages[-1] + 1 - table.first_age :] = np.nan
    rows = series.rows + first_year - table.first_year
    cells = np.ix_(rows, np.array(series.ages) - table.first_age)
    values[cells] = np.where(series.present, np.exp(logs), values[cells])
    return replace(series.fleet, observations=table.with_values(values))
