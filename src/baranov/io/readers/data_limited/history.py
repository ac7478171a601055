"""A table of catch and indices with earlier advice and discards, and the lengths beside it."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.catch_history import CatchHistory
from baranov.data.table import spans
from baranov.errors import refusal
from baranov.io.readers.data_limited.lengths import lengths_in, read_lengths
from baranov.io.readers.inputs import Input
from baranov.io.readers.series import Series, as_weight, index_at, require_comparable
from baranov.io.readers.series_columns import Column, Use, require_one, sorted_columns, years_of
from baranov.io.readers.series_details import series_and_details
from baranov.io.readers.series_tables import columns_of, is_series
from baranov.io.tables.headers import Topic, meaning, topics
from baranov.io.tables.length_tables import holds_lengths
from baranov.io.tables.numbers import excerpt
from baranov.io.text.files import Location, Log, located, reading_once
from baranov.messages import Message

_SYNONYMS = {
    "advice": (
        *("advised catch", "catch advice", "ices advice", "previous advice", "advice catch"),
        *("рекомендация", "рекомендации", "рекомендованный вылов", "рекомендуемый вылов"),
    ),
    "advice_landings": ("advised landings", "landings advice", "рекомендованные выгрузки"),
    "advice_discards": ("advised discards", "discards advice", "рекомендованные выбросы"),
    "landings": ("выгрузки",),
    "discards": ("discard", "выбросы"),
}
_WEIGHTS = ("catch", *_SYNONYMS)


def has_advice(columns: list[Column]) -> bool:
    return any(str(history_role(column)).startswith("advice") for column in columns)


@reading_once()
def read_history(path: Location, lengths: Location | None = None) -> CatchHistory:
    """``lengths`` replaces a table of them in the same workbook or folder."""
    given = Input.of(path).without_parts("use")
    blocks = given.trial().blocks()
    has_lengths = any(map(holds_lengths, blocks))
    if has_lengths and not any(map(is_series, blocks)):
        raise refusal("lengths-without-catch", given.path)
    # The lengths come first, since the statements about them are met there.
    beside = lengths_in(given, beside_catch=True) if has_lengths and not lengths else None
    data = _history(given, columns_of(given, with_lengths=has_lengths))
    if (sizes := read_lengths(lengths) if lengths else beside) is None:
        return data
    origin = replace(
        data.origin,
        checksums={**data.origin.checksums, **sizes.origin.checksums},
        notices=tuple(dict.fromkeys((*data.origin.notices, *sizes.origin.notices))),
        readings=tuple(dict.fromkeys((*data.origin.readings, *sizes.origin.readings))),
    )
    return replace(data, lengths=replace(sizes, name=data.name), origin=origin)


def history_role(column: Column) -> str | None:
    """ICES's tables add the source and the area to a heading, as in 'ICES_catch_stock'."""
    if column.role:
        return column.role
    bare = re.sub(r"(?i)^ices[\W_]+|[\W_]+stock$", "", column.name)
    return meaning(column.name, _SYNONYMS) or meaning(bare, _SYNONYMS)


def _history(given: Input, columns: list[Column]) -> CatchHistory:
    """A plain table is read as for a production model, unless its catch has gaps."""
    if not has_advice(columns) and "discards" not in map(history_role, columns):
        series = Series.of(given, columns)
        series.require_catch()
        caught = np.sum([c.at(years_of(series.used)) for c in series.found[Use.CATCH]], axis=0)
        if np.isfinite(caught[:-1]).all() or not series.found[Use.INDEX]:
            return CatchHistory.of(series.yearly())
    return _with_advice(given, [column for column in columns if column.times] or columns)


