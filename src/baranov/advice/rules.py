"""Harvest control rules: each turns the outlook for the TAC year into a catch."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from numbers import Real
from statistics import fmean

import numpy as np

from baranov import messages as msg
from baranov.advice.outlook import Outlook
from baranov.advice.settings import AdviceSettings, CodRule, Rule
from baranov.errors import refusal
from baranov.messages import Message

COD_POINTS = {"blim": 220_000.0, "bpa": 460_000.0}
COD_AGES = range(5, 11)
PRODUCTION_QUANTILE = 0.35


@dataclass(frozen=True)
class Decision:
    """A TAC, the F that the rule aimed at, and what else shaped it."""

    tac: float
    target_f: float | None = None
    steps: Sequence[Message] = field(default_factory=tuple)


def _point(outlook: Outlook, name: str) -> float:
    if name not in outlook.points:
        raise refusal("rule-needs-point", name=name)
    return outlook.points[name]


def _msy_f(outlook: Outlook) -> float:
    return _point(outlook, "fmsy") * min(1, outlook.biomass / _point(outlook, "btrigger"))


def ices(outlook: Outlook, settings: AdviceSettings) -> Decision:
    """Fmsy, cut in proportion below Btrigger, and further if the stock would end below Blim."""
    f, blim = _msy_f(outlook), _point(outlook, "blim")
    tac = outlook.catch(f)
    if not settings.rebuild_to_blim or outlook.taking(tac).next_biomass >= blim:
        return Decision(tac, f)
    step = msg.note("step-rebuild", tac=tac)
    return Decision(outlook.catch_leaving(blim), f, [step])


def production(outlook: Outlook, settings: AdviceSettings) -> Decision:
    """The same slope, nothing below Blim, and the 35th percentile of the catch."""
    f = _msy_f(outlook) if outlook.biomass >= _point(outlook, "blim") else 0.0
    return Decision(outlook.catch(f, PRODUCTION_QUANTILE), f)


def babayan(outlook: Outlook, settings: AdviceSettings) -> Decision:
    """Babayan (2000): F₀ up to Blim, rising in a straight line to Ftr at Btr."""
    blim, btr, ftr = (_point(outlook, name) for name in ("blim", "btr", "ftr"))
    if btr < blim or ftr < settings.babayan_f0:
        raise refusal("babayan-points")
    f = float(np.interp(outlook.biomass, [blim, btr], [settings.babayan_f0, ftr]))
    return Decision(outlook.catch(f), f)


def cod_f(ssb: float, bpa: float, rule: CodRule) -> float:
    return float(np.interp(ssb / bpa, [0, 1, 2, 3], [rule.f_at_zero, rule.f, rule.f, rule.high_f]))


def cod(outlook: Outlook, settings: AdviceSettings) -> Decision:
    """Barents Sea cod, 2016: the mean catch of three years at the target F, with limited change."""
    rule, bpa, previous = settings.cod, _point(outlook, "bpa"), outlook.previous_tac
    f = cod_f(outlook.biomass, bpa, rule)
    tac = fmean(outlook.catches(f, rule.years))
    steps = [msg.note("step-mean-catch", years=rule.years, tac=tac)]
    if outlook.biomass < bpa:
        return Decision(tac, f, steps)
    held = min(max(tac, (1 - rule.change) * previous), (1 + rule.change) * previous)
    if held != tac:
        steps.append(msg.note("step-held", change=100 * rule.change))
    least = outlook.catch(rule.least_f)
    if least > held:
        steps.append(msg.note("step-raised", f=rule.least_f))
    return Decision(max(held, least), f, steps)


_RULES = {Rule.ICES: ices, Rule.PRODUCTION: production, Rule.BABAYAN: babayan, Rule.COD: cod}


def decide(
    rule: Rule | Callable[[Outlook], float], outlook: Outlook, settings: AdviceSettings
) -> Decision:
    if isinstance(rule, Rule):
        return _RULES[rule](outlook, settings)
    tac: object = rule(outlook)
    if not isinstance(tac, Real) or not 0 <= float(tac) < math.inf:
        raise refusal("rule-returns-no-catch", value=repr(tac))
    return Decision(float(tac))
