"""A catch forecast from the cohort model's predicted abundance."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from baranov.arrays import Floats
from baranov.data.cohorts import CohortData
from baranov.data.result import Result
from baranov.errors import InputError
from baranov.models.cohorts.separable import share_caught, survivors
from baranov.models.cohorts.settings import LONGEST_HORIZON

WEIGHT_YEARS = 3


def catch_forecast(result: Result, f_multipliers: Sequence[float]) -> Result:
    """The result with the catch of each year after the data.

    Each multiplier applies to the F of the year before. The first year starts from the predicted
    medians, and later years follow by survival alone. Recruitment is the geometric mean of the
    first age in recent years.
    """
    if not f_multipliers or not all(0 <= value <= 100 for value in f_multipliers):
        raise InputError("give one F multiplier from 0 to 100 for each year of the forecast")
    if len(f_multipliers) > LONGEST_HORIZON:
        raise InputError(f"the cohort model forecasts at most {LONGEST_HORIZON} years")
    data: CohortData = result.data
    natural = result.by_age("natural_mortality").values[-1]
    fishing = np.outer(np.cumprod(f_multipliers), result.by_age("fishing_mortality").values[-1])
    numbers = _projected(result, natural + fishing)
    nu = result.tables["stage1_residuals"]["nu"].to_numpy().reshape(-1, len(data.ages))
    catch = expected_catch(numbers, natural, fishing, nu)

    years = data.years[-1] + 1 + np.arange(len(fishing))
    first, last = (age - data.ages[0] for age in result.values["fbar_ages"])
    by_age = {"abundance": numbers, "f": fishing, "catch_numbers": catch}
    if data.weight is not None:
        by_age["catch_weight"] = catch * _recent_weights(data)
    at_age = pd.DataFrame(
        {
            "year": np.repeat(years, len(data.ages)),
            "age": np.tile(data.ages, len(years)),
            **{name: table.ravel() for name, table in by_age.items()},
        }
    )
    totals = pd.DataFrame(
        {
            "year": years,
            "f_multiplier": np.array(f_multipliers, dtype=float),
            "fbar": fishing[:, first : last + 1].mean(axis=1),
            **{name: table.sum(axis=1) for name, table in by_age.items() if name != "f"},
        }
    )
    return result.extended(tables={"catch_forecast": totals, "catch_forecast_at_age": at_age})


def expected_catch(numbers: Floats, natural: Floats, fishing: Floats, nu: Floats) -> Floats:
    """C = N·G·e^ν, with each age's median ν: what a logistic selectivity misses year after year."""
    misfit = np.exp(pd.DataFrame(nu).median().fillna(0).to_numpy())
    return np.asarray(numbers * np.minimum(share_caught(natural, fishing) * misfit, 1))


def _projected(result: Result, total: Floats) -> Floats:
    """Abundance at the start of each forecast year, under Z of (years, ages)."""
    data, plus_group = result.data, result.values["plus_group"]
    with np.errstate(divide="ignore"):
        past = np.log(result.by_age("numbers").values)
    last_total = sum(
        result.by_age(f"{kind}_mortality").values[-1] for kind in ("natural", "fishing")
    )
    states = result.tables["states"]
    predicted = states[states["year"] == data.years[-1] + 1].set_index("age")["median"]
    medians = predicted.reindex(data.ages[1:]).to_numpy()
    log_numbers = np.full(total.shape, past[-result.settings.recruitment_years :, 0].mean())
    carried = survivors(past[-1], np.asarray(last_total), plus_group)
    log_numbers[0, 1:] = np.where(np.isnan(medians), carried, medians)
    for t in range(1, len(total)):
        log_numbers[t, 1:] = survivors(log_numbers[t - 1], total[t - 1], plus_group)
    return np.asarray(np.exp(log_numbers))


def _recent_weights(data: CohortData) -> Floats:
    """The mean of each age's last few weights."""
    assert data.weight is not None
    weights = data.weight.at(data.weight.years, data.ages)
    return np.array([column[column > 0][-WEIGHT_YEARS:].mean() for column in weights.T])
