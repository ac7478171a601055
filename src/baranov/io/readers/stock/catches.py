"""Catch fleets and their sums, from the parts of a stock."""

from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.fleet import CATCH_TABLES, Fleet, FleetKind
from baranov.data.table import AgeTable, spans
from baranov.errors import InputError, refusal
from baranov.io.readers.stock.sources import Part, holds_numbers, read_part
from baranov.io.tables.headers import in_tonnes, meaning
from baranov.io.tables.roles import NAMES, Parts, Role, Source, notice, place, short_name
from baranov.io.text.files import Log
from baranov.io.text.stated import IGNORE, line_to_write

CATCH_NAME = "Catch"
BY_FLEET = tuple(map(Role, CATCH_TABLES))
"""The tables of a `Fleet` that have the name of their role."""

_KEPT = (Role.CATCH, Role.CATCH_WEIGHTING, Role.PROP_F)
"""Any other table that is empty, as FLR leaves its unused slots, counts as absent."""
_PARTS = {Role.LANDINGS, Role.DISCARDS, Role.LANDED_FRACTION}
_ROUGH_SUM = 0.05
_NO_SUM = 0.25
"""Fleets that typically miss the whole catch by this share are not its parts."""
_OF_CATCH = (*BY_FLEET, Role.CATCH, Role.LANDINGS, Role.DISCARDS, Role.CATCH_WEIGHTING)


def catch_fleets(parts: Parts, log: Log) -> list[Fleet]:
    """One fleet for each table of catch numbers, and then the sums."""
    parts = _with_plain_total(parts, log)
    main = Role.CATCH if any(role is Role.CATCH for role, _ in parts) else Role.LANDINGS
    names = [fleet for role, fleet in parts if role is main]
    if not names:
        weighed = short_name(parts.get((Role.REPORTED_CATCH, ""), Path()))
        if in_tonnes(weighed.removesuffix(".csv")):
            cause = msg.note("name-says-tonnes", what=msg.note("numbers-of-fish"))
            line = line_to_write("roles", weighed, Role.CATCH.value)
            cause = msg.placed(weighed, msg.note("if-it-does", cause=cause, line=line))
            raise refusal(msg.listed([_lacking(Role.CATCH), cause], ". "))
        raise missing(Role.CATCH)
    if has_whole := "" in names and len(names) > 1:
        names.remove("")
        if len(names) == 1:
            raise _whole_and_fleet(parts[main, ""], parts[main, names[0]])
    for (role, fleet), source in parts.items():
        if role in _OF_CATCH and fleet and fleet.casefold() not in map(str.casefold, names):
            if role is Role.CATCH_WEIGHTING or (role, "") not in parts:
                raise refusal("no-such-catch-fleet", place(source), fleet=fleet)
            cause = msg.note("table-of-no-fleet", name=fleet)
            line = line_to_write("roles", short_name(source), IGNORE)
            notice(msg.caveat("if-that-is-right", cause=cause, line=line), source, log)
    fleets = [_catch_fleet(parts, name, log) for name in names]
    sums = [fleet for role, fleet in parts if role is Role.SUM]
    for (role, fleet), source in parts.items():
        if role is Role.SUM_WEIGHTING and fleet not in sums:
            raise refusal("weights-of-no-sum", place(source))
    summed = [_sum(parts, name, fleets, log) for name in sums]
    if has_whole:
        fleets, total = _with_total(fleets, summed, parts, main, log)
        summed += total
    return [*fleets, *summed]


def _with_plain_total(parts: Parts, log: Log) -> Parts:
    """A fleet called 'all' or 'total' beside two others is no fleet, but their total."""
    names = {fleet for role, fleet in parts if role in (Role.CATCH, Role.LANDINGS) and fleet}
    totals = {name.casefold() for name in names if meaning(name) == "total"}
    if len(names) - len(totals) < 2:
        return parts
    found = {part: source for part, source in parts.items() if part[1].casefold() not in totals}
    for (role, fleet), source in parts.items():
        if fleet.casefold() in totals:
            key = (role, "" if role in _OF_CATCH else fleet)
            if (used := found.setdefault(key, source)) is not source:
                notice(msg.note("other-file-read", name=short_name(used)), source, log)
    return found


def _whole_and_fleet(whole: Source, part: Source) -> InputError:
    cause = msg.note("whole-catch-and-fleet", whole=short_name(whole), part=short_name(part))
    return refusal("or-else", cause=cause, line=line_to_write("roles", short_name(part), IGNORE))


