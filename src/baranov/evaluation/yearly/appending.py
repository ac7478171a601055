"""Last year's data with the tables of a further year laid over them."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.data.dataset import Origin
from baranov.data.fleet import Fleet
from baranov.data.stock import STOCK_TABLES, Stock
from baranov.data.table import spans
from baranov.errors import refusal
from baranov.evaluation.yearly.tables import (
    CATCH_NUMBERS,
    Key,
    Tables,
    is_catch,
    known_years,
    tables_of,
    with_tables,
)
from baranov.io.formats.biology import with_complete_biology
from baranov.io.readers.stock.catches import catch_fleets
from baranov.io.readers.stock.read import stock_parts
from baranov.io.readers.stock.sources import read_part, read_survey_part
from baranov.io.tables.roles import Role
from baranov.io.text.files import Log

MOST_YEARS = 5
"""Data that span more years are taken for the whole series."""


def is_addition(old: Any, new: Any) -> bool:
    """Whether data that could be read as they stand are only the last few years."""
    first, now = (
        [
            y
            for key, frame in tables_of(data).items()
            if is_catch(key)
            for y in known_years(key, frame)
        ]
        for data in (old, new)
    )
    return bool(first and now) and min(now) > max(min(first), max(now) - MOST_YEARS)


def appended(old: Any, addition: Any) -> Any:
    """A value of the addition replaces the old one, and a gap in it does not."""
    log = Log()
    data = with_tables(old, _laid_over(tables_of(old), tables_of(addition), log), addition)
    return _with_origin(data, old, addition.origin, log)


def appended_to_stock(old: Stock, path: Path) -> Stock:
    """Any tables of a stock will do, such as the catch alone."""
    log = Log()
    parts = stock_parts(path, log)[1]
    roles = {role for role, _ in parts}
    fleets = catch_fleets(parts, log) if roles & {Role.CATCH, Role.LANDINGS} else []
    if len(fleets) == len(old.catch_fleets) == 1:
        fleets = [replace(fleets[0], name=old.catch_fleets[0].name)]
    biology = {}
    for (role, _), source in parts.items():
        if role is Role.SURVEYS:
            fleets += read_survey_part(source, log)
        elif role in (*STOCK_TABLES, Role.REPORTED_CATCH):
            biology[Key(role.value)] = read_part(source, role, log).table.to_frame()
        elif role in (Role.TAGS, Role.CANNIBALISM) or not roles & {Role.CATCH, Role.LANDINGS}:
            raise refusal("cannot-append", path, what=role.label)
    tables = _given_by(old)
    added = biology | _of_fleets(old, fleets, log)
    if not added:
        raise refusal("nothing-to-append", path)
    tables = _laid_over(tables, added, log)
    for fleet in old.catch_fleets:
        _complete(tables, added, fleet.name, log)
    stock: Stock = with_complete_biology(with_tables(old, tables), log)
    return _with_origin(stock, old, Origin(), log)  # type: ignore[no-any-return]


def _given_by(stock: Stock) -> Tables:
    """Without what the reader filled in, which is filled again from the newer years."""
    tables = tables_of(stock)
    for key in tables.keys() & {Key(filled.table, filled.fleet) for filled in stock.origin.filled}:
        last = tables[key].index[-1]
        cells = (c for f in stock.origin.filled if (f.table, f.fleet) == key[:2] for c in f.cells)
        ages = pd.Series([year for year, _ in cells]).value_counts()
        while ages.get(last, 0) >= tables[key].shape[1]:
            last -= 1
        tables[key] = tables[key].loc[:last]
    return tables


def _of_fleets(old: Stock, fleets: list[Fleet], log: Log) -> Tables:
    """In the ages that each fleet had. Older fish join the plus group of the catch."""
    tables: Tables = {}
    for fleet in fleets:
        ages = old.fleet(fleet.name).ages
        swapped = tuple(fleet if known.name == fleet.name else known for known in old.fleets)
        frames = tables_of(replace(old, fleets=swapped))
        frames = {key: frame for key, frame in frames.items() if key.fleet == fleet.name}
        outside = [age for age in fleet.ages if age not in ages]
        if not fleet.is_index and fleet.ages[-1] > ages[-1]:
            frames = _pooled(frames, fleet.name, ages[-1])
            older, outside = (
                [a for a in outside if a > ages[-1]],
                [a for a in outside if a < ages[0]],
            )
            log.notice(msg.warning("ages-into-plus-group", fleet=fleet.name, ages=spans(older)))
        if outside:
            log.notice(msg.warning("appended-ages-left", fleet=fleet.name, ages=spans(outside)))
        if lacking := set(ages) - set(fleet.ages):
            raise refusal("appended-ages-lacking", fleet=fleet.name, ages=spans(lacking))
        tables |= {key: frame.reindex(columns=ages) for key, frame in frames.items()}
    return tables


def _pooled(frames: Tables, fleet: str, age: int) -> Tables:
    """Numbers are summed, and all else is their weighted mean."""
    caught = frames[Key(CATCH_NUMBERS, fleet)].loc[:, age:]
    total, pooled = caught.sum(axis=1, skipna=False), {}
    for key, frame in frames.items():
        pooled[key] = frame.copy()
        mean = (frame.loc[:, age:] * caught).sum(axis=1) / total.where(total > 0)
        pooled[key][age] = total if key.table == CATCH_NUMBERS else mean.fillna(frame[age])
    return pooled


def _complete(tables: Tables, added: Tables, fleet: str, log: Log) -> None:
    """The split of a new catch into landings and discards, where the addition has none."""
    weights = added.get(Key("catch_weight", fleet))
    if weights is None:
        return
    for name in ("landing_weight", "discard_weight", "landed_fraction"):
        key = Key(name, fleet)
        if key not in tables or key in added:
            continue
        old, share = tables[key], tables.get(Key("landed_fraction", fleet))
        all_landed = share is None or (share.dropna(how="all").iloc[-1].fillna(1) >= 1).all()
        if all_landed and name != "landed_fraction":
            tables[key] = weights.combine_first(old)
        elif len(later := weights.index.difference(old.dropna(how="all").index)):
            tables[key] = old.reindex(old.index.union(later))
            tables[key].loc[later] = np.asarray(old.dropna(how="all").iloc[-1])
            if not all_landed:
                log.notice(msg.warning("biology-carried", what=msg.term(name), years=spans(later)))


def _laid_over(tables: Tables, added: Tables, log: Log) -> Tables:
    known = [key.fleet for key in tables if key.of_index]
    for key in added:
        if key.of_index and key.fleet not in known:
            raise refusal("no-such-index", index=key.fleet, known=", ".join(known))
    years = {int(year) for key, frame in added.items() for year in known_years(key, frame)}
    log.notice(msg.note("years-appended", years=spans(years)))
    return tables | {
        key: frame.combine_first(tables[key]) if key in tables else frame
        for key, frame in added.items()
    }


def _with_origin(data: Any, old: Any, addition: Origin, log: Log) -> Any:
    """What the reader said of the old files was said last year."""
    new = log.origin()
    origin = replace(
        new,
        checksums={**old.origin.checksums, **addition.checksums, **new.checksums},
        notices=(*addition.notices, *new.notices),
        readings=(*old.origin.readings, *addition.readings, *new.readings),
    )
    return replace(data, origin=origin)
