"""Whether the N and F of an assessment made elsewhere belong with its M and its catch."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.last_years import HALFWAY, RECENT, Role, Yearly, spread
from baranov.data.table import AgeTable, spans
from baranov.messages import Message

if TYPE_CHECKING:
    from baranov.data.assessed import AssessedStock

_CATCH_FACTOR = 1.5
"""Models that estimate the catch seldom miss it by more, over a run of years."""
_ONE_YEAR, _SPREADS = np.log(2), 4
_SURVIVAL_FACTOR = 1.5
_ROUNDING, _CLEARER = 0.005, 4


def implied_catch(numbers: AgeTable, f: AgeTable, m: AgeTable) -> AgeTable:
    """Baranov's catch equation, C = N·F·(1 − e^−Z)/Z, in the years and ages of F."""
    z = f.values + m.at(f.years, f.ages)
    dying = -np.expm1(-z) / np.where(z == 0, 1, z)
    return f.with_values(numbers.at(f.years, f.ages) * f.values * dying)


def f_of_harvest_rate(rates: AgeTable, m: AgeTable) -> AgeTable:
    """The F that catches these shares of the numbers on 1 January; NaN for a share from 1 up.

    The share caught is concave in F, so Newton's steps rise to the root from below.
    """
    rate = np.where(rates.values < 1, rates.values, np.nan)
    f, mortality = -np.log1p(-rate), m.at(rates.years, rates.ages)
    for _ in range(40):
        z = np.maximum(f + mortality, 1e-12)
        dying = -np.expm1(-z) / z
        f = f + (rate - f * dying) / (dying * (1 - f / z) + f / z * np.exp(-z))
    return rates.with_values(f)


def is_harvest_rate(stock: AssessedStock) -> bool:
    """Whether the catch or the survivors follow far better if its F is read as catch over N."""
    if (stock.fishing_mortality.values >= 1).any():
        return False
    solved = f_of_harvest_rate(stock.fishing_mortality, stock.natural_mortality)
    return any(
        _typical(gaps(stock, stock.fishing_mortality))
        > max(_ROUNDING, _CLEARER * _typical(gaps(stock, solved)))
        for gaps in (_catch_gaps, _survival_gaps)
    )


def yearly_f(stock: AssessedStock) -> Yearly:
    """Over the share caught, so that a closure is no slip; unless the catch was made from F."""
    f = stock.fishing_mortality
    if _typical(_catch_gaps(stock, f), share=1) < 1e-9:
        return Yearly.table(msg.term("fishing mortality"), Role.OTHER, f)
    ratios = _log_ratio(f.values * stock.numbers.at(f.years, f.ages), _caught(stock).sum(axis=0))
    name = msg.term("F over the share caught")
    return Yearly.table(name, Role.OTHER, f.with_values(np.exp(ratios)))


def estimate_mistakes(stock: AssessedStock) -> Iterator[Message]:
    if is_harvest_rate(stock):
        yield msg.doubt("f-is-harvest-rate")
    yield from _against_catch(stock)
    factor = np.exp(_typical(_survival_gaps(stock, stock.fishing_mortality), share=0.5))
    if factor > _SURVIVAL_FACTOR:
        yield msg.caveat("imported-survival-differs", factor=factor)


def _against_catch(stock: AssessedStock) -> Iterator[Message]:
    """In weight. N in another unit than the catch shows here, and so does a slip in one row."""
    modelled = implied_catch(stock.numbers, stock.fishing_mortality, stock.natural_mortality)
    years, ages = modelled.years, modelled.ages
    weights = [f.catch_weight.at(years, ages) for f in stock.catch_fleets if f.catch_weight]
    caught = _caught(stock)
    weight = np.average(np.nan_to_num(weights), 0, np.where(caught.any(axis=0), caught, 1.0))
    implied = np.nansum(modelled.values * weight, axis=1)
    gaps = _log_ratio(implied, (caught.sum(axis=0) * weight).sum(axis=1))
    known, gaps = np.array(years)[np.isfinite(gaps)], gaps[np.isfinite(gaps)]
    if not gaps.size:
        return
    usual = float(np.median(gaps[-RECENT:]))
    if abs(usual) > np.log(_CATCH_FACTOR):
        make = msg.doubt if abs(usual) > HALFWAY else msg.caveat
        yield make("imported-catch-differs", ratio=np.exp(usual))
    limit = np.clip(_SPREADS * spread(gaps[:-1] - np.median(gaps), unknown=0), _ONE_YEAR, HALFWAY)
    far = (np.abs(gaps - usual) > limit) & (np.abs(gaps) > limit) & (known > known[-1] - RECENT)
    if far.any():
        make = msg.doubt if far[-1] and abs(gaps[-1]) > HALFWAY else msg.caveat
        yield make("numbers-against-catch", years=spans(known[far]), ratio=np.exp(gaps[far][-1]))


def _caught(stock: AssessedStock) -> Floats:
    """(fleets, years, ages), in the years and ages of F."""
    f = stock.fishing_mortality
    return np.nan_to_num([fleet.usable.at(f.years, f.ages) for fleet in stock.catch_fleets])


def _catch_gaps(stock: AssessedStock, f: AgeTable) -> Floats:
    modelled = implied_catch(stock.numbers, f, stock.natural_mortality)
    return _log_ratio(modelled.values, _caught(stock).sum(axis=0))


def _survival_gaps(stock: AssessedStock, f: AgeTable) -> Floats:
    """Year classes must die at about F + M, or the tables are of different runs or labels."""
    n = stock.numbers.at(f.years, f.ages)
    z = f.values + stock.natural_mortality.at(f.years, f.ages)
    return _log_ratio(n[1:, 1:-1], (n * np.exp(-z))[:-1, :-2])


def _log_ratio(one: Floats, other: Floats) -> Floats:
    both = (one > 0) & (other > 0)
    return np.asarray(np.log(np.divide(one, other, out=np.full(one.shape, np.nan), where=both)))


def _typical(gaps: Floats, share: float = 0.75) -> float:
    """The size that this share of them stay within. Lightly fished ages tell little about F."""
    known = np.abs(gaps[np.isfinite(gaps)])
    return float(np.quantile(known, share)) if known.size else 0.0
