"""A stock as a VPA sees it: one complete table of catch at age, and M to match."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from baranov.arrays import Bools, Floats
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.stock import Stock
from baranov.data.table import AgeTable, spans
from baranov.errors import InputError
from baranov.models.fbar import usual_fbar_ages
from baranov.models.vpa.settings import VpaSettings

_FEWEST = 3
"""Years, and true ages."""


@dataclass(frozen=True, eq=False)
class Catches:
    """Arrays are (year, age), the plus group included.

    Attributes:
        true_ages: The ages that hold one year class each.
        by_fleet: (catch fleet, year, age); sums to ``numbers``.
        notes: What of the stock was left out or taken as zero.
    """

    years: range
    ages: range
    true_ages: range
    fbar_ages: range
    numbers: Floats
    by_fleet: Floats
    m: Floats
    notes: tuple[str, ...]

    @classmethod
    def of(cls, stock: Stock, settings: VpaSettings) -> Catches:
        years, ages = _years(stock, settings), stock.ages
        true_ages = ages[:-1] if settings.plus_group else ages
        if len(true_ages) < _FEWEST:
            raise InputError(f"a VPA needs at least {_FEWEST} ages besides the plus group")
        by_fleet = _by_fleet(stock, years, ages)
        numbers = by_fleet.sum(axis=0)
        m = stock.natural_mortality.at(years, ages)
        if np.isnan(m).any():
            raise InputError(f"natural mortality is missing for {cells(np.isnan(m), years, ages)}")
        fbar = _fbar_ages(stock, settings)
        notes = _notes(stock, numbers, years)
        return cls(years, ages, true_ages, fbar, numbers, by_fleet, m, tuple(notes))

    @property
    def plus_group(self) -> bool:
        return self.ages != self.true_ages

    def table(self, values: Floats) -> AgeTable:
        return AgeTable(self.years[0], self.ages[0], values)


def cells(mask: Bools, years: range, ages: range) -> str:
    """Cells for a message: '1950, 1953-1955 (0); 1961 (8)', with the age in brackets."""
    listed = [
        f"{spans(np.array(years)[column])} ({age})"
        for age, column in zip(ages, mask.T, strict=True)
        if column.any()
    ]
    return "; ".join(listed)


def _years(stock: Stock, settings: VpaSettings) -> range:
    fleets = [fleet for fleet in stock.fleets if not fleet.is_index]
    first = min(fleet.years[0] for fleet in fleets)
    if settings.first_year is not None:
        first = max(first, settings.first_year)
    years = range(first, max(fleet.years[-1] for fleet in fleets) + 1)
    if len(years) < _FEWEST:
        raise InputError(f"a VPA needs at least {_FEWEST} years of catch from {first} on")
    return years


def _fbar_ages(stock: Stock, settings: VpaSettings) -> range:
    ages, (first, last) = stock.ages, settings.fbar_ages or usual_fbar_ages(stock)
    if first not in ages or last not in ages:
        raise InputError(f"setting 'fbar_ages': the catch has the ages {spans(ages)}")
    return range(first, last + 1)


def _by_fleet(stock: Stock, years: range, ages: range) -> Floats:
    """Each fleet's catch. Where only a sum of fleets is known, its parts share it equally."""
    names = [fleet.name for fleet in stock.catch_fleets]
    catch = np.array([_reported(fleet, years, ages) for fleet in stock.catch_fleets])
    for fleet in stock.fleets:
        if fleet.kind is FleetKind.SUM:
            parts = [names.index(part) for part in fleet.parts]
            total, own = _reported(fleet, years, ages), catch[parts]
            # Parts with catches of their own keep them, and the others share the rest.
            unknown = np.isnan(own).all(axis=2, keepdims=True)
            rest = np.maximum(total - np.nansum(own, axis=0), 0)
            catch[parts] = np.where(unknown, rest / np.maximum(unknown.sum(axis=0), 1), own)

    unreported = np.isnan(catch).all(axis=2)
    catch = np.nan_to_num(catch)
    empty = ~catch.any(axis=(0, 2))
    if empty.any():
        raise InputError(_no_catch("there is no catch at age", np.array(years)[empty], years))
    for name, missing in zip(names, unreported, strict=True):
        if missing.any():
            cause = f"fleet '{name}' has no catch at age (give zeros if it did not fish)"
            raise InputError(_no_catch(cause, np.array(years)[missing], years))
    return np.asarray(catch)


def _reported(fleet: Fleet, years: range, ages: range) -> Floats:
    values = fleet.observations.at(years, ages)
    return np.where(values >= 0, values, np.nan)


def _no_catch(cause: str, missing: Floats, years: range) -> str:
    after = int(missing[-1]) + 1
    mend = (
        f"set first_year = {after}, or use SAM"
        if len(years[years.index(after - 1) :]) > _FEWEST
        else "use SAM"
    )
    return (
        f"{cause} for {spans(missing)}. A VPA needs the catch of every year: supply it, or {mend}"
    )


def _notes(stock: Stock, numbers: Floats, years: range) -> list[str]:
    notes = []
    none = numbers == 0
    for fleet in stock.catch_fleets:
        blank = np.isnan(_reported(fleet, years, stock.ages)) & np.isin(stock.ages, fleet.ages)
        none |= blank & ~blank[:, np.isin(stock.ages, fleet.ages)].all(axis=1, keepdims=True)
    if none.any():
        listed = cells(none, years, stock.ages)
        notes.append(f"Zero or missing catches count as no catch, by year (age): {listed}.")
    if stock.tags is not None:
        notes.append("Tag recaptures are not used.")
    notes += [
        f"The observation weights and correlations of '{fleet.name}' are not used."
        for fleet in stock.fleets
        if fleet.weights is not None or fleet.correlations
    ]
    return notes
