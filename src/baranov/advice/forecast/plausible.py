"""Settings that are valid, but are likely to be a slip: in other units, unused, or lost."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from baranov import messages as msg
from baranov.advice.forecast.projection import Projection
from baranov.advice.rules.rule import ControlRule
from baranov.advice.settings import AdviceSettings, Quantity, values_of
from baranov.data.settings import dotted
from baranov.messages import Message
from baranov.registry import RULES, rule_named

FAR = 50
"""No real catch or reference point is this many times off the stock's usual one; kt are 1000."""


def forecast_warnings(projection: Projection) -> Iterator[Message]:
    summary, settings = projection.result.summary, projection.settings
    yield from _far("catch", values_of(settings.catch), summary.get("catch"))
    yield from _far("landings", values_of(settings.landings), summary.get("catch"))
    yield from _far("next_ssb", values_of(settings.next_ssb), summary[projection.BIOMASS])
    yield from _far("recruits", settings.recruits.values(), summary.get("recruitment"))


def advice_warnings(projection: Projection) -> Iterator[Message]:
    summary, settings = projection.result.summary, projection.settings
    catches = {
        "previous_tac": settings.previous_tac,
        "previous_advice": settings.previous_advice,
        "intermediate.catch": settings.intermediate.catch,
        "intermediate.max_catch": settings.intermediate.max_catch,
        "intermediate.landings": settings.intermediate.landings,
    }
    for name, value in catches.items():
        yield from _far(name, [value], summary["catch"])
    for name, value in settings.points.biomasses.items():
        yield from _far(f"points.{name}", [value], summary[projection.BIOMASS])


def unused_warnings(settings: AdviceSettings, used: str) -> Iterator[Message]:
    """Settings and points that belong to another control rule."""
    changed = {*settings.beyond(), *(f"points.{name}" for name, value in settings.points if value)}

    def names(rule: ControlRule) -> list[str]:
        return [*(f"points.{name}" for name in rule.equal_points), *rule.settings.model_fields]

    for owner in RULES if used in RULES else ():
        for name in names(rule_named(owner)):
            if name in changed and name not in names(rule_named(used)):
                yield msg.warning("setting-of-other-rule", name=name, owner=owner, rule=used)


def lapsed_warnings(earlier: Iterable[Mapping[str, Any]], now: AdviceSettings) -> list[Message]:
    """What the result's earlier settings said, and this run's do not."""
    said = dotted(now.model_dump(mode="json", exclude_unset=True))
    groups = {name.partition(".")[0] for name in said} - {"points", "cod", "long_run"}
    ignored = {*groups, *Quantity, "seed", "simulations"}
    names = {n: v for settings in earlier for n, v in dotted(settings).items() if v is not None}
    lapsed = [n for n in names if n not in said and n.partition(".")[0] not in ignored]
    if not lapsed:
        return []
    return [msg.warning("settings-lapsed", names=", ".join(lapsed))]


def _far(setting: str, values: Iterable[float | None], series: pd.Series | None) -> list[Message]:
    usual = float("nan") if series is None else float(series[series > 0].median())
    odd = [value for value in values if value and max(value / usual, usual / value) > FAR]
    return [
        msg.warning("setting-far-from-usual", setting=setting, value=value, usual=usual)
        for value in odd[:1]
    ]
