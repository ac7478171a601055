"""A rule as a closed loop applies it year after year, with the values of its first advice."""

from dataclasses import dataclass

import numpy as np

from baranov.advice.empirical import RuleAdvice
from baranov.arrays import Floats
from baranov.data.lengths import mean_length_from
from baranov.data.result import Result
from baranov.errors import refusal
from baranov.models.empirical import rules
from baranov.models.empirical.rules import Rule
from baranov.models.empirical.settings import EmpiricalSettings
from baranov.models.procedure import RunsInLoop

_OF_ONE_YEAR = ("mean_length", "last_year", "discard_survival")


@dataclass(frozen=True, eq=False)
class Standing:
    """``lengths`` are the labels of the classes; ``index_years`` is how many chr averages."""

    first: RuleAdvice
    lengths: Floats | None
    index_years: int

    @classmethod
    def of(cls, result: Result) -> "Standing":
        sizes = result.data.lengths
        return cls(RuleAdvice.of(result), sizes and sizes.lengths, result.settings.index_years or 1)

    @property
    def name(self) -> str:
        return self.first.rule

    @property
    def index(self) -> str:
        return self.first.index

    @property
    def years_valid(self) -> int:
        return self.first.years_valid

    @property
    def reads_lengths(self) -> bool:
        return self.first.f is not None

    def tac(self, previous: float, index: Floats, numbers: Floats | None) -> float:
        advice, rule = self.first, Rule(self.first.rule)
        last, before = rule.trend_years
        recent = index[-(self.index_years if rule is Rule.CHR else last) :]
        if not (recent := recent[np.isfinite(recent)]).size:
            return np.nan
        if advice.harvest_rate is not None:
            mean = float(recent.mean())
            b = rules.safeguard(mean, advice.itrigger)
            return rules.constant_harvest_rate(
                previous, mean, advice.harvest_rate, b, advice.m
            ).advised
        if np.isnan(index[-last - before : -last]).all():
            return np.nan
        r = np.divide(*rules.index_means(index, rule))
        b = rules.safeguard(recent[-1], advice.itrigger)
        if rule is Rule.ONE_OVER_TWO:
            return rules.one_over_two(previous, r, b, advice.m).advised
        if numbers is None or self.lengths is None or not (advice.lc and advice.reference_length):
            return rules.rb(previous, r, b, advice.m).advised
        f = mean_length_from(advice.lc, self.lengths, numbers) / advice.reference_length
        return rules.rfb(previous, r, f, b, advice.m).advised if np.isfinite(f) else np.nan


def _growth(settings: EmpiricalSettings) -> tuple[float | None, float | None]:
    for name in (name for name in _OF_ONE_YEAR if getattr(settings, name)):
        raise refusal("not-for-a-loop", name=name)
    return settings.linf, settings.k


def _needs_lengths(settings: EmpiricalSettings) -> bool:
    has_rate = settings.harvest_rate or settings.harvest_years
    return settings.rule is Rule.RFB or (settings.rule is Rule.CHR and not has_rate)


IN_LOOP = RunsInLoop(_growth, _needs_lengths, Standing.of)
