"""From a fitted stock to a recommended TAC."""

import time
from collections.abc import Mapping, Sequence

from threadpoolctl import threadpool_limits

from baranov import messages as msg
from baranov.advice import forecast
from baranov.advice.ability import projection_type
from baranov.advice.outlook import Outlook
from baranov.advice.plausible import advice_warnings, unused_warnings
from baranov.advice.points import Points
from baranov.advice.projection import Outcome, Projection, median
from baranov.advice.records import Advice, IntermediateYear
from baranov.advice.rules import decide
from baranov.advice.scenarios import scenario_table
from baranov.advice.settings import AdviceSettings, Quantity, Rule
from baranov.advice.stage import with_stage
from baranov.advice.targets import UNCHANGED, Target, is_met, project
from baranov.data.result import Result
from baranov.errors import refusal
from baranov.messages import Message

MOST_YEARS_AHEAD = 10


def advise(result: Result, settings: AdviceSettings, cautions: Sequence[Message] = ()) -> Result:
    """The result with a forecast and its `Advice`.

    ``cautions`` are the caller's warnings about this advice; a later one replaces them.
    """
    kind = projection_type(result.model)
    if kind is None or not kind.RULES:
        raise refusal("nothing-to-advise", model=result.model.name)
    rule = settings.rule or kind.RULES[0]
    if isinstance(rule, Rule) and rule not in kind.RULES:
        raise refusal("rule-not-for-model", rule=rule, model=result.model.name)
    result = forecast.forecast(result, settings)
    began, points = time.perf_counter(), Points(settings.points)
    with threadpool_limits(1):
        projection = kind(result, settings)
        details = projection.add_points(points)
        if rule is Rule.BABAYAN:
            for name, equal in (("ftr", "fmsy"), ("btr", kind.TARGET)):
                basis = msg.note("basis-equal", point=equal.capitalize())
                points.offer(name, points.get(equal), basis)
        projection = projection.measured_by(points.values)
        outlook, targets, before = until_the_tac_year(projection, points.values)
        decision = decide(rule, outlook, settings)
        then = outlook.taking(decision.tac)
        stock = "SSB" if kind.BIOMASS == "ssb" else "B"
        scenarios = scenario_table(outlook, decision.tac, settings.previous_advice, stock)
    warnings = [*cautions, *unused_warnings(settings, rule), *advice_warnings(projection)]
    warnings += [*forecast.missed(forecast.checked_targets(targets, before)), *points.warnings]
    if not is_met(then.catch, decision.tac):
        warnings.append(msg.warning("rule-catch-out-of-reach", tac=decision.tac))
    if rule is Rule.COD and settings.previous_tac is None:
        warnings.append(msg.warning("cod-rule-without-previous-tac"))
    elif settings.tac_change and settings.previous_tac is None:
        warnings.append(msg.warning("limit-without-previous-tac"))
    advice = Advice(
        year=outlook.year,
        tac=decision.tac,
        rule=rule.value if isinstance(rule, Rule) else "user",
        target_f=decision.target_f,
        steps=list(decision.steps),
        rule_biomass=outlook.biomass,
        landings=then.landings,
        f=then.f,
        biomass=then.biomass,
        next_biomass=then.next_biomass,
        risk=then.risk if projection.draws else None,
        previous_tac=outlook.previous_tac,
        status_quo_f=outlook.status_quo,
        intermediate=[
            IntermediateYear(outcome.start.year, median(outcome.f), median(outcome.catch))
            for outcome in before
            if outcome.start.year > projection.last_catch_year
        ],
        points=points.values,
        point_table=points.to_frame(),
        scenarios=scenarios,
        path=forecast.summary([*before, *outlook.path(decision.tac)]),
        assumptions=projection.assumptions,
        relative_f=projection.relative_f,
        relative_biomass=projection.relative_biomass,
    )
    return with_stage(result, advice, details, settings, warnings, began)


def until_the_tac_year(
    projection: Projection, points: Mapping[str, float]
) -> tuple[Outlook, list[Target], list[Outcome]]:
    """The outlook for the TAC year, and the targets and outcomes of the years before it."""
    settings, last_catch = projection.settings, projection.last_catch_year
    years = range(projection.first_year, _tac_year(projection))
    waiting = _intermediate(settings, projection.status_quo)
    targets = [waiting if year > last_catch else UNCHANGED for year in years]
    start = projection.first(len(years))
    before = project(start, targets) if targets else []
    previous = settings.previous_tac
    if previous is None:
        past = projection.result.summary["catch"]
        previous = median(before[-1].catch) if before else float(past[last_catch])
    start = before[-1].next if before else start
    return Outlook(start, projection, points, previous), targets, before


def _tac_year(projection: Projection) -> int:
    """By default the year after next: advice is given while the next year is being fished."""
    settings, last_catch = projection.settings, projection.last_catch_year
    year, earliest = settings.tac_year, projection.earliest_tac_year
    if year is None:
        year = max(last_catch + 2, earliest)
    latest = earliest + MOST_YEARS_AHEAD
    if not earliest <= year <= latest:
        raise refusal("tac-year-outside", year=year, earliest=earliest, latest=latest)
    if year == last_catch + 1 and settings.intermediate.model_dump(exclude_none=True):
        raise refusal("no-intermediate-year", last_catch=last_catch, year=year)
    return year


def _intermediate(settings: AdviceSettings, status_quo: float) -> Target:
    for name, value in settings.intermediate.model_dump(exclude_none=True).items():
        if name == Quantity.F_MULTIPLIER:
            return Target(Quantity.F, value * status_quo)
        return Target(Quantity(name), value)
    return Target(Quantity.F, status_quo)
