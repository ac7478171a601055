"""A stock as a VPA sees it: one complete table of catch at age, and M to match."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from baranov import messages as msg
from baranov.arrays import Bools, Floats
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.stock import Stock
from baranov.data.table import AgeTable, spans
from baranov.errors import refusal
from baranov.messages import Message
from baranov.models.fbar import usual_fbar_ages
from baranov.models.vpa.settings import VpaSettings

_FEWEST = 3
"""Years, and true ages."""
_MOST_MISSING = 0.1
"""The share of the last year's catch in numbers that may be missing, and count as none."""
_USUAL_YEARS = 5


@dataclass(frozen=True, eq=False)
class Catches:
    """Arrays are (year, age), the plus group included.

    Attributes:
        true_ages: The ages that hold one year class each.
        by_fleet: (catch fleet, year, age); sums to ``numbers``.
        closed: By year, whether every fleet is declared closed, so that F is zero.
        notes: What of the stock was left out or taken as zero.
    """

    years: range
    ages: range
    true_ages: range
    fbar_ages: range
    numbers: Floats
    by_fleet: Floats
    m: Floats
    closed: Bools
    notes: tuple[Message, ...]

    @classmethod
    def of(cls, stock: Stock, settings: VpaSettings) -> Catches:
        years, ages = _years(stock, settings), stock.ages
        true_ages = ages[:-1] if settings.plus_group else ages
        if len(true_ages) < _FEWEST:
            raise refusal("vpa-too-few-ages", least=_FEWEST)
        by_fleet = _by_fleet(stock, years, ages)
        numbers = by_fleet.sum(axis=0)
        m = stock.natural_mortality.at(years, ages)
        if np.isnan(m).any():
            raise refusal("vpa-mortality-missing", cells=cells(np.isnan(m), years, ages))
        fbar = _fbar_ages(stock, settings)
        closed = np.isin(years, stock.closed_years())
        notes = _notes(stock, numbers, years)
        return cls(years, ages, true_ages, fbar, numbers, by_fleet, m, closed, tuple(notes))

    @property
    def last_open(self) -> int:
        """The row of the last year with fishing."""
        return int(np.flatnonzero(~self.closed)[-1])

    @property
    def plus_group(self) -> bool:
        return self.ages != self.true_ages

    def table(self, values: Floats) -> AgeTable:
        return AgeTable(self.years[0], self.ages[0], values)


def cells(mask: Bools, years: range, ages: range) -> str:
    """Cells for a message: '1950, 1953-1955 (0); 1961 (8)', with the age in brackets."""
    by_age = zip(ages, (spans(np.array(years)[column]) for column in mask.T), strict=True)
    return "; ".join(f"{found} ({age})" for age, found in by_age if found)


def _years(stock: Stock, settings: VpaSettings) -> range:
    """From the first year with fishing to the last catch year.

    Undeclared zeros in the stock's last year alone stand for a catch that is still to come.
    Any others are kept, and refused with the way to declare them.
    """
    fleets = [fleet for fleet in stock.fleets if not fleet.is_index]
    first = min(fleet.years[0] for fleet in fleets)
    if settings.first_year is not None:
        first = max(first, settings.first_year)
    while first in stock.closed_years():
        first += 1
    last = stock.last_catch_year
    zeros = {
        year
        for fleet in fleets
        for year, _ in fleet.observations.cells(fleet.observations.values == 0)
        if year > last and year not in fleet.closed
    }
    years = range(first, (last if zeros <= {stock.years[-1]} else max(zeros)) + 1)
    if len(years) > 1 and _missing_share(stock, years[-1]) > _MOST_MISSING:
        years = years[:-1]
    if len(years) < _FEWEST:
        raise refusal("vpa-too-few-years", least=_FEWEST, year=first)
    return years


def _missing_share(stock: Stock, year: int) -> float:
    """Of a year's catch, going by the years before, where fleets report only some of their ages.

    Counted as none, it would lower the last F, and with it the catch expected before the TAC.
    """
    span = range(year - _USUAL_YEARS, year + 1)
    catch = np.array([_reported(fleet, span, stock.ages) for fleet in stock.catch_fleets])
    usual, blank = np.nansum(catch[:, :-1], axis=1), np.isnan(catch[:, -1])
    lacking = usual[blank & ~blank.all(axis=1, keepdims=True)].sum()
    return float(lacking / usual.sum()) if lacking else 0.0


