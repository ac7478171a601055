"""Names and phrases that several parts of a report use."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from baranov.advice.records import Tac
from baranov.advice.rounding import LEAST_RISK, risk_in_percent
from baranov.data.fits import AtAge
from baranov.data.names import OWN_FLEETS, fleet_label
from baranov.data.result import Result
from baranov.data.table import spans
from baranov.language import Translator

_OWN_NAME_IN_LABEL = re.compile(rf"(?:^|(?<=[,;] ))(?:{'|'.join(OWN_FLEETS)})(?= \d|$|[,;] )")


def fleet_name(name: object, t: Translator) -> str:
    """A user's name stays as it is."""
    return t.message(fleet_label(name))


def fleet_and_ages(label: str, t: Translator) -> str:
    """For a label such as 'Catch 3-15; Survey 4'."""
    return _OWN_NAME_IN_LABEL.sub(lambda found: t(found[0]), label)


def span(numbers: Iterable[int]) -> str:
    """Years or ages, with each run as its ends: '1–3, 7'."""
    return spans(numbers).replace("-", "\N{EN DASH}")


def between(first: float, last: float) -> str:
    return span(range(int(first), int(last) + 1))


def fbar_ages(result: Result) -> str:
    ends = dict.fromkeys(age_labels(result, AtAge.of(result).fbar_ages))
    return "\N{EN DASH}".join(ends)


def age_labels(result: Result, ages: Iterable[int]) -> list[str]:
    """A plus group is written as 15+."""
    fit = AtAge.find(result)
    oldest = fit.numbers.ages[-1] if fit and fit.plus_group else None
    return [f"{age}+" if age == oldest else str(age) for age in ages]


def weight(result: Result, value: float, t: Translator) -> str:
    return t.in_unit(result.data.unit)("{value} {unit}", value=float(value))


def percent(share: float, t: Translator) -> str:
    """With its sign."""
    return t("{share:+z.1f}%", share=100 * share)


def risk_text(risk: float, t: Translator) -> str:
    return f"{'<' * (risk < LEAST_RISK)}{t.number(*risk_in_percent(max(risk, LEAST_RISK)))}%"


def interval(row: Mapping[Any, Any], name: str, t: Translator, decimals: int | None = None) -> str:
    """The limits that a row has for ``name``, or for its only value if that is empty."""
    low, high = (row.get(f"{name}_{end}".lstrip("_"), math.nan) for end in ("low", "high"))
    if low is None or math.isnan(low) or low == high:
        return ""
    low, high = t.number(low, decimals), t.number(high, decimals)
    return t("95% interval {low} to {high}", low=low, high=high)


def joined(*pieces: str) -> str:
    """Those that are not empty."""
    return "; ".join(filter(None, pieces))


def verdict_on(tac: Tac, t: Translator) -> str:
    """The words that stand beside a TAC wherever it is shown."""
    reasons, caveats = (
        joined(*(t.message(m).rstrip(".") for m in each)) for each in (tac.reasons, tac.caveats)
    )
    if not tac.reliable:
        return joined(t("NOT RELIABLE: {reasons}", reasons=reasons), caveats)
    return (
        t("reliable only if this is in order: {caveats}", caveats=caveats)
        if caveats
        else t("passes the checks of reliability")
    )
