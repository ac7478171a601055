"""Finding the table in a sheet: every CSV file and workbook is read through here.

Titles, totals and footnotes are set aside with a notice. Whatever else has no place is an error
that names the line.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise, takewhile

from baranov import messages as msg
from baranov.io.tables.headers import Synonyms, column_name, meaning, plain
from baranov.io.tables.numbers import (
    before_comment,
    excerpt,
    is_calendar_year,
    is_marked,
    is_missing,
    is_number,
    quoted,
)
from baranov.io.tables.sheets import Cell, Row, Rows, Sheet, read_sheets, trimmed
from baranov.io.tables.table import Table, is_label, is_total, padded
from baranov.io.tables.units import units_in
from baranov.io.text.files import Location, Log
from baranov.io.text.stated import IGNORE


def read_table(
    source: Location | Sheet, log: Log, key: str = "year", *, synonyms: Synonyms | None = None
) -> Table:
    """The table whose rows are labelled by ``key``. One laid on its side is turned upright.

    Args:
        source: A text file, a workbook or one of its sheets.
        key: The meaning of a column that the table must have, usually ``year`` or ``age``.
        synonyms: More headings, by meaning.
    """
    if not isinstance(source, Sheet):
        source = choose_sheet(read_sheets(source, log), (), lambda s: has_column(s, key, synonyms))
    if not (rows := _from_header(source, key, synonyms)):
        raise source.error("no-header", column=column_name(key))
    rows = _with_labels_in_header(rows, key, synonyms)
    header, *below = _upright(rows, key, synonyms)
    position = [meaning(cell.text, synonyms) for cell in header].index(key)
    units: list[str] = []
    more = list(takewhile(lambda row: _continues_header(header, row, position), below[:-1]))
    if len(more) > 1 and position and all(row[0].text for row in more):
        (header, units), below = _described(header, more), below[len(more) :]
    elif more:
        header, units = _joined(header, below.pop(0), synonyms)
    table = table_of(source, header, tuple(below), position, log, synonyms, units)
    return _long(table, log) if {"year", "age"} <= set(table.meanings) else table


def has_column(sheet: Sheet, key: str, synonyms: Synonyms | None = None) -> bool:
    return bool(_from_header(sheet, key, synonyms))


def choose_sheet(
    sheets: list[Sheet], names: Sequence[str], suits: Callable[[Sheet], bool]
) -> Sheet:
    """The sheet with one of these names, or else the only one that suits."""
    wanted = {plain(name) for name in names}
    found = [s for s in sheets if plain(s.name) in wanted or meaning(s.name) in wanted]
    found = found or [sheet for sheet in sheets if suits(sheet)] or sheets[:1]
    if len(found) > 1:
        listed = ", ".join(quoted(sheet.name) for sheet in found)
        advice = msg.note("name-one-sheet", name=names[0]) if names else msg.note("keep-one-sheet")
        whole = replace(found[0], name="")
        raise whole.error("several-sheets", names=listed, advice=advice)
    return found[0]


def table_of(
    sheet: Sheet,
    header: Row,
    below: Rows,
    key: int,
    log: Log,
    synonyms: Synonyms | None = None,
    units: Iterable[str] = (),
) -> Table:
    """The data in the rows below a header. Column ``key`` labels the rows."""
    if len(below) > 1 and _numbers_columns(below[0], below[1], len(header)):
        sheet.notice(msg.note("column-numbers-left-out", line=below[0][0].line), log)
        below = below[1:]
    if not (rows := _data_rows(sheet, header, below, key, log)):
        raise sheet.error("no-data-under-header", header[0].line)
    width = len(header)
    for row in (row for row in rows if len(row) != width):
        surplus = [cell for cell in row[width:] if is_number(cell.text)]
        if surplus or sheet.separator == " ":
            cause = msg.note("row-and-headings", count=len(row), width=width)
            if sheet.separator == "," and surplus:
                cause = msg.note("decimal-commas", cause=cause)
            raise sheet.error(cause, row[-1].line)
        if len(row) > width:
            sheet.notice(msg.note("remark-left-out", line=row[-1].line), log)
    rows = [padded(row, width) for row in rows]
    keep = [i for i in range(width) if i == key or _is_column(sheet, header, rows, i, log)]
    if keep[0] != key and _numbers_rows(header[keep[0]], [r[keep[0]] for r in rows], synonyms):
        del keep[0]
    body = tuple(rows) if len(keep) == width else tuple(tuple(r[i] for i in keep) for r in rows)
    header = tuple(header[i] for i in keep)
    meanings = tuple(_meaning(sheet, cell.text, header, synonyms) for cell in header)
    measured = [i for i, known in enumerate(meanings) if known not in ("year", "note")]
    written = {row[i].text: row[i] for row in body for i in measured if row[i].number is None}
    style = sheet.style((tuple(written.values()),), log)
    if with_marks := set(filter(is_marked, written)):
        marked = [row[i] for row in body for i in measured if row[i].text in with_marks]
        sheet.notice(msg.note("marks-left-out", line=marked[0].line, text=marked[0].text), log)
    unit_at = dict(enumerate(units))
    return Table(sheet, header, body, style, meanings, tuple(unit_at.get(i, "") for i in keep))


def _meaning(sheet: Sheet, heading: str, header: Row, synonyms: Synonyms | None) -> str | None:
    """As ``[inputs]`` states it, or else by the heading's words."""
    if stated := sheet.role(heading):
        return meaning(stated, synonyms) or stated
    # Russian tables give a mean and its error as M and m.
    is_error = re.search(r", ±? ?m$", heading) and any(re.search(", [MМ]$", c.text) for c in header)
    return "spread" if is_error else meaning(heading, synonyms)


