"""Signs that the assumptions of the length-based methods do not hold."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.result import Check, Result
from baranov.data.table import spans
from baranov.messages import Message
from baranov.models.lengths.indicators import first_peak

SPR_TARGET, SPR_LIMIT = 0.4, 0.2
_HIGHEST_F, _LOWEST_F, _LATEST_SELECTION = 5, 0.01, 0.85
_CLASS_BIAS = 1.1
_MISFIT = 0.05
_KOLMOGOROV = 1.63
"""Over the root of the count, the gap that a simple sample exceeds once in a hundred times."""
_SWING = 2
_SMALL_PEAK = 0.1


def misfit(observed: Floats, expected: Floats) -> float:
    """The largest gap between the two cumulative shares."""
    return float(np.abs(np.cumsum(observed - expected)).max())


def about_fits(summary: pd.DataFrame, linf: float, are_counts: bool) -> Iterator[Message]:
    def years(chosen: pd.Series) -> str:
        return spans(summary["year"][chosen])

    if found := years(~summary["converged"]):
        yield msg.warning("lbspr-not-converged", years=found)
    if found := years(summary["f_over_m"] > _HIGHEST_F):
        yield msg.warning("lbspr-f-high", years=found, most=_HIGHEST_F)
    if found := years(summary["f_over_m"] < _LOWEST_F):
        yield msg.warning("lbspr-f-zero", years=found)
    if found := years(summary["sl50"] > _LATEST_SELECTION * linf):
        yield msg.warning("lbspr-selection-late", years=found, share=_LATEST_SELECTION)
    chance = _KOLMOGOROV / np.sqrt(summary["numbers"]) if are_counts else 0
    if found := years(summary["misfit"] > np.maximum(_MISFIT, chance)):
        yield msg.warning("lbspr-misfit", years=found, gap=summary["misfit"].max())
    change = np.log(summary["spr"]).diff().abs()
    if found := years((change > np.log(_SWING)) & (summary["year"].diff() == 1)):
        yield msg.warning("lbspr-swings", years=found)


def about_classes(summary: pd.DataFrame) -> Iterator[Message]:
    ratio = (summary["spr"] / summary["spr_midpoint"]).median()
    if ratio > _CLASS_BIAS:
        yield msg.warning("lbspr-class-bias", excess=ratio - 1)


def about_first_peak(years: tuple[int, ...], numbers: Floats) -> Iterator[Message]:
    small = [row[first_peak(row)] < _SMALL_PEAK * row.max() for row in numbers]
    if any(small):
        yield msg.warning("lc-from-noise", years=spans(np.array(years)[small]))


def checklist(result: Result) -> Iterator[Check]:
    summary = result.tables["summary"]
    doubts = list(about_fits(summary, result.settings.linf, result.data.are_counts))
    yield Check.of("lbspr-assumptions", not doubts, count=len(doubts))
    last = summary.iloc[-1]
    detail = msg.note("spr-found", spr=last["spr_midpoint"], year=last["year"])
    yield Check.of("spr-limit", last["spr_midpoint"] >= SPR_LIMIT, detail, limit=SPR_LIMIT)
