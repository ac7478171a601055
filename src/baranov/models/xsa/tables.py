"""The diagnostics of XSA."""

import numpy as np
import pandas as pd

from baranov.arrays import Floats, Ints
from baranov.data.fleet import Fleet
from baranov.data.stock import Stock
from baranov.data.table import AgeTable
from baranov.models.vpa.catches import Catches
from baranov.models.vpa.equations import log_present, with_next_year
from baranov.models.vpa.tables import Fitted, fleet_number
from baranov.models.xsa.catchability import Calibration, Tuning
from baranov.models.xsa.cohorts import Cohorts
from baranov.models.xsa.survivors import Analysis, Solution

F_SHRINKAGE, N_SHRINKAGE = "F shrinkage", "N shrinkage"


def fitted_indices(
    stock: Stock, catches: Catches, tuning: Tuning, calibration: Calibration, n: Floats, f: Floats
) -> list[Fitted]:
    """Each index against q N^power, also in the year after the catch."""
    n, z = with_next_year(n, f + catches.m, catches.plus_group)
    numbers, mortality = (AgeTable(catches.years[0], catches.ages[0], x) for x in (n, z))
    index_sd = tuning.index_sd(calibration)

    def fitted(fleet: Fleet) -> Fitted:
        years, ages = fleet.years, fleet.ages
        log_q, power, log_sd = np.full((3, len(ages)), np.nan)
        used = np.zeros((len(years), len(ages)), dtype=bool)
        for k, series in enumerate(tuning.series):
            if series.fleet is fleet:
                column = ages.index(series.age)
                log_q[column], power[column] = calibration.log_q[k], calibration.power[k]
                log_sd[column] = index_sd[k]
                used[tuning.cell[0][tuning.of == k] + catches.years[0] - years[0], column] = True
        here = numbers.at(years, ages)
        log_n = np.log(np.where(here > 0, here, np.nan))
        present = log_present(mortality.at(years, ages), *fleet.timing)
        predicted = np.exp(log_q + power * log_n + present)
        log_sd = np.where(np.isnan(predicted), np.nan, log_sd)
        return Fitted(fleet.name, fleet_number(stock, fleet), fleet.usable, predicted, log_sd, used)

    return [fitted(fleet) for fleet in stock.surveys]


def catchability(tuning: Tuning, calibration: Calibration) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "fleet": [series.fleet.name for series in tuning.series],
            "age": [series.age for series in tuning.series],
            "form": [series.form.value for series in tuning.series],
            "log_q": calibration.log_q,
            "power": calibration.power,
            "se": calibration.sd,
            "n": np.bincount(tuning.of),
        }
    )


def survivors(analysis: Analysis, solution: Solution, catches: Catches) -> dict[str, pd.DataFrame]:
    """``survivors`` and ``survivors_by_fleet``, for the year classes of the last catch year."""
    cohorts, series = analysis.cohorts, analysis.tuning.series
    fleets = list(dict.fromkeys(one.fleet.name for one in series))
    names = np.array([*fleets, F_SHRINKAGE, N_SHRINKAGE], dtype=object)
    parts = (solution.from_indices, solution.from_mean_f, solution.from_mean_n)
    of_indices = np.array([fleets.index(one.fleet.name) for one in series])[analysis.tuning.of]
    of_means = np.repeat([len(fleets), len(fleets) + 1], [part.weight.size for part in parts[1:]])
    source = np.append(of_indices, of_means)
    year_class = np.concatenate([part.year_class for part in parts])
    estimates = np.hstack([[part.log_survivors, part.weight, part.variance] for part in parts])
    live = (year_class >= cohorts.index[-1, -1]) & (estimates[1] > 0)
    column, source, estimates = cohorts.last[1][year_class[live]], source[live], estimates[:, live]

    n_ages = len(catches.true_ages)
    whole = _pooled(column, estimates, n_ages)
    whole["survivors"] = solution.population.survivors[cohorts.index[-1]]
    total_weight = whole.pop("weight")
    groups, group = np.unique(column * len(names) + source, return_inverse=True)
    columns, sources = np.divmod(groups, len(names))
    split = {"source": names[sources], **_pooled(group, estimates, len(groups))}
    split["weight"] = split["weight"] / total_weight[columns]
    return {
        "survivors": _frame(cohorts, catches, np.arange(n_ages), whole),
        "survivors_by_fleet": _frame(cohorts, catches, columns, split),
    }


def _pooled(group: Ints, estimates: Floats, size: int) -> dict[str, Floats]:
    """Weighted geometric means.

    The internal standard error follows from those of the estimates, the external one from
    their scatter. An external one well above the internal shows that they conflict.
    """
    logs, weight, variance = estimates
    count = np.bincount(group, minlength=size)
    total = np.where(count > 0, np.bincount(group, weight, size), np.nan)
    mean = np.bincount(group, weight * logs, size) / total
    scatter = np.bincount(group, weight * (logs - mean[group]) ** 2, size) / total
    return {
        "survivors": np.exp(np.minimum(mean, 600)),
        "internal_se": np.sqrt(np.bincount(group, variance, size)) / total,
        "external_se": np.sqrt(scatter / np.where(count > 1, count - 1, np.nan)),
        "n": np.asarray(count),
        "weight": total,
    }


def _frame(
    cohorts: Cohorts, catches: Catches, columns: Ints, values: dict[str, Floats]
) -> pd.DataFrame:
    """With the age in the last catch year, and the F that the survivors imply in it."""
    ages = np.array(catches.true_ages)[columns]
    caught = (cohorts.catch[-1] * np.exp(-cohorts.m[-1] / 2))[columns]
    alive = values["survivors"]
    f = np.log1p(np.divide(caught, alive, out=np.zeros_like(caught), where=alive > 0))
    return pd.DataFrame({"age": ages, "year_class": catches.years[-1] - ages, **values, "f": f})
