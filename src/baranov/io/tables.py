"""The one layer through which every CSV file and workbook is read.

It finds the header under any titles, and sets aside units, totals and footnotes with a notice.
Whatever else it cannot place is an error that names the line.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from baranov.arrays import Floats
from baranov.errors import InputError
from baranov.io.headers import Synonyms, meaning, plain
from baranov.io.numbers import (
    NumberStyle,
    age_label,
    before_comment,
    is_missing,
    is_number,
    quoted,
    year_label,
)
from baranov.io.sheets import Cell, Row, Sheet, read_sheets
from baranov.io.text import Location, Log
from baranov.limits import require_within

LABELS: dict[str, Callable[[str], int | None]] = {"year": year_label, "age": age_label}
_RUSSIAN = {"year": "Год", "age": "Возраст", "catch": "Улов", "number": "Численность"}
_RUSSIAN |= {"weight": "Масса", "total_mortality": "Общая смертность", "fleet": "Съёмка"}


@dataclass(frozen=True)
class Table:
    """Headings over rows of data, all of one width.

    A column is given by its position or by its meaning, a key of `headers.SYNONYMS`.
    """

    sheet: Sheet
    header: Row
    rows: tuple[Row, ...]
    style: NumberStyle
    meanings: tuple[str | None, ...]

    @property
    def headings(self) -> tuple[str, ...]:
        return tuple(cell.text for cell in self.header)

    def find(self, key: str) -> int | None:
        """The column with this meaning, or None. Two such columns are an error."""
        found = [i for i, known in enumerate(self.meanings) if known == key]
        if len(found) > 1:
            names = " and ".join(quoted(self.headings[i]) for i in found[:2])
            cause = f"the columns {names} both mean {key.replace('_', ' ')}; keep one"
            raise self.sheet.error(cause, self.header[0].line)
        return found[0] if found else None

    def require(self, column: int | str) -> int:
        """The position of a column that must be there."""
        found = self.find(column) if isinstance(column, str) else column
        if found is None:
            known = ", ".join(map(quoted, self.headings[:12]))
            cause = f"there is no column {_named(str(column))}; the columns are {known}"
            raise self.sheet.error(cause, self.header[0].line)
        return found

    def others(self, *keys: str) -> list[int]:
        """The columns with none of these meanings, leaving out totals and notes."""
        return [i for i, key in enumerate(self.meanings) if key not in (*keys, "total", "note")]

    def cells(self, column: int | str) -> list[Cell]:
        position = self.require(column)
        return [row[position] for row in self.rows]

    def texts(self, column: int | str) -> list[str]:
        return [cell.text for cell in self.cells(column)]

    def numbers(self, column: int | str) -> Floats:
        """NaN where a cell is blank, NA or a dash. Zeros and negatives are as written."""
        what = f"column {quoted(self.headings[self.require(column)])}"
        return np.array([self.sheet.number(c, self.style, what) for c in self.cells(column)])

    def years(self, column: int | str = "year", *, unique: bool = True) -> list[int]:
        return labels(self.sheet, self.cells(column), "year", unique=unique)

    def ages(self, column: int | str = "age", *, unique: bool = True) -> list[int]:
        return labels(self.sheet, self.cells(column), "age", unique=unique)

    def filled_down(self, column: int | str) -> "Table":
        """With a value that is written once, as in a merged cell, in the blank cells below it."""
        i, rows = self.require(column), list(self.rows)
        for n, row in enumerate(rows):
            if n and not row[i].text:
                rows[n] = (*row[:i], rows[n - 1][i]._replace(line=row[i].line), *row[i + 1 :])
        return replace(self, rows=tuple(rows))

    def where(self, keep: Iterable[bool]) -> "Table":
        """The chosen rows."""
        return replace(self, rows=tuple(r for r, k in zip(self.rows, keep, strict=True) if k))

    def error(self, cause: str, row: int | None = None, column: int | str = 0) -> InputError:
        """An `InputError` at a row of data (from 0), or at the whole table."""
        return self.sheet.error(cause, None if row is None else self.cells(column)[row].line)


def read_table(
    source: Location | Sheet,
    log: Log,
    key: str = "year",
    *,
    synonyms: Synonyms | None = None,
    sheet: Iterable[str] = (),
) -> Table:
    """The table whose rows are labelled by ``key``. One laid on its side is turned upright.

    Args:
        source: A text file, a workbook or one of its sheets.
        key: The meaning of a column that the table must have, usually ``year`` or ``age``.
        synonyms: More headings, by meaning.
        sheet: The names that the wanted sheet may have, if several have such a table.
    """
    if not isinstance(source, Sheet):
        source = choose_sheet(
            read_sheets(source, log), sheet, lambda s: has_column(s, key, synonyms), log
        )
    start = _header_row(source, key, synonyms)
    if start is None:
        raise source.error(f"no header row has a column {_named(key)} with data under it")
    rows = _upright(source.rows[start:], key, synonyms)
    position = [meaning(cell.text, synonyms) for cell in rows[0]].index(key)
    return table_of(source, rows[0], rows[1:], position, log, synonyms)


def has_column(sheet: Sheet, key: str, synonyms: Synonyms | None = None) -> bool:
    return _header_row(sheet, key, synonyms) is not None


def choose_sheet(
    sheets: list[Sheet], names: Iterable[str], suits: Callable[[Sheet], bool], log: Log
) -> Sheet:
    """The sheet with one of these names, or else the only one that suits."""
    wanted = {plain(name) for name in names}
    found = [s for s in sheets if plain(s.name) in wanted or meaning(s.name) in wanted]
    found = found or [sheet for sheet in sheets if suits(sheet)] or sheets[:1]
    if len(found) > 1:
        listed = ", ".join(quoted(sheet.name) for sheet in found)
        advice = f"name one '{next(iter(names))}'" if wanted else "keep one"
        whole = replace(found[0], name="")
        raise whole.error(f"the sheets {listed} could each be the table; {advice}")
    return found[0]


def table_of(
    sheet: Sheet,
    header: Row,
    below: tuple[Row, ...],
    key: int,
    log: Log,
    synonyms: Synonyms | None = None,
) -> Table:
    """The data in the rows below a header. Column ``key`` labels the rows."""
    rows = [row for row in below if _is_data(sheet, row, header, key, log)]
    if not rows:
        raise sheet.error("there are no data under the header", header[0].line)
    width = len(header)
    for row in rows:
        surplus = [cell for cell in row[width:] if is_number(cell.text)]
        if surplus or (sheet.separator == " " and len(row) != width):
            cause = f"this row has {len(row)} cells under {width} headings"
            if sheet.separator == "," and surplus:
                cause += "; with decimal commas, part the cells by semicolons"
            raise sheet.error(cause, row[-1].line)
        if len(row) > width:
            sheet.notice(f"the remark beside line {row[-1].line} was left out", log)
    rows = [padded(row, width) for row in rows]
    keep = [i for i in range(width) if i == key or _is_column(sheet, header, rows, i, log)]
    body = tuple(tuple(row[i] for i in keep) for row in rows)
    header = tuple(header[i] for i in keep)
    meanings = tuple(meaning(cell.text, synonyms) for cell in header)
    measured = [i for i, known in enumerate(meanings) if known not in ("year", "note", "fleet")]
    style = sheet.style(tuple(tuple(row[i] for i in measured) for row in body), log)
    return Table(sheet, header, body, style, meanings)


def labels(sheet: Sheet, cells: Iterable[Cell], what: str, *, unique: bool = True) -> list[int]:
    """The years or ages in these cells; ``what`` is ``year`` or ``age``."""
    found: list[int] = []
    lines: dict[int, int] = {}
    for cell in cells:
        label = LABELS[what](cell.text)
        if label is None:
            cause = f"{quoted(cell.text)} is not a whole {what}"
            raise sheet.error(cause if cell.text else f"the {what} is blank", cell.line)
        if unique and label in lines:
            raise sheet.error(f"the {what} {label} was already on line {lines[label]}", cell.line)
        lines[label] = cell.line
        found.append(label)
    if found:
        require_within(f"{what}s", max(found) - min(found) + 1, sheet.place)
    return found


def padded(row: Row, width: int) -> Row:
    return (*row[:width], *[Cell("", row[-1].line)] * (width - len(row)))


def is_label(text: str) -> bool:
    return year_label(text) is not None or age_label(text) is not None


def is_total(text: str) -> bool:
    """'Total', 'Итого:' or 'Mean 1990-2000'."""
    return meaning(re.split(r"\d", text)[0]) == "total" or meaning(text.split(" ")[0]) == "total"


def _header_row(sheet: Sheet, key: str, synonyms: Synonyms | None) -> int | None:
    """The widest row that names the key before the data begin; a title may name it too."""
    best: int | None = None
    for i, row in enumerate(sheet.rows[:200]):
        names_key = any(meaning(cell.text, synonyms) == key for cell in row[:200])
        if names_key and len(row) > 1 and i + 1 < len(sheet.rows):
            if best is None or len(row) >= len(sheet.rows[best]):
                best = i
        elif best is not None and sum(is_number(cell.text) for cell in row) > 1:
            break
    return best


def _upright(rows: tuple[Row, ...], key: str, synonyms: Synonyms | None) -> tuple[Row, ...]:
    """Turn the table if its labels run along the header and its headings down the side."""
    first = next(i for i, cell in enumerate(rows[0]) if meaning(cell.text, synonyms) == key)
    along = [cell.text for cell in rows[0][first + 1 :] if not is_total(cell.text)]
    down = [row[first].text for row in rows[1:] if len(row) > first]
    if first or not along or not all(map(is_label, along)) or any(map(is_label, down)):
        return rows
    rows = tuple(row for row in rows if len(row) > 1)
    width = max(map(len, rows))
    return tuple(zip(*(padded(row, width) for row in rows), strict=True))


def _is_data(sheet: Sheet, row: Row, header: Row, key: int, log: Log) -> bool:
    texts = [cell.text for cell in row]
    if not any(texts) or tuple(texts) == tuple(cell.text for cell in header):
        return False
    label = texts[key] if key < len(texts) else ""
    if is_label(label) and (before_comment(texts[0]) or not texts[0]):
        return True
    first = next(text for text in texts if text)
    numbers = sum(map(is_number, texts))
    wordy = numbers == 0 and not re.fullmatch(r"[\d\W]*\d.?", label)
    cut_up = sheet.separator in (" ", ",") and key == 0 and _is_sentence(texts, len(header))
    kind = "total" if is_total(first) or is_total(label) else "text"
    if kind == "text" and not (not before_comment(first) or wordy or cut_up):
        return True
    sheet.notice(f"the {kind} on line {row[0].line} ({quoted(first)}) was left out", log)
    return False


def _is_sentence(texts: list[str], width: int) -> bool:
    """Prose with a number in it, cut at its spaces or commas: 'Source: ICES, 2020'."""
    words = " ".join(text for text in texts if not is_number(text) and not is_missing(text))
    numbers = sum(map(is_number, texts))
    starts_as_data = is_missing(texts[0]) or texts[0][0].isdigit()
    return (
        not starts_as_data
        and " " in words
        and numbers <= 2
        and (len(texts) != width or numbers < width - 1)
    )


def _is_column(sheet: Sheet, header: Row, rows: list[Row], i: int, log: Log) -> bool:
    """False for row numbers, and for a column with neither a heading nor numbers."""
    texts = [row[i].text for row in rows]
    counts = any(texts == [str(n + first) for n in range(len(rows))] for first in (0, 1))
    unnamed = plain(header[i].text) in ("", "no", "п п", "unnamed 0", "x", "id", "row")
    if i == 0 and counts and unnamed:
        return False
    if header[i].text:
        return True
    for row in rows:
        if is_number(row[i].text):
            raise sheet.error(f"column {i + 1} has numbers but no heading", row[i].line)
    if any(texts):
        sheet.notice(f"column {i + 1} has no heading and was left out", log)
    return False


def _named(key: str) -> str:
    return f"'{key}' (or '{_RUSSIAN[key]}')" if key in _RUSSIAN else f"'{key}'"
