"""A table of catch and indices with earlier advice and discards, and the lengths beside it."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.catch_history import CatchHistory
from baranov.data.table import NO_AGE, AgeTable
from baranov.errors import InputError, refusal
from baranov.io.readers.data_limited.lengths import holds_lengths, read_lengths
from baranov.io.readers.inputs import Input
from baranov.io.readers.series import read_series
from baranov.io.readers.series_columns import Column, Use, sorted_columns
from baranov.io.tables.layout import has_column, read_table
from baranov.io.tables.measures import Measure, Subject, in_unit, reading
from baranov.io.tables.numbers import excerpt, is_number
from baranov.io.tables.sheets import Sheet, read_sheets
from baranov.io.tables.table import Table
from baranov.io.text.files import Location, Log
from baranov.io.text.folders import entries_of, is_table_file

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


def has_advice(sheet: Sheet) -> bool:
    return has_column(sheet, "advice", _SYNONYMS)


def read_history(path: Location, lengths: Location | None = None) -> CatchHistory:
    """``lengths`` replaces a table of them in the same workbook or folder."""
    given, source = Input.of(path), Path(path)
    given.require_no_tables()
    log, path = given.log, given.path
    yearly, beside = yearly_and_lengths(path, log)
    if path.is_dir() and len({sheet.file for sheet in yearly}) != 1:
        raise refusal("one-yearly-table", path)
    if beside and not yearly:
        raise refusal("lengths-without-catch", path)
    data = _history(yearly[0].file if path.is_dir() else source, yearly, log)
    data = replace(data, name=given.name or (path.resolve().name if path.is_dir() else path.stem))
    if lengths is None and len(files := sorted({sheet.file for sheet in beside})) > 1:
        raise refusal("two-length-tables", path, one=files[0].name, other=files[1].name)
    if not (lengths or beside):
        return data
    sizes = read_lengths(lengths or beside[0].file)
    origin = replace(
        data.origin,
        checksums={**data.origin.checksums, **sizes.origin.checksums},
        notices=tuple(dict.fromkeys((*data.origin.notices, *sizes.origin.notices))),
    )
    return replace(data, lengths=replace(sizes, name=data.name), origin=origin)


def yearly_and_lengths(path: Path, log: Log) -> tuple[list[Sheet], list[Sheet]]:
    """The tables by year, and those of lengths."""
    files = filter(is_table_file, entries_of(path)) if path.is_dir() else [path]
    sheets = [sheet for file in files for sheet in read_sheets(file, log)]
    lengths = list(filter(holds_lengths, sheets))
    others = [sheet for sheet in sheets if sheet not in lengths]
    return [sheet for sheet in others if has_column(sheet, "year")], lengths


def _history(file: Path, yearly: list[Sheet], log: Log) -> CatchHistory:
    """A plain table is read as for a production model, unless its catch has gaps."""
    of_history = [
        s for s in yearly if any(has_column(s, k, _SYNONYMS) for k in ("advice", "discards"))
    ]
    if not of_history:
        try:
            return CatchHistory.of(read_series(file))
        except InputError as error:
            if len(yearly) != 1 or error.cause.code not in ("catch-missing", "several-sheets"):
                raise
    first, *others = of_history or yearly
    if others:
        raise refusal("one-yearly-table", file)
    return _with_advice(read_table(first, log, synonyms=_SYNONYMS), log)


def _with_advice(table: Table, log: Log) -> CatchHistory:
    rows = {year: row for row, year in enumerate(table.years())}
    years = range(min(rows), max(rows) + 1)
    numeric = [i for i in table.others("year") if any(map(is_number, table.texts(i)))]
    table.leave_out([table.require("year"), *numeric], log)
    every = {i: Column(table.headings[i], table.units[i], table, i, rows) for i in numeric}
    places = {key: table.find(key) for key in _WEIGHTS}
    of_history = {
        key: every.pop(at) for key, at in places.items() if at is not None and at in every
    }
    weights = _weights(table, of_history, years, log)
    whole = of_history.get("catch") or of_history.get("landings")
    if whole is None:
        raise table.error("table-without-catch")
    indices = sorted_columns([whole, *every.values()], log)[Use.INDEX]
    if len({column.name for column in indices}) < len(indices) or not indices:
        raise table.sheet.error("name-the-index", table.header[0].line)
    catch, discards = _whole_and_discards(*map(weights.get, ("catch", "landings", "discards")))
    if "catch" not in weights:
        code = "catch-is-landings" if discards is None else "catch-is-sum"
        table.sheet.notice(msg.note(code), log)
    parts = (weights.get(key) for key in ("advice", "advice_landings", "advice_discards"))
    advice, advice_discards = _whole_and_discards(*parts) if "advice" in weights else (None, None)
    assert catch is not None
    series = {column.name: column.at(years) for column in indices}
    try:
        return CatchHistory(
            "", years[0], catch, series, advice, discards, advice_discards, origin=log.origin()
        )
    except InputError as error:
        raise table.sheet.error(error.cause) from None


def _weights(table: Table, columns: dict[str, Column], years: range, log: Log) -> dict[str, Floats]:
    """They are added and compared, so one cannot be converted while another states no unit."""
    found, converted, bare = {}, [], []
    for key, column in columns.items():
        for year, row in column.rows.items():
            if (value := column.values[row]) < 0:
                facts = {"name": excerpt(column.name), "year": year, "value": value}
                raise table.error("series-value-bad", row, column.position, **facts)
        subject = Subject(table.sheet, Measure.TONNES, key, [column.text], column.name)
        found[key], unit, factor = in_unit(column.at(years), subject, log)
        role = "catch" if key == "landings" and "catch" not in columns else key
        values = AgeTable(years[0], NO_AGE, found[key][:, None])
        shown = reading(table.sheet, role, values, Measure.TONNES if unit else None, unit, factor)
        log.readings.append(replace(shown, column=column.name, key=column.name))
        converted += [excerpt(column.name)] * (factor != 1)
        bare += [excerpt(column.name)] * (unit is None)
    if converted and bare:
        line = table.header[0].line
        raise table.sheet.error("weights-units-differ", line, one=converted[0], other=bare[0])
    return found


def _whole_and_discards(
    whole: Floats | None, landings: Floats | None, discards: Floats | None
) -> tuple[Floats | None, Floats | None]:
    """Either follows from the other and the landings."""
    if whole is None and landings is not None:
        return landings + (0 if discards is None else np.nan_to_num(discards)), discards
    if discards is None and whole is not None and landings is not None:
        return whole, np.maximum(whole - landings, 0)
    return whole, discards
