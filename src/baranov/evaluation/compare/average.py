"""The weighted average of the series of several results, of one family or of several."""

from collections.abc import Iterator, Mapping
from statistics import NormalDist

import numpy as np
import pandas as pd

from baranov.arrays import Floats
from baranov.data.central import central_series
from baranov.data.fits import AtAge
from baranov.data.result import Result

_Z = NormalDist().inv_cdf(0.975)
_SAME_MEANING = ("recruitment", "ssb", "fbar", "tsb", "biomass", "f", "b_over_bmsy", "f_over_fmsy")
_RELATIVE = {"relative_biomass": ("biomass", "tsb", "ssb"), "relative_f": ("f", "fbar")}


def averaged(results: Mapping[str, Result], weights: Floats) -> pd.DataFrame:
    """By year: each series that all results have, and biomass and F over their own means.

    The estimate is the weighted geometric mean. The limits are those of the mixture of the
    models' lognormal distributions, in which a model without limits counts as a point.
    """
    summaries = [central_series(result.summary) for result in results.values()]
    parts = []
    for name, columns in _series(list(results.values())):
        frames = list(map(_logs, summaries, columns))
        joined = pd.concat(frames, axis=1, join="inner")
        if joined.empty:
            continue
        centre, sd = joined["centre"].to_numpy(), joined["sd"].to_numpy()
        if name in _RELATIVE:
            centre = centre - np.log(np.exp(centre).mean(axis=0))
        values = {
            name: centre @ weights,
            f"{name}_low": _quantile(0.025, centre, sd, weights),
            f"{name}_high": _quantile(0.975, centre, sd, weights),
        }
        parts.append(pd.DataFrame({k: np.exp(v) for k, v in values.items()}, index=joined.index))
    if not parts:
        return pd.DataFrame(columns=["year"])
    return pd.concat(parts, axis=1).sort_index().rename_axis("year").reset_index()


def _series(results: list[Result]) -> Iterator[tuple[str, list[str]]]:
    """The name of each average, with the column that each result gives to it."""
    for name in _SAME_MEANING:
        if all(name in r.summary for r in results) and len({_ages(r, name) for r in results}) == 1:
            yield name, [name] * len(results)
    for name, choices in _RELATIVE.items():
        columns = [next((c for c in choices if c in result.summary), "") for result in results]
        if all(columns):
            yield name, columns


def _ages(result: Result, series: str) -> tuple[object, ...]:
    """The ages that a series refers to; it is averaged only where they agree."""
    if (fit := AtAge.find(result)) is None:
        return ()
    if series == "fbar":
        return tuple(fit.fbar_ages)
    return (fit.numbers.first_age,) if series in ("recruitment", "tsb") else ()


def _logs(summary: pd.DataFrame, column: str) -> pd.DataFrame:
    cells = summary.reindex(columns=[column, f"{column}_low", f"{column}_high"]).astype(float)
    centre, low, high = np.log(cells.where(cells > 0).to_numpy()).T
    frame = pd.DataFrame({"centre": centre, "sd": np.nan_to_num(high - low) / (2 * _Z)})
    return frame.set_index(summary.index).dropna()


def _quantile(share: float, centre: Floats, sd: Floats, weights: Floats) -> Floats:
    """Of each row's mixture of normal distributions, by bisection."""
    from scipy.special import ndtr

    sd = np.maximum(sd, 1e-12)
    low, high = (centre - 4 * sd).min(axis=1), (centre + 4 * sd).max(axis=1)
    for _ in range(50):
        middle = (low + high) / 2
        below = ndtr((middle[:, None] - centre) / sd) @ weights < share
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return np.asarray(low)
