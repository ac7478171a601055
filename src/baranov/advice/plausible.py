"""Settings that are valid, but are likely to be a slip: in other units, unused, or lost."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from baranov.advice.settings import AdviceSettings, CodRule, Quantity, Rule, values_of
from baranov.data.result import Result
from baranov.data.settings import dotted

FAR = 50
"""No real catch or reference point is this many times off the stock's usual one; kt are 1000."""


def forecast_warnings(result: Result, settings: AdviceSettings) -> Iterator[str]:
    summary = result.summary
    yield from _far("catch", values_of(settings.catch), summary["catch"])
    yield from _far("landings", values_of(settings.landings), summary["catch"])
    yield from _far("next_ssb", values_of(settings.next_ssb), summary["ssb"])
    yield from _far("recruits", settings.recruits.values(), summary["recruitment"])


def advice_warnings(result: Result, settings: AdviceSettings) -> Iterator[str]:
    summary = result.summary
    catches = {
        "previous_tac": settings.previous_tac,
        "previous_advice": settings.previous_advice,
        "intermediate.catch": settings.intermediate.catch,
        "intermediate.landings": settings.intermediate.landings,
    }
    for name, value in catches.items():
        yield from _far(name, [value], summary["catch"])
    for name, value in settings.points:
        if name.startswith("b"):
            biomass = summary["ssb" if "ssb" in summary else "biomass"]
            yield from _far(f"points.{name}", [value], biomass)


def unused_warnings(settings: AdviceSettings, rule: object) -> Iterator[str]:
    """Settings that belong to another control rule."""
    own = {
        "points.ftr": (settings.points.ftr, Rule.BABAYAN),
        "points.btr": (settings.points.btr, Rule.BABAYAN),
        "babayan_f0": (settings.babayan_f0, Rule.BABAYAN),
        "cod": (settings.cod != CodRule(), Rule.COD),
    }
    for name, (given, owner) in own.items():
        if given and isinstance(rule, Rule) and rule is not owner:
            yield f"The setting '{name}' is for the rule '{owner}', and is not used by '{rule}'."


def lapsed_warnings(earlier: Iterable[Mapping[str, Any]], now: AdviceSettings) -> list[str]:
    """What the result's earlier settings said, and this run's do not."""
    said = dotted(now.model_dump(mode="json", exclude_unset=True))
    groups = {name.partition(".")[0] for name in said} - {"points", "cod", "long_run"}
    ignored = {*groups, *Quantity, "seed", "simulations"}
    names = {n: v for settings in earlier for n, v in dotted(settings).items() if v is not None}
    lapsed = [n for n in names if n not in said and n.partition(".")[0] not in ignored]
    if not lapsed:
        return []
    return [f"These earlier settings of the result are no longer in force: {', '.join(lapsed)}."]


def _far(setting: str, values: Iterable[float | None], series: "pd.Series[float]") -> list[str]:
    usual = float(series[series > 0].median())
    odd = [value for value in values if value and max(value / usual, usual / value) > FAR]
    return [
        f"The setting '{setting}' is {value:,.0f}, but this stock's usual value is {usual:,.0f}: "
        "is it in other units?"
        for value in odd[:1]
    ]
