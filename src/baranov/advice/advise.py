"""From a fitted stock to a recommended TAC."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from threadpoolctl import threadpool_limits

from baranov import messages as msg
from baranov.advice import forecasting as forecast
from baranov.advice.ability import projection_of, rule_for
from baranov.advice.backtest.allowance import with_backtest_risk
from baranov.advice.forecast.outlook import Outlook
from baranov.advice.forecast.plausible import scale_doubts, unused_warnings
from baranov.advice.forecast.projection import Outcome, Population, Projection, median
from baranov.advice.forecast.scenarios import scenario_table
from baranov.advice.forecast.targets import UNCHANGED, Target, is_met, meet
from baranov.advice.forecasting import with_stage
from baranov.advice.history import stale_previous, with_previous
from baranov.advice.points import Points, Source
from baranov.advice.records import Advice, IntermediateYear
from baranov.advice.rules.rule import ControlRule
from baranov.advice.settings import AdviceSettings, Quantity, RuleSsb
from baranov.advice.tac_range import seed_error, with_tac_range
from baranov.data.record import Record
from baranov.data.result import Result
from baranov.data.table import spans
from baranov.errors import refusal
from baranov.messages import Message

MOST_YEARS_AHEAD = 10

Estimated: TypeAlias = tuple[Points, list[Record]]
"""The reference points, and what they rest on."""


def estimated_points(result: Result, settings: AdviceSettings) -> Estimated:
    """The slow part of `advise`, which another process can do meanwhile."""
    if isinstance(settings.rho, str):  # The retrospective may be still to come.
        settings = settings.changed(rho=None)
    with threadpool_limits(1):
        return _estimated(projection_of(result, settings), rule_for(result.model, settings)[1])


def advise(
    result: Result,
    settings: AdviceSettings,
    cautions: Sequence[Message] = (),
    estimated: Callable[[], Estimated] | None = None,
) -> Result:
    """The result with a forecast and its `Advice`.

    ``cautions`` are the caller's warnings about this advice; a later one replaces them.
    ``estimated`` gives the `estimated_points` of this fit and these settings, if begun.
    """
    rule_name, rule = rule_for(result.model, settings)
    if settings.history:
        settings = with_previous(settings, tac_year(projection_of(result, settings)))
    doubts = scale_doubts(settings, result)
    result = forecast.forecast(_without_failure(result), settings)
    began = time.perf_counter()
    with threadpool_limits(1):
        projection = projection_of(result, settings)
        points, details = estimated() if estimated else _estimated(projection, rule)
        projection = projection.measured_by(points.values).for_intermediate_years()
        outlook, targets, before = until_the_tac_year(projection, points.values)
        decision = rule.decide(outlook, settings)
        then = outlook.taking(decision.tac)
        scenarios = scenario_table(outlook, decision.tac, projection, points, rule)
        chance = seed_error(decision, rule, outlook, points, projection)
    warnings = [*cautions, *doubts, *unused_warnings(settings, rule_name)]
    warnings += stale_previous(settings, result, outlook.year - 1)
    missed = forecast.missed(forecast.checked_targets(targets, before))
    warnings += [msg.doubt(warning.code, **warning.arguments) for warning in missed]
    warnings += [*points.warnings, *decision.warnings]
    warnings += points.contradictions()
    if not is_met(then.catch, decision.tac):
        warnings.append(msg.doubt("rule-catch-out-of-reach", tac=decision.tac))
    warnings += rule.cautions(projection) if rule.cautions else ()
    if settings.tac_change and settings.previous_tac is None:
        warnings.append(msg.warning("limit-without-previous-tac"))
    advice = Advice(
        year=outlook.year,
        tac=decision.tac,
        rule=rule_name,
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
        year_basis=_year_basis(projection, outlook.year),
        seed_error=chance,
    )
    with threadpool_limits(1):
        advice = with_tac_range(advice, rule, outlook, points, settings)
    advice = with_backtest_risk(advice, outlook, projection)
    return with_stage(result, advice, details, settings, warnings, began)


def bare_tac(
    result: Result, settings: AdviceSettings, points: Mapping[str, float] | None = None
) -> float:
    """The TAC that `advise` would give, or would with these points, and nothing beside it."""
    projection, rule = projection_of(result, settings), rule_for(result.model, settings)[1]
    points = points or _estimated(projection, rule)[0].values
    projection = projection.measured_by(points).for_intermediate_years()
    return float(rule.decide(until_the_tac_year(projection, points)[0], settings).tac)


def _without_failure(result: Result) -> Result:
    """Without what an earlier attempt at advice left behind."""
    values = {key: value for key, value in result.values.items() if key != "advice_withheld"}
    stale = ("advice-failed", "forecast-failed")
    warnings = tuple(w for w in result.warnings if msg.verbatim(w).code not in stale)
    return replace(result, values=values, warnings=warnings)


def _estimated(projection: Projection, rule: ControlRule) -> Estimated:
    points = Points(projection.settings.points)
    for name, value in rule.fixed_points.items():
        points.offer(name, value, msg.note("basis-cod-rule"), source=Source.RULE)
    details = list(projection.add_points(points))
    for name, other in rule.equal_points.items():
        points.offer_equal(name, projection.TARGET if other == "target" else other)
    return points, details


def until_the_tac_year(
    projection: Projection, points: Mapping[str, float]
) -> tuple[Outlook, list[Target], list[Outcome]]:
    """The outlook for the TAC year, and the targets and outcomes of the years before it."""
    settings, last_catch = projection.settings, projection.last_catch_year
    years = range(projection.first_year, tac_year(projection))
    if outside := settings.intermediate.years - set(range(last_catch + 1, years.stop)):
        raise refusal(
            "not-intermediate-years", years=spans(outside), last=last_catch, year=years.stop
        )
    start, targets, before = projection.first(len(years)), [], []
    for year in years:
        targets.append(UNCHANGED if year <= last_catch else _intermediate(start, projection))
        before.append(meet(start, targets[-1]))
        start = before[-1].next
    previous = settings.previous_tac
    if previous is None:
        past = projection.result.summary["catch"]
        previous = median(before[-1].catch) if before else float(past[last_catch])
    outlook = Outlook(start, projection, points, previous)
    outlook.before = before
    if settings.rule_ssb is RuleSsb.YEAR_BEFORE and before:
        outlook.biomass = median(before[-1].biomass)
    return outlook, targets, before


def tac_year(projection: Projection) -> int:
    """By default the year after next: advice is given while the next year is being fished."""
    settings, last_catch = projection.settings, projection.last_catch_year
    year, earliest = settings.tac_year, projection.earliest_tac_year
    if year is None:
        year = max(last_catch + 2, earliest)
    latest = earliest + MOST_YEARS_AHEAD
    if not earliest <= year <= latest:
        raise refusal("tac-year-outside", year=year, earliest=earliest, latest=latest)
    if year == last_catch + 1 and settings.intermediate.is_given:
        raise refusal("no-intermediate-year", last_catch=last_catch, year=year)
    return year


def _year_basis(projection: Projection, year: int) -> Message:
    last = projection.last_catch_year
    if projection.settings.tac_year is not None:
        return msg.note("tac-year-given", last=last)
    if year > last + 2:
        return msg.note("tac-year-after-model", last=last, model=year - 1)
    if projection.settings.base_year == last:
        return msg.note("tac-year-after-base", last=last)
    if projection.earliest_tac_year > last + 1:
        return msg.note("tac-year-after-survey", last=last, now=last + 1)
    return msg.note("tac-year-after-catch", last=last, earlier=last + 1)


def _intermediate(start: Population, projection: Projection) -> Target:
    given, year = projection.settings.intermediate, start.year
    quantity, value = given.target_in(year) or (Quantity.F_MULTIPLIER, 1.0)
    if quantity is Quantity.F_MULTIPLIER:
        quantity, value = Quantity.F, value * projection.status_quo_in(year)
    target, cap = Target(quantity, value), given.cap_in(year)
    if cap is not None:
        asked = value if quantity is Quantity.CATCH else median(meet(start, target).catch)
        target = Target(Quantity.CATCH, cap) if asked > cap else target
    return target
