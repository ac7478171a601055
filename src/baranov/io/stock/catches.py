"""Catch fleets and their sums, from the parts of a stock."""

from dataclasses import replace

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.arrays import Bools, Floats
from baranov.data.fleet import CATCH_TABLES, Fleet, FleetKind
from baranov.data.table import AgeTable, spans
from baranov.errors import InputError, refusal
from baranov.io.stock.parts import NAMES, Parts, Role, place, short_name
from baranov.io.stock.sources import notice, read_part
from baranov.io.text import Log

CATCH_NAME = "Catch"
BY_FLEET = tuple(map(Role, CATCH_TABLES))
"""The tables of a `Fleet` that have the name of their role."""

_OF_CATCH = (*BY_FLEET, Role.CATCH, Role.LANDINGS, Role.DISCARDS, Role.CATCH_WEIGHTING)


def catch_fleets(parts: Parts, log: Log) -> list[Fleet]:
    """One fleet for each table of catch numbers, and then the sums."""
    main = Role.CATCH if any(role is Role.CATCH for role, _ in parts) else Role.LANDINGS
    names = [fleet for role, fleet in parts if role is main]
    if not names:
        raise missing(Role.CATCH)
    if "" in names and len(names) > 1:
        both = [short_name(parts[main, name]) for name in ("", max(names))]
        raise refusal("whole-catch-and-fleet", whole=both[0], part=both[1])
    for (role, fleet), source in parts.items():
        if role in _OF_CATCH and fleet and fleet.casefold() not in map(str.casefold, names):
            if role is Role.CATCH_WEIGHTING or (role, "") not in parts:
                raise refusal("no-such-catch-fleet", place(source), fleet=fleet)
            notice(msg.note("table-of-no-fleet", name=fleet), source, log)
    fleets = [_catch_fleet(parts, name, log) for name in names]
    sums = [fleet for role, fleet in parts if role is Role.SUM]
    for (role, fleet), source in parts.items():
        if role is Role.SUM_WEIGHTING and fleet not in sums:
            raise refusal("weights-of-no-sum", place(source))
    return [*fleets, *(_sum(parts, name, fleets, log) for name in sums)]


def missing(role: Role) -> InputError:
    return refusal("table-missing", what=role.label, stem=NAMES[role][0], role=role)


def weighted(fleet: Fleet, weights: AgeTable, where: str) -> Fleet:
    """The fleet with observation weights, which must be for its own years and ages."""
    if not set(weights.ages) & set(fleet.ages) or not set(weights.years) & set(fleet.years):
        raise refusal("weights-cover-nothing", where, fleet=fleet.name)
    try:
        return replace(fleet, weights=weights)
    except InputError as error:
        raise refusal("or-minus-one", where, cause=error.cause) from None


def _catch_fleet(parts: Parts, name: str, log: Log) -> Fleet:
    own = {role: parts[role, ""] for role in _OF_CATCH if (role, "") in parts}
    own |= {
        role: source
        for (role, fleet), source in parts.items()
        if role in _OF_CATCH and fleet.casefold() == name.casefold()
    }
    read = {role: read_part(own[role], role, log) for role in own if role not in BY_FLEET}
    years = (read.get(Role.CATCH) or read[Role.LANDINGS]).table.years
    read |= {role: read_part(own[role], role, log, years) for role in own if role in BY_FLEET}
    tables = _completed({role: part.table for role, part in read.items()}, log)
    if Role.CATCH_WEIGHT not in tables:
        raise missing(Role.CATCH_WEIGHT)
    fleet = Fleet(
        (read[Role.CATCH].name if Role.CATCH in read else None) or name or CATCH_NAME,
        FleetKind.CATCH,
        tables[Role.CATCH],
        catch_weight=tables[Role.CATCH_WEIGHT],
        landed_fraction=tables.get(Role.LANDED_FRACTION),
        landing_weight=tables.get(Role.LANDING_WEIGHT),
        discard_weight=tables.get(Role.DISCARD_WEIGHT),
        prop_f=tables.get(Role.PROP_F),
    )
    if Role.CATCH_WEIGHTING in own:
        return weighted(fleet, tables[Role.CATCH_WEIGHTING], place(own[Role.CATCH_WEIGHTING]))
    return fleet


def _completed(tables: dict[Role, AgeTable], log: Log) -> dict[Role, AgeTable]:
    """The catch, its weight and its landed share, where landings and discards stand for them."""
    tables = dict(tables)
    if Role.CATCH not in tables and Role.DISCARDS not in tables:
        tables[Role.CATCH] = tables.pop(Role.LANDINGS)
        if Role.CATCH_WEIGHT not in tables and Role.LANDING_WEIGHT in tables:
            tables[Role.CATCH_WEIGHT] = tables.pop(Role.LANDING_WEIGHT)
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
        share = _carried_over(share, np.isnan(catch) & np.isnan(at[Role.DISCARDS]))
    tables.setdefault(Role.LANDED_FRACTION, grid.with_values(share))
    if Role.CATCH_WEIGHT not in at and {Role.LANDING_WEIGHT, Role.DISCARD_WEIGHT} <= set(at):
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
        log.notice(msg.warning("discards-missing", years=spans(year for year, _ in cells)))
    discards[gaps & (early | ~(discards > 0).any(axis=0))] = 0
    if cells := grid.cells(np.isnan(discards) & (grid.values >= 0)):
        years, ages = (spans(labels) for labels in zip(*cells, strict=True))
        log.notice(msg.warning("catch-lacks-discards", years=years, ages=ages))
    return discards


def _carried_over(share: Floats, unknown: Bools) -> Floats:
    """The landed share of a missing catch is that of the year before, for the forecast."""
    return np.asarray(pd.DataFrame(np.where(unknown, np.nan, share)).ffill().bfill().fillna(1))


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
