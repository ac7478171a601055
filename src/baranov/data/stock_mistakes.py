"""Likely mistakes in a stock at age: wrong units, slips and gaps."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.last_years import RECENT
from baranov.data.pooled import younger_plus_group
from baranov.data.slips import CATCH_SLIP, spikes
from baranov.data.table import AgeTable, spans
from baranov.messages import Message

if TYPE_CHECKING:
    from baranov.data.stock import Stock

_HEAVIEST_KG = 60
"""Few assessed fish are heavier than this in kilograms, and few are lighter in grams."""
_HEAVIEST_YEARLING_KG = 3
"""This tells grams for sprat and anchovy, which never reach the weight above."""
_HIGHEST_M = 3
_LARGEST_CATCH_TONNES = 20e6
"""No stock has given so much in a year."""
_CATCH_MISMATCH = 0.15
_ROUNDING = 0.01
_WEIGHT_SLIP = 7
_LEAST_FLEET = 0.05
"""Of the recent catch."""


def stock_mistakes(stock: Stock) -> Iterator[Message]:
    of_catch = (_catches, _fleets, _missing_fleets, _total_catch)
    for check in (_weights, _biology, *of_catch, _surveys, _gaps):
        yield from check(stock)


def _weights(stock: Stock) -> Iterator[Message]:
    tables = [("stock weight", stock.stock_weight)]
    tables += [("catch weight", f.catch_weight) for f in stock.catch_fleets if f.catch_weight]
    for what, table in tables:
        typical = _typical(table)
        known = typical[typical > 0]
        young = typical[: max(2 - table.first_age, 0)]
        # No fish that is caught weighs under a gram at age 1, so a heavy old one is then in kg.
        is_light = table.first_age <= 1 and 0 < young[-1] < 1
        if ((known > _HEAVIEST_KG).any() and not is_light) or (young > _HEAVIEST_YEARLING_KG).any():
            yield msg.caveat("weight-in-grams", what=msg.term(what), value=known.max())
        if known.size > 1 and known[-1] < known[0]:
            yield msg.caveat("weight-falls", what=msg.term(what))
        # Weights of the youngest age are often poorly sampled or mere placeholders.
        for age, column in list(zip(table.ages, table.values.T, strict=True))[1:]:
            if years := spikes(table.years, column, _WEIGHT_SLIP):
                yield msg.warning("weight-jumps", what=msg.term(what), age=age, years=years)
        weights = table.at(stock.years, stock.ages)
        reference = stock.stock_weight.at(stock.years, stock.ages)
        both = (weights > 0) & (reference > 0)
        ratio = float(np.median(weights[both] / reference[both])) if both.any() else 1.0
        if not 0.2 < ratio < 5:
            yield msg.caveat("weights-in-two-units", ratio=ratio)


def _biology(stock: Stock) -> Iterator[Message]:
    maturity = np.nan_to_num(_typical(stock.maturity))
    if not maturity.any():
        yield msg.caveat("maturity-zero")
    elif maturity[0] > maturity[-1]:
        yield msg.caveat("maturity-falls")
    mortality = _typical(stock.natural_mortality)
    if np.isnan(mortality).all():
        yield msg.caveat("mortality-zero")
    elif np.nanmin(mortality) > _HIGHEST_M:
        yield msg.caveat("mortality-in-percent", value=np.nanmin(mortality))


def _catches(stock: Stock) -> Iterator[Message]:
    for fleet in stock.fleets:
        values = np.nan_to_num(fleet.usable.values)
        same = (values[1:] == values[:-1]).all(axis=1) & ((values[1:] > 0).sum(axis=1) > 2)
        if same.any():
            years = spans(np.array(fleet.years[1:])[same])
            yield msg.caveat("row-repeated", name=fleet.name, years=years)
        years = spikes(fleet.years, values.sum(axis=1), CATCH_SLIP)
        if years and fleet.kind is FleetKind.CATCH:
            yield msg.caveat("series-jumps", name=fleet.name, years=years)
    for fleet in stock.catch_fleets:
        yield from younger_plus_group(fleet.name, fleet.observations)
        if zeros := _undeclared_zeros(fleet):
            key = fleet.name if re.fullmatch(r"[A-Za-z0-9_-]+", fleet.name) else _quoted(fleet.name)
            line = f"closed = {{ {key} = {sorted([*zeros, *fleet.closed])} }}"
            make = msg.caveat if zeros[-1] > stock.last_catch_year - RECENT else msg.warning
            yield make("zero-catches", name=fleet.name, years=spans(zeros), line=line)


def years_without_catch(stock: Stock) -> Iterator[Message]:
    catches = [fleet for fleet in stock.fleets if not fleet.is_index]
    fished = {year for fleet in catches for year in fleet.observed_years}
    first = min(fleet.years[0] for fleet in catches)
    explained = fished.union(stock.closed_years(), *map(_undeclared_zeros, stock.catch_fleets))
    if empty := set(range(first, max(fished, default=stock.years[-1]))) - explained:
        yield msg.warning("years-without-catch", years=spans(empty))


def _undeclared_zeros(fleet: Fleet) -> list[int]:
    values = fleet.observations.values
    idle = (values == 0).any(axis=1) & ~(values > 0).any(axis=1)
    return sorted({int(year) for year in np.array(fleet.years)[idle]} - {*fleet.closed})


def _missing_fleets(stock: Stock) -> Iterator[Message]:
    """A fleet that has no row for the last year of the catch, although it fished before."""
    now = stock.last_catch_year
    summed = {part for f in stock.fleets if now in f.observed_years for part in f.parts}
    tonnes = [np.nansum(fleet.tonnes(range(now - RECENT, now))) for fleet in stock.catch_fleets]
    for fleet, caught in zip(stock.catch_fleets, tonnes, strict=True):
        is_known = (fleet.observations.at([now], fleet.ages) >= 0).any() or fleet.name in summed
        is_lacking = not is_known and now not in stock.closed_years(fleet.name)
        if is_lacking and caught > _LEAST_FLEET * sum(tonnes):
            yield msg.caveat("fleet-lacking", name=fleet.name, year=now, share=caught / sum(tonnes))


def _quoted(name: str) -> str:
    return json.dumps(name, ensure_ascii=False)


def _fleets(stock: Stock) -> Iterator[Message]:
    fleets = stock.catch_fleets
    if len(fleets) < 3:
        return
    caught = np.nan_to_num([fleet.usable.at(stock.years, stock.ages) for fleet in fleets])
    for fleet, of_fleet in zip(fleets, caught, strict=True):
        others = caught.sum(axis=0) - of_fleet
        both = (of_fleet > 0) & (others > 0)
        if both.any() and np.mean(abs(others[both] / of_fleet[both] - 1) < _ROUNDING) > 0.9:
            yield msg.caveat("fleet-is-total", name=fleet.name)


def _total_catch(stock: Stock) -> Iterator[Message]:
    largest = np.nan_to_num(stock.catch_in_weight(stock.years)).max()
    if largest > _LARGEST_CATCH_TONNES:
        yield msg.caveat("catch-too-large", value=largest / 1e6)
    if stock.reported_catch is None:
        return
    years = stock.reported_catch.years
    computed, reported = stock.catch_in_weight(years), stock.reported_catch.values[:, 0]
    both = (computed > 0) & (reported > 0)
    ratios = computed[both] / reported[both]
    far = np.abs(ratios - 1) > _CATCH_MISMATCH
    if far.any():
        worst = ratios[np.argmax(np.abs(np.log(ratios)))]
        found = np.array(years)[both][far]
        make = msg.caveat if found[-1] > stock.last_catch_year - RECENT else msg.warning
        yield make("catch-far-from-reported", years=spans(found), ratio=worst)


def _surveys(stock: Stock) -> Iterator[Message]:
    for fleet in stock.surveys:
        if not (fleet.observations.values > 0).any():
            yield msg.warning("survey-empty", name=fleet.name)
        # SAM follows younger fish too, where their biology is given.
        biology = (stock.stock_weight, stock.maturity, stock.natural_mortality)
        youngest = min(stock.ages[0], max(table.first_age for table in biology))
        outside = set(fleet.ages) - set(range(youngest, stock.ages.stop))
        if outside and fleet.kind is FleetKind.SURVEY:
            yield msg.warning("survey-ages-outside", name=fleet.name, ages=spans(outside))


def _gaps(stock: Stock) -> Iterator[Message]:
    for fleet in stock.catch_fleets:
        needed = {
            "stock weight": stock.stock_weight,
            "maturity": stock.maturity,
            "natural mortality": stock.natural_mortality,
            "catch weight": fleet.catch_weight,
        }
        for what, table in needed.items():
            values = table.at(fleet.years, fleet.ages) if table else np.array(np.nan)
            lacking = np.isnan(values)
            if what == "catch weight":
                lacking = ~(values > 0) & (fleet.observations.values > 0)
            if cells := fleet.observations.cells(lacking):
                years, ages = (spans(labels) for labels in zip(*cells, strict=True))
                yield msg.warning("biology-gaps", what=msg.term(what), years=years, ages=ages)


def _typical(table: AgeTable) -> Floats:
    """The median of each age's values above zero; NaN if it has none."""
    columns = (column[column > 0] for column in table.values.T)
    return np.array([np.median(column) if column.size else np.nan for column in columns])