def _with_total(
    fleets: list[Fleet], sums: list[Fleet], parts: Parts, main: Role, log: Log
) -> tuple[list[Fleet], list[Fleet]]:
    """The whole catch checks the fleets' catches, and is their sum in the years that they lack."""
    source = parts[main, ""]
    table = read_part(source, main, log).table
    total = np.nansum(table.values, axis=1)
    of_fleets = np.nansum([f.observations.at(table.years, table.ages) for f in fleets], axis=(0, 2))
    both = (total > 0) & (of_fleets > 0)
    ratios = of_fleets[both] / total[both]
    if ratios.size and abs(np.median(ratios) - 1) > _NO_SUM:
        raise _whole_and_fleet(source, next(s for (r, f), s in parts.items() if r is main and f))
    if (far := abs(ratios - 1) > _ROUGH_SUM).any():
        years, worst = spans(np.array(table.years)[both][far]), ratios[np.argmax(abs(ratios - 1))]
        notice(msg.warning("fleets-miss-total", years=years, ratio=worst), source, log)
    known = {year for fleet in (*fleets, *sums) for year in fleet.observed_years}
    alone = [year for year in compress(table.years, total > 0) if year not in known]
    if not alone:
        notice(msg.note("total-as-check"), source, log)
        return fleets, []
    notice(msg.note("total-as-sum", years=spans(alone)), source, log)
    span = range(alone[0], alone[-1] + 1)
    values = np.where(np.isin(span, alone)[:, None], table.at(span, table.ages), np.nan)
    names = tuple(fleet.name for fleet in fleets)
    observed = AgeTable(span[0], table.first_age, values)
    summed = Fleet("+".join(names), FleetKind.SUM, observed, parts=names)
    if (Role.CATCH_WEIGHT, "") in parts:
        shared = read_part(parts[Role.CATCH_WEIGHT, ""], Role.CATCH_WEIGHT, log, table.years).table
        fleets = [replace(f, catch_weight=_extended(f.catch_weight, shared)) for f in fleets]
    return fleets, [summed]


def _extended(known: AgeTable | None, shared: AgeTable) -> AgeTable:
    """A fleet's own table, with the shared one in the years that it lacks."""
    known = known or shared
    first = min(known.first_year, shared.first_year)
    years = range(first, max(known.years.stop, shared.years.stop))
    is_own = np.isin(years, known.years)[:, None]
    values = np.where(is_own, known.at(years, known.ages), shared.at(years, known.ages))
    return AgeTable(years[0], known.first_age, values)


def _lacking(role: Role) -> msg.Message:
    return msg.note("table-missing", what=role.label, stem=NAMES[role][0], role=role)


def missing(role: Role) -> InputError:
    cause = _lacking(role)
    return refusal("if-it-is-there", cause=cause, line=line_to_write("roles", "NAME", role.value))


def weighted(fleet: Fleet, weights: AgeTable, where: str) -> Fleet:
    """The fleet with observation weights, which must be for its own years and ages."""
    if not set(weights.ages) & set(fleet.ages) or not set(weights.years) & set(fleet.years):
        raise refusal("weights-cover-nothing", where, fleet=fleet.name)
    try:
        return replace(fleet, weights=weights)
    except InputError as error:
        raise refusal("or-minus-one", where, cause=error.cause) from None


def _catch_fleet(parts: Parts, name: str, log: Log) -> Fleet:
    sources = {role: parts[role, ""] for role in _OF_CATCH if (role, "") in parts}
    for (role, owner), source in parts.items():
        if role in _OF_CATCH and owner.casefold() == name.casefold():
            sources[role] = source
    share = sources.get(Role.LANDED_FRACTION)
    lacks_landings = Role.CATCH in sources and Role.LANDINGS not in sources
    if share and lacks_landings and holds_numbers(share, log):
        notice(msg.note("landed-numbers"), share, log)
        sources[Role.LANDINGS] = sources.pop(Role.LANDED_FRACTION)

    def part(role: Role, years: range | None = None, ages: range | None = None) -> Part:
        is_shared = sources[role] is parts.get((role, ""))
        return read_part(sources[role], role, log, years, ages, "" if is_shared else name)

    read = {role: part(role) for role in sources if role not in BY_FLEET}
    grid = (read.get(Role.CATCH) or read[Role.LANDINGS]).table
    read |= {role: part(role, grid.years, grid.ages) for role in sources if role in BY_FLEET}
    tables = _completed({role: part.table for role, part in read.items()}, log)
    if Role.CATCH_WEIGHT not in tables:
        raise missing(Role.CATCH_WEIGHT)
    name = (read[Role.CATCH].name if Role.CATCH in read else None) or name or CATCH_NAME
    by_fleet: dict[str, Any] = {role.value: tables.get(role) for role in BY_FLEET}
    fleet = Fleet(name, FleetKind.CATCH, tables[Role.CATCH], **by_fleet)
    if Role.CATCH_WEIGHTING in sources:
        return weighted(fleet, tables[Role.CATCH_WEIGHTING], place(sources[Role.CATCH_WEIGHTING]))
    return fleet


