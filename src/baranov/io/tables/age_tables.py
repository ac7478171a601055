"""Year-by-age tables in CSV files and workbooks: wide either way round, or long."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.table import AgeTable, spans
from baranov.errors import InputError
from baranov.io.tables.blocks import captions
from baranov.io.tables.headers import in_tonnes, meaning, plain
from baranov.io.tables.layout import has_column, read_table, table_of
from baranov.io.tables.measures import Measure
from baranov.io.tables.numbers import (
    NumberStyle,
    age_label,
    excerpt,
    is_calendar_year,
    is_number,
    period_label,
    year_label,
)
from baranov.io.tables.sheets import Cell, Row, Sheet, trimmed
from baranov.io.tables.table import Table, is_label, is_total, labels, padded, repeats
from baranov.io.text.files import Log
from baranov.limits import require_within

FLR_DIMENSIONS = ("unit", "season", "area", "iter")
"""The columns of FLR's long tables that a stock of one area and season does not need."""


@dataclass(frozen=True)
class Wanted:
    """What a table is read as.

    Attributes:
        value: The meaning of its column, if a long table has several.
        name: The fleet that it belongs to.
        named: The part of its sheet's or file's name that states a unit.
        years: If given, a table by age alone or by periods holds in these years.
        ages: If given too, so does a table by year alone, or a single value.
    """

    role: str
    measure: Measure | None
    value: str = "value"
    name: str = ""
    named: str = ""
    years: range | None = None
    ages: range | None = None


@dataclass(frozen=True)
class Found:
    """A table as written, with the words that may state its unit.

    Attributes:
        column: Its heading, if it is one of several quantities in a table.
        corner: The heading over the labels of a wide table.
    """

    table: AgeTable
    headings: tuple[str, ...] = ()
    column: str = ""
    corner: str | None = None


def find_age_table(block: Sheet, log: Log, wanted: Wanted | None = None) -> Found:
    """Values by year and age, as written; blanks and gaps are NaN."""
    wanted = wanted or Wanted("", None)
    years, ages = wanted.years, wanted.ages
    if years is not None:
        block = _with_ages_headed(_with_periods_spread(block))
    by_age = years is not None and _is_by_one_axis(block, "age", "year")
    if is_long(block) or by_age or (years and ages and _is_by_one_axis(block, "year", "age")):
        return _of_column(read_table(block, log, "age" if by_age else "year"), wanted, log)
    if years is not None and ages is not None:
        cells = [cell for row in block.rows for cell in row if cell.text]
        if len(numbers := [cell for cell in cells if is_number(cell.text)]) == 1:
            only = block.number(numbers[0], NumberStyle(".,"), msg.term("the table"))
            words = tuple(cell.text for cell in cells if cell is not numbers[0])
            return Found(AgeTable.full(years, ages, only), words)
    corner = captions(block).corner
    if years is not None and (dated := _with_only_row_dated(block, years[0])):
        row = _wide(dated, 0, log).table
        return Found(AgeTable.full(years, row.ages, row.values[0]), corner, corner="")
    if (start := _wide_header(block)) is None:
        raise block.error("no-age-table")
    return replace(_wide(block, start, log), headings=corner)


def is_age_table(sheet: Sheet) -> bool:
    return is_long(sheet) or _wide_header(sheet) is not None


def is_long(sheet: Sheet) -> bool:
    """Whether a header has the columns year, age and at least one more."""
    for row in sheet.rows[:50]:
        names = [cell.text for cell in row[:50] if cell.text and not is_total(cell.text)]
        if len(names) > 2 and {"year", "age"} <= set(map(meaning, names)):
            return not any(map(is_label, names))
    return False


def from_cells(years: list[int], ages: list[int], values: Floats) -> AgeTable:
    """The table that holds one value for each listed year and age, and NaN elsewhere."""
    grid = np.full((max(years) - min(years) + 1, max(ages) - min(ages) + 1), np.nan)
    grid[np.subtract(years, min(years)), np.subtract(ages, min(ages))] = values
    return AgeTable(min(years), min(ages), grid)


