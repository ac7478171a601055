"""The lines of a Lowestoft file, and blocks of numbers in them."""

import csv
import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, takewhile
from pathlib import Path

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.errors import InputError, refusal
from baranov.io.tables.numbers import (
    NumberStyle,
    before_comment,
    excerpt,
    has_spaced_thousands,
    is_calendar_year,
    is_missing,
    is_number,
    words_of,
    year_label,
)
from baranov.io.text.files import Location, Log, located, read_lines
from baranov.limits import require_within

_LONGEST_LINE = 100_000
_COMMA_PAIR = re.compile(r"\d{1,4} *, *\d{1,4}[, ]*")


@dataclass(frozen=True)
class Line:
    """A line that is not blank. ``commas`` says that its file parts values by commas."""

    number: int
    text: str
    commas: bool

    @property
    def is_comment(self) -> bool:
        return not before_comment(self.text).strip()

    @cached_property
    def separator(self) -> str | None:
        """A mark between values that lets one of them be blank."""
        content = before_comment(self.text)
        return next((mark for mark in ";" + "," * self.commas + "\t" if mark in content), None)

    @cached_property
    def cells(self) -> list[str]:
        """The pieces between separators, blank ones too, without a comment."""
        content = before_comment(self.text)
        if self.separator is None:
            return self.words
        pieces = csv.reader([content], delimiter=self.separator, skipinitialspace=True)
        return [piece.strip() for piece in next(pieces)]

    @cached_property
    def words(self) -> list[str]:
        """The pieces that are not blank."""
        if self.separator in (";", ","):
            return [cell for cell in self.cells if cell]
        words = (word.removesuffix(",").strip('"') for word in words_of(before_comment(self.text)))
        return [word for word in words if word]

    @cached_property
    def numbers(self) -> list[str]:
        """The words before the first that is neither a number nor a mark for missing."""
        return list(takewhile(_is_value, self.words))

    def integers(self) -> list[int]:
        """The whole numbers that the line starts with."""
        if len(self.numbers) == 2 and all(map(is_calendar_year, self.numbers)):
            return [year_label(word) or 0 for word in self.numbers]
        found = takewhile(lambda number: number is not None, map(_whole, self.words))
        return [number for number in found if number is not None]

    def name(self) -> str:
        """The line as text, without the padding that a spreadsheet adds."""
        text = self.text.replace("\u00a0", " ").strip()
        padding = ";,\t" if self.commas else ";\t"
        first = re.split(f'[{padding}]""(?=[{padding}]|$)', text)[0]
        if re.fullmatch(f'[{padding} "]*', text[len(first) :]):
            text = first
        text = text.rstrip(padding + " ")
        whole = re.fullmatch(r'"((?:[^"]|"")*)"', text)
        return whole[1].replace('""', '"') if whole else " ".join(text.split("\t"))


