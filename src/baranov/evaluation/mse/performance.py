"""The statistics of ICES (2019) by period, with their Monte Carlo errors."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from baranov.arrays import Floats
from baranov.data.result import with_limits
from baranov.evaluation.mse.loop import Paths, Variant

PERIODS = {"short": slice(1, 6), "medium": slice(6, 11), "long": slice(11, None)}
"""Rows of `Paths`, whose first is the year before the first TAC."""
SINGLE_RUNS = 5
_GROUPS = 20
"""The error of a median comes from its spread among so many groups of replicates."""


def performance(variant: Variant, paths: Paths, blim: float) -> Iterator[dict[str, Any]]:
    """A row for each period that the run reaches."""
    change = np.full(paths.catch.shape, np.nan)
    before, after = paths.catch[:-1], paths.catch[1:]
    # A catch that follows a closure counts as a change of 100%, like the closure itself.
    ratio = after / np.where(before > 0, before, 1)
    change[1:] = np.where(before > 0, np.abs(ratio - 1), after > 0)
    for period, years in PERIODS.items():
        below = paths.biomass[years] < blim
        if not len(below):
            continue
        figures = {
            "catch": _median(paths.catch[years]),
            "ssb": _median(paths.biomass[years]),
            "fbar": _median(paths.f[years]),
            "risk1": _mean(below.mean(axis=0)),
            "risk3": _mean(below[below.mean(axis=1).argmax()]),
            "variability": _median(change[years]),
            "risk2": _mean(below.any(axis=0)),
        }
        yield {
            "ftarget": variant.ftarget,
            "btrigger": variant.btrigger,
            "period": period,
            **{name: value for name, (value, _) in figures.items()},
            **{f"{name}_se": error for name, (_, error) in figures.items()},
            "failed_refits": int(paths.failed[years].sum()),
            "operating_model": variant.operating,
        }


def trajectories(variant: Variant, paths: Paths, first_year: int, blim: float) -> pd.DataFrame:
    """Medians with 95% limits, and the share below Blim, from the year before the first TAC."""
    columns = _labels(variant) | {"year": first_year - 1 + np.arange(len(paths.catch))}
    for name, values in _series(paths).items():
        columns |= with_limits(name, np.median(values, axis=1), values)
    return pd.DataFrame(columns | {"risk": (paths.biomass < blim).mean(axis=1)})


def single_runs(variant: Variant, paths: Paths, first_year: int) -> pd.DataFrame:
    series = {name: values[:, :SINGLE_RUNS].T for name, values in _series(paths).items()}
    replicate, step = np.indices(series["catch"].shape)
    columns: dict[str, Any] = {"replicate": replicate + 1, "year": first_year - 1 + step, **series}
    return pd.DataFrame(_labels(variant) | {name: np.ravel(v) for name, v in columns.items()})


def _labels(variant: Variant) -> dict[str, Any]:
    return dict(zip(("ftarget", "btrigger", "operating_model"), variant, strict=True))


def _series(paths: Paths) -> dict[str, Floats]:
    return {"catch": paths.catch, "ssb": paths.biomass, "fbar": paths.f}


def _mean(by_replicate: Any) -> tuple[float, float]:
    count = len(by_replicate)
    error = np.std(by_replicate, ddof=1) / np.sqrt(count) if count > 1 else np.nan
    return float(np.mean(by_replicate)), float(error)


def _median(values: Floats) -> tuple[float, float]:
    """Over years and replicates."""
    groups = np.array_split(values, min(_GROUPS, values.shape[1]), axis=1)
    return float(np.median(values)), _mean([np.median(group) for group in groups])[1]
