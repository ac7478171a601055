"""Delimited text and workbooks as rows of cells that know their line."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from baranov import messages as msg
from baranov.errors import InputError, refusal
from baranov.io.tables.numbers import (
    NumberStyle,
    age_label,
    excerpt,
    is_calendar_year,
    is_number,
    number_text,
    words_of,
)
from baranov.io.tables.workbooks import NEVER_COMPUTED, is_workbook, workbook_rows
from baranov.io.text.files import Location, Log, decode, once, read_bytes, tidy
from baranov.io.text.stated import Stated
from baranov.limits import require_within
from baranov.messages import Message

_number_text = lru_cache(maxsize=2**16)(number_text)
_SEPARATORS = ("\t", ";", "|", ",", " ")


class Cell(NamedTuple):
    """Trimmed text and its line. ``number`` is set where a workbook stores a number."""

    text: str
    line: int
    number: float | None = None


Row = tuple[Cell, ...]
Rows = tuple[Row, ...]


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank, without their trailing blank cells.

    Attributes:
        name: The sheet's name; empty for a text file.
        separator: What parts the cells of a text file; empty for a workbook.
        stated: What the user has stated about the input that it is part of.
        context: Words from elsewhere in the file that may concern it.
        blocks: Its tables, once `blocks.blocks_of` has found them.
        is_one_of_several: Whether it shares its sheet with other tables.
        column: The heading of the one column that is meant, if it holds several quantities.
    """

    file: Path
    name: str
    rows: Rows
    separator: str = ""
    stated: Stated = field(default_factory=Stated, compare=False)
    context: tuple[str, ...] = ()
    blocks: tuple["Sheet", ...] = field(default=(), compare=False, repr=False)
    is_one_of_several: bool = False
    column: str = ""

    def __post_init__(self) -> None:
        require_within("columns", max(map(len, self.rows), default=0), self.place)

    @property
    def place(self) -> str:
        """The file, and the sheet if there is one, for messages."""
        if not self.name:
            return str(self.file)
        return msg.note("file-and-sheet", file=self.file, sheet=self.name)

    @property
    def label(self) -> str:
        """The name by which ``[inputs]`` addresses it."""
        return self.name or self.file.name

    @property
    def stem(self) -> str:
        """The name that may say what it holds: its own, or its file's without the suffix."""
        return self.name or self.file.stem

    @property
    def table_role(self) -> str | None:
        return self.stated.role(self.name, self.file.name, self.file.stem)

    def names_for(self, heading: str) -> tuple[str, ...]:
        """A column goes by its heading, or by 'TABLE: heading' where that must be told apart."""
        return f"{self.label}: {heading}", f"{self.file.name}: {heading}", heading

    def role(self, heading: str) -> str | None:
        return self.stated.role(*self.names_for(heading))

    def peek(self, heading: str) -> str | None:
        names = self.names_for(heading) if self.stated.roles else ()
        return next(filter(None, map(self.stated.peek, names)), None)

    def as_block(self, **changes: Any) -> "Sheet":
        """With these changes, as one table that is not to be searched for others."""
        block = replace(self, blocks=(), **changes)
        return replace(block, blocks=(block,))

    def error(self, code: str, line: int | None = None, /, **arguments: object) -> InputError:
        return refusal(code, self.place, line, **arguments)

    def notice(self, text: Message, log: Log, column: str = "") -> None:
        text = msg.placed(msg.note("the-column", name=excerpt(column)), text) if column else text
        named = msg.placed(msg.note("the-sheet", name=self.name), text) if self.name else text
        log.notice(named, self.file)

    def style(self, rows: Rows, log: Log) -> NumberStyle:
        """How the numbers in these rows are written."""
        texts = (cell.text for row in rows for cell in row if cell.number is None)
        style = NumberStyle.of(texts, "," if self.separator == ";" else ".")
        if style.notice:
            self.notice(style.notice, log)
        return style

    def number(self, cell: Cell, style: NumberStyle, what: str) -> float:
        """A cell's number, NaN if it is missing. ``what`` names the cell in an error."""
        if cell.number == NEVER_COMPUTED:
            raise self.error(msg.placed(what, msg.note("formula-not-computed")), cell.line)
        try:
            return style.read(cell.text) if cell.number is None else cell.number
        except InputError as error:
            cause = error.cause
            if re.fullmatch(r"\d{4}-\d\d-\d\d.*|\d\d?[.-][^\W\d]{3}|\d\d\.\d\d\.\d{4}", cell.text):
                cause = msg.note("perhaps-a-date", cause=cause)
            raise self.error(msg.placed(what, cause), cell.line) from None


