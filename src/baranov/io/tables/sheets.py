"""Delimited text and workbooks as rows of cells that know their line."""

import csv
import io
import re
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from baranov import messages as msg
from baranov.errors import InputError, refusal
from baranov.io.tables.numbers import NumberStyle, age_label, is_number, number_text, words_of
from baranov.io.tables.workbooks import is_workbook, workbook_rows
from baranov.io.text.files import Location, Log, decode, read_bytes, tidy
from baranov.io.text.stated import Stated
from baranov.limits import require_within
from baranov.messages import Message

_SEPARATORS = ("\t", ";", "|", ",", " ")


class Cell(NamedTuple):
    """Trimmed text and its line. ``number`` is set where a workbook stores a number."""

    text: str
    line: int
    number: float | None = None


Row = tuple[Cell, ...]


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
    rows: tuple[Row, ...]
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
        return (
            msg.note("file-and-sheet", file=self.file, sheet=self.name)
            if self.name
            else str(self.file)
        )

    def error(self, code: str, line: int | None = None, /, **arguments: object) -> InputError:
        return refusal(code, self.place, line, **arguments)

    def notice(self, text: Message, log: Log) -> None:
        named = msg.placed(msg.note("the-sheet", name=self.name), text) if self.name else text
        log.notice(named, self.file)

    def style(self, rows: tuple[Row, ...], log: Log) -> NumberStyle:
        """How the numbers in these rows are written."""
        texts = (cell.text for row in rows for cell in row if cell.number is None)
        style = NumberStyle.of(texts, "," if self.separator == ";" else ".")
        if style.notice:
            self.notice(style.notice, log)
        return style

    def number(self, cell: Cell, style: NumberStyle, what: str) -> float:
        """A cell's number, NaN if it is missing. ``what`` names the cell in an error."""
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
        sheets = [
            Sheet(path, tidy(name), _trimmed([_stored(r, n) for n, r in enumerate(rows, 1)]))
            for name, rows in workbook_rows(raw, path, log)
        ]
    else:
        sheets = [text_sheet(decode(raw, path, log), path)]
    sheets = [replace(sheet, stated=log.stated) for sheet in sheets if sheet.rows]
    if not sheets:
        raise refusal("file-empty", path)
    return sheets


@lru_cache(maxsize=1)  # Telling the kind of a file reads it several times.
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
        return Sheet(path, "", _trimmed(rows), separator)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for fields in reader:
            if any(piece.count("\n") > 1 and piece.count(separator) > 2 for piece in fields):
                raise csv.Error
            require_within("columns", len(fields) - fields.count(""), path)
            rows.append([Cell(tidy(_unwrapped(piece)), line) for piece in fields])
            line = reader.line_num + 1
    except csv.Error:
        raise refusal("quote-not-closed", path, line) from None
    return Sheet(path, "", _trimmed(rows), separator)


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


def _stored(values: list[object], line: int) -> list[Cell]:
    return [
        Cell(number_text(value), line, float(value))
        if isinstance(value, int | float) and not isinstance(value, bool)
        else Cell(tidy(str(value)), line)
        for value in values
    ]


def _trimmed(rows: list[list[Cell]]) -> tuple[Row, ...]:
    """Without blank rows, trailing blank cells and blank columns at the left."""
    for row in rows:
        while row and not row[-1].text:
            row.pop()
    rows = [row for row in rows if row]
    margin = min((next(i for i, c in enumerate(row) if c.text) for row in rows), default=0)
    return tuple(tuple(row[margin:]) for row in rows)
