"""Lowestoft files of one quantity by year and age."""

import re
from enum import IntEnum

import numpy as np

from baranov import messages as msg
from baranov.data.table import AgeTable
from baranov.io.formats.lowestoft.lines import File, Line
from baranov.io.tables.numbers import excerpt, is_number, number_text


class Layout(IntEnum):
    FULL = 1
    BY_AGE = 2
    SCALAR = 3
    BY_YEAR = 5


def table_in(file: File) -> AgeTable:
    of_unit = unit_line(file)
    lines = [line for line in file.lines if not line.is_comment and line is not of_unit]
    if (start := header_start(file)) is None:
        start = next((i for i, line in enumerate(lines) if line.number >= 3), len(lines))
    if len(lines) < start + 4:
        raise file.error("lowestoft-too-short", file.lines[-1])
    years, ages = file.span(lines[start], "year"), file.span(lines[start + 1], "age", lowest=-1)
    code = lines[start + 2].integers()[:1]
    if not code or code[0] not in tuple(Layout):
        raise file.error("layout-code", lines[start + 2], text=excerpt(lines[start + 2].text))
    layout = Layout(code[0])
    height = len(years) if layout in (Layout.FULL, Layout.BY_YEAR) else 1
    width = len(ages) if layout in (Layout.FULL, Layout.BY_AGE) else 1
    of_years = msg.note("the-years", first=years[0], last=years[-1])
    need = of_years if height > 1 else msg.note("the-layout", layout=layout)
    rows = data_lines(file, lines[start + 2 :], height, width, need)
    if layout in (Layout.SCALAR, Layout.BY_YEAR):
        _require_single(file, rows, years, layout)
    values = file.block(rows, width, years, msg.term("the table"))
    return AgeTable(years[0], ages[0], np.broadcast_to(values, (len(years), len(ages))))


def header_start(file: File) -> int | None:
    """Where the years, ages and layout code are, among the lines that are not comments."""
    lines = [line for line in file.lines[:60] if not line.is_comment]
    counts = [len(line.integers()) for line in lines[:12]]
    starts = (i for i in range(len(counts)) if counts[i : i + 3] == [2, 2, 1])
    return next((i for i in starts if len(lines[i + 2].numbers) == 1), None)


def is_lowestoft_table(file: File) -> bool:
    return header_start(file) is not None


def unit_line(file: File) -> Line | None:
    """InterCatch writes 'in numbers' or 'in grams' between the layout code and the values."""
    if (start := header_start(file)) is None:
        return None
    after = [line for line in file.lines[:60] if not line.is_comment][start + 3 : start + 4]
    return next((line for line in after if re.match(r"(?i)\s*in [^\W\d]", line.text)), None)


def type_code(file: File) -> int | None:
    """The second number of the line above the years, which says what the file holds."""
    start = header_start(file)
    codes = [line for line in file.lines if not line.is_comment][start - 1] if start else None
    return codes.integers()[1] if codes and len(codes.integers()) > 1 else None


def data_lines(file: File, lines: list[Line], height: int, width: int, need: str) -> list[Line]:
    """The ``height`` rows after ``lines[0]``. Only text may follow them."""
    rows = lines[1 : height + 1]
    for count, line in enumerate([*rows, None]):
        if count < height and (line is None or not _is_row(line)):
            cause = msg.note("too-few-rows", count=count, needed=height, what=need)
            if line:
                cause = msg.note("line-reads", cause=cause, text=excerpt(line.text))
            raise file.error(cause, line or lines[count])
    for line in lines[height + 1 : height + 2]:
        if line.numbers == line.words and len(line.cells) >= width:
            raise file.error("too-many-rows", line, needed=height, what=need)
    return rows


def attributes(file: File) -> dict[str, tuple[str, Line]]:
    """The text under each ``#' @key`` comment. R runs it as code; here it stays text."""
    found: dict[str, tuple[str, Line]] = {}
    key = None
    for line in file.lines:
        comment = re.match(r"\s*#+'\s*(@\S+)?(.*)", line.text)
        if comment and comment[1]:
            key = comment[1][1:]
            found[key] = (comment[2].strip(), line)
        elif comment and key is not None:
            found[key] = (f"{found[key][0]} {comment[2]}".strip(), found[key][1])
    return found


def lowestoft_text(table: AgeTable, title: str, code: int = 0) -> str:
    """The file of a table, unrounded, in the full layout."""
    header = [" ".join(title.split()), f"1 {code}", ends(table.years), ends(table.ages)]
    rows = [" ".join(map(number_text, row)) for row in table.values]
    return "\n".join([*header, str(int(Layout.FULL)), *rows, ""])


def ends(labels: range) -> str:
    return f"{labels[0]} {labels[-1]}"


def _is_row(line: Line) -> bool:
    """A row with a typing error is still a row, so that the error is named."""
    words = line.words
    if len(words) == 1 and re.match(r"[-\d.]", words[0]):
        return True
    return bool(words) and (line.numbers == words or 2 * sum(map(is_number, words)) >= len(words))


def _require_single(file: File, rows: list[Line], years: range, layout: Layout) -> None:
    for line, year in zip(rows, years, strict=False):
        cells = [cell for cell in line.cells if cell] if line.separator else line.numbers
        if len({cell for cell in cells if is_number(cell)} - {str(year)}) > 1:
            raise file.error("one-value-a-line", line, layout=layout)
