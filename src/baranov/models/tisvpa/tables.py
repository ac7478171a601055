"""The tables that are particular to TISVPA."""

import numpy as np
import pandas as pd

from baranov.arrays import Floats
from baranov.models.tisvpa.search import Profile
from baranov.models.tisvpa.sources import DataSource, Observations, Population
from baranov.models.vpa.tables import Fitted


def fitted(model: Observations, source: DataSource, population: Population) -> Fitted:
    log_ratio = model.log_ratio(source, population)
    log_q = source.log_q(log_ratio)
    predicted = np.exp(model.log_expected(source, population) + log_q)
    count = source.used.sum(axis=0)
    squares = np.where(source.used, (log_ratio - log_q) ** 2, 0).sum(axis=0)
    variance = squares / np.where(count > 1, count - 1, np.nan) * (1 + 1 / np.maximum(count, 1))
    log_sd = np.where(np.isnan(predicted), np.nan, np.sqrt(variance))
    return Fitted(source.name, source.number, source.observed, predicted, log_sd, source.used)


def factors(model: Observations, theta: Floats) -> pd.DataFrame:
    """f by year, s by true age and g by year class, scaled so that s sums to 1."""
    logs, catches = model.separable.factors(theta), model.catches
    years, ages = catches.years, catches.true_ages
    scale = np.exp(logs.log_s).sum()
    parts = {
        "f": (years, np.exp(logs.log_f) * scale),
        "s": (ages, np.exp(logs.log_s) / scale),
        "g": (range(years[0] - ages[-1], years[-1] - ages[0] + 1), np.exp(logs.log_g)),
    }
    rows = [(name, *pair) for name, part in parts.items() for pair in zip(*part, strict=True)]
    return pd.DataFrame(rows, columns=["factor", "label", "value"])


def catchability(model: Observations, population: Population) -> pd.DataFrame:
    rows = []
    for source in model.sources[1:]:
        log_q = source.log_q(model.log_ratio(source, population))[0]
        by_age = zip(source.observed.ages, log_q, source.used.sum(axis=0), strict=True)
        rows += [(source.name, age, value, count) for age, value, count in by_age if count]
    return pd.DataFrame(rows, columns=["fleet", "age", "log_q", "n"])


def losses(model: Observations, population: Population, profile: Profile | None) -> pd.DataFrame:
    """Each source's loss at the solution, and the terminal SSB that it alone would choose."""
    rows = []
    for k, source in enumerate(model.used_sources):
        years, ages = source.used.any(axis=1).sum(), source.used.any(axis=0).sum()
        best = np.nan if profile is None else profile.ssb[np.argmin(profile.losses[k])]
        rows.append(
            {
                "source": source.name,
                "loss": source.loss.value,
                "weight": source.weight,
                "n": source.used.sum(),
                "parameters": ages if source.fleet else years + ages - 1,
                "value": float(source.misfit(model.log_ratio(source, population))),
                "best_ssb": best,
            }
        )
    return pd.DataFrame(rows)


def loss_profile(model: Observations, profile: Profile) -> pd.DataFrame:
    """Each source's loss, and the weighted total, against terminal SSB."""
    names = np.array([source.name for source in model.used_sources], dtype=object)
    return pd.DataFrame(
        {
            "source": np.repeat(names, profile.ssb.size),
            "ssb": np.tile(profile.ssb, names.size),
            "fbar": np.tile(profile.fbar, names.size),
            "loss": profile.losses.ravel(),
            "total": np.tile(profile.total, names.size),
        }
    )