def read_sheets(path: Location, log: Log) -> list[Sheet]:
    """Every sheet of a workbook that holds anything, or the one table of a text file."""
    path = Path(path)
    raw = read_bytes(path, log)
    if is_workbook(raw):
        sheets, notices = once((path, raw), lambda: _workbook_sheets(raw, path))
        log.notices += notices
    else:
        sheets = [once((path, text := decode(raw, path, log)), lambda: text_sheet(text, path))]
    sheets = [as_stated(sheet, log.stated) for sheet in sheets if sheet.rows]
    if not sheets:
        raise refusal("file-empty", path)
    return sheets


def stored_sheet(path: Path, name: str, rows: Iterable[Iterable[object]]) -> Sheet:
    """From cells that are numbers or text already, as in a workbook or an R file."""
    return Sheet(path, tidy(name), _trimmed([_stored(row, n) for n, row in enumerate(rows, 1)]))


def as_stated(sheet: Sheet, stated: Stated) -> Sheet:
    """With the statements, and only the rows that they choose."""
    sheet = replace(sheet, stated=stated)
    above = sheet.rows[:50] if stated.rows else ()
    for top, at, cell in ((i, j, c) for i, row in enumerate(above) for j, c in enumerate(row)):
        if values := stated.about("rows", *sheet.names_for(cell.text)):
            below = [row for row in sheet.rows[top + 1 :] if len(row) > at]
            known = list(dict.fromkeys(row[at].text for row in below))
            for absent in (value for value in values if value not in known):
                listed = ", ".join(known[:30]) + ", …" * (len(known) > 30)
                raise sheet.error("statement-of-no-fleet", key="rows", name=absent, known=listed)
            kept = (row for row in below if row[at].text in values)
            sheet = replace(sheet, rows=(*sheet.rows[: top + 1], *kept))
    return sheet


def _workbook_sheets(raw: bytes, path: Path) -> tuple[list[Sheet], list[Message]]:
    log = Log()
    return [stored_sheet(path, *sheet) for sheet in workbook_rows(raw, path, log)], log.notices


def text_sheet(text: str, path: Path) -> Sheet:
    """Split text at tabs, semicolons, bars, commas or spaces, whichever gives numbers."""
    require_within("lines", text.count("\n"), path)
    declared = re.match(r'"?sep=(.)"?\n', text)
    if declared and declared[1] in _SEPARATORS:
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        sample = [line[:5000] for line in text.split("\n", 300)[:300]]
        separator = max(_SEPARATORS, key=lambda separator: _fit(sample, separator))
    require_within("cells", text.count("\n") + text.count(separator.strip(" ") or "\0"), path)
    if separator == " ":
        lines = [_words(line) for line in text.split("\n")]
        require_within("cells", sum(map(len, lines)), path)
        rows = [[Cell(tidy(word), n) for word in words] for n, words in enumerate(lines, 1)]
        return Sheet(path, "", _with_whole_header(_trimmed(rows), text), separator)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, line, cleaned = [], 1, cache(lambda piece: tidy(_unwrapped(piece)))
    try:
        for fields in reader:
            is_spread = reader.line_num > line + 1
            if is_spread and any(p.count("\n") > 1 and p.count(separator) > 2 for p in fields):
                raise csv.Error
            require_within("columns", len(fields) - fields.count(""), path)
            rows.append([Cell(text, line) for text in map(cleaned, fields)])
            line = reader.line_num + 1
    except csv.Error:
        raise refusal("quote-not-closed", path, line) from None
    if rows and len(rows[0]) > 3 and rows[0][1].text and not (rows[0][-1].text or rows[0][-2].text):
        _head_spare_columns(rows)
    return Sheet(path, "", _with_whole_header(_trimmed(rows), text), separator)


