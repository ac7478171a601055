"""The escapement rule for short-lived stocks: take only what is left over a spawning stock."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import Field

from baranov import messages as msg
from baranov.advice.rules.rule import ControlRule, Decision
from baranov.data.settings import Options
from baranov.messages import Message

if TYPE_CHECKING:
    from baranov.advice.forecast.outlook import Outlook
    from baranov.advice.settings import AdviceSettings

MEDIAN = 0.5


class EscapementSettings(Options):
    escapement_probability: float = Field(default=MEDIAN, ge=MEDIAN, le=0.99)


def escapement(outlook: Outlook, settings: EscapementSettings) -> Decision:
    """The largest catch that leaves Bescapement a year later, at an F of no more than Fcap."""
    probability = settings.escapement_probability
    surplus = outlook.catch_leaving(outlook.point("bescapement"), probability)
    tac = np.minimum(surplus, outlook.catch(outlook.points.get("fcap", outlook.max_f)))
    steps = [msg.note("step-escapement", probability=probability, tac=np.max(surplus))]
    if not np.any(surplus):
        steps = [msg.note("step-no-surplus")]
    elif np.any(tac < surplus):
        steps.append(msg.note("step-fcap"))
    return Decision(tac, steps=steps)


def _cautions(projection: Any) -> Iterator[Message]:
    settings, assumed = projection.settings, projection.assumptions
    if settings.escapement_probability == MEDIAN:
        if settings.points.fcap is None:
            yield msg.caveat("escapement-without-fcap")
    elif not projection.draws:
        yield msg.doubt("escapement-without-draws")
    elif assumed and assumed.is_understated:
        yield msg.caveat("escapement-understated")


def _fcap(settings: AdviceSettings) -> float:
    return settings.points.fcap or settings.max_f


def _same_settings(settings: AdviceSettings, f: float) -> AdviceSettings:
    """Fcap is a point, which a closed loop sets itself."""
    return settings


RULE = ControlRule(
    "Escapement rule",
    "The TAC is the largest catch that leaves Bescapement in the year after, at an F of no more "
    "than Fcap.",
    escapement,
    points=("bescapement", "blim"),
    optional_points=("fcap",),
    target="fcap",
    trigger="bescapement",
    settings=EscapementSettings,
    equal_points={"bescapement": "bpa"},
    cautions=_cautions,
    target_setting=(_fcap, _same_settings),
)
