"""The series in any set of tables, to be joined by year or time."""

import json
import math
from collections import Counter
from dataclasses import replace

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.table import spans
from baranov.errors import InputError, refusal
from baranov.io.readers.inputs import Input
from baranov.io.readers.series_columns import OF_HISTORY, Column, Use, is_removal
from baranov.io.readers.series_details import marked
from baranov.io.readers.series_times import is_by_time, repeated, table_by_time, times_by_column
from baranov.io.tables.age_tables import find_age_table, is_age_table, without_negatives
from baranov.io.tables.blocks import stated_role
from baranov.io.tables.headers import Topic, is_rate, meaning, plain, topics
from baranov.io.tables.headings import header_of
from baranov.io.tables.layout import has_column, read_table
from baranov.io.tables.left_out import leave_out
from baranov.io.tables.length_tables import holds_lengths
from baranov.io.tables.numbers import NumberStyle, excerpt, is_missing, is_number, quoted
from baranov.io.tables.quantities import warn_of_stray_numbers
from baranov.io.tables.sheets import Sheet
from baranov.io.tables.table import Table, is_label
from baranov.io.tables.units import spaced, units_in
from baranov.io.text.files import Log
from baranov.io.text.stated import ANY, IGNORE

_SHEET_NAMES = ("production", "series", "data", "данные")
_ERRORS = {"se": "log_se", "log_se": "log_se", "cv": "cv"}
"""By the name of a table of them. JABBA's 'se' is that of the log."""


def columns_of(given: Input, *, with_lengths: bool = False) -> list[Column]:
    """Every table that is not used is accounted for; one of lengths only if they are not."""
    log, blocks = given.log, given.blocks()
    chosen = _chosen(blocks)
    by_table = {id(block): _columns(block, len(chosen) > 1, log) for block in chosen}
    columns = _distinct([c for b in chosen if not _of_errors(b) for c in by_table[id(b)]])
    for block in filter(_of_errors, chosen):
        columns += _errors(by_table[id(block)], columns, log)
    by_age = [b for b in blocks if id(b) not in by_table and is_age_table(b)]
    by_age = [block for block in by_age if not holds_lengths(block)]
    is_needed = len(by_age) == 1 and not any(map(_may_be_index, columns))
    for block in blocks:
        if any(block is b for b in by_age) and (is_needed or block.table_role == Use.INDEX):
            columns.append(_summed_over_ages(block, log))
        elif id(block) not in by_table and not (with_lengths and holds_lengths(block)):
            leave_out(block, log)
    if not (columns := [c for column in columns if (c := _as_used(column, log)).rows]):
        raise chosen[0].error("table-without-numbers")
    return columns


def is_series(sheet: Sheet) -> bool:
    """Indices may be headed by numbers, like ages; then the column of catch tells."""
    if not is_by_time(sheet) or holds_lengths(sheet):
        return False
    header = sheet.rows[header_of(sheet)]
    is_named = not any(is_label(cell.text) for cell in header) and len(header) > 1
    is_plain = is_named and not has_column(sheet, "age") and header_of(sheet) == 0
    return is_plain or not is_age_table(sheet) or has_yearly_catch(sheet)


def has_yearly_catch(sheet: Sheet) -> bool:
    """Whether it is a table with a row for each year and a column of catch."""
    try:
        table = read_table(sheet, Log(sheet.stated))
        table.years()
    except InputError:
        return has_column(sheet, "catch") and not has_column(sheet, "age") and is_age_table(sheet)
    named = (topics(heading) & {Topic.CATCH, Topic.LANDINGS} for heading in table.headings)
    return "age" not in table.meanings and ("catch" in table.meanings or any(named))


