"""Year-by-age tables in CSV files and workbooks: wide either way round, or long."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.table import AgeTable, spans
from baranov.errors import InputError
from baranov.io.headers import in_tonnes, meaning, plain
from baranov.io.layout import choose_sheet, has_column, read_table, table_of
from baranov.io.numbers import age_label, excerpt, is_calendar_year, is_number, year_label
from baranov.io.sheets import Cell, Row, Sheet, read_sheets
from baranov.io.tables import Table, is_label, is_total, labels, padded
from baranov.io.text import Location, Log


def read_age_table(
    source: Location | Sheet,
    log: Log,
    *,
    sheet: Iterable[str] = (),
    value: str = "value",
    years: range | None = None,
) -> AgeTable:
    """Values by year and age, as written; blanks and gaps are NaN.

    Args:
        source: A text file, a workbook or one of its sheets.
        sheet: The names that the wanted sheet may have, if several hold such a table.
        value: The meaning of the wanted column, if a long table has several.
        years: If given, a table by age alone is accepted, and holds in all of these years.
    """
    if not isinstance(source, Sheet):
        source = choose_sheet(read_sheets(source, log), sheet, is_age_table)
    if is_long(source):
        table = read_table(source, log)
        return long_cells(table, _value_column(table, value))
    if years is not None and _is_by_age_alone(source):
        table = read_table(source, log, "age")
        row = table.numbers(_value_column(table, value))
        return from_grid(list(years), table.ages(), np.tile(row, (len(years), 1)))
    if years is not None and (dated := _with_only_row_dated(source, years[0])):
        only = _wide(dated, 0, log)
        return AgeTable.full(years, only.ages, only.values[0])
    start = _wide_header(source)
    if start is None:
        raise source.error("no-age-table")
    return _wide(source, start, log)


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


def long_cells(table: Table, column: int) -> AgeTable:
    """One column of a long table, in which no year and age may come twice."""
    heading = f"{table.headings[column]} {table.units[column]}"
    if table.meanings[column] == "catch" and in_tonnes(heading):
        raise table.error("catch-column-is-weight", heading=excerpt(heading))
    years, ages = table.years(unique=False), table.ages(unique=False)
    seen = set()
    for row, cell in enumerate(zip(years, ages, strict=True)):
        if cell in seen:
            raise table.error("cell-twice", row, year=cell[0], age=cell[1])
        seen.add(cell)
    return from_cells(years, ages, table.numbers(column))


def _value_column(table: Table, value: str) -> int:
    columns = [i for i in table.others("year", "age") if any(map(is_number, table.texts(i)))]
    return columns[0] if len(columns) == 1 else table.require(value)


def _is_by_age_alone(sheet: Sheet) -> bool:
    if not has_column(sheet, "age") or has_column(sheet, "year"):
        return False
    try:
        return not any(map(is_label, read_table(sheet, Log(), "age").headings))
    except InputError:
        return False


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
    return names_axis or (not below[0].text and len(below) > len(row))


def _wide(sheet: Sheet, start: int, log: Log) -> AgeTable:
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
    table.leave_out([table.require("year"), *columns], log)
    top = [table.header[i] for i in columns]
    if not top:
        raise sheet.error("header-without-ages", corner.line)
    values = np.column_stack([table.numbers(i) for i in columns])
    if not _years_run_down(sheet, corner, side, top):
        side, top, values = top, side, values.T
    years, ages = labels(sheet, side, "year"), labels(sheet, top, "age")
    for what, found in (("years", years), ("ages", ages)):
        gaps = set(range(min(found), max(found))) - set(found)
        if gaps:
            sheet.notice(msg.note("labels-absent", what=msg.term(what), labels=spans(gaps)), log)
    return from_grid(years, ages, values)


def _with_upper_headings(header: Row, above: Row) -> Row:
    """Fill blank headings from the row above, where 'Year' and 'Total' span two rows."""
    width = max(len(header), len(above))
    merged = [
        upper if not cell.text and (_aside(upper.text) or meaning(upper.text) == "year") else cell
        for cell, upper in zip(padded(header, width), padded(above, width), strict=True)
    ]
    while not merged[-1].text:
        merged.pop()
    return tuple(merged)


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
    return is_total(heading) or meaning(heading) == "note"
