"""The rule that Norway and Russia agreed for Barents Sea cod in 2016."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat

from baranov import messages as msg
from baranov.advice.rules.rule import Amount, ControlRule, Decision, held
from baranov.data.fits import AtAge
from baranov.data.settings import Choice, Options, Share
from baranov.messages import Message

if TYPE_CHECKING:
    from baranov.advice.forecast.outlook import Outlook

FBAR_AGES = [5, 10]
_AROUND = 2


class Lapse(Choice):
    """When SSB below Bpa lifts the limit on change: in the TAC year, or within two years of it."""

    TAC_YEAR = "tac-year"
    ANY_YEAR = "any-year"


class CodRule(Options):
    """The numbers of the Barents Sea cod rule of 2016."""

    f: PositiveFloat = 0.4
    high_f: PositiveFloat = 0.6
    least_f: NonNegativeFloat = 0.3
    f_at_zero: NonNegativeFloat = 0.0
    change: Share = 0.2
    years: int = Field(default=3, ge=1, le=20)
    limit_lapses: Lapse = Lapse.TAC_YEAR


class CodSettings(Options):
    cod: CodRule = Field(default_factory=CodRule)


def cod_f(ssb: Amount, bpa: float, rule: CodRule) -> Amount:
    return np.interp(ssb / bpa, [0, 1, 2, 3], [rule.f_at_zero, rule.f, rule.f, rule.high_f])


def cod(outlook: Outlook, settings: CodSettings) -> Decision:
    """Barents Sea cod, 2016: the mean catch of three years at the target F, with limited change."""
    rule, bpa = settings.cod, outlook.point("bpa")
    f = cod_f(outlook.biomass, bpa, rule)
    free = np.mean(outlook.catches(f, rule.years), axis=0)
    within = held(free, outlook, rule.change, rule.change)
    limited = np.maximum(within, outlook.catch(rule.least_f))
    applies, warnings = dict.fromkeys(Lapse, outlook.biomass >= bpa), []
    is_one_stock = not np.ndim(free)
    if np.any(limited != free) and (is_one_stock or rule.limit_lapses is Lapse.ANY_YEAR):
        applies[Lapse.ANY_YEAR] = outlook.lowest_biomass(f, _AROUND, _AROUND) >= bpa
        if is_one_stock and applies[Lapse.ANY_YEAR] != applies[Lapse.TAC_YEAR]:
            say = msg.warning if "limit_lapses" in rule.model_fields_set else msg.caveat
            warnings.append(say("cod-two-readings", limited=limited, free=free))
    is_limited = applies[rule.limit_lapses]
    steps = [msg.note("step-mean-catch", years=rule.years, tac=np.max(free))]
    if np.any(is_limited & (within != free)):
        steps.append(msg.note("step-held", change=100 * rule.change))
    if np.any(is_limited & (limited > within)):
        steps.append(msg.note("step-raised", f=rule.least_f))
    return Decision(np.where(is_limited, limited, free), f, steps, warnings)


def _cautions(projection: Any) -> Iterator[Message]:
    if list(AtAge.of(projection.result).fbar_ages) != FBAR_AGES:
        yield msg.warning("cod-rule-other-ages")
    if projection.settings.previous_tac is None:
        yield msg.warning("cod-rule-without-previous-tac")


def _target_f(settings: CodSettings) -> float:
    return settings.cod.f


def _with_target_f(settings: CodSettings, f: float) -> CodSettings:
    """Its other levels of F move in proportion."""
    rule = settings.cod
    scaled = {name: f / rule.f * getattr(rule, name) for name in ("f", "high_f", "least_f")}
    return settings.model_copy(update={"cod": rule.model_copy(update=scaled)})


RULE = ControlRule(
    "Barents Sea cod rule of 2016",
    "The target F falls when SSB is below Bpa, and rises between two and three times Bpa.",
    cod,
    points=("bpa", "blim"),
    trigger="bpa",
    settings=CodSettings,
    stocks=["ssb"],
    fixed_points={"blim": 220_000.0, "bpa": 460_000.0},
    cautions=_cautions,
    target_setting=(_target_f, _with_target_f),
)
