"""A table of catch and abundance indices by year, wide or long."""

from dataclasses import replace

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.series import CatchSeries
from baranov.data.table import NO_AGE, AgeTable
from baranov.errors import InputError
from baranov.io.readers.inputs import Input
from baranov.io.readers.series_columns import Column, Use, sorted_columns
from baranov.io.readers.series_details import Detail, details_among, marked, timing_and_cv
from baranov.io.tables.age_tables import is_age_table
from baranov.io.tables.blocks import read_blocks
from baranov.io.tables.headers import column_name, meaning, topics
from baranov.io.tables.layout import has_column, read_table
from baranov.io.tables.left_out import chosen_blocks
from baranov.io.tables.measures import Measure, Subject, converted, in_unit, reading, stated_unit
from baranov.io.tables.numbers import excerpt, is_missing, is_number, quoted
from baranov.io.tables.quantities import warn_of_stray_numbers
from baranov.io.tables.sheets import Sheet
from baranov.io.tables.table import Table
from baranov.io.tables.units import Dimension, Unit, units_in
from baranov.io.tables.vocabulary import Topic
from baranov.io.text.files import Location, Log
from baranov.io.text.stated import IGNORE, line_to_write
from baranov.limits import require_within

_SHEET_NAMES = ("production", "series", "data", "данные")


def read_series(path: Location) -> CatchSeries:
    """Read a year, a catch and indices.

    Wide, there is a column for each index. Long, a column names the series and another holds
    its values; the catch is then one of those series, or a column of its own. Several tables
    on the sheet are joined by year.
    """
    given = Input.of(path).of_one_table()
    log = given.log
    first, columns, details = yearly_columns(given)
    found = sorted_columns(columns, log)
    require_catch(found[Use.CATCH], columns, first)
    require_within("fleets", len(found[Use.INDEX]), first.sheet.place)

    used = [*found[Use.CATCH], *(found[Use.INDEX] or found[Use.EFFORT])]
    filled = [y for c in used for y, row in c.rows.items() if np.isfinite(c.values[row])]
    if not filled:
        raise first.error("table-without-numbers")
    years = range(min(filled), max(filled) + 1)
    catch, unit = catch_of(found[Use.CATCH], years, log)
    indices = {column.name: _index(column, years, unit, log) for column in found[Use.INDEX]}
    if not indices and len(found[Use.EFFORT]) != 1:
        spare = [c for c in columns if c not in found[Use.CATCH]]
        if not spare:
            raise first.error("no-index")
        raise first.error("name-it", cause=msg.note("no-index"), line=spare[0].line("index"))
    indices = indices or _from_effort(found[Use.EFFORT], catch, years, first, log)
    for column in found[Use.EFFORT] if found[Use.INDEX] else ():
        column.notice(msg.note("not-an-index", name=excerpt(column.name)), log)
    timing, cv = timing_and_cv(details, found[Use.INDEX], years, log)
    for name in indices:
        if span := log.stated.survey_timing(name):
            timing[name] = np.full(len(years), np.mean(span))
    log.require_statements_met()
    name = given.name or given.path.stem
    return CatchSeries(name, years[0], catch, indices, log.origin(), timing, cv)


def yearly_columns(given: Input) -> tuple[Table, list[Column], list[Detail]]:
    """The first table, the series of all of them, and the columns that describe a series."""
    log = given.log
    blocks = chosen_blocks(read_blocks(given.path, log), _SHEET_NAMES, is_series, log)
    columns = _distinct([column for block in blocks for column in _columns(block, log)])
    first = read_table(blocks[0], log.trial())
    if not columns:
        raise first.error("table-without-numbers")
    details = details_among(columns, log)
    columns = [c for c in columns if not any(c is detail.column for detail in details)]
    return first, columns, details


def require_catch(catch: list[Column], columns: list[Column], first: Table) -> None:
    if not catch:
        known = ", ".join(quoted(name) for name in [c.name for c in columns][:12])
        cause = msg.note("no-such-column", column=column_name("catch"), known=known)
        line = line_to_write("roles", columns[0].name, "catch")
        raise first.sheet.error("name-it", first.header[0].line, cause=cause, line=line)


def is_series(sheet: Sheet) -> bool:
    """Indices may be headed by numbers, like ages; then the column of catch tells."""
    return has_column(sheet, "year") and (not is_age_table(sheet) or has_yearly_catch(sheet))


