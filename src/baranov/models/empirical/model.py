"""From catch, an index, earlier advice and lengths to the advice of one rule."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from baranov import messages as msg
from baranov.advice.empirical import RuleAdvice, WithoutStock
from baranov.advice.records import Tac
from baranov.data.catch_history import CatchHistory
from baranov.data.result import Model, Result
from baranov.data.series import CatchSeries
from baranov.data.table import spans
from baranov.errors import refusal
from baranov.messages import Message, Severity
from baranov.models.abilities import Command, FixedOnce, Flag, StandsIn
from baranov.models.empirical import report, rules
from baranov.models.empirical.example import EXAMPLE
from baranov.models.empirical.method import METHOD
from baranov.models.empirical.parts import Parts
from baranov.models.empirical.procedure import IN_LOOP
from baranov.models.empirical.rules import Rule
from baranov.models.empirical.settings import EmpiricalSettings
from baranov.models.empirical.sizes import Sizes
from baranov.report.pages import Pages

_OF_LENGTHS = ("linf", "unit", "m_over_k", "lc", "reference_length")
_OF_HARVEST = ("harvest_rate", "harvest_years", "harvest_multiplier", "index_years")
_UNUSED = {
    Rule.RFB: _OF_HARVEST,
    Rule.RB: (*_OF_LENGTHS, "mean_length", *_OF_HARVEST),
    Rule.CHR: ("mean_length",),
    Rule.ONE_OVER_TWO: (*_OF_LENGTHS, "mean_length", *_OF_HARVEST, "trigger_multiplier"),
}
_OF_STOCK = {"linf", "k", "m_over_k", "unit", "discard_survival"}
_OF_RULE = {"count_from_index", "years_valid", "multiplier", "index_years"}
_SET_ONCE = ("rule", "index", "itrigger", "lc", "reference_length", "harvest_rate")


def fit(
    given: CatchHistory | CatchSeries, settings: EmpiricalSettings, start: Result | None = None
) -> Result:
    """Nothing is searched for, so it needs no ``start``."""
    data = CatchHistory.of(given)
    parts = Parts(data, settings)
    rule, sizes = settings.rule or _usual_rule(parts), Sizes(parts)
    figures = _by_harvest_rate(parts, sizes) if rule is Rule.CHR else _by_trend(rule, parts, sizes)
    tac = figures.pop("dead_catch") / parts.dead(1.0)
    rate, previous = parts.discard_rate, parts.previous_advice
    advice = RuleAdvice(
        year=parts.year + 1,
        tac=tac,
        rule=rule.value,
        years_valid=settings.years_valid or rule.years_valid,
        previous_advice=previous,
        change=tac / previous - 1 if previous else None,
        base=parts.base,
        dead_catch=parts.dead(tac),
        index=parts.index_name,
        itrigger=parts.itrigger,
        discard_rate=rate,
        landings=None if rate is None else tac * (1 - rate),
        **figures,
    )
    summary = _summary(parts, sizes, advice)
    notes = list(dict.fromkeys([*parts.notes, *_cautions(rule, parts)]))
    warnings = tuple(note for note in notes if note.severity is Severity.WARNING)
    advice = replace(advice, steps=[note for note in notes if note not in warnings])
    result = Result(MODEL, data, settings, True, tables={"summary": summary}, warnings=warnings)
    return advice.added_to(result).extended(files={report.KEPT_FILE: _kept(settings, advice)})


def _usual_rule(parts: Parts) -> Rule:
    """The first that the data allow, in the order of ICES."""
    settings = parts.settings
    if settings.harvest_rate or settings.harvest_years:
        parts.notes.append(msg.note("rule-from-harvest-rate"))
        return Rule.CHR
    if not (parts.data.lengths or settings.mean_length):
        parts.notes.append(msg.note("rule-without-lengths"))
        return Rule.RB
    rule = Rule.CHR if settings.k and settings.k >= rules.MEDIUM_K else Rule.RFB
    parts.notes.append(msg.note("rule-from-growth", rule=rule, k=rules.MEDIUM_K))
    return rule


def _by_trend(rule: Rule, parts: Parts, sizes: Sizes) -> dict[str, Any]:
    last, before = rule.trend_years
    recent, earlier = parts.index_in(last), parts.index_in(before, last)
    index_a, index_b = rules.index_means(pd.concat([earlier, recent]).to_numpy(), rule)
    latest = float(recent.dropna().iloc[-1])
    r, b = index_a / index_b, rules.safeguard(latest, parts.itrigger)
    m = parts.settings.multiplier or rules.multiplier(rule, parts.settings.k)
    found: dict[str, Any] = {"r": r, "b": b, "m": m, "status_index": latest}
    found |= {"index_a": index_a, "index_a_years": recent.dropna().index.tolist()}
    found |= {"index_b": index_b, "index_b_years": earlier.dropna().index.tolist()}
    if rule is Rule.ONE_OVER_TWO:
        return found | _catches(rules.one_over_two(parts.base, r, b, m))
    if rule is Rule.RB:
        return found | _catches(rules.rb(parts.base, r, b, m))
    f = sizes.mean_length / sizes.reference_length
    found |= {"f": f, "mean_length": sizes.mean_length, "reference_length": sizes.reference_length}
    is_from_lengths = not (parts.settings.mean_length and parts.settings.reference_length)
    found["lc"] = sizes.lc if is_from_lengths else parts.settings.lc
    return found | _catches(rules.rfb(parts.base, r, f, b, m))


def _by_harvest_rate(parts: Parts, sizes: Sizes) -> dict[str, Any]:
    settings = parts.settings
    found: dict[str, Any] = {}
    recent = parts.index_in(settings.index_years or 1).dropna()
    rate = settings.harvest_rate
    if rate is None:
        rates, years = parts.harvest_rates, sorted(set(settings.harvest_years or ()))
        if lacking := set(years) - set(rates.index):
            raise refusal("harvest-years-without-data", years=spans(lacking))
        if not years:
            years = _years_of_light_fishing(parts, sizes)
            found = {"lc": sizes.lc, "reference_length": sizes.reference_length}
        times = settings.harvest_multiplier or 1.0
        rate = times * float(rates[years].mean())
        if not rate:
            raise refusal("harvest-years-without-data", years=spans(years))
        parts.notes.append(msg.note("harvest-rate-estimated", years=spans(years), times=times))
        found |= {"harvest_years": years}
    index, m = float(recent.mean()), settings.multiplier or rules.multiplier(Rule.CHR, settings.k)
    b = rules.safeguard(index, parts.itrigger)
    found |= {"index_a": index, "index_a_years": recent.index.tolist(), "status_index": index}
    found |= {"harvest_rate": rate, "b": b, "m": m}
    return found | _catches(rules.constant_harvest_rate(parts.base, index, rate, b, m))


def _years_of_light_fishing(parts: Parts, sizes: Sizes) -> list[int]:
    """Those with f ≥ 1 that have a catch and an index."""
    if parts.data.lengths is None:
        raise refusal("chr-needs-harvest-rate")
    f = sizes.mean_lengths / sizes.reference_length
    if not (years := f.index[f >= 1].intersection(parts.harvest_rates.index).tolist()):
        raise refusal("no-year-of-light-fishing", reference=sizes.reference_length, f=f.max())
    return years


def _catches(catch: rules.Catch) -> dict[str, Any]:
    capped = bool(catch.advised != catch.uncapped)
    return {"uncapped": catch.uncapped, "dead_catch": catch.advised, "capped": capped}


def _cautions(rule: Rule, parts: Parts) -> Iterator[Message]:
    settings, k = parts.settings, parts.settings.k
    suits = {Rule.RFB: (0, rules.MEDIUM_K), Rule.CHR: (rules.MEDIUM_K, rules.FAST_K)}
    low, high = suits.get(rule, (0, rules.FAST_K))
    if rule is Rule.ONE_OVER_TWO:
        low, high = rules.FAST_K, float("inf")
    elif settings.rule is None and k is not None and k >= rules.FAST_K:
        yield msg.caveat("fast-growing", k=k, rule=rule)
    if not settings.multiplier and k is not None and not low <= k < high:
        yield msg.caveat("rule-not-for-growth", rule=rule, k=k, low=low, high=high)
    if not settings.multiplier and k is None and rule is Rule.RFB:
        yield msg.caveat("k-not-given", m=rules.multiplier(rule, k), k=rules.SLOW_K)
    if parts.base == 0 and rule is not Rule.CHR:
        yield msg.caveat("previous-advice-zero")
    given = settings.model_dump(exclude_defaults=True)
    if unused := [name for name in _UNUSED[rule] if name in given]:
        yield msg.warning("not-for-this-rule", names=", ".join(unused), rule=rule)
    if later := spans(parts.advised.loc[parts.year + 1 :].index):
        yield msg.note("later-advice-unused", years=later)


def _summary(parts: Parts, sizes: Sizes, advice: RuleAdvice) -> pd.DataFrame:
    columns = {
        "catch": parts.catch,
        "advice": parts.data.of_years("advice"),
        "index": parts.index,
        "harvest_rate": parts.harvest_rates,
    }
    if parts.data.lengths and advice.lc and advice.reference_length:
        means = sizes.mean_lengths
        columns |= {"mean_length": means, "f": means / advice.reference_length}
    years = pd.RangeIndex(parts.data.first_year, parts.year + 1, name="year")
    return pd.DataFrame(columns).reindex(years).reset_index()


def _kept(settings: EmpiricalSettings, advice: RuleAdvice) -> bytes:
    """The settings for the next advice: what was set once, and none of this year's own figures."""
    kept = settings.model_dump(mode="json", include=_OF_STOCK | _OF_RULE, exclude_defaults=True)
    return tomli_w.dumps({"empirical": kept | _set_once(advice)}).encode()


