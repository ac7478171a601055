"""Names and phrases that several parts of a report use."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from baranov.data.result import Result
from baranov.data.table import spans
from baranov.report.language import Translator

_METHODS = {
    "sam": "State-space assessment model (SAM)",
    "xsa": "Extended survivors analysis (XSA)",
    "tisvpa": "Triple instantaneous separable VPA (TISVPA)",
    "production": "Ensemble of production models",
    "cohorts": "Two-stage Bayesian cohort model",
    "tac": "Optimised total allowable catch",
    "compare": "Comparison of fits",
}
_OWN_NAMES = ("Catch", "Total catch", "Recaptures", "F shrinkage", "N shrinkage")
"""What baranov itself calls the sources of data that the user has not named."""
_OWN_NAME_IN_LABEL = re.compile(rf"(?:^|(?<=[,;] ))(?:{'|'.join(_OWN_NAMES)})(?= \d|$|[,;] )")


def method_name(model: str, t: Translator) -> str:
    return t(_METHODS[model]) if model in _METHODS else model


def fleet_name(name: object, t: Translator) -> str:
    """A user's name stays as it is."""
    return t(str(name)) if name in _OWN_NAMES else str(name)


def fleet_and_ages(label: str, t: Translator) -> str:
    """For a label such as 'Catch 3-15; Survey 4'."""
    return _OWN_NAME_IN_LABEL.sub(lambda found: t(found[0]), label)


def span(numbers: Iterable[int]) -> str:
    """Years or ages, with each run as its ends: '1–3, 7'."""
    return spans(numbers).replace("-", "\N{EN DASH}")


def between(first: float, last: float) -> str:
    return span(range(int(first), int(last) + 1))


def fbar_ages(result: Result) -> str:
    return between(*result.values["fbar_ages"])


def percent(share: float, t: Translator) -> str:
    """With its sign."""
    return t("{share:+z.1f}%", share=100 * share)


def interval(row: Mapping[Any, Any], name: str, t: Translator, decimals: int | None = None) -> str:
    """The limits that a row has for ``name``, or for its only value if that is empty."""
    low, high = (row.get(f"{name}_{end}".lstrip("_"), math.nan) for end in ("low", "high"))
    if low is None or math.isnan(low):
        return ""
    low, high = t.number(low, decimals), t.number(high, decimals)
    return t("95% interval {low} to {high}", low=low, high=high)


def joined(*pieces: str) -> str:
    """Those that are not empty."""
    return "; ".join(filter(None, pieces))