def has_yearly_catch(sheet: Sheet) -> bool:
    """Whether it is a table with a row for each year and a column of catch."""
    try:
        table = read_table(sheet, Log(sheet.stated))
        table.years()
    except InputError:
        return has_column(sheet, "catch") and not has_column(sheet, "age") and is_age_table(sheet)
    named = (topics(heading) & {Topic.CATCH, Topic.LANDINGS} for heading in table.headings)
    return "age" not in table.meanings and ("catch" in table.meanings or any(named))


def _columns(block: Sheet, log: Log) -> list[Column]:
    table = read_table(block, log)
    warn_of_stray_numbers(block, log)
    if _is_long(table):
        return _long(table.filled_down("year"), log)
    rows = {year: row for row, year in enumerate(table.years())}
    numeric = [i for i in range(len(table.header)) if table.meanings[i] not in ("year", "note")]
    numeric = [i for i in numeric if not _is_words(table.texts(i))]
    table.leave_out([table.require("year"), *numeric], log)
    return [Column(table.headings[i], table.units[i], table, i, rows) for i in numeric]


def _is_words(texts: list[str]) -> bool:
    return not any(map(is_number, texts)) and not all(map(is_missing, texts))


def _distinct(columns: list[Column]) -> list[Column]:
    """A column that goes on in the next table, after a page break, is one column."""
    found: dict[str, Column] = {}
    for column in columns:
        earlier = found.get(column.name)
        if earlier is None:
            found[column.name] = column
            continue
        table = column.table
        if earlier.table.headings != table.headings or earlier.rows.keys() & column.rows.keys():
            name = excerpt(column.name)
            raise table.sheet.error("column-named-twice", table.header[0].line, name=name)
        later = {year: row + len(earlier.table.rows) for year, row in column.rows.items()}
        longer = replace(earlier.table, rows=earlier.table.rows + table.rows)
        found[column.name] = replace(earlier, table=longer, rows=earlier.rows | later)
    return list(found.values())


def _long(table: Table, log: Log) -> list[Column]:
    spare = table.others("year", "catch", "fleet", "unit", "spread")
    marks = [i for i, heading in enumerate(table.headings) if marked(heading)]
    spare = [i for i in spare if i not in marks and not _is_words(table.texts(i))]
    marks = [i for i in marks if not _is_words(table.texts(i))]
    marks = [i for i in marks if log.stated.role(table.headings[i]) != IGNORE]
    asides = {Topic.SPREAD, Topic.BOUND, Topic.LIMIT}
    spare = [i for i in spare if not asides & topics(table.headings[i])]
    if len(spare) != 1:
        raise table.sheet.error("one-value-column", table.header[0].line)
    (at,) = spare
    described = (
        i for i, key in enumerate(table.meanings) if key in ("year", "catch", "fleet", "unit")
    )
    table.leave_out([at, *described, *marks], log)
    years = table.years(unique=False)
    series: dict[str, dict[int, int]] = {}
    for row, (name, year) in enumerate(zip(table.names(), years, strict=True)):
        if series.setdefault(name, {}).setdefault(year, row) != row:
            raise table.error("second-value", row, name=excerpt(name), year=year)
    columns = [
        Column(name, _said(table, at, rows), table, at, rows) for name, rows in series.items()
    ]
    for i in marks:
        columns += _details(table, i, series)
    if (column_found := table.find("catch")) is None:
        return columns
    if any(meaning(name) == "catch" for name in series):
        raise table.error("one-catch-series")
    return [_repeated_catch(table, column_found, years), *columns]


def _details(table: Table, position: int, series: dict[str, dict[int, int]]) -> list[Column]:
    """A long table's column of errors or times, as one column for each series that has any."""
    heading, said, values = table.headings[position], table.units[position], table.numbers(position)
    return [
        Column(f"{heading} {name}", said, table, position, rows)
        for name, rows in series.items()
        if np.isfinite(values[list(rows.values())]).any()
    ]


def _said(table: Table, at: int, rows: dict[int, int]) -> str:
    """A long table's unit for one series, and whether it calls its values indices."""
    units = table.texts("unit") if table.find("unit") is not None else [""] * len(table.rows)
    written = dict.fromkeys(units[row] for row in rows.values() if units[row])
    is_index = table.meanings[at] == "index" and table.find("catch") is not None
    has_unit = units_in(table.headings[at], is_heading=True)
    return ", ".join([*written, *[table.headings[at]] * bool(is_index or has_unit)])


