"""Forecasts of the ensemble under constant catches, with their risks."""

import numpy as np
import pandas as pd

from baranov.advice.projection import Population
from baranov.advice.settings import AdviceSettings
from baranov.data.result import Result, with_limits
from baranov.models.production.projection import ProductionProjection

_MULTIPLES = (1.0, 0.0, 0.5, 0.75, 1.25)


def forecast_table(result: Result) -> pd.DataFrame:
    """Medians, limits and risks by scenario and year. The first scenario is the one to plot.

    Without chosen catches the scenarios are multiples of the last catch, and MSY.
    """
    last = result.data.known_catch[-1]
    catches = result.settings.catches or (*(last * m for m in _MULTIPLES), result.values["msy"])
    projection = ProductionProjection(result, AdviceSettings(seed=result.settings.seed), odd=False)
    scenarios = [_scenario(projection, float(catch)) for catch in dict.fromkeys(catches)]
    return pd.concat(scenarios, ignore_index=True)


def _scenario(projection: ProductionProjection, catch: float) -> pd.DataFrame:
    settings, years = projection.result.settings, []
    stocks: Population = projection.first(settings.horizon)
    for _ in range(settings.horizon + 1):
        years.append(stocks.taking(catch))
        stocks = years[-1].next
    biomass = np.array([year.biomass for year in years])
    status, fishing = biomass / projection.bmsy, years[:-1]
    limit = settings.limit_biomass or settings.limit * projection.bmsy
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
