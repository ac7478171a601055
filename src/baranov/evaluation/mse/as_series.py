"""The data of a stock at age, as a production model would be given them."""

import numpy as np

from baranov.data.fleet import FleetKind
from baranov.data.series import CatchSeries
from baranov.data.stock import Stock


def as_series(stock: Stock) -> CatchSeries:
    """Catch in weight; and each survey times the stock's weights, in years with all its ages."""
    first = min(fleet.years[0] for fleet in stock.catch_fleets)
    last_catch = max(fleet.years[-1] for fleet in stock.catch_fleets)
    years = range(first, min(stock.years[-1], last_catch + 1) + 1)
    catch = stock.catch_in_weight(years)
    closed = set.intersection(*(set(fleet.closed) for fleet in stock.catch_fleets))
    catch[np.isin(years, list(closed))] = 0
    indices = {}
    for fleet in stock.surveys:
        values = fleet.observations.at(years, fleet.ages)
        if fleet.kind is not FleetKind.BIOMASS:
            values *= stock.stock_weight.at(years, fleet.ages)
        indices[fleet.name] = values[:, np.isfinite(values).any(axis=0)].sum(axis=1)
    return CatchSeries(stock.name, first, catch, indices)