def _set_once(advice: Tac) -> dict[str, Any]:
    return {name: value for name in _SET_ONCE if (value := getattr(advice, name)) is not None}


_COMMAND = Command(
    "Advises a catch by an empirical rule of ICES. The table has year, catch, an index and, if "
    "there was any, earlier advice. rfb also needs lengths and L∞; chr needs those, or its harvest "
    "rate.",
    [
        "example empirical my-index",
        "empirical my-index/catch.csv --rule rfb --lengths my-index/lengths.csv --linf 60 --k 0.16",
    ],
    [
        Flag("rule", "rfb|rb|chr|one-over-two", "By default, the first that the data and k allow."),
        Flag("lengths", "TABLE", "Numbers caught by year and length.", Path),
        Flag("linf", "LENGTH", "Von Bertalanffy's L∞.", float),
        Flag("k", "RATE", "Von Bertalanffy's k, which sets the multiplier of rfb.", float),
        Flag("m_over_k", "RATIO", "Natural mortality over the growth rate; 1.5 by default.", float),
        Flag("unit", "mm|cm", "The unit of the lengths given here; the table's by default."),
        Flag("index", "NAME", "The index to use, if the table has several."),
        Flag("last_year", "YEAR", "Use no data after this year.", int),
        Flag("years_valid", "N", "How long the advice holds; 1 year for chr, or else 2.", int),
        Flag("previous_advice", "CATCH", "In place of the table's last advice.", float),
        Flag("itrigger", "INDEX", "Set once; 1.4 times the lowest index by default.", float),
        Flag("trigger_multiplier", "FACTOR", "In place of that 1.4.", float),
        Flag("lc", "LENGTH", "The length at first capture. Set once.", float),
        Flag("reference_length", "LENGTH", "LF=M, the mean length at F = M. Set once.", float),
        Flag("mean_length", "LENGTH", "The last year's mean length, in place of a table.", float),
        Flag("harvest_rate", "RATE", "The target catch over index of chr. Set once.", float),
        Flag("harvest_years", "YEARS", "Take that rate from these years, such as 2003-2023."),
        Flag("harvest_multiplier", "FACTOR", "A factor on the mean rate of those years.", float),
        Flag("index_years", "N", "The years of the index that chr averages; 1 by default.", int),
        Flag("multiplier", "FACTOR", "m, in place of the rule's own.", float),
        Flag("discard_rate", "SHARE", "The share of the catch that is discarded.", float),
        Flag("discard_survival", "SHARE", "The share of the discards that survives.", float),
    ],
)
_PAGES = Pages(report.sections, printed=report.printed)
_AS_A_RULE = FixedOnce(_set_once), StandsIn(), IN_LOOP, WithoutStock("rule-has-no-stock")
_ABILITIES = METHOD, _COMMAND, EXAMPLE, _PAGES, *_AS_A_RULE
MODEL = Model("empirical", CatchHistory, EmpiricalSettings, fit, _ABILITIES)
