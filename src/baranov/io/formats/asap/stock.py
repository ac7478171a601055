"""A stock from ASAP's data, in which totals set the scale and the ages give only shares."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.stock import Stock
from baranov.data.table import NO_AGE, AgeTable, spans
from baranov.io.formats.asap.file import AsapFile, Catch, Index, read_asap_file
from baranov.io.formats.biology import with_complete_biology
from baranov.io.formats.readings import named_apart, stock_readings
from baranov.io.text.files import Log, located

_AGREEMENT = 0.05
"""Numbers at age whose sum is this near the total in every year are taken as they stand."""


def read_asap(path: Path, log: Log) -> Stock:
    file = read_asap_file(path, log)
    log.notice(msg.warning("asap-model-unused"), path)
    log.notice(msg.note("asap-conventions", last=file.ages[-1]), path)
    if file.is_fbar_weighted:
        log.notice(msg.caveat("asap-fbar-weighted"), path)
    with located(path):
        stock = with_complete_biology(_stock(path.stem, file, log), log)
    log.readings += stock_readings(path, stock)
    return replace(stock, origin=log.origin())


def _stock(name: str, file: AsapFile, log: Log) -> Stock:
    fleets = [_catch_fleet(file, catch, log) for catch in file.catches]
    fleets += [fleet for index in file.indices if (fleet := _survey(file, index, log))]
    totals = [_known(part[:, -1:]) for c in file.catches for part in (c.landings, c.discards)]
    return Stock(
        name,
        named_apart(fleets, log),
        stock_weight=_table(file, file.spawning_weight),
        maturity=_table(file, file.maturity),
        natural_mortality=_table(file, file.natural_mortality),
        prop_m=AgeTable.full(file.years, file.ages, file.spawning_time),
        reported_catch=AgeTable(file.years[0], NO_AGE, np.nansum(totals, axis=0)),
        fbar_ages=file.fbar_ages,
    )


def _catch_fleet(file: AsapFile, catch: Catch, log: Log) -> Fleet:
    tables = map(_known, (catch.landings, catch.discards))
    parts = zip(tables, (catch.landing_weight, catch.discard_weight), strict=True)
    is_read = np.isin(file.ages, catch.ages)
    has_catch = (np.fmax(catch.landings, catch.discards)[:, :-1] > 0).any(axis=0)
    if unread := spans(np.array(file.ages)[has_catch & ~is_read]):
        facts = {"name": catch.name, "unread": unread, "ages": spans(catch.ages)}
        log.notice(msg.caveat("asap-catch-outside-ages", **facts))
    landed, discarded = (
        _raised(file, catch.name, np.where(is_read, table[:, :-1], 0), weight, table[:, -1], log)
        for table, weight in parts
    )
    numbers = landed + np.where(np.isnan(discarded) & ~(catch.discards[:, -1:] > 0), 0, discarded)
    fleet = Fleet(
        catch.name,
        FleetKind.CATCH,
        _table(file, numbers),
        catch_weight=_table(file, catch.landing_weight),
        prop_f=AgeTable.full(file.years, file.ages, file.spawning_time),
    )
    if not (discarded > 0).any():
        return fleet
    share = np.divide(landed, numbers, out=np.ones_like(numbers), where=numbers > 0)
    mean = share * catch.landing_weight + (1 - share) * catch.discard_weight
    return replace(
        fleet,
        catch_weight=_table(file, mean),
        landed_fraction=_table(file, share),
        landing_weight=_table(file, catch.landing_weight),
        discard_weight=_table(file, catch.discard_weight),
    )


def _survey(file: AsapFile, index: Index, log: Log) -> Fleet | None:
    total = np.where(index.total > 0, index.total, np.nan)
    if not index.is_used or np.isnan(total).all():
        log.notice(msg.note("asap-index-unused", name=index.name))
        return None
    columns = slice(index.ages[0] - 1, index.ages[-1])
    at_age, weight = _known(index.at_age[:, columns]), index.weight[:, columns]
    weight = np.where(weight > 0, weight, np.nan)
    kind, first_age = FleetKind.SURVEY, index.ages[0]
    if len(index.ages) == 1:
        values = total[:, None] / (weight if index.total_in_weight else 1)
    elif index.has_ages and (at_age > 0).any():
        numbers = at_age / weight if index.at_age_in_weight else at_age
        unit = weight if index.total_in_weight else np.ones_like(weight)
        values = _raised(file, index.name, numbers, unit, total, log)
        values[np.isnan(total)] = np.nan
    else:
        kind, first_age, values = FleetKind.BIOMASS, NO_AGE, total[:, None]
        log.notice(msg.warning("index-taken-as-ssb", name=index.name))
    rows = np.flatnonzero((values > 0).any(axis=1))
    if not rows.size:
        log.notice(msg.note("asap-index-unused", name=index.name))
        return None
    table = AgeTable(file.years[rows[0]], first_age, values[rows[0] : rows[-1] + 1])
    time = (index.month - 1) / 12
    return Fleet(index.name, kind, table, (0.0, 1.0) if index.month < 1 else (time, time))


def _raised(
    file: AsapFile, name: str, at_age: Floats, weight: Floats, total: Floats, log: Log
) -> Floats:
    """Numbers at age that make up each year's total. A total without ages gives a missing row."""
    summed = np.nansum(at_age * weight, axis=1)
    both = (summed > 0) & (total > 0)
    factor = np.where(both, total / np.where(both, summed, 1), np.nan)
    factor[(total == 0) | ((summed == 0) & ~(total > 0))] = 0
    if (unaged := (total > 0) & ~both).any():
        years = spans(np.array(file.years)[unaged])
        log.notice(msg.warning("asap-total-without-ages", name=name, years=years))
    if (np.abs(factor[both] - 1) <= _AGREEMENT).all():
        factor[both] = 1
    else:
        low, high = min(factor[both]), max(factor[both])
        log.notice(msg.note("asap-raised", name=name, low=low, high=high))
    return np.asarray(at_age * factor[:, None])


def _known(values: Floats) -> Floats:
    return np.where(values >= 0, values, np.nan)


def _table(file: AsapFile, values: Floats) -> AgeTable:
    return AgeTable(file.years[0], file.ages[0], _known(values))