def _chosen(blocks: list[Sheet]) -> list[Sheet]:
    """A sheet that is named for the data stands alone, but for tables with a stated role."""
    suited = list(filter(is_series, blocks))
    inputs = [b for b in suited if b.table_role or Topic.OUTPUT not in topics(_name(b))]
    named = [b for b in suited if stated_role(b) == "data"]
    named = named or [b for b in suited if plain(b.name) in _SHEET_NAMES]
    chosen = [b for b in suited if b.label == named[0].label or b.table_role] if named else inputs
    lists = list(dict.fromkeys(b.name.rpartition("$")[0] for b in chosen if "$" in b.name))
    if len(lists) > 1:
        line = msg.note("line-to-write", line=f"tables = {json.dumps(lists[:1])}")
        names = ", ".join(map(quoted, lists[:12]))
        raise refusal("several-catch-tables", chosen[0].file, names=names, line=line)
    return chosen or suited or blocks[:1]


def _name(block: Sheet) -> str:
    return spaced(block.name.rpartition("$")[2] or block.file.stem)


def _of_errors(block: Sheet) -> str | None:
    words = [block.table_role] if block.table_role else plain(_name(block)).split()
    if not block.table_role and has_column(block, "catch"):
        return None
    return next(filter(None, map(_ERRORS.get, words[:1] + words[-1:])), None)


def _hint(block: Sheet, is_joined: bool) -> Use | None:
    if (role := block.table_role) in (Use.CATCH, Use.INDEX):
        return Use(role)
    if is_joined and is_removal(_name(block)):
        return Use.CATCH
    is_index = is_rate(_name(block)) or Topic.INDEX in topics(_name(block))
    return Use.INDEX if is_joined and is_index else None


def _role(table: Table, name: str) -> str | None:
    """A table with the role of a column gives it to its only series."""
    sheet = table.sheet
    of_table = sheet.table_role if sheet.table_role in (Use.EFFORT, *OF_HISTORY) else None
    return sheet.role(name) or of_table or sheet.stated.role(ANY)


def _columns(block: Sheet, is_joined: bool, log: Log) -> list[Column]:
    table, hint = table_by_time(block, log), _hint(block, is_joined)
    warn_of_stray_numbers(block, log)
    if _is_long(table):
        found = _long(table.filled_down("year"), log)
        return [replace(c, role=_role(table, c.name), hint=c.hint or hint) for c in found]
    main = table.meanings.index("year")
    numeric = [i for i in range(len(table.header)) if i != main and _holds_series(table, i)]
    table.leave_out([main, *numeric], log, "part")
    columns = []
    for i, times in times_by_column(table, numeric).items():
        column = replace(Column.of(table, i), role=_role(table, table.headings[i]), hint=hint)
        columns.append(_at_times(column, times, adds="part" in table.meanings))
    return columns


def _at_times(column: Column, times: Floats, *, adds: bool) -> Column:
    """Rows of one time are added up if they are stated to be parts of a catch or an effort."""
    rows: dict[float, int] = {}
    table, summed = column.table, None
    is_amount = column.role in (Use.CATCH, Use.EFFORT, *OF_HISTORY) or is_removal(column.name)
    for row, time in enumerate(times.tolist()):
        if math.isnan(time):
            if np.isfinite(column.values[row]):
                raise table.error("timed-time-missing", row, name=excerpt(column.name))
        elif (first := rows.setdefault(time, row)) != row:
            if not adds:
                raise repeated(table, times, row, first)
            summed = column.values.copy() if summed is None else summed
            if is_amount:
                summed[first] += summed[row]
            elif np.isnan(summed[first]):
                summed[first] = summed[row]
            elif abs(summed[row] - summed[first]) > 0 and column.role != IGNORE:
                name, year = excerpt(column.name), f"{time:.8g}"
                raise table.error("second-value", row, name=name, year=year)
    return replace(column, rows=rows, summed=summed)


