"""Whether a retrospective pattern is major, by the tests of ICES and of the US Northeast."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from baranov.data.fits import AtAge
from baranov.data.result import Result
from baranov.diagnostics.records import Retrospective

RHO_RANGE = (-0.15, 0.20)
"""Hurtado-Ferro et al.'s (2015) rule of thumb for long-lived species."""
PATTERN = ("retro_major", "retro_major_in_us", "retro_peels_outside", "mohn_rho_at_age")
"""The values of a result that `with_pattern` gives."""
ICES_PEELS, US_PEELS = 5, 7
_90_OF_95 = 1.645 / 2
"""The limits of a summary are two standard errors from the estimate."""


def with_pattern(
    record: Retrospective, result: Result, peels: Mapping[int, Result]
) -> Retrospective:
    """For a stock at age. Each test needs its own number of peels."""
    ssb = _of_series(record, "ssb")
    if ssb.empty or AtAge.find(result) is None:
        return record
    record = replace(record, rho_at_age=_rho_at_age(result, peels, ssb["year"]))
    if len(recent := ssb.loc[:ICES_PEELS]) == ICES_PEELS:
        limits = result.summary.reindex(index=recent["year"], columns=["ssb_low", "ssb_high"])
        low, high = limits.to_numpy(float).T
        # Where the fit has no limits, no peel is shown to be within them.
        outside = recent.index[~recent["refit"].between(low, high)]
        is_far = len(outside) >= 3 or (outside <= 3).sum() >= 2
        major = is_far and not RHO_RANGE[0] <= recent["difference"].mean() <= RHO_RANGE[1]
        record = replace(record, peels_outside=outside.tolist(), major=bool(major))
    beyond = [_beyond_90(record, result, name) for name in ("ssb", "fbar")]
    return record if None in beyond else replace(record, major_in_us=any(beyond))


def _of_series(record: Retrospective, name: str) -> pd.DataFrame:
    return record.differences[record.differences["series"] == name].set_index("peel")


def _beyond_90(record: Retrospective, result: Result, name: str) -> bool | None:
    """Whether the last estimate, divided by 1 + ρ, lies outside its own 90% limits."""
    rows = _of_series(record, name).loc[:US_PEELS]
    if len(rows) < US_PEELS or f"{name}_low" not in result.summary:
        return None
    last = result.summary.loc[rows["year"].max() + 1]
    ends = _90_OF_95 * np.log(last[[f"{name}_low", f"{name}_high"]].to_numpy(float) / last[name])
    return not ends[0] <= -np.log1p(rows["difference"].mean()) <= ends[1]


def _rho_at_age(
    result: Result, peels: Mapping[int, Result], years: pd.Series
) -> list[float] | None:
    """Mohn's ρ of the numbers at each age, in the years that the SSB's compares."""
    full = result.by_age("numbers")
    ends = zip(years.index, years, strict=True)
    then = [peels[peel].by_age("numbers").at([year], full.ages)[0] for peel, year in ends]
    with np.errstate(all="ignore"):
        rho = (then / full.at(years.tolist(), full.ages)).mean(axis=0) - 1
    return rho.tolist() if np.isfinite(rho).all() else None
