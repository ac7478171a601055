"""The F that a control rule aims at for each size of the stock, found by asking the rule itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from baranov.advice.records import Advice
from baranov.advice.settings import BIOMASS_POINTS
from baranov.arrays import Floats
from baranov.diagnostics.backtest.amend import settings_of
from baranov.registry import RULES

_JUST = 1e-9


@dataclass(frozen=True)
class Piece:
    """A straight part of the curve, from the biomass ``low`` to ``high``."""

    low: float
    high: float
    f_low: float
    f_high: float

    def at(self, biomass: float) -> float:
        share = (biomass - self.low) / (self.high - self.low)
        return self.f_low + (self.f_high - self.f_low) * share


@dataclass(frozen=True)
class _Stocks:
    """An outlook of many stocks, as in a closed loop, of which only the target F is read."""

    biomass: Floats
    points: Mapping[str, float]
    previous_tac: float

    def point(self, name: str) -> float:
        return self.points[name]

    def catch(self, f: Floats, quantile: float = 0.5) -> Floats:
        return f * self.biomass

    def catches(self, f: Floats, years: int, quantile: float = 0.5) -> list[Floats]:
        return [self.catch(f)] * years

    def lowest_biomass(self, f: Floats, back: int, ahead: int) -> Floats:
        return self.biomass

    def taking(self, tonnes: Floats) -> SimpleNamespace:
        return SimpleNamespace(next_biomass=np.inf)


def target_f(advice: Advice, biomass: Floats) -> Floats | None:
    """None for a rule that aims at no F, or that needs more than the biomass to choose one."""
    if advice.target_f is None or advice.rule not in RULES:
        return None
    sizes = np.append(biomass, advice.rule_biomass)
    stocks: Any = _Stocks(sizes, advice.points, advice.previous_tac)
    try:
        f = advice.control_rule.apply(stocks, settings_of(advice)).target_f
    except AttributeError:
        return None
    f = np.broadcast_to(f, sizes.shape)
    return f[:-1] if np.isclose(f[-1], advice.target_f) else None


def piece_at(advice: Advice) -> Piece | None:
    """The longest straight part that holds the stock, between multiples of the rule's points."""
    levels = [advice.points[name] for name in advice.control_rule.points if name in BIOMASS_POINTS]
    biomass = advice.rule_biomass
    knots = {0.0, *(times * level for level in levels for times in (1, 2, 3))}
    knots.add(2 * max(*knots, biomass))
    spans = [(low, high) for low in knots for high in knots if low <= biomass < high]
    for low, high in sorted(spans, key=lambda span: span[0] - span[1]):
        sizes = np.linspace(low * (1 + _JUST), high * (1 - _JUST), 200)
        if (f := target_f(advice, sizes)) is None:
            return None
        if np.allclose(f, np.linspace(f[0], f[-1], len(f)), rtol=1e-6):
            return Piece(low, high, round(float(f[0]), 7), round(float(f[-1]), 7))
    return None
