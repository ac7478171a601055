"""Settings that are valid, but are likely to be a slip: unused, or lost."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from baranov import messages as msg
from baranov.advice.rules.rule import ControlRule
from baranov.advice.settings import AdviceSettings, Quantity
from baranov.data.settings import dotted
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
    if not lapsed:
        return []
    return [msg.warning("settings-lapsed", names=", ".join(lapsed))]