def _fbar_ages(stock: Stock, settings: VpaSettings) -> range:
    ages, (first, last) = stock.ages, settings.fbar_ages or usual_fbar_ages(stock)
    if first not in ages or last not in ages:
        raise refusal("vpa-fbar-ages", ages=spans(ages))
    return range(first, last + 1)


def _by_fleet(stock: Stock, years: range, ages: range) -> Floats:
    """Each fleet's catch. Where only a sum of fleets is known, its parts share it equally."""
    names = [fleet.name for fleet in stock.catch_fleets]
    catch = np.array([_reported(fleet, years, ages) for fleet in stock.catch_fleets])
    for fleet in stock.fleets:
        if fleet.kind is FleetKind.SUM:
            parts = [names.index(part) for part in fleet.parts]
            total, of_parts = _reported(fleet, years, ages), catch[parts]
            # Parts with catches of their own keep them, and the others share the rest.
            unknown = np.isnan(of_parts).all(axis=2, keepdims=True)
            rest = np.maximum(total - np.nansum(of_parts, axis=0), 0)
            catch[parts] = np.where(unknown, rest / np.maximum(unknown.sum(axis=0), 1), of_parts)

    unreported = np.isnan(catch).all(axis=2)
    catch = np.nan_to_num(catch)
    empty = ~catch.any(axis=(0, 2))
    empty &= ~np.isin(years, stock.closed_years())
    if (zeros := empty & ~unreported.any(axis=0)).any():
        raise refusal(_undeclared(names, np.array(years)[zeros], years))
    if empty.any():
        raise refusal(_no_catch(msg.note("vpa-no-catch"), np.array(years)[empty], years))
    for name, missing in zip(names, unreported, strict=True):
        if missing.any():
            cause = msg.note("vpa-fleet-no-catch", fleet=name)
            raise refusal(_no_catch(cause, np.array(years)[missing], years))
    return np.asarray(catch)


def _reported(fleet: Fleet, years: range, ages: range) -> Floats:
    values = fleet.observations.at(years, ages)
    values[np.isin(years, fleet.closed)] = 0
    return np.where(values >= 0, values, np.nan)


def _undeclared(fleets: list[str], zeros: Floats, years: range) -> Message:
    listed = ", ".join(f'"{name}" = {zeros.tolist()}' for name in fleets)
    refused = _no_catch(msg.note("vpa-no-catch"), zeros, years)
    return msg.note("vpa-declare-closed", refused=refused, line=f"closed = {{ {listed} }}")


def _no_catch(cause: str, missing: Floats, years: range) -> Message:
    after = int(missing[-1]) + 1
    can_start_later = years.stop - after >= _FEWEST
    mend = msg.note("vpa-later-or-sam", year=after) if can_start_later else msg.note("vpa-use-sam")
    return msg.note("vpa-needs-every-year", cause=cause, years=spans(missing), remedy=mend)


def _notes(stock: Stock, numbers: Floats, years: range) -> Iterator[Message]:
    none = (numbers == 0) & ~np.isin(years, stock.closed_years())[:, None]
    for fleet in stock.catch_fleets:
        blank = np.isnan(_reported(fleet, years, stock.ages)) & np.isin(stock.ages, fleet.ages)
        none |= blank & ~blank[:, np.isin(stock.ages, fleet.ages)].all(axis=1, keepdims=True)
    if listed := cells(none, years, stock.ages):
        yield msg.warning("vpa-zero-catches", cells=listed)
    last_row = max(fleet.years[-1] for fleet in stock.fleets if not fleet.is_index)
    if (share := _missing_share(stock, years[-1] + 1)) > _MOST_MISSING:
        yield msg.caveat("vpa-last-catch-partial", year=years[-1] + 1, share=share)
    elif missing := spans(range(years[-1] + 1, last_row + 1)):
        yield msg.caveat("vpa-ends-early", years=missing, last=years[-1])
    if stock.tags is not None:
        yield msg.warning("vpa-tags-unused")
    for fleet in stock.fleets:
        if fleet.weights is not None or fleet.correlations:
            yield msg.warning("vpa-weights-unused", fleet=fleet.name)
