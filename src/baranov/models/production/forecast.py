"""Forecasts of the ensemble under constant catches, with their risks."""

import numpy as np
import pandas as pd

from baranov.data.result import Result, with_limits
from baranov.models.production.projection import project

_MULTIPLES = (1.0, 0.0, 0.5, 0.75, 1.25)


def forecast_table(result: Result) -> pd.DataFrame:
    """Medians, limits and risks by scenario and year. The first scenario is the one to plot.

    Without chosen catches the scenarios are multiples of the last catch, and MSY.
    """
    last = result.data.known_catch[-1]
    catches = result.settings.catches or (*(last * m for m in _MULTIPLES), result.values["msy"])
    scenarios = [_scenario(result, float(catch)) for catch in dict.fromkeys(catches)]
    return pd.concat(scenarios, ignore_index=True)


def _scenario(result: Result, catch: float) -> pd.DataFrame:
    settings = result.settings
    future = project(result, settings.horizon, lambda *_: catch)
    biomass, status = future.biomass, future.biomass / future.bmsy
    limit = settings.limit_biomass or settings.limit * future.bmsy
    fished = {
        "catch": np.median(future.catch, axis=1),
        "f_over_fmsy": np.median(future.f / future.fmsy, axis=1),
        "p_catch_short": future.short.mean(axis=1),
    }
    return pd.DataFrame(
        {
            "catch_asked": catch,
            "year": range(future.years[0], future.years[-1] + 2),
            **with_limits("biomass", np.median(biomass, axis=1), biomass),
            **with_limits("b_over_bmsy", np.median(status, axis=1), status),
            "p_below_limit": (biomass < limit).mean(axis=1),
            "p_below_bmsy": (status < 1).mean(axis=1),
            **{name: np.append(values, np.nan) for name, values in fished.items()},
        }
    )
