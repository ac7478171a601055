"""Any kind of data as frames by year, and back.

The frames are found among a record's fields, so a new kind of data needs nothing here.
"""

from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from baranov.data.fleet import Fleet
from baranov.data.lengths import LengthFrequencies
from baranov.data.table import NO_AGE, AgeTable
from baranov.data.timed import Observed

CATCH_NUMBERS, SURVEY = "catch_numbers", "survey"
_OBSERVED = (CATCH_NUMBERS, SURVEY, "index")
_SHOWN = {"indices": "index", "weights": "observation_weight"}


class Key(NamedTuple):
    """``fleet`` is empty for a table of the whole stock."""

    table: str
    fleet: str = ""
    of_index: bool = False


Tables = dict[Key, pd.DataFrame]


def tables_of(data: Any) -> Tables:
    """A column is an age or a length, or `NO_AGE`. One with a text label only describes that."""
    if _is_by_period(data):
        rows = data.to_frame()
        rows = rows.set_index(rows.groupby("year").cumcount() + 1, append=True).astype(float)
        return {Key(name): rows[name].unstack().rename_axis(index=None) for name in rows}
    return {key: frame for key, part in _parts(data) if (frame := _frame(part, data)) is not None}


def known_years(key: Key, frame: pd.DataFrame) -> pd.Index:
    """Those with any value. Observations that are all zero only keep a place."""
    values = values_of(frame)
    return frame.index[(values > 0 if key.table in _OBSERVED else values.notna()).any(axis=1)]


def values_of(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[[column for column in frame if not isinstance(column, str)]]


def last_catch_year(data: Any) -> int | None:
    """None for data without years."""
    if hasattr(data, "last_catch_year"):
        return int(data.last_catch_year)
    years = [known_years(key, frame) for key, frame in tables_of(data).items() if is_catch(key)]
    return max((int(known.max()) for known in years if len(known)), default=None)


def is_catch(key: Key) -> bool:
    return key.table in (CATCH_NUMBERS, "catch")


def with_tables(data: Any, tables: Tables, spare: Any = None) -> Any:
    """The data with these tables and no others. A fleet that it lacks is taken from ``spare``."""
    if _is_by_period(data):
        rows = pd.concat({key.table: frame.stack() for key, frame in tables.items()}, axis=1)
        rows = rows.dropna(subset="period").sort_index()
        columns = {str(name): rows[name].to_numpy() for name in rows}
        return replace(data, year=rows.index.get_level_values(0), **columns)
    known = [year for key, frame in tables.items() for year in known_years(key, frame)]
    years = range(int(min(known)), int(max(known)) + 1)
    parts = {**dict(_parts(spare) if spare else ()), **dict(_parts(data))}
    made = {key: _part(frame, parts.get(key), years) for key, frame in tables.items()}
    changes: dict[str, Any] = {"first_year": years[0]} if hasattr(data, "first_year") else {}
    for member in fields(data):
        value, name = getattr(data, member.name), _SHOWN.get(member.name, member.name)
        if member.name == "fleets":
            others = [f for f in getattr(spare, "fleets", ()) if f.name not in data.fleet_names]
            wanted = [f for f in (*value, *others) if _key(f, "observations") in made]
            changes["fleets"] = tuple(_fleet(fleet, made) for fleet in wanted)
        elif isinstance(value, Mapping):
            changes[member.name] = {k.fleet: v for k, v in made.items() if k.table == name}
        elif Key(name) in made or _frame(value, data) is not None:
            changes[member.name] = made.get(Key(name))
    return replace(data, **changes)


def _is_by_period(data: Any) -> bool:
    """Whether a year has several rows. A period's place in its season then stands for the age."""
    return hasattr(data, "period")


def _parts(data: Any) -> Iterator[tuple[Key, Any]]:
    for member in fields(data):
        value, name = getattr(data, member.name), _SHOWN.get(member.name, member.name)
        if member.name == "fleets":
            yield from ((_key(f, m.name), getattr(f, m.name)) for f in value for m in fields(f))
        elif isinstance(value, Mapping):
            yield from ((Key(name, index, True), part) for index, part in value.items())
        else:
            yield Key(name), value


def _key(fleet: Fleet, member: str) -> Key:
    observed = SURVEY if fleet.is_index else CATCH_NUMBERS
    name = observed if member == "observations" else _SHOWN.get(member, member)
    return Key(name, fleet.name, fleet.is_index)


def _fleet(fleet: Fleet, made: Mapping[Key, Any]) -> Fleet:
    keys = {member.name: _key(fleet, member.name) for member in fields(fleet)}
    tables = [n for n, k in keys.items() if k in made or isinstance(getattr(fleet, n), AgeTable)]
    changes: dict[str, Any] = {name: made.get(keys[name]) for name in tables}
    years = changes["observations"].years
    changes["correlations"] = {y: rows for y, rows in fleet.correlations.items() if y in years}
    return replace(fleet, **changes)


def _frame(part: object, data: Any) -> pd.DataFrame | None:
    if isinstance(part, AgeTable):
        return part.to_frame()
    if isinstance(part, Observed):
        columns = {NO_AGE: part.value, "length": part.length, "sd_factor": part.sd_factor}
        frame = pd.DataFrame(columns, index=part.time.round(6))
        return frame[~frame.index.duplicated()]
    if isinstance(part, LengthFrequencies):
        return pd.DataFrame(part.numbers, index=list(part.years), columns=part.lengths)
    if isinstance(part, np.ndarray) and part.ndim == 1 and hasattr(data, "first_year"):
        return pd.DataFrame({NO_AGE: part}, index=data.first_year + np.arange(len(part)))
    return None


def _part(frame: pd.DataFrame, like: object, years: range) -> Any:
    if isinstance(like, LengthFrequencies):
        sampled = frame.dropna(how="all").fillna(0).sort_index().sort_index(axis=1)
        is_same = sampled.shape == like.numbers.shape
        return replace(
            like,
            years=tuple(sampled.index),
            lengths=sampled.columns.to_numpy(float),
            numbers=sampled.to_numpy(float),
            weights=like.weights if is_same else None,
        )
    if "length" in frame:
        frame = frame.dropna(subset="length")
        return Observed.of(frame.index, frame[NO_AGE], frame["length"], frame["sd_factor"])
    if isinstance(like, np.ndarray):
        return frame[NO_AGE].reindex(years).to_numpy(float)
    return AgeTable.from_frame(frame)
