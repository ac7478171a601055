"""Settings that are valid, but are likely to be a slip: unused, lost, or off the stock's scale."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd
from pydantic import BaseModel

from baranov import messages as msg
from baranov.advice.rules.rule import ControlRule
from baranov.advice.settings import AdviceSettings, Quantity
from baranov.data.amounts import Tonnes, amounts_in
from baranov.data.dataset import TONNES
from baranov.data.result import Result
from baranov.data.settings import dotted
from baranov.data.understood import yearly_totals
from baranov.errors import refusal
from baranov.messages import Message
from baranov.registry import RULES, rule_named


def unused_warnings(settings: AdviceSettings, used: str) -> Iterator[Message]:
    """Settings and points that belong to another control rule."""
    changed = {*settings.beyond(), *(f"points.{name}" for name, value in settings.points if value)}

    def names(rule: ControlRule) -> list[str]:
        points = (*rule.equal_points, *rule.optional_points)
        return [*(f"points.{name}" for name in points), *rule.settings.model_fields]

    for owner in RULES if used in RULES else ():
        for name in names(rule_named(owner)):
            if name in changed and name not in names(rule_named(used)):
                yield msg.warning("setting-of-other-rule", name=name, owner=owner, rule=used)


def lapsed_warnings(earlier: Iterable[Mapping[str, Any]], now: AdviceSettings) -> list[Message]:
    """What the result's earlier settings said, and this run's do not."""
    said = dotted(now.model_dump(mode="json", exclude_unset=True))
    groups = {name.partition(".")[0] for name in said} - {"points", "cod", "long_run"}
    ignored = {*groups, *Quantity, "seed", "simulations"}
    ignored |= {"previous_tac", "previous_advice"} if now.history else set()
    names = {n: v for settings in earlier for n, v in dotted(settings).items() if v is not None}
    lapsed = [n for n in names if n not in said and n.partition(".")[0] not in ignored]
    return [msg.warning("settings-lapsed", names=", ".join(lapsed))] if lapsed else []


FAR = 30
"""About the root of 1,000, and so halfway between a right amount and one in the next unit."""
FAR_BELOW = 100
"""A fishery that is nearly closed takes a small share of its usual catch."""
_RECENT = 5
_ABOVE_RECORD = 3
"""A stock that has collapsed may be given an amount that it had long ago."""


def scale_doubts(settings: BaseModel, result: Result) -> list[Message]:
    """One for each setting that is off."""
    return list({doubt.arguments["setting"]: doubt for doubt in _doubts(settings, result)}.values())


def _doubts(settings: BaseModel, result: Result) -> Iterator[Message]:
    for name, amount, (least, most) in amounts_in(settings):
        if isinstance(most, Tonnes) and result.data.unit != TONNES:
            raise refusal("amount-with-unit", setting=name)
        past = amount.usual * _series(result, amount.series)
        if not most or past.empty:
            continue
        recent = past.tail(_RECENT)
        is_high = least > max(FAR * recent.max(), _ABOVE_RECORD * past.max())
        if is_high or most < min(recent.min(), past.median()) / FAR_BELOW:
            value, usual = least if is_high else most, float(f"{recent.median():.3g}")
            doubt = msg.doubt("amount-off-scale", setting=name, value=value, usual=usual)
            yield doubt if amount.moves_tac else msg.plain(doubt)


def _series(result: Result, names: tuple[str, ...]) -> pd.Series:
    known = result.summary if "summary" in result.tables else yearly_totals(result.data)
    found = next((known[name] for name in names if name in known), pd.Series(dtype=float))
    return found[found > 0]