def _from_header(sheet: Sheet, key: str, synonyms: Synonyms | None) -> Rows:
    """From the widest row that names the key before the data begin; a title may name it too."""
    best: int | None = None
    for i, row in enumerate(sheet.rows[:200]):
        names_key = any(meaning(cell.text, synonyms) == key for cell in row[:200])
        if names_key and len(row) > 1 and i + 1 < len(sheet.rows):
            if best is None or len(row) >= len(sheet.rows[best]):
                best = i
        elif best is not None and sum(is_number(cell.text) for cell in row) > 1:
            break
    if best is None:
        return _from_row_of_years(sheet.rows) if key == "year" else ()
    header, (corner, *along), *below = sheet.rows[best:]
    # The key may be merged over its labels, with the headings down the side.
    merged = meaning(header[-1].text, synonyms) == key and len(header) == 2 and not corner.text
    if merged and len(along) > 1 and below and not any(is_label(row[0].text) for row in below):
        return ((header[-1], *along), *below)
    return sheet.rows[best:]


def _with_labels_in_header(rows: Rows, key: str, synonyms: Synonyms | None) -> Rows:
    """For 'Age' merged over its labels, with the headings down the side and perhaps a total."""
    if len(rows) < 3 or rows[1][0].text or any(is_label(row[0].text) for row in rows[2:]):
        return rows
    upper, lower = padded(rows[0], max(map(len, rows))), padded(rows[1], max(map(len, rows)))
    is_over = meaning(upper[1].text, synonyms) == key and is_label(lower[1].text)
    if not is_over or not all(row[0].text for row in rows[2:]):
        return rows
    along = trimmed(low if low.text else high for high, low in zip(upper, lower, strict=True))
    return ((upper[1], *along[1:]), *rows[2:])


