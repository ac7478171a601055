"""Harvest control rules: each turns the outlook for the TAC year into a catch.

The closed loop gives them an outlook whose figures are arrays, with a value for each replicate.
So they choose with NumPy, and not with ``if``.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np

from baranov import messages as msg
from baranov.advice.forecast.outlook import Outlook
from baranov.advice.settings import AdviceSettings, CodRule, Rule
from baranov.errors import refusal
from baranov.messages import Message

COD_POINTS = {"blim": 220_000.0, "bpa": 460_000.0}
COD_AGES = range(5, 11)
PRODUCTION_QUANTILE = 0.35
SHARE_BELOW_BLIM = 0.25
"""Of the target F, in rules B and C."""

Amount = Any
"""A number, or an array of them by replicate."""
AnyRule = Rule | Callable[[Outlook], float]


@dataclass(frozen=True)
class Decision:
    """A TAC, the F that the rule aimed at, and what else shaped it."""

    tac: Amount
    target_f: Amount = None
    steps: Sequence[Message] = field(default_factory=tuple)


def aims_of(rule: AnyRule) -> tuple[str, str]:
    """The points that are a rule's target F, and the biomass below which it cuts that."""
    if rule is Rule.BABAYAN:
        return "ftr", "btr"
    return "fmsy", "bpa" if rule is Rule.COD else "btrigger"


def _point(outlook: Outlook, name: str) -> float:
    if name not in outlook.points:
        raise refusal("rule-needs-point", name=name)
    return outlook.points[name]


def _msy_f(outlook: Outlook) -> Amount:
    f, trigger = _point(outlook, "fmsy"), _point(outlook, "btrigger")
    return f * np.minimum(1, outlook.biomass / trigger) if trigger else f


def _below_blim(outlook: Outlook) -> Amount:
    return outlook.biomass < _point(outlook, "blim")


def ices(outlook: Outlook, settings: AdviceSettings) -> Decision:
    """Fmsy, cut in proportion below Btrigger, and further if the stock would end below Blim."""
    decision, blim = rule_a(outlook, settings), _point(outlook, "blim")
    tac = decision.tac
    if not settings.rebuild_to_blim or not np.any(low := outlook.taking(tac).next_biomass < blim):
        return decision
    step = msg.note("step-rebuild", tac=np.max(tac))
    return replace(decision, tac=np.where(low, outlook.catch_leaving(blim), tac), steps=[step])


def rule_a(outlook: Outlook, settings: AdviceSettings) -> Decision:
    """ICES (2019): the target F, cut in proportion below Btrigger."""
    f = _msy_f(outlook)
    return Decision(outlook.catch(f), f)


def rule_b(outlook: Outlook, settings: AdviceSettings) -> Decision:
    """As A, but a quarter of the target F below Blim."""
    f: Amount = np.where(_below_blim(outlook), _least_f(outlook), _msy_f(outlook))
    return Decision(outlook.catch(f), f)


def rule_c(outlook: Outlook, settings: AdviceSettings) -> Decision:
    """As A, but at least a quarter of the target F below Blim."""
    f = np.maximum(_msy_f(outlook), _below_blim(outlook) * _least_f(outlook))
    return Decision(outlook.catch(f), f)


def _least_f(outlook: Outlook) -> float:
    return SHARE_BELOW_BLIM * _point(outlook, "fmsy")


def production(outlook: Outlook, settings: AdviceSettings) -> Decision:
    """The same slope, nothing below Blim, and the 35th percentile of the catch."""
    f: Amount = np.where(_below_blim(outlook), 0.0, _msy_f(outlook))
    return Decision(outlook.catch(f, PRODUCTION_QUANTILE), f)


def babayan(outlook: Outlook, settings: AdviceSettings) -> Decision:
    """Babayan (2000): F₀ up to Blim, rising in a straight line to Ftr at Btr."""
    blim, btr, ftr = (_point(outlook, name) for name in ("blim", "btr", "ftr"))
    if btr < blim or ftr < settings.babayan_f0:
        raise refusal("babayan-points")
    f: Amount = np.interp(outlook.biomass, [blim, btr], [settings.babayan_f0, ftr])
    return Decision(outlook.catch(f), f)


def cod_f(ssb: Amount, bpa: float, rule: CodRule) -> Amount:
    return np.interp(ssb / bpa, [0, 1, 2, 3], [rule.f_at_zero, rule.f, rule.f, rule.high_f])


def cod(outlook: Outlook, settings: AdviceSettings) -> Decision:
    """Barents Sea cod, 2016: the mean catch of three years at the target F, with limited change."""
    rule, bpa = settings.cod, _point(outlook, "bpa")
    f, is_limited = cod_f(outlook.biomass, bpa, rule), outlook.biomass >= bpa
    tac = np.mean(outlook.catches(f, rule.years), axis=0)
    steps = [msg.note("step-mean-catch", years=rule.years, tac=np.max(tac))]
    held: Amount = np.where(is_limited, _held(tac, outlook, rule.change, rule.change), tac)
    if np.any(held != tac):
        steps.append(msg.note("step-held", change=100 * rule.change))
    least = is_limited * outlook.catch(rule.least_f)
    if np.any(least > held):
        steps.append(msg.note("step-raised", f=rule.least_f))
    return Decision(np.maximum(held, least), f, steps)


def _held(tac: Amount, outlook: Outlook, down: float, up: float) -> Amount:
    return np.clip(tac, (1 - down) * outlook.previous_tac, (1 + up) * outlook.previous_tac)


_RULES = {
    Rule.ICES: ices,
    Rule.A: rule_a,
    Rule.B: rule_b,
    Rule.C: rule_c,
    Rule.PRODUCTION: production,
    Rule.BABAYAN: babayan,
    Rule.COD: cod,
}


def decide(rule: AnyRule, outlook: Outlook, settings: AdviceSettings) -> Decision:
    """The rule's TAC, within any limit on its change. The figures are floats for one stock."""
    own = _RULES[rule](outlook, settings) if isinstance(rule, Rule) else _users(rule, outlook)
    if settings.tac_change is not None:
        own = _limited(own, outlook, _point(outlook, aims_of(rule)[1]), *settings.tac_change)
    if np.ndim(outlook.biomass):
        return own
    return Decision(
        float(own.tac), own.target_f if own.target_f is None else float(own.target_f), own.steps
    )


def _users(rule: Callable[[Outlook], float], outlook: Outlook) -> Decision:
    tac: object = rule(outlook)
    if not isinstance(tac, Real) or not 0 <= float(tac) < math.inf:
        raise refusal("rule-returns-no-catch", value=repr(tac))
    return Decision(float(tac))


def _limited(own: Decision, outlook: Outlook, trigger: float, down: float, up: float) -> Decision:
    """The limit lapses below the trigger, and after a closure, which it would make endless."""
    applies = (outlook.biomass >= trigger) & (outlook.previous_tac > 0)
    held = np.where(applies, _held(own.tac, outlook, down, up), own.tac)
    if not np.any(held != own.tac):
        return own
    step = msg.note("step-held", change=100 * (up if np.any(held < own.tac) else down))
    return replace(own, tac=held, steps=[*own.steps, step])
