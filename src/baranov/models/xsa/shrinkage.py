"""Whether shrinkage towards the mean F overrides what the surveys say."""

from baranov import messages as msg
from baranov.data.result import Result
from baranov.models.cannibalism import as_fitted

WEAK_FSE = 1.5
"""The usual standard error for shrinkage that is only to steady the iteration."""

_MOST_RATIO, _MOST_RATIO_AFTER_A_CHANGE = 2.0, 1.15
"""Weak shrinkage may move the last SSB by this factor; by less if F has changed sharply, since
the mean F is then known to mislead."""

_SHARP_CHANGE = 1.5
"""The factor between the last F and the mean of the years before."""


def with_shrinkage_checked(result: Result) -> Result:
    """With a warning if weak shrinkage gives quite another stock, as after a sharp change in F."""
    settings = result.settings
    if not settings.shk_f or settings.fse >= WEAK_FSE:
        return result
    weak = result.refit(as_fitted(result), settings.changed(fse=WEAK_FSE))
    usual, other = (float(fit.summary["ssb"].iloc[-1]) for fit in (result, weak))
    f = weak.summary["fbar"][weak.summary["fbar"] > 0]
    changed = _apart(f.iloc[-1:].mean(), f.iloc[-1 - settings.shk_yrs : -1].mean(), _SHARP_CHANGE)
    most = _MOST_RATIO_AFTER_A_CHANGE if changed else _MOST_RATIO
    if not (weak.converged and _apart(usual, other, most)):
        return result
    warning = msg.warning(
        "xsa-shrinkage-decides",
        year=int(result.summary.index[-1]),
        ssb=usual,
        fse=settings.fse,
        weak_ssb=other,
        weak_fse=WEAK_FSE,
    )
    return result.extended(warnings=[warning])


def _apart(one: float, other: float, factor: float) -> bool:
    return one > factor * other or other > factor * one