def _repeated_catch(table: Table, position: int, years: list[int]) -> Column:
    values = table.numbers(position)
    rows: dict[int, int] = {}
    for row, year in enumerate(years):
        if np.isfinite(values[row]) and values[rows.setdefault(year, row)] != values[row]:
            raise table.error("catch-differs", row, year=year)
    name, said = table.headings[position], table.units[position]
    return Column(name, said, table, position, rows or {years[0]: 0})


def catch_of(columns: list[Column], years: range, log: Log) -> tuple[Floats, Unit | None]:
    """In tonnes, if a weight is stated. A sum with a missing part is missing."""
    total, unit = np.zeros(len(years)), None
    for column in columns:
        table, values = column.table, column.at(years)
        for year in np.array(years)[values < 0]:
            row = column.rows[year]
            raise table.error("catch-negative", row, year=year, catch=column.values[row])
        for year in np.array(years)[:-1][np.isnan(values[:-1])]:
            raise table.error("catch-missing", column.rows.get(year), year=year)
        subject = Subject(table.sheet, Measure.TONNES, "catch", [column.text], column.name)
        stated_unit = units_in(column.text, is_heading=True)
        counted = [u for u in stated_unit if u.dimension in (Dimension.COUNT, Dimension.SCALE)]
        if counted and len(counted) == len(stated_unit) and not log.stated.unit(*subject.names):
            if len(columns) > 1:
                raise table.error("catches-in-two-units", line=subject.line(Measure.TONNES.value))
            arguments = {"name": excerpt(column.name), "unit": counted[0].label}
            column.notice(msg.note("catch-in-own-unit", **arguments), log)
            _record(column, "catch", values, years, log, None, counted[0])
        else:
            values, unit, factor = in_unit(values, subject, log)
            _record(
                column, "catch", values, years, log, Measure.TONNES if unit else None, unit, factor
            )
        total += values
    if np.isnan(total[-1]):
        columns[0].notice(msg.note("last-catch-open", year=years[-1]), log)
    return total, unit


def _index(column: Column, years: range, catch_unit: Unit | None, log: Log) -> Floats:
    """An index has no unit that matters, but a biomass in the catch's unit must stay in it."""
    values, factor = column.at(years), 1.0
    unit = stated_unit(Measure.TONNES, [column.name], log)
    if unit is None and catch_unit in units_in(column.text, is_heading=True):
        unit = catch_unit
    values, factor = converted(values, unit, Measure.TONNES)
    _record(column, "index", values, years, log, Measure.TONNES if unit else None, unit, factor)
    return values


def _from_effort(
    efforts: list[Column], catch: Floats, years: range, table: Table, log: Log
) -> dict[str, Floats]:
    """Effort gives an index only where there is no other."""
    (column,) = efforts
    if Topic.EFFORT not in topics(column.text) and not log.stated.role(column.name):
        cause = msg.note("effort-or-index", name=excerpt(column.name))
        raise table.sheet.error(
            "name-it", table.header[0].line, cause=cause, line=column.line("effort")
        )
    column.notice(msg.note("cpue-computed"), log)
    effort = column.at(years)
    _record(column, "effort", effort, years, log)
    with np.errstate(over="ignore"):
        return {"cpue": catch / np.where(effort > 0, effort, np.nan)}


def _record(
    column: Column,
    role: str,
    values: Floats,
    years: range,
    log: Log,
    measure: Measure | None = None,
    unit: Unit | None = None,
    factor: float = 1.0,
) -> None:
    table = AgeTable(years[0], NO_AGE, values[:, None])
    shown = reading(column.table.sheet, role, table, measure, unit, factor)
    log.readings.append(replace(shown, column=column.name, key=column.name))


def _is_long(table: Table) -> bool:
    """A column headed 'survey' may hold the names of series, or one survey's values."""
    if table.meanings.count("fleet") != 1:
        return False
    texts = [text for text in table.texts("fleet") if not is_missing(text)]
    years = table.filled_down("year").years(unique=False)
    return 2 * sum(map(is_number, texts)) < len(texts) or 3 * len(set(years)) < 2 * len(years)
