"""Headings for the tables that lack them, so that every column has a name to be stated by."""

from dataclasses import replace

from baranov.io.tables.numbers import is_missing, is_number
from baranov.io.tables.sheets import Cell, Row, Sheet


def header_of(sheet: Sheet) -> int:
    """The row that most likely holds the headings: the widest before the first with a number."""
    rows = sheet.rows[:50]
    numeric = (i for i, row in enumerate(rows) if len(row) > 1 and any(map(_is_number, row)))
    above = rows[: max(next(numeric, 1), 1)]
    return max(reversed(range(len(above))), key=lambda i: len(above[i]))


def with_headings(sheet: Sheet) -> Sheet:
    """Numbers with no row of headings above them get 'column 1', 'column 2' and so on."""
    top = next((i for i, row in enumerate(sheet.rows[:50]) if _is_data(row)), len(sheet.rows))
    width = max(map(len, sheet.rows[top : top + 50]), default=0)
    is_bare = top < len(sheet.rows) and all(_is_number(c) for c in sheet.rows[top] if c.text)
    if not is_bare or (top and 2 * len(sheet.rows[top - 1]) > width):
        return sheet
    header = tuple(Cell(f"column {n + 1}", sheet.rows[top][0].line) for n in range(width))
    return replace(sheet, rows=(*sheet.rows[:top], header, *sheet.rows[top:]), blocks=())


def _is_number(cell: Cell) -> bool:
    return is_number(cell.text) or (bool(cell.text) and is_missing(cell.text))


def _is_data(row: Row) -> bool:
    return 2 * sum(map(_is_number, row)) >= sum(bool(cell.text) for cell in row)