def _head_spare_columns(rows: list[list[Cell]]) -> None:
    """A spreadsheet saves the sums that someone made beside a few rows, under blank headings."""
    header = rows[0]
    for j in range(max(j for j, cell in enumerate(header) if cell.text) + 1, len(header)):
        if 0 < sum(is_number(row[j].text) for row in rows if len(row) > j) < len(rows) / 10:
            header[j] = Cell(f"column {j + 1}", header[j].line)


def _with_whole_header(rows: Rows, text: str) -> Rows:
    """R writes no heading over its rows' names, and people part headings by tabs and spaces."""
    widths = {len(row) for row in rows[1:]}
    if len(widths) != 1 or (width := widths.pop()) <= len(rows[0]):
        return rows
    header, line = rows[0], rows[0][0].line
    is_of_r = re.match(r'".*\n"\d+"', text) and not any(is_number(cell.text) for cell in header)
    if is_of_r and width == len(header) + 1:
        has_other_year = any(is_calendar_year(cell.text) for cell in (*header, *rows[1][1:2]))
        is_dated = is_calendar_year(rows[1][0].text) and not has_other_year
        return ((Cell("year" if is_dated else "", line), *header), *rows[1:])
    words = tuple(Cell(word, line) for cell in header for word in cell.text.split())
    is_mixed = len(header) > 1 and "\t" in text[: text.find("\n")]
    return (words, *rows[1:]) if is_mixed and len(words) == width else rows


def _fit(lines: list[str], separator: str) -> int:
    """The count of lines that this separator cuts into numbers and words, with no debris."""
    count = 0
    for line in lines:
        if separator == " ":
            fields = _words(line)
        else:
            fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        fields = [_unwrapped(piece) for piece in fields]
        numeric = [is_number(piece) or age_label(piece) is not None for piece in fields]
        others = (piece for piece, ok in zip(fields, numeric, strict=True) if not ok)
        debris = any(re.search(r"\d[\t;|]|[\t;|]\d|^[\d.]+[, ]+([\d.]|$)", f) for f in others)
        count += len(fields) > 1 and any(numeric) and not debris
    # Spaces also cut titles and spaced thousands, so they must win clearly.
    return count if separator == " " else 2 * count


def _words(line: str) -> list[str]:
    pieces = re.findall(r'"([^"]*)"|([^ \t]+)', line)
    return [word for quote, bare in pieces for word in (words_of(bare) if bare else [quote])]


def _unwrapped(piece: str) -> str:
    """Without the guards by which spreadsheets keep a cell as text."""
    piece = piece.strip()
    if not piece.startswith(("=", "'")):
        return piece
    guarded = re.fullmatch(r"""="(.*)"|'([=+\-@'].*|[\d.,]+)""", piece)
    return (guarded[1] or guarded[2] or "") if guarded else piece


def _stored(values: Iterable[object], line: int) -> list[Cell]:
    return [
        Cell(_number_text(value), line, float(value))
        if isinstance(value, (int, float)) and not isinstance(value, bool)
        else Cell(tidy(str(value)), line)
        for value in values
    ]


def trimmed(cells: Iterable[Cell]) -> Row:
    """Without trailing blank cells."""
    row = list(cells)
    while row and not row[-1].text:
        row.pop()
    return tuple(row)


def _trimmed(cells: list[list[Cell]]) -> Rows:
    """Without blank rows, trailing blank cells and blank columns at the left."""
    rows = tuple(filter(None, map(trimmed, cells)))
    if any(row[0].text for row in rows):
        return rows
    margin = min((next(i for i, c in enumerate(row) if c.text) for row in rows), default=0)
    return tuple(row[margin:] for row in rows)