def _errors(errors: list[Column], series: list[Column], log: Log) -> list[Column]:
    """Each belongs to the index of its name or, as in JABBA, to that in the same place."""
    owners = [column.name for column in series if column.hint is Use.INDEX]
    pairs = list(zip(errors, owners, strict=False))
    is_crossed = any(error.name != owner and error.name in owners for error, owner in pairs)
    by_place = len(errors) == len(owners) and not is_crossed
    known, found = {column.name for column in series}, []
    for error, owner in pairs if by_place else [(error, error.name) for error in errors]:
        kind = _of_errors(error.table.sheet)
        if owner in known:
            found.append(replace(error, name=f"{kind} {error.name}", role=f"{kind} of {owner}"))
        else:
            error.leave_out(log)
    return found


def _may_be_index(column: Column) -> bool:
    if column.role:
        return column.role in (Use.INDEX, Use.EFFORT)
    return not is_removal(column.text) and Topic.LIMIT not in topics(column.text)


def _summed_over_ages(block: Sheet, log: Log) -> Column:
    """A survey by age as one index, as in ICES's template for category 3."""
    by_age, use = find_age_table(block, log).table, log.stated.about("use", block.label)
    first, last = (use and use.ages) or (by_age.ages[0], by_age.ages[-1])
    ages = range(max(first, by_age.ages[0]), min(last, by_age.ages[-1]) + 1)
    if not ages:
        raise refusal("nothing-to-use", log.stated.file, name=block.label)
    if not (use and use.ages):
        line = f"use.{json.dumps(block.label, ensure_ascii=False)} = {{ ages = [{first}, {last}] }}"
        hint = msg.note("line-to-write", line=line)
        block.notice(msg.caveat("index-summed-over-ages", ages=spans(ages), line=hint), log)
    values = without_negatives(by_age).at(by_age.years, ages)
    summed = np.nansum(values, axis=1)
    # A year that lacks an age which others have would look like a fall.
    summed[(np.isnan(values) & (values > 0).any(axis=0)).any(axis=1)] = np.nan
    rows = tuple((block.rows[0][0],) for _ in by_age.years)
    table = Table(block, rows[0], rows, NumberStyle(), (None,), ("",))
    at = {float(year): row for row, year in enumerate(by_age.years)}
    return Column(block.stem, "", table, 0, at, Use.INDEX, summed=summed)


def _as_used(column: Column, log: Log) -> Column:
    """Only the years that ``[inputs] use`` chooses."""
    use = log.stated.about("use", *column.names, ANY)
    if not (use and use.years):
        return column
    first, last = use.years
    return replace(column, rows={t: row for t, row in column.rows.items() if first <= t < last + 1})


def _is_words(texts: list[str]) -> bool:
    distinct = set(texts)
    return not any(map(is_number, distinct)) and not all(map(is_missing, distinct))


def _holds_series(table: Table, at: int) -> bool:
    heading, texts, sheet = table.headings[at], table.texts(at), table.sheet
    names = sheet.names_for(heading)
    if table.meanings[at] in ("note", "part") or sheet.stated.about("rows", *names):
        return False
    return any(map(is_number, texts)) if heading.startswith("column ") else not _is_words(texts)


def _distinct(columns: list[Column]) -> list[Column]:
    """A column that goes on in the next table, after a page break, is one column.

    Those of one name in several files or sheets go by 'TABLE: name'.
    """
    found: dict[tuple[str, str], Column] = {}
    for column in columns:
        table = column.table
        key = (table.sheet.label, column.name)
        if (earlier := found.setdefault(key, column)) is column:
            continue
        if earlier.table.headings != table.headings or earlier.rows.keys() & column.rows.keys():
            raise table.header_error("column-named-twice", name=excerpt(column.name))
        later = {year: row + len(earlier.table.rows) for year, row in column.rows.items()}
        longer = replace(earlier.table, rows=earlier.table.rows + table.rows)
        found[key] = replace(earlier, table=longer, rows={**earlier.rows, **later})
    counts = Counter(name for _, name in found)
    return [
        replace(column, name=f"{label}: {name}")
        if counts[name] > 1 and not marked(name) and (column.role or meaning(name) != "catch")
        else column
        for (label, name), column in found.items()
    ]