def from_grid(years: list[int], ages: list[int], values: Floats) -> AgeTable:
    """The table of these (years, ages) values, whose labels may be in any order and have gaps."""
    return from_cells([year for year in years for _ in ages], ages * len(years), values.ravel())


def without_negatives(table: AgeTable) -> AgeTable:
    """Programs write -1 for a missing value."""
    return table.with_values(np.where(table.values < 0, np.nan, table.values))


def long_cells(table: Table, column: int) -> AgeTable:
    """One column of a long table, in which no year and age may come twice."""
    heading = f"{table.headings[column]} {table.units[column]}"
    is_stated = table.sheet.stated.unit(table.headings[column])
    if table.meanings[column] == "catch" and in_tonnes(heading) and not is_stated:
        raise table.error("catch-column-is-weight", heading=excerpt(heading))
    years, ages = table.years(unique=False), table.ages(unique=False)
    for row in repeats(zip(years, ages, strict=True)):
        raise table.error("cell-twice", row, year=years[row], age=ages[row])
    return from_cells(years, ages, table.numbers(column))


def value_column(table: Table, value: str, log: Log) -> int:
    if table.sheet.column:
        return table.headings.index(table.sheet.column)
    columns = [i for i in table.others("year", "age") if any(map(is_number, table.texts(i)))]
    columns = [i for i in columns if plain(table.headings[i]) not in FLR_DIMENSIONS]
    has_own = table.find(value) is not None or table.find("value") is None
    column = columns[0] if len(columns) == 1 else table.require(value if has_own else "value")
    table.leave_out([column], log, "year", "age", "unit")
    return column


def _of_column(table: Table, wanted: Wanted, log: Log) -> Found:
    """A table that lacks one of the two axes holds for all the wanted years, or ages."""
    column = value_column(table, wanted.value, log)
    years, ages = list(wanted.years or ()), list(wanted.ages or ())
    if is_long(table.sheet):
        values = long_cells(table, column)
    elif years and not has_column(table.sheet, "year"):
        values = from_grid(years, table.ages(), np.tile(table.numbers(column), len(years)))
    else:
        values = from_grid(table.years(), ages, table.numbers(column).repeat(len(ages)))
    units = table.texts("unit") if table.find("unit") is not None else []
    headings = (table.headings[column], table.units[column], *dict.fromkeys(units))
    return Found(values, tuple(filter(None, headings)), table.sheet.column)


def _is_by_one_axis(sheet: Sheet, axis: str, other: str) -> bool:
    if not has_column(sheet, axis) or has_column(sheet, other):
        return False
    try:
        return not any(map(is_label, read_table(sheet, Log(), axis).headings))
    except InputError:
        return False


def _with_periods_spread(sheet: Sheet) -> Sheet:
    """A row for '1990-1999' stands for each of those years, unless the labels are seasons."""
    periods = [period_label(row[0].text) if len(row) > 1 else None for row in sheet.rows]
    found = sorted({period.start: len(period) for period in periods if period}.items())
    are_seasons = any(b[0] == a[0] + 1 and a[1] == 2 for a, b in pairwise(found))
    if not found or are_seasons:
        return sheet
    require_within("years", sum(length for _, length in found), sheet.place)
    rows = [
        row if year is None else (Cell(str(year), row[0].line), *row[1:])
        for row, period in zip(sheet.rows, periods, strict=True)
        for year in (period or (None,))
    ]
    return replace(sheet, rows=tuple(rows))


def _with_ages_headed(sheet: Sheet) -> Sheet:
    """Bare ages in order, with one value beside or under each."""
    rows = sheet.rows
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) > 2:
        rows = tuple(zip(*rows, strict=True))
    ages = [age_label(row[0].text) if len(row) == 2 else None for row in rows]
    if len(ages) < 3 or ages[0] is None or ages != list(range(ages[0], ages[0] + len(ages))):
        return sheet
    line = rows[0][0].line
    return replace(sheet, rows=((Cell("age", line), Cell("value", line)), *rows), blocks=())