def _with_advice(given: Input, columns: list[Column]) -> CatchHistory:
    log, table, years = given.log, columns[0].table, years_of(columns)
    columns, details = series_and_details(columns, log)
    parts = {key: named for key in _WEIGHTS if (named := _of_role(columns, key))}
    others = [c for c in columns if not any(c in found for found in parts.values())]
    stems = {c.name.removesuffix("stock") for c in columns if c.name.endswith("_stock")}
    for column in [c for c in others if not c.role and c.name.startswith(tuple(stems))]:
        column.notice(msg.note("of-an-area", name=excerpt(column.name)), log)
        others.remove(column)
    whole = [replace(c, role=Use.CATCH) for c in parts.get("catch") or parts.get("landings", [])]
    found = sorted_columns([*whole, *others], log)
    if not whole and found[Use.CATCH]:
        is_landed = all(Topic.LANDINGS in topics(column.name) for column in found[Use.CATCH])
        parts["landings" if is_landed else "catch"] = found[Use.CATCH]
    if not parts.keys() & {"catch", "landings"}:
        raise table.name_it(msg.note("table-without-catch"), columns[0].name, "catch")
    if not (indices := found[Use.INDEX]):
        raise table.header_error("name-the-index")
    wide = Series(given, columns, found, details)
    wide.require_yearly()
    timing, cv = wide.timing_and_cv(years)
    weights = _weights(parts, years, log)
    catch, discards = _whole_and_discards(*map(weights.get, ("catch", "landings", "discards")))
    advised = map(weights.get, ("advice", "advice_landings", "advice_discards"))
    advice, advice_discards = _whole_and_discards(*advised)
    assert catch is not None
    for text in _assumed(weights, catch, advice, years):
        table.sheet.notice(text, log)
    series = {column.name: index_at(column, years, None, log) for column in indices}
    log.require_statements_met("use")
    with located(table.sheet.place):
        data = CatchHistory(given.title, years[0], catch, series, advice, discards, advice_discards)
        return replace(data, origin=log.origin(), timing=timing, cv=cv)


def _of_role(columns: list[Column], role: str) -> list[Column]:
    """Several are added up only if each is stated."""
    found = [column for column in columns if history_role(column) == role]
    stated = [column for column in found if column.role]
    require_one([] if stated else found, role, "name-it")
    return stated or found


def _assumed(
    weights: dict[str, Floats], catch: Floats, advice: Floats | None, years: range
) -> Iterator[Message]:
    """What was made of the parts that the table gives."""
    if "catch" not in weights:
        yield msg.note("catch-is-sum" if "discards" in weights else "catch-is-landings")
        if (lacking := np.isnan(catch) & np.isfinite(weights["landings"])).any():
            yield msg.caveat("catch-without-discards", years=spans(np.array(years)[lacking]))
    if advice is None or (landed := weights.get("advice_landings")) is None:
        return
    last = np.flatnonzero(np.isfinite(landed))[-1:]
    if last.size and np.isnan(advice[last[0] :]).all():
        yield msg.caveat("advice-without-discards", year=years[last[0]])
    elif not weights.keys() & {"advice", "advice_discards"}:
        is_whole = "discards" in weights or "catch" in weights
        yield msg.caveat("advice-is-landings") if is_whole else msg.note("advice-is-landings")


def _weights(parts: dict[str, list[Column]], years: range, log: Log) -> dict[str, Floats]:
    found: dict[str, Floats] = {}
    before = len(log.readings)
    for key, column in ((key, column) for key, columns in parts.items() for column in columns):
        for year, row in column.by_year.items():
            if (value := column.values[row]) < 0:
                facts = {"name": excerpt(column.name), "year": year, "value": value}
                raise column.table.error("series-value-bad", row, column.position, **facts)
        role = "catch" if key == "landings" and not parts.keys() & {"catch", "discards"} else key
        tonnes, _ = as_weight(column, role, column.at(years), years, log, key)
        found[key] = found.get(key, 0) + tonnes
    require_comparable(log.readings[before:], column.table)
    return found


def _whole_and_discards(
    whole: Floats | None, landings: Floats | None, discards: Floats | None
) -> tuple[Floats | None, Floats | None]:
    """Either follows from the other and the landings. A sum with a missing part is missing."""
    if whole is None and landings is not None:
        return landings + (0 if discards is None else discards), discards
    if discards is None and whole is not None and landings is not None:
        return whole, np.maximum(whole - landings, 0)
    return whole, discards
