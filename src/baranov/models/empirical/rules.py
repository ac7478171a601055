"""The rules of ICES for category 3 stocks, as pure functions that a closed loop can call too.

    rfb  A·r·f·b·m        rb  A·r·b·m        chr  I·H·b·m        one-over-two  A·r·b·m

A is the last advice, r the trend of the index I, f the mean length over that at F = M, b a
safeguard at a low index, H a harvest rate and m a precautionary multiplier. An ``index`` has a
value a year up to the last, with NaN for a gap.
"""

from typing import NamedTuple

import numpy as np

from baranov.arrays import Floats
from baranov.data.settings import Choice

RECENT, EARLIER = 2, 3
"""The years of the two means that r compares."""
LOWEST, HIGHEST = 0.7, 1.2
"""The advice stays within these shares of the last one while b = 1."""
TRIGGER = 1.4
"""Itrigger over the lowest index."""
SLOW_K, MEDIUM_K, FAST_K = 0.2, 0.32, 0.45
"""Von Bertalanffy's k: rfb has its higher m below the first, and holds below the second; chr holds
from there to the third."""


class Rule(Choice):
    RFB = "rfb"
    RB = "rb"
    CHR = "chr"
    ONE_OVER_TWO = "one-over-two"

    @property
    def years_valid(self) -> int:
        return 2 if self in (Rule.RFB, Rule.RB) else 1

    @property
    def trend_years(self) -> tuple[int, int]:
        """Of the recent and the earlier mean that r compares."""
        return (1, 2) if self is Rule.ONE_OVER_TWO else (RECENT, EARLIER)

    @property
    def limits(self) -> tuple[float, float]:
        """Of its stability clause, as shares of the last advice."""
        return (0.2, 1.8) if self is Rule.ONE_OVER_TWO else (LOWEST, HIGHEST)


class Catch(NamedTuple):
    """A rule's catch before and after its limit."""

    uncapped: float
    advised: float


def rfb(previous: float, r: float, f: float, b: float, m: float) -> Catch:
    return limited(previous * r * f * b * m, previous, b)


def rb(previous: float, r: float, b: float, m: float = 0.5) -> Catch:
    return limited(previous * r * b * m, previous, b)


def constant_harvest_rate(
    previous: float, index: float, harvest_rate: float, b: float, m: float = 0.5
) -> Catch:
    return limited(index * harvest_rate * b * m, previous, b)


def one_over_two(previous: float, r: float, b: float, m: float = 1.0) -> Catch:
    """For short-lived stocks. Only r is limited, so the safeguard can cut the advice further."""
    low, high = Rule.ONE_OVER_TWO.limits
    return Catch(previous * r * b * m, previous * min(max(r, low), high) * b * m)


def istat(index: Floats) -> float:
    """The trigger of one-over-two: the 5th percentile of a lognormal fitted to the index."""
    logs = np.log(index[index > 0])
    return float(np.exp(logs.mean() - 1.645 * logs.std(ddof=1)))


def limited(catch: float, previous: float, b: float) -> Catch:
    """A limit relative to no catch would keep a fishery closed for good, so there is none."""
    if b < 1 or previous == 0:
        return Catch(catch, catch)
    return Catch(catch, min(max(catch, LOWEST * previous), HIGHEST * previous))


def index_means(index: Floats, rule: Rule = Rule.RB) -> tuple[float, float]:
    """The mean of the last years, and that of those before: r is their ratio."""
    last, before = rule.trend_years
    recent, earlier = index[-last:], index[-last - before : -last]
    return float(np.nanmean(recent)), float(np.nanmean(earlier))


def safeguard(index: float, itrigger: float) -> float:
    """b."""
    return min(1.0, index / itrigger)


def multiplier(rule: Rule, k: float | None) -> float:
    """m."""
    if rule is not Rule.RFB:
        return 1.0 if rule is Rule.ONE_OVER_TWO else 0.5
    return 0.95 if k is not None and k < SLOW_K else 0.9


def first_capture(lengths: Floats, numbers: Floats) -> float:
    """Lc: the first class with at least half the numbers of the fullest one."""
    return float(lengths[np.argmax(numbers >= numbers.max() / 2)])


def dead_share(discard_rate: float, survival: float) -> float:
    """The share of a catch that dies."""
    return 1 - survival * discard_rate
