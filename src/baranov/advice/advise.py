"""From a fitted stock to a recommended TAC."""

import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from baranov.advice import forecast, reference_points
from baranov.advice.basis import Basis, is_age_structured
from baranov.advice.outlook import AgeOutlook, Outlook
from baranov.advice.plausible import advice_warnings, unused_warnings
from baranov.advice.points import Points, Source
from baranov.advice.population import Population, median
from baranov.advice.rules import COD_AGES, COD_POINTS, decide
from baranov.advice.scenarios import scenario_table
from baranov.advice.settings import AdviceSettings, Quantity, Rule
from baranov.advice.simulator import Simulator
from baranov.advice.stage import with_stage
from baranov.advice.targets import UNCHANGED, Target, is_met, project
from baranov.data.result import Result
from baranov.errors import InputError

MOST_YEARS_AHEAD = 10
_FOR_PRODUCTION = {
    *("seed", "rule", "tac_year", "intermediate", "previous_tac", "previous_advice"),
    *("rebuild_to_blim", "babayan_f0", "points"),
}


@dataclass(frozen=True)
class _Case:
    """What either kind of result brings to the rule."""

    outlook: Outlook
    facts: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    warnings: list[str]


def advise(result: Result, settings: AdviceSettings, cautions: Sequence[str] = ()) -> Result:
    """The result with reference points, catch scenarios and the record ``values["advice"]``.

    ``cautions`` are the caller's warnings about this advice; a later one replaces them.
    """
    by_age = is_age_structured(result)
    if not by_age and result.model.name != "production":
        name = result.model.name
        raise InputError(f"advice needs a stock at age or a production model, not a {name} result")
    rule = settings.rule or (Rule.ICES if by_age else Rule.PRODUCTION)
    if rule is (Rule.PRODUCTION if by_age else Rule.COD):
        raise InputError(f"setting 'rule': '{rule}' does not apply to a {result.model.name} result")
    if by_age:
        result = forecast.forecast(result, settings)
    began = time.perf_counter()
    points = Points(settings.points)
    with threadpool_limits(1):
        case = (_by_age if by_age else _production)(result, settings, points)
        outlook = case.outlook
        decision = decide(rule, outlook, settings)
        then = outlook.taking(decision.tac)
        table = scenario_table(
            outlook, decision.tac, settings.previous_advice, "SSB" if by_age else "B"
        )
    warnings = [*cautions, *unused_warnings(settings, rule), *advice_warnings(result, settings)]
    warnings += [*case.warnings, *points.warnings]
    if not is_met(then.catch, decision.tac):
        warnings.append(f"The stock cannot supply the rule's catch of {decision.tac:,.0f}.")
    if rule is Rule.COD and settings.previous_tac is None:
        warnings.append(
            "The cod rule limits the change in TAC, but no previous TAC was given; "
            "the catch of the year before stands in."
        )
    facts = {
        "year": outlook.year,
        "tac": decision.tac,
        "rule": rule.value if isinstance(rule, Rule) else "user",
        "target_f": decision.target_f,
        "steps": list(decision.steps),
        "rule_biomass": outlook.biomass,
        **{key: value for key, value in asdict(then).items() if key != "catch"},
        "previous_tac": outlook.previous_tac,
        "status_quo_f": outlook.status_quo,
        **case.facts,
    }
    tables = {"scenarios": table, "reference_points": points.to_frame(), **case.tables}
    if isinstance(outlook, AgeOutlook):
        advised = forecast.summary(outlook.path(decision.tac))
        tables["advice_forecast"] = pd.concat(
            [tables["advice_forecast"], advised], ignore_index=True
        )
    values = {"reference_points": points.values}
    return with_stage(
        result,
        "advice",
        settings,
        facts,
        tables=tables,
        warnings=warnings,
        began=began,
        values=values,
    )


def _tac_year(settings: AdviceSettings, last_catch: int, earliest: int) -> int:
    """By default the year after next: advice is given while the next year is being fished."""
    year = settings.tac_year
    if year is None:
        year = max(last_catch + 2, earliest)
    if not earliest <= year <= earliest + MOST_YEARS_AHEAD:
        latest = earliest + MOST_YEARS_AHEAD
        raise InputError(f"setting 'tac_year': {year} is not between {earliest} and {latest}")
    if year == last_catch + 1 and settings.intermediate.model_dump(exclude_none=True):
        raise InputError(f"setting 'intermediate': no year lies between {last_catch} and {year}")
    return year


def _intermediate(settings: AdviceSettings, status_quo: float) -> Target:
    for name, value in settings.intermediate.model_dump(exclude_none=True).items():
        if name == Quantity.F_MULTIPLIER:
            return Target(Quantity.F, value * status_quo)
        return Target(Quantity(name), value)
    return Target(Quantity.F, status_quo)


def _by_age(result: Result, settings: AdviceSettings, points: Points) -> _Case:
    basis, warnings = Basis(result), []
    simulator = Simulator(basis, settings)
    if settings.rule is Rule.COD:
        for name, value in COD_POINTS.items():
            points.offer(name, value, "Part of the cod rule", source=Source.RULE)
        if basis.fbar_ages != COD_AGES:
            warnings.append("The cod rule is for F over ages 5-10, but this F is over other ages.")
    tables = dict(reference_points.estimate(points, simulator))
    _add_babayan_points(points, settings, "btrigger")

    last_catch = basis.last_catch_year
    year = _tac_year(settings, last_catch, max(last_catch + 1, basis.year + 1))
    waiting = _intermediate(settings, basis.status_quo)
    targets = [waiting if y > last_catch else UNCHANGED for y in range(basis.year, year)]
    outcomes = project(Population.first(simulator), targets)
    warnings += forecast.missed(forecast.checked_targets(targets, outcomes))
    tables["advice_forecast"] = forecast.summary(outcomes)
    previous = settings.previous_tac
    previous = median(outcomes[-1].catch) if previous is None else previous
    facts: dict[str, Any] = {
        "assumptions": forecast.assumptions(simulator),
        "intermediate": [
            {"year": o.start.year, "f": median(o.f), "catch": median(o.catch)}
            for o in outcomes
            if o.start.year > last_catch
        ],
    }
    if not simulator.random:
        facts["risk"] = None
    return _Case(AgeOutlook(outcomes[-1].next, points.values, previous), facts, tables, warnings)


def _production(result: Result, settings: AdviceSettings, points: Points) -> _Case:
    from baranov.advice.production import ProductionOutlook, add_production_points

    for name in settings.beyond(*_FOR_PRODUCTION):
        raise InputError(f"setting '{name}' does not apply to a production result")
    add_production_points(points, result)
    _add_babayan_points(points, settings, "bmsy")
    last_catch = int(result.summary["catch"].dropna().index[-1])
    year = _tac_year(settings, last_catch, last_catch + 1)
    outlook = ProductionOutlook(
        result, settings, points.values, year, lambda f: _intermediate(settings, f)
    )
    facts = {
        "relative_f": outlook.relative_f,
        "relative_biomass": outlook.relative_biomass,
        "intermediate": [
            {"year": last_catch + 1 + i, "f": then.f, "catch": then.catch}
            for i, then in enumerate(outlook.waiting_years)
        ],
    }
    return _Case(outlook, facts, {}, outlook.warnings)


def _add_babayan_points(points: Points, settings: AdviceSettings, target: str) -> None:
    if settings.rule is Rule.BABAYAN:
        points.offer("ftr", points.get("fmsy"), "Equal to Fmsy")
        points.offer("btr", points.get(target), f"Equal to {target.capitalize()}")
