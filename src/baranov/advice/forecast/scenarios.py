"""The catch scenario table of an ICES advice sheet. Values are stored unrounded."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from baranov import messages as msg
from baranov.advice.forecast.outlook import Consequence, Outlook
from baranov.advice.forecast.projection import Projection, median
from baranov.advice.forecast.targets import is_met
from baranov.advice.history import observed_catch
from baranov.advice.points import Points
from baranov.advice.rows import ADDED
from baranov.advice.rules.rule import ControlRule
from baranov.advice.settings import Quantity
from baranov.data.result import with_messages
from baranov.errors import refusal
from baranov.messages import Message
from baranov.numerics.roots import falling_root

_F_POINTS = {
    "fmsy": "Fmsy",
    "fmsy_lower": "Fmsy lower",
    "fmsy_upper": "Fmsy upper",
    "fpa": "Fpa",
    "flim": "Flim",
}
_BIOMASS_POINTS = ("blim", "bpa", "btrigger")
_TAC_CHANGES = (-20, -15, -10, -5, 0, 5, 10, 15, 20)
_SSB = "ssb"
"""The target of a row that aims at the biomass of the TAC year itself."""


@dataclass(frozen=True)
class _Scenario:
    """``key`` names it in the settings, and ``points`` are those that it rests on."""

    key: str
    basis: Message
    target: str
    value: float | None
    """None stands for the biomass of the TAC year."""
    points: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Rows:
    outlook: Outlook
    projection: Projection

    @property
    def stock(self) -> str:
        return "SSB" if self.projection.BIOMASS == "ssb" else "B"

    @property
    def last_catch(self) -> float:
        """In the year before the TAC: as observed, or else as the forecast has it."""
        year, before = self.outlook.year - 1, self.outlook.before
        forecast = median(before[-1].catch) if before else math.nan
        if year > self.projection.last_catch_year:
            return forecast
        return float(observed_catch(self.projection.result).get(year, forecast))

    def chosen(self) -> list[_Scenario]:
        asked = self.projection.settings.scenarios
        kept = (row for row in self._usual() if row.key.partition("=")[0] not in asked.drop)
        usual = [] if "usual" in asked.drop else list(kept)
        added = [self._added(kind, value) for kind in ADDED for value in getattr(asked, kind)]
        return list({r.key: r for r in (*usual, *added) if r.key not in asked.drop}.values())

    def _usual(self) -> Iterator[_Scenario]:
        outlook, points, stock = self.outlook, self.outlook.points, self.stock
        is_scaled = self.projection.settings.scale_fmsy_range and "btrigger" in points
        share = outlook.biomass / points["btrigger"] if is_scaled else 1
        for name in (name for name in _F_POINTS if name in points):
            point, f = msg.term(_F_POINTS[name]), points[name]
            # Below Btrigger, ICES scales Fmsy and the lower end of its range, and has no upper end.
            if share < 1 and name in ("fmsy", "fmsy_lower"):
                basis = msg.note("scenario-f-scaled", point=point, stock=stock)
                yield _Scenario(f"{name}_scaled", basis, Quantity.F, share * f, (name, "btrigger"))
            if share >= 1 or name not in ("fmsy_lower", "fmsy_upper"):
                yield _Scenario(name, msg.note("scenario-f", point=point), Quantity.F, f, (name,))
        yield _Scenario("zero", msg.note("scenario-f", point="0"), Quantity.F, 0.0)
        basis = msg.note("scenario-status-quo")
        yield _Scenario("status_quo", basis, Quantity.F, outlook.status_quo)
        for name in (name for name in _BIOMASS_POINTS if name in points):
            basis = msg.note("scenario-biomass", stock=stock, point=name.capitalize())
            yield _Scenario(name, basis, Quantity.NEXT_SSB, points[name], (name,))
        basis = msg.note("scenario-unchanged", stock=stock)
        yield _Scenario("unchanged", basis, Quantity.NEXT_SSB, None)
        for change in _TAC_CHANGES if outlook.previous_tac > 0 else ():
            yield self._added("tac_change", change)

    def _added(self, kind: str, value: Any) -> _Scenario:
        outlook = self.outlook
        key = f"{kind}={value if isinstance(value, str) else format(value, '.10g')}"
        if kind == "f":
            return _Scenario(key, msg.note("scenario-f-value", f=value), Quantity.F, value)
        if kind == "catch":
            return _Scenario(key, msg.note("scenario-catch", catch=value), Quantity.CATCH, value)
        if kind in (_SSB, Quantity.NEXT_SSB):
            facts = {"stock": self.stock, "year": outlook.year + (kind != _SSB)}
            if not isinstance(value, str):
                return _Scenario(key, msg.note("scenario-level", **facts, level=value), kind, value)
            basis = msg.note("scenario-level", **facts, level=value.capitalize())
            return _Scenario(key, basis, kind, outlook.point(value), (value,))
        what, base = {
            "tac_change": ("TAC", outlook.previous_tac),
            "catch_change": ("Catch", self.last_catch),
            "advice_change": ("Advice", self.projection.settings.previous_advice),
        }[kind]
        code = "scenario-change" if value else "scenario-same"
        basis = msg.note(code, what=msg.term(what), change=value)
        if kind == "tac_change" and value == int(value):
            code = "scenario-tac-change" if value else "scenario-same-tac"
            basis = msg.note(code, change=int(value))
        if base is None or math.isnan(base):
            raise refusal("scenario-needs-previous", name=kind)
        return _Scenario(key, basis, Quantity.CATCH, base * (1 + value / 100))


def _solve(outlook: Outlook, scenario: _Scenario) -> tuple[Consequence, float, float]:
    """What follows, the value requested and the value achieved."""
    value = scenario.value
    if scenario.target == Quantity.NEXT_SSB:
        then = outlook.taking(outlook.catch_leaving(value))
        return then, then.biomass if value is None else value, then.next_biomass
    assert value is not None
    if scenario.target == _SSB:
        most = outlook.catch(outlook.max_f)
        then = outlook.taking(falling_root(lambda c: outlook.taking(c).biomass - value, most))
        return then, value, then.biomass
    if scenario.target == Quantity.F:
        then = outlook.taking(outlook.catch(value))
        return then, value, then.f
    then = outlook.taking(value)
    return then, value, then.catch


def scenario_table(
    outlook: Outlook, tac: float, projection: Projection, points: Points, rule: ControlRule
) -> pd.DataFrame:
    """Each row is a catch taken in full from every draw. A row out of reach is blank."""
    settings, table = projection.settings, _Rows(outlook, projection)
    advice = _Scenario("advice", msg.note("scenario-advice"), Quantity.CATCH, tac, (*rule.points,))
    names = {key: msg.verbatim(name) for key, name in settings.scenarios.rename.items()}
    scenarios = [replace(s, basis=names.get(s.key, s.basis)) for s in (advice, *table.chosen())]
    last_catch, landed = table.last_catch, outlook.path(tac)[0].start.landed_share_of_f
    rows = []
    for scenario in scenarios:
        then, requested, achieved = _solve(outlook, scenario)
        reached = is_met(achieved, requested)
        figures = {
            "catch": then.catch,
            "landings": then.landings,
            "discards": max(then.catch - then.landings, 0.0),
            "f": then.f,
            "f_landings": then.f * landed,
            "f_discards": then.f * (1 - landed),
            "biomass": then.biomass,
            "next_biomass": then.next_biomass,
            "biomass_change": _change(then.next_biomass, then.biomass),
            "tac_change": _change(then.catch, outlook.previous_tac),
            "advice_change": _change(then.catch, settings.previous_advice),
            "catch_change": _change(then.catch, last_catch),
            "risk": then.risk,
        }
        row = {
            "basis": scenario.basis,
            **(figures if reached else dict.fromkeys(figures, math.nan)),
            "target": str(scenario.target),
            "requested": requested,
            "achieved": achieved,
            "reached": reached,
            "key": scenario.key,
            "estimated": any(map(points.is_estimated, scenario.points)),
        }
        rows.append(row)
    return with_messages(pd.DataFrame(rows), "basis", (scenario.basis for scenario in scenarios))


def _change(new: float, old: float | None) -> float:
    """In percent. The solver's last digits are no change."""
    return round(100 * (new / old - 1), 6) + 0.0 if old else math.nan