def _from_row_of_years(rows: Rows) -> Rows:
    """Years along the top of named rows need no heading of their own."""
    for i, (corner, *along) in enumerate(rows[:200]):
        years = [cell.text for cell in along if not is_total(cell.text)]
        if len(years) > 2 and all(map(is_calendar_year, years)):
            down = [row[0].text for row in rows[i + 1 :]]
            if down and not meaning(corner.text) and not any(map(is_label, (corner.text, *down))):
                return ((Cell("year", corner.line), *along), *rows[i + 1 :])
            break
    return ()


def _upright(rows: Rows, key: str, synonyms: Synonyms | None) -> Rows:
    """Turn the table if its labels run along the header and its headings down the side."""
    first = next(i for i, cell in enumerate(rows[0]) if meaning(cell.text, synonyms) == key)
    along = [cell.text for cell in rows[0][first + 1 :] if not is_total(cell.text)]
    down = [row[first].text for row in rows[1:] if len(row) > first]
    if first or not along or not all(map(is_label, along)) or any(map(is_label, down)):
        return rows
    rows = tuple(row for row in rows if len(row) > 1)
    width = max(map(len, rows), default=0)
    return tuple(zip(*(padded(row, width) for row in rows), strict=True))


def _continues_header(header: Row, row: Row, key: int) -> bool:
    """Whether the row holds units, or the headings under one that is merged across columns."""
    texts = [cell.text for cell in padded(row, max(len(row), len(header)))]
    filled = [text for text in texts if not is_missing(text)]
    if len(row) < 2 or not filled or re.search(r"\d", texts[key]) or is_total(texts[key]):
        return False
    above = padded(header, len(texts))
    spanned = any(text and not upper.text for text, upper in zip(texts, above, strict=True))
    numbers = [text for text in filled if is_number(text)]
    return not numbers or (spanned and not texts[key] and all(map(is_label, numbers)))


def _joined(upper: Row, lower: Row, synonyms: Synonyms | None) -> tuple[Row, list[str]]:
    """One heading for each column of a header in two rows, and what else is said of it."""
    width = max(len(upper), len(lower))
    tops, subs = ([cell.text for cell in padded(row, width + 1)] for row in (upper, lower))
    headings, units, top = [], [], ""
    for i, sub in enumerate(subs[:width]):
        top = tops[i] or (top if sub else "")
        if not sub or (tops[i] and (tops[i + 1] or not subs[i + 1])):
            heading, unit = top, sub
        elif top and re.fullmatch("[MМm]|± ?m", sub) and {"m", "±m", "± m"} & set(subs):
            heading, unit = f"{top}, {sub}", ""
        elif not top or is_label(sub) or meaning(sub, synonyms) or meaning(top) == "index":
            heading, unit = sub, top
        else:
            heading, unit = f"{top}, {sub}", ""
        headings.append(Cell(heading, upper[0].line))
        units.append(unit)
    return tuple(headings), units


def _described(header: Row, rows: list[Row]) -> tuple[Row, list[str]]:
    """For rows such as 'Description' and 'Unit'. The longest text tells equal headings apart."""
    texts, headings, units = [cell.text for cell in header], [], []
    for cell, *cells in zip(header, *(padded(row, len(header)) for row in rows), strict=True):
        said = [below.text for below in cells]
        more = f", {max(said, key=len)}" if texts.count(cell.text) > 1 else ""
        headings.append(cell._replace(text=(cell.text + more).strip(", ")))
        units.append(next((text for text in reversed(said) if units_in(text)), ""))
    return tuple(headings), units


def _long(table: Table, log: Log) -> Table:
    """With a year that is written once in each of its rows, and without totals over ages."""
    table = table.filled_down("year")
    subtotals = [is_total(text) for text in table.texts("age")]
    if not any(subtotals) or all(subtotals):
        return table
    table.sheet.notice(msg.note("age-totals-left-out"), log)
    return table.where(not total for total in subtotals)


def _numbers_columns(row: Row, following: Row, width: int) -> bool:
    """Russian reports number the columns under the header: 1, 2, 3 and so on."""
    counts = [cell.text for cell in row] == [str(n + 1) for n in range(width)]
    return counts and (width > 3 or following[0].text != "2")


