"""The hockey-stick rules of ICES: the target F, cut in proportion below Btrigger."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from baranov import messages as msg
from baranov.advice.rules.rule import Amount, ControlRule, Decision
from baranov.data.settings import Options
from baranov.messages import Message

if TYPE_CHECKING:
    from baranov.advice.forecast.outlook import Outlook
    from baranov.advice.forecast.projection import Projection

PRODUCTION_QUANTILE = 0.35
SHARE_BELOW_BLIM = 0.25
"""Of the target F, in rules B and C."""
SHORT_LIVED = 0.5
"""A stock looks short-lived if more than this share of its spawners dies naturally each year."""


class IcesSettings(Options):
    rebuild_to_blim: bool = True


def _msy_f(outlook: Outlook) -> Amount:
    f, trigger = outlook.point("fmsy"), outlook.point("btrigger")
    return f * np.minimum(1, outlook.biomass / trigger) if trigger else f


def _below_blim(outlook: Outlook) -> Amount:
    return outlook.biomass < outlook.point("blim")


def ices(outlook: Outlook, settings: IcesSettings) -> Decision:
    """Fmsy, cut in proportion below Btrigger, and further if the stock would end below Blim."""
    decision, blim = rule_a(outlook, settings), outlook.point("blim")
    tac = decision.tac
    if not settings.rebuild_to_blim or not np.any(low := outlook.taking(tac).next_biomass < blim):
        return decision
    step = msg.note("step-rebuild", tac=np.max(tac))
    return replace(decision, tac=np.where(low, outlook.catch_leaving(blim), tac), steps=[step])


def rule_a(outlook: Outlook, settings: Options) -> Decision:
    """ICES (2019): the target F, cut in proportion below Btrigger."""
    f = _msy_f(outlook)
    return Decision(outlook.catch(f), f)


def rule_b(outlook: Outlook, settings: Options) -> Decision:
    """As A, but a quarter of the target F below Blim."""
    f: Amount = np.where(_below_blim(outlook), _least_f(outlook), _msy_f(outlook))
    return Decision(outlook.catch(f), f)


def rule_c(outlook: Outlook, settings: Options) -> Decision:
    """As A, but at least a quarter of the target F below Blim."""
    f = np.maximum(_msy_f(outlook), _below_blim(outlook) * _least_f(outlook))
    return Decision(outlook.catch(f), f)


def _least_f(outlook: Outlook) -> float:
    return SHARE_BELOW_BLIM * outlook.point("fmsy")


def production(outlook: Outlook, settings: Options) -> Decision:
    """The same slope, nothing below Blim, and the 35th percentile of the catch."""
    f: Amount = np.where(_below_blim(outlook), 0.0, _msy_f(outlook))
    return Decision(outlook.catch(f, PRODUCTION_QUANTILE), f)


def _short_lived(projection: Projection) -> Iterator[Message]:
    if (dying := projection.spawners_dying or 0) > SHORT_LIVED:
        yield msg.caveat("short-lived", share=dying)


_SLOPE = "F is Fmsy, cut in proportion when the stock is below Btrigger."
ICES = ControlRule("ICES MSY rule", _SLOPE, ices, settings=IcesSettings, cautions=_short_lived)
A = ControlRule("Rule A", _SLOPE, rule_a)
B = ControlRule(
    "Rule B", "F is Fmsy, cut in proportion below Btrigger, and a quarter of it below Blim.", rule_b
)
C = ControlRule(
    "Rule C",
    "F is Fmsy, cut in proportion below Btrigger, but at least a quarter of it below Blim.",
    rule_c,
)
PRODUCTION = ControlRule(
    "ICES rule for production models",
    "F is Fmsy, cut in proportion below Btrigger and zero below Blim. "
    "The TAC is the 35th percentile of the catch at that F.",
    production,
    stocks=["biomass"],
)