def _with_only_row_dated(sheet: Sheet, year: int) -> Sheet | None:
    """A header of ages over one row that has no year, with this year put in."""
    rows = [row for row in sheet.rows if sum(is_number(cell.text) for cell in row) > 1]
    if len(rows) != 2 or meaning(rows[0][0].text) != "year":
        return None
    header, (label, *values) = rows
    if re.search(r"\d", label.text) or any(is_calendar_year(cell.text) for cell in header):
        return None
    return replace(sheet, rows=(header, (Cell(str(year), label.line), *values)))


def _wide_header(sheet: Sheet) -> int | None:
    """The first row of labels that has a corner of words, or none, and labelled rows below."""
    for i, row in enumerate(sheet.rows[:200]):
        texts = [cell.text for cell in row[1:] if cell.text and not _aside(cell.text)]
        below = sheet.rows[i + 1 : i + 4]
        if not texts or sum(map(is_label, texts)) <= len(texts) / 2:
            continue
        if below and _outranks(below[0], row):
            continue
        labelled = [r for r in below if len(r) > 1 and any(is_label(c.text) for c in r[:2])]
        if is_number(row[0].text):
            # R leaves out the corner. Any other row that starts with a number is data.
            numbers = [year_label(cell.text) or 0 for cell in row]
            in_order = numbers == list(range(numbers[0], numbers[0] + len(row)))
            return i if in_order and labelled and len(labelled[0]) == len(row) + 1 else None
        if labelled and 2 * len(row) > max(map(len, labelled)):
            return i
    return None


def _outranks(below: Row, row: Row) -> bool:
    """Whether the row below is the header, and this one a title such as 'Area, 27'."""
    names_axis = any(meaning(cell.text) in ("year", "age") for cell in below[:2])
    return (names_axis and len(below) > 1) or (not below[0].text and len(below) > len(row))


def _wide(sheet: Sheet, start: int, log: Log) -> Found:
    header = sheet.rows[start]
    if is_number(header[0].text):
        header = (Cell("", header[0].line), *header)
    if start:
        header = _with_upper_headings(header, sheet.rows[start - 1])
    key = max(next(i for i, cell in enumerate(header) if is_label(cell.text)) - 1, 0)
    named = [i for i in range(key + 1) if meaning(header[i].text) in ("year", "age")]
    key = named[0] if named else key
    corner = header[key]
    header = (*header[:key], Cell("year", corner.line), *header[key + 1 :])
    table = table_of(sheet, header, sheet.rows[start + 1 :], key, log)
    side = table.cells("year")
    columns = [i for i in table.others("year") if i > table.require("year")]
    columns = [i for i in columns if not _aside(table.headings[i])]
    table.leave_out(columns, log, "year")
    top = [table.header[i] for i in columns]
    if not top:
        raise sheet.error("header-without-ages", corner.line)
    values = np.column_stack([table.numbers(i) for i in columns])
    if not _years_run_down(sheet, corner, side, top):
        side, top, values = top, side, values.T
    years, ages = labels(sheet, side, "year"), labels(sheet, top, "age")
    for what, found in (("years", years), ("ages", ages)):
        if gaps := set(range(min(found), max(found))) - set(found):
            sheet.notice(msg.note("labels-absent", what=msg.term(what), labels=spans(gaps)), log)
    return Found(from_grid(years, ages, values), corner=corner.text)


def _with_upper_headings(header: Row, above: Row) -> Row:
    """Fill blank headings from the row above, where 'Year' and 'Total' span two rows."""
    width = max(len(header), len(above))
    return trimmed(
        upper if not cell.text and (_aside(upper.text) or meaning(upper.text) == "year") else cell
        for cell, upper in zip(padded(header, width), padded(above, width), strict=True)
    )


def _years_run_down(sheet: Sheet, corner: Cell, side: list[Cell], top: list[Cell]) -> bool:
    for cells, answer in ((side, True), (top, False)):
        if any(is_calendar_year(cell.text) for cell in cells):
            return answer
    named = [meaning(word) for word in plain(corner.text).split()]
    axes = [axis for axis in named if axis in ("year", "age")]
    if axes:
        return axes[0] == "year"
    if any(year_label(cell.text) is None and age_label(cell.text) is not None for cell in top):
        return True
    raise sheet.error("years-or-ages", corner.line)


def _aside(heading: str) -> bool:
    return is_total(heading) or meaning(heading) in ("note", "unit")
