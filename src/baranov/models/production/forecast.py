"""Forecasts of the ensemble under constant catches, with their risks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from baranov.advice.forecast.projection import Population, Projection
from baranov.arrays import Floats
from baranov.data.central import central_values
from baranov.data.record import Record, stored
from baranov.data.result import with_limits

_MULTIPLES = (1.0, 0.0, 0.5, 0.75, 1.25)


@dataclass(frozen=True, eq=False)
class ConstantCatches(Record):
    """Medians, limits and risks by scenario and year. The first scenario is the one to plot."""

    rows: pd.DataFrame = stored("production_forecast")

    @property
    def limit(self) -> float | None:
        """The limit for risk, where the table gives it as a biomass."""
        return float(self.rows["limit"].iloc[0]) if "limit" in self.rows else None


def constant_catches(projection: Projection, bmsy: Floats, limit: float | None) -> ConstantCatches:
    """Without chosen catches the scenarios are multiples of the last catch, and MSY."""
    result = projection.result
    last, msy = result.data.known_catch[-1], central_values(result.values)["msy"]
    catches = result.settings.catches or (*(last * m for m in _MULTIPLES), msy)
    limits = np.full_like(bmsy, limit) if limit else result.settings.limit * bmsy
    horizon = result.settings.horizon
    start = projection.first(horizon)
    scenarios = [_scenario(start, horizon, float(c), bmsy, limits) for c in dict.fromkeys(catches)]
    rows = pd.concat(scenarios, ignore_index=True)
    return ConstantCatches(rows.assign(limit=limit) if limit else rows)


def _scenario(
    stocks: Population, horizon: int, catch: float, bmsy: Floats, limit: Floats
) -> pd.DataFrame:
    years = []
    for _ in range(horizon + 1):
        years.append(stocks.taking(catch))
        stocks = years[-1].next
    biomass = np.array([year.biomass for year in years])
    status, fishing = biomass / bmsy, years[:-1]
    fished = {
        "catch": [np.median(year.catch) for year in fishing],
        "f_over_fmsy": [np.median(year.series["f_over_fmsy"]) for year in fishing],
        "p_catch_short": [year.short.mean() for year in fishing],
    }
    return pd.DataFrame(
        {
            "catch_asked": catch,
            "year": [year.start.year for year in years],
            **with_limits("biomass", np.median(biomass, axis=1), biomass),
            **with_limits("b_over_bmsy", np.median(status, axis=1), status),
            "p_below_limit": (biomass < limit).mean(axis=1),
            "p_below_bmsy": (status < 1).mean(axis=1),
            **{name: np.append(values, np.nan) for name, values in fished.items()},
        }
    )