@dataclass(frozen=True)
class File:
    path: Path
    lines: tuple[Line, ...]
    log: Log

    @classmethod
    def read(cls, path: Location, log: Log) -> "File":
        texts = read_lines(path, log)
        kept = [(n, text) for n, text in enumerate(texts, 1) if re.search(r'[^\s;,"]', text)]
        if not kept:
            raise refusal("file-empty", path)
        pieces = (max(map(text.count, ";,\t")) or len(text.split()) for _, text in kept)
        require_within("cells", sum(pieces), path)
        for number, text in kept:
            if len(text) > _LONGEST_LINE:
                raise refusal("line-too-long", path, number)
        commas = any(_COMMA_PAIR.fullmatch(text.strip().replace('"', "")) for _, text in kept[:4])
        return cls(Path(path), tuple(Line(n, text, commas) for n, text in kept), log)

    def error(self, code: str, line: Line | None = None, /, **arguments: object) -> InputError:
        return refusal(code, self.path, line.number if line else None, **arguments)

    def span(self, line: Line, what: str, lowest: int = 0) -> range:
        """The years or ages that a header line declares."""
        ends = line.integers()
        if len(ends) < 2:
            raise self.error("span-expected", line, what=msg.term(what), text=excerpt(line.text))
        if not lowest <= ends[0] <= ends[1]:
            plural = msg.term(f"{what}s")
            raise self.error("span-order", line, what=plural, first=ends[0], last=ends[1])
        place = msg.listed([str(self.path), msg.note("line", line=line.number)])
        require_within(f"{what}s", ends[1] - ends[0] + 1, place)
        return range(ends[0], ends[1] + 1)

    def block(self, lines: list[Line], width: int, years: range, what: str) -> Floats:
        """The first ``width`` values of each line, after the year if lines start with it."""
        rows = self._rows(lines, width)
        if len(years) == len(rows) and [row[0] for row in rows] == list(map(str, years)):
            if all(len(row) > width for row in rows):
                self.log.notice(msg.note("year-in-first-column", what=what), self.path)
                rows = [row[1:] for row in rows]
            elif years[0] > 1000 and len(years) > 1:
                raise self.error("years-in-place-of-values", lines[0], what=what)
        if any(cell for row in rows for cell in row[width:]):
            self.log.notice(msg.note("surplus-columns", what=what), self.path)
        usual_decimal = "," if lines[0].separator == ";" else "."
        style = NumberStyle.of((cell for row in rows for cell in row), usual_decimal)
        if style.notice:
            self.log.notice(style.notice, self.path)
        values = np.empty((len(rows), width))
        for i, (line, row) in enumerate(zip(lines, rows, strict=True)):
            with located(self.path, line.number):
                values[i] = [style.read(cell) for cell in row[:width]]
        return values

    def _rows(self, lines: list[Line], width: int) -> list[list[str]]:
        """Runs of tabs and spaces only align, unless blanks or spaced thousands show more."""
        words = [line.numbers for line in lines]
        cells = [line.cells for line in lines]
        regular = len(set(map(len, words))) == 1 and len(words[0]) >= width
        spaced = any(has_spaced_thousands(cell) for row in cells for cell in row if " " in cell)
        if all(line.separator in (";", ",") for line in lines):
            rows = cells
        elif regular and not (spaced and len(words[0]) > width):
            rows = words
            self._require_aligned(lines, words, width)
        elif all(line.separator for line in lines) and _separate(cells, width):
            rows = cells
        else:
            rows = [line.words for line in lines]
            self._require_aligned(lines, words, width)
        while not any(row[0] for row in rows) and all(any(row[width:]) for row in rows):
            rows = [row[1:] for row in rows]
        for line, row in zip(lines, rows, strict=True):
            if len(row) < width:
                raise self.error("row-too-short", line, count=len(row), width=width)
        if rows is cells and width > 1 and lines[0].separator == ",":
            filled = [[*row[:width], *filter(None, row[width:])] for row in rows]
            self._require_aligned(lines, filled, width)
        return rows

    def _require_aligned(self, lines: list[Line], rows: list[list[str]], width: int) -> None:
        """Refuse rows of unequal length in which one number may have been cut in two."""
        filled = [row for row in rows if not set(row) <= {"-1", "1"}] or rows
        shortest = max(min(map(len, filled)), width)
        for line, row in zip(lines, rows, strict=True):
            if len(row) <= width:
                continue
            pairs = (f"{a} {b}" for a, b in pairwise(row))
            cut = line.separator == "," or any(map(has_spaced_thousands, pairs))
            zero_led = any(re.fullmatch(r"0\d\d([.,]\d*)?", word) for word in row[1:])
            if cut and (len(row) > shortest or zero_led):
                raise self.error("row-cut-number", line, count=len(row), width=width)


def _whole(word: str) -> int | None:
    if match := re.fullmatch(r"(-?\d{1,9})(?:[.,]0*)?\+?", word):
        return int(match[1])
    return year_label(word) if "e+" in word.lower() else None


def _is_value(text: str) -> bool:
    return is_number(text) or is_missing(text)


def _separate(cells: list[list[str]], width: int) -> bool:
    """Whether each tab parts two cells, so that a blank between tabs is a missing value."""
    if not all(_is_value(cell) for row in cells for cell in row):
        return False
    filled = [max(i for i, cell in enumerate(row) if cell) for row in cells if any(row)]
    one_grid = len(set(map(len, cells))) == 1 or max(filled, default=0) < width
    return one_grid and all(len(row) >= width for row in cells)
