"""The catch scenario table of an ICES advice sheet. Values are stored unrounded."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from baranov import messages as msg
from baranov.advice.forecast.outlook import Consequence, Outlook
from baranov.advice.forecast.targets import is_met
from baranov.advice.settings import AdviceSettings, Quantity
from baranov.data.result import with_messages
from baranov.messages import Message

_F_POINTS = {
    "fmsy": "Fmsy",
    "fmsy_lower": "Fmsy lower",
    "fmsy_upper": "Fmsy upper",
    "fpa": "Fpa",
    "flim": "Flim",
}
_BIOMASS_POINTS = {"blim": "Blim", "bpa": "Bpa", "btrigger": "Btrigger"}
_TAC_CHANGES = (-20, -15, -10, -5, 0, 5, 10, 15, 20)


@dataclass(frozen=True)
class _Scenario:
    basis: Message
    quantity: Quantity
    value: float | None
    """None stands for the biomass of the TAC year."""


def _scenarios(outlook: Outlook, tac: float, biomass: str, scaled: bool) -> Iterator[_Scenario]:
    points = outlook.points
    yield _Scenario(msg.note("scenario-advice"), Quantity.CATCH, tac)
    share = outlook.biomass / points["btrigger"] if scaled and "btrigger" in points else 1
    for name in (name for name in _F_POINTS if name in points):
        point = msg.term(_F_POINTS[name])
        # Below Btrigger, ICES scales Fmsy and the lower end of its range, and has no upper end.
        if share < 1 and name in ("fmsy", "fmsy_lower"):
            basis = msg.note("scenario-f-scaled", point=point, stock=biomass)
            yield _Scenario(basis, Quantity.F, share * points[name])
        if share >= 1 or name not in ("fmsy_lower", "fmsy_upper"):
            yield _Scenario(msg.note("scenario-f", point=point), Quantity.F, points[name])
    yield _Scenario(msg.note("scenario-f", point="0"), Quantity.F, 0.0)
    yield _Scenario(msg.note("scenario-status-quo"), Quantity.F, outlook.status_quo)
    for name in (name for name in _BIOMASS_POINTS if name in points):
        basis = msg.note("scenario-biomass", stock=biomass, point=_BIOMASS_POINTS[name])
        yield _Scenario(basis, Quantity.NEXT_SSB, points[name])
    yield _Scenario(msg.note("scenario-unchanged", stock=biomass), Quantity.NEXT_SSB, None)
    for change in _TAC_CHANGES if outlook.previous_tac > 0 else ():
        basis = msg.note("scenario-tac-change" if change else "scenario-same-tac", change=change)
        yield _Scenario(basis, Quantity.CATCH, outlook.previous_tac * (1 + change / 100))


def _solve(outlook: Outlook, scenario: _Scenario) -> tuple[Consequence, float, float]:
    """What follows, the value requested and the value achieved."""
    value = scenario.value
    if scenario.quantity is Quantity.NEXT_SSB:
        then = outlook.taking(outlook.catch_leaving(value))
        return then, then.biomass if value is None else value, then.next_biomass
    assert value is not None
    if scenario.quantity is Quantity.F:
        then = outlook.taking(outlook.catch(value))
        return then, value, then.f
    then = outlook.taking(value)
    return then, value, then.catch


def scenario_table(
    outlook: Outlook, tac: float, settings: AdviceSettings, biomass: str
) -> pd.DataFrame:
    """Each row is a catch taken in full from every draw. A row out of reach is blank.

    ``biomass`` is what the rows call the stock: SSB, or B.
    """
    rows, scenarios = [], list(_scenarios(outlook, tac, biomass, settings.scale_fmsy_range))
    for scenario in scenarios:
        then, requested, achieved = _solve(outlook, scenario)
        reached = is_met(achieved, requested)
        figures = {
            "catch": then.catch,
            "landings": then.landings,
            "discards": max(then.catch - then.landings, 0.0),
            "f": then.f,
            "biomass": then.biomass,
            "next_biomass": then.next_biomass,
            "biomass_change": _change(then.next_biomass, then.biomass),
            "tac_change": _change(then.catch, outlook.previous_tac),
            "advice_change": _change(then.catch, settings.previous_advice),
            "risk": then.risk,
        }
        rows.append(
            {
                "basis": scenario.basis,
                **(figures if reached else dict.fromkeys(figures, math.nan)),
                "target": scenario.quantity.value,
                "requested": requested,
                "achieved": achieved,
                "reached": reached,
            }
        )
    return with_messages(pd.DataFrame(rows), "basis", (scenario.basis for scenario in scenarios))


def _change(new: float, old: float | None) -> float:
    """In percent. The solver's last digits are no change."""
    return round(100 * (new / old - 1), 6) + 0.0 if old else math.nan