def _numbers_rows(heading: Cell, cells: list[Cell], synonyms: Synonyms | None) -> bool:
    texts = [cell.text.removesuffix(".0").removesuffix(".") for cell in cells]
    counts = any(texts == [str(n + first) for n in range(len(texts))] for first in (0, 1))
    unnamed = plain(heading.text) in ("", "no", "п п", "unnamed 0", "x", "id", "row")
    vague = len(texts) > 2 and meaning(heading.text, synonyms) in (None, "number")
    return counts and (unnamed or vague)


def _names_rows(cells: list[Cell]) -> bool:
    """R keeps the numbers of the rows that it chose from a longer table."""
    numbers = [int(cell.text) for cell in cells if cell.text.isdecimal()]
    return len(numbers) == len(cells) > 2 and all(a < b for a, b in pairwise(numbers))


def _data_rows(sheet: Sheet, header: Row, below: Rows, key: int, log: Log) -> list[Row]:
    rows: list[Row] = []
    asides: dict[str, list[Row]] = {}
    headings = [cell.text for cell in header]
    for row in below:
        label = row[key].text if len(row) > key else ""
        if label.isdecimal() and label != headings[key] and row[0].text[:1].isalnum():
            rows.append(row)
            continue
        texts = [cell.text for cell in row]
        if not any(texts) or texts == headings:
            continue
        if _is_data(sheet, texts, len(header), key):
            rows.append(row)
        else:
            asides.setdefault(next(filter(None, texts)), []).append(row)
    for text, (row, *more) in asides.items():
        if more:
            sheet.notice(msg.note("lines-left-out", count=len(more) + 1, text=excerpt(text)), log)
        else:
            code = "total-left-out" if is_total(text) else "text-left-out"
            sheet.notice(msg.note(code, line=row[0].line, text=excerpt(text)), log)
    return rows


def _is_data(sheet: Sheet, texts: list[str], width: int, key: int) -> bool:
    """A faulty row counts as data, so that its fault is named."""
    label = texts[key] if key < len(texts) else ""
    if is_label(label) and (before_comment(texts[0]) or not texts[0]):
        return True
    first = next(filter(None, texts))
    if first[0] in "*†‡" and sum(map(bool, texts)) == 1:
        return False
    wordy = not any(map(is_number, texts)) and not re.fullmatch(r"[\d\W]*\d.?", label)
    cut_up = sheet.separator in (" ", ",") and key == 0 and _is_sentence(texts, width)
    return not (is_total(first) or is_total(label) or not before_comment(first) or wordy or cut_up)


def _is_sentence(texts: list[str], width: int) -> bool:
    """Prose with a number in it, cut at its spaces or commas: 'Source: ICES, 2020'."""
    words = " ".join(text for text in texts if not is_number(text) and not is_missing(text))
    numbers = sum(map(is_number, texts))
    starts_as_data = is_missing(texts[0]) or texts[0][0].isdigit()
    fills_row = len(texts) == width and numbers >= width - 1
    return " " in words and numbers <= 2 and not (starts_as_data or fills_row)


def _is_column(sheet: Sheet, header: Row, rows: list[Row], i: int, log: Log) -> bool:
    """False for a column that is to be ignored, or has neither a heading nor numbers."""
    if heading := header[i].text:
        if is_ignored := sheet.role(heading) == IGNORE:
            sheet.notice(msg.note("ignored-as-stated"), log, heading)
        return not is_ignored
    cells = [row[i] for row in rows]
    if i == 0 and (_numbers_rows(header[i], cells, None) or _names_rows(cells)):
        return False
    for cell in cells:
        if is_number(cell.text):
            raise sheet.error("column-without-heading", cell.line, number=i + 1)
    if any(cell.text for cell in cells):
        sheet.notice(msg.note("column-left-out", number=i + 1), log)
    return False