def _given(tables: dict[Role, AgeTable]) -> dict[Role, AgeTable]:
    """Without empty tables, and with the landings as the catch where they are all there is."""
    tables = {r: t for r, t in tables.items() if r in _KEPT or np.isfinite(t.values).any()}
    if {Role.CATCH, Role.LANDINGS} <= tables.keys() and np.isnan(tables[Role.CATCH].values).all():
        del tables[Role.CATCH]
    if Role.CATCH not in tables and Role.LANDINGS not in tables:
        raise missing(Role.CATCH)
    if Role.CATCH not in tables and Role.DISCARDS not in tables:
        tables[Role.CATCH] = tables.pop(Role.LANDINGS)
    if Role.LANDING_WEIGHT in tables and not tables.keys() & {Role.CATCH_WEIGHT, *_PARTS}:
        tables[Role.CATCH_WEIGHT] = tables.pop(Role.LANDING_WEIGHT)
    return tables


def _completed(tables: dict[Role, AgeTable], log: Log) -> dict[Role, AgeTable]:
    """The catch, its weight and its landed share, where landings and discards stand for them."""
    tables = _given(tables)
    if Role.LANDINGS not in tables and Role.DISCARDS not in tables:
        return tables
    grid = tables.get(Role.CATCH) or tables[Role.LANDINGS]
    at = {role: table.at(grid.years, grid.ages) for role, table in tables.items()}
    if Role.CATCH not in at:
        at[Role.DISCARDS] = _discards(tables[Role.DISCARDS], grid, log)
        at[Role.CATCH] = at[Role.LANDINGS] + at[Role.DISCARDS]
        tables[Role.CATCH] = grid.with_values(at[Role.CATCH])
    catch = at[Role.CATCH]
    landed = at[Role.LANDINGS] if Role.LANDINGS in at else catch - np.nan_to_num(at[Role.DISCARDS])
    share = np.divide(landed, catch, out=np.ones_like(catch), where=(catch > 0) & (landed >= 0))
    for year, age in grid.cells((share > 1.01) | (landed < -0.01 * catch))[:1]:
        log.notice(msg.note("parts-above-catch", year=year, age=age))
    share = np.where(landed < 0, 0, np.minimum(share, 1))
    if Role.DISCARDS in at:
        # The landed share of a missing catch is that of the year before, for the forecast.
        share[np.isnan(catch) & np.isnan(at[Role.DISCARDS])] = np.nan
        share = np.asarray(pd.DataFrame(share).ffill().bfill().fillna(1))
    tables.setdefault(Role.LANDED_FRACTION, grid.with_values(share))
    if Role.CATCH_WEIGHT not in at and Role.LANDING_WEIGHT in at and Role.DISCARDS not in at:
        if (share == 1).all():
            tables[Role.CATCH_WEIGHT] = tables[Role.LANDING_WEIGHT]
    elif Role.CATCH_WEIGHT not in at and {Role.LANDING_WEIGHT, Role.DISCARD_WEIGHT} <= set(at):
        mean = np.where(share > 0, share * at[Role.LANDING_WEIGHT], 0)
        mean += np.where(share < 1, (1 - share) * at[Role.DISCARD_WEIGHT], 0)
        tables[Role.CATCH_WEIGHT] = grid.with_values(mean)
    return tables


def _discards(given: AgeTable, grid: AgeTable, log: Log) -> Floats:
    """On the landings' years and ages. A gap stays one at the ages that are ever discarded."""
    discards = given.at(grid.years, grid.ages)
    gaps = np.isnan(discards)
    known = np.flatnonzero(~gaps.all(axis=1))
    # Series of discards often start later than the landings, which are then all that is known.
    early = np.arange(len(grid.years))[:, None] < (known[0] if known.size else len(grid.years))
    if cells := grid.cells(gaps & early & (grid.values > 0)):
        log.notice(msg.caveat("discards-missing", years=spans(year for year, _ in cells)))
    discards[gaps & (early | ~(discards > 0).any(axis=0))] = 0
    if cells := grid.cells(np.isnan(discards) & (grid.values >= 0)):
        years, ages = (spans(labels) for labels in zip(*cells, strict=True))
        log.notice(msg.caveat("catch-lacks-discards", years=years, ages=ages))
    return discards


def _sum(parts: Parts, label: str, fleets: list[Fleet], log: Log) -> Fleet:
    """Its fleets are numbered in a comment, or named in its label as in 'A+B'."""
    source = parts[Role.SUM, label]
    part = read_part(source, Role.SUM, log)
    names = [fleet.name for fleet in fleets]
    if part.sum_of:
        if not 1 <= min(part.sum_of) <= max(part.sum_of) <= len(names):
            raise refusal("sumof-range", place(source), count=len(names))
        names = [names[number - 1] for number in part.sum_of]
    elif "+" in label:
        known = {name.casefold(): name for name in names}
        names = [known.get(name.strip().casefold(), name) for name in label.split("+")]
    else:
        notice(msg.note("sum-of-all"), source, log)
    fleet = Fleet(part.name or "+".join(names), FleetKind.SUM, part.table, parts=tuple(names))
    if (Role.SUM_WEIGHTING, label) in parts:
        source = parts[Role.SUM_WEIGHTING, label]
        return weighted(fleet, read_part(source, Role.SUM_WEIGHTING, log).table, place(source))
    return fleet