def _long(table: Table, log: Log) -> list[Column]:
    numeric = [i for i in range(len(table.header)) if not _is_words(table.texts(i))]
    marks = [i for i in numeric if marked(table.headings[i])]
    spare = [i for i in table.others("year", "catch", "fleet", "unit", "spread") if i in numeric]
    asides = {Topic.SPREAD, Topic.BOUND, Topic.LIMIT}
    spare = [i for i in spare if i not in marks and not asides & topics(table.headings[i])]
    spare = [i for i in spare if table.sheet.peek(table.headings[i]) == "value"] or spare
    of_fleets = not spare and table.find("catch") is not None
    spare = [table.require("catch")] if of_fleets else spare
    if len(spare) != 1:
        name = table.headings[(spare or [-1])[0]]
        raise table.name_it(msg.note("one-value-column"), name, "value")
    (at,) = spare
    table.leave_out([at, *marks], log, "year", "catch", "fleet", "unit")
    years = table.years(unique=False)
    series: dict[str, dict[float, int]] = {}
    for row, (name, year) in enumerate(zip(table.names(), years, strict=True)):
        if series.setdefault(name, {}).setdefault(year, row) != row:
            raise table.error("second-value", row, name=excerpt(name), year=year)
    hint = Use.CATCH if of_fleets else None
    if table.meanings[at] == "index" and not any(map(is_removal, series)):
        hint = Use.INDEX
    columns = [
        Column(name, said_of(table, at, rows), table, at, rows, hint=hint)
        for name, rows in series.items()
    ]
    for i in marks:
        columns += _details(table, i, series)
    if of_fleets or (at_catch := table.find("catch")) is None:
        return columns
    if any(meaning(name) == "catch" for name in series):
        raise table.error("one-catch-series")
    return [_repeated_catch(table, at_catch, years), *columns]


def _details(table: Table, position: int, series: dict[str, dict[float, int]]) -> list[Column]:
    """A long table's column of errors or times, as one column for each series that has any."""
    heading, said, values = table.headings[position], table.units[position], table.numbers(position)
    return [
        Column(f"{heading} {name}", said, table, position, rows)
        for name, rows in series.items()
        if np.isfinite(values[list(rows.values())]).any()
    ]


def said_of(table: Table, at: int, rows: dict[float, int]) -> str:
    """A long table's unit for one series, and whether it calls its values indices."""
    units = table.texts("unit") if table.find("unit") is not None else [""] * len(table.rows)
    written = dict.fromkeys(units[row] for row in rows.values() if units[row])
    is_index = table.meanings[at] == "index" and table.find("catch") is not None
    has_unit = units_in(table.headings[at], is_heading=True)
    return ", ".join([*written, *[table.headings[at]] * bool(is_index or has_unit)])


def _repeated_catch(table: Table, position: int, years: list[int]) -> Column:
    values = table.numbers(position)
    rows: dict[float, int] = {}
    for row, year in enumerate(years):
        if np.isfinite(values[row]) and values[rows.setdefault(year, row)] != values[row]:
            raise table.error("catch-differs", row, year=year)
    return replace(Column.of(table, position), rows=rows or {years[0]: 0})


def _is_long(table: Table) -> bool:
    """A column headed 'survey' may hold the names of series, or one survey's values."""
    if table.meanings.count("fleet") != 1 or table.meanings.count("year") != 1:
        return False
    texts = [text for text in table.texts("fleet") if not is_missing(text)]
    years = table.filled_down("year").years(unique=False)
    are_codes = all(text.isalnum() for text in texts) and 3 * len(set(years)) < 2 * len(years)
    return 2 * sum(map(is_number, texts)) < len(texts) or are_codes
