"""A rule as a closed loop applies it year after year, with the values of its first advice."""

from functools import partial

import numpy as np

from baranov.advice.empirical import RuleAdvice
from baranov.arrays import Floats
from baranov.data.lengths import mean_length_from
from baranov.data.result import Result
from baranov.errors import refusal
from baranov.models.empirical import rules
from baranov.models.empirical.rules import Rule
from baranov.models.empirical.settings import EmpiricalSettings
from baranov.models.procedure import Procedure, RunsInLoop

_OF_ONE_YEAR = ("mean_length", "last_year", "discard_survival")


def procedure_of(first: Result) -> Procedure:
    advice = RuleAdvice.of(first)
    tac = partial(_tac, advice, first)
    return Procedure(advice.rule, advice.index, advice.years_valid, advice.f is not None, tac)


def _tac(
    advice: RuleAdvice, first: Result, previous: float, index: Floats, numbers: Floats | None
) -> float:
    rule, sizes = Rule(advice.rule), first.data.lengths
    last, before = rule.trend_years
    recent = index[-((first.settings.index_years or 1) if rule is Rule.CHR else last) :]
    if not (recent := recent[np.isfinite(recent)]).size:
        return np.nan
    if advice.harvest_rate is not None:
        mean = float(recent.mean())
        b = rules.safeguard(mean, advice.itrigger)
        return rules.constant_harvest_rate(previous, mean, advice.harvest_rate, b, advice.m).advised
    if np.isnan(index[-last - before : -last]).all():
        return np.nan
    r = np.divide(*rules.index_means(index, rule))
    b = rules.safeguard(recent[-1], advice.itrigger)
    if rule is Rule.ONE_OVER_TWO:
        return rules.one_over_two(previous, r, b, advice.m).advised
    if numbers is None or sizes is None or not (advice.lc and advice.reference_length):
        return rules.rb(previous, r, b, advice.m).advised
    f = mean_length_from(advice.lc, sizes.lengths, numbers) / advice.reference_length
    return rules.rfb(previous, r, f, b, advice.m).advised if np.isfinite(f) else np.nan


def _growth(settings: EmpiricalSettings) -> tuple[float | None, float | None]:
    for name in (name for name in _OF_ONE_YEAR if getattr(settings, name)):
        raise refusal("not-for-a-loop", name=name)
    return settings.linf, settings.k


def _needs_lengths(settings: EmpiricalSettings) -> bool:
    has_rate = settings.harvest_rate or settings.harvest_years
    return settings.rule is Rule.RFB or (settings.rule is Rule.CHR and not has_rate)


IN_LOOP = RunsInLoop(_growth, _needs_lengths, procedure_of)
