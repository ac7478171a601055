"""A table of headed columns, and the years and ages that label it."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.errors import InputError
from baranov.io.tables.headers import column_name, meaning
from baranov.io.tables.numbers import NumberStyle, age_label, excerpt, quoted, year_label
from baranov.io.tables.sheets import Cell, Row, Rows, Sheet
from baranov.io.text.files import Log
from baranov.io.text.stated import line_to_write
from baranov.limits import require_within
from baranov.messages import Message

_LABELS: dict[str, Callable[[str], int | None]] = {"year": year_label, "age": age_label}


@dataclass(frozen=True)
class Table:
    """Headings over rows of data, all of one width.

    A column is given by its position or by its meaning, a key of `headers.SYNONYMS`.

    Attributes:
        units: What the other row of a header in two rows says of each column.
    """

    sheet: Sheet
    header: Row
    rows: Rows
    style: NumberStyle
    meanings: tuple[str | None, ...]
    units: tuple[str, ...]

    @property
    def headings(self) -> tuple[str, ...]:
        return tuple(cell.text for cell in self.header)

    def find(self, key: str) -> int | None:
        """The column with this meaning, or None. Two such columns are an error."""
        found = [i for i, known in enumerate(self.meanings) if known == key]
        if len(found) > 1:
            names = msg.listed((quoted(self.headings[i]) for i in found[:2]), " and ")
            raise self.header_error("columns-mean-the-same", names=names, what=msg.term(key))
        return found[0] if found else None

    def require(self, column: int | str) -> int:
        """The position of a column that must be there."""
        found = self.find(column) if isinstance(column, str) else column
        if found is None:
            known = ", ".join(map(quoted, self.headings[:12]))
            raise self.header_error("no-such-column", column=column_name(str(column)), known=known)
        return found

    def others(self, *keys: str) -> list[int]:
        """The columns with none of these meanings, leaving out totals and notes."""
        return [i for i, key in enumerate(self.meanings) if key not in (*keys, "total", "note")]

    def cells(self, column: int | str) -> list[Cell]:
        position = self.require(column)
        return [row[position] for row in self.rows]

    def texts(self, column: int | str) -> list[str]:
        return [cell.text for cell in self.cells(column)]

    def names(self, column: int | str = "fleet") -> list[str]:
        """The name of the fleet or series in each row; it may be written once for several."""
        names = self.filled_down(column).texts(column)
        if not names[0]:
            raise self.error("name-blank", 0)
        require_within("fleets", len(set(names)), self.sheet.place)
        spelling: dict[str, str] = {}
        for row, name in enumerate(names):
            if (first := spelling.setdefault(name.casefold(), name)) != name:
                both = {"one": excerpt(first), "other": excerpt(name)}
                raise self.error("names-differ-in-case", row, **both)
        return names

    def numbers(self, column: int | str) -> Floats:
        """NaN where a cell is blank, NA or a dash. Zeros and negatives are as written."""
        what = msg.note("the-column", name=excerpt(self.headings[self.require(column)]))
        return np.array([self.sheet.number(c, self.style, what) for c in self.cells(column)])

    def amounts(self, column: int | str, years: Sequence[int]) -> Floats:
        """Numbers, of which none may be negative. ``years`` are those of the rows."""
        values, at = self.numbers(column), self.require(column)
        for row in np.flatnonzero(values < 0).tolist():
            facts = {"name": excerpt(self.headings[at]), "year": years[row], "value": values[row]}
            raise self.error("series-value-bad", row, at, **facts)
        return values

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

    def leave_out(self, used: Iterable[int], log: Log, *keys: str) -> None:
        """Give notice of the columns that were not used, by place or meaning, but for remarks."""
        unused = sorted(set(range(len(self.header))) - set(used))
        unused = [i for i in unused if self.meanings[i] not in (*keys, "note")]
        if names := [quoted(self.headings[i]) for i in unused]:
            self.sheet.notice(msg.note("columns-left-out", names=", ".join(names)), log)

    def error(
        self, code: str, row: int | None = None, column: int | str = 0, /, **arguments: object
    ) -> InputError:
        """An `InputError` at a row of data (from 0), or at the whole table."""
        line = None if row is None else self.cells(column)[row].line
        return self.sheet.error(code, line, **arguments)

    def header_error(self, code: str, /, **arguments: object) -> InputError:
        return self.sheet.error(code, self.header[0].line, **arguments)

    def name_it(self, cause: Message, name: str, role: str) -> InputError:
        """The error that stating this role of a column would settle."""
        return self.header_error("name-it", cause=cause, line=line_to_write("roles", name, role))


def labels(sheet: Sheet, cells: Iterable[Cell], what: str, *, unique: bool = True) -> list[int]:
    """The years or ages in these cells; ``what`` is ``year`` or ``age``."""
    found: list[int] = []
    lines: dict[int, int] = {}
    name = msg.term(what)
    for cell in cells:
        label = _LABELS[what](cell.text)
        if label is None:
            code = "not-a-whole-label" if cell.text else "label-blank"
            raise sheet.error(code, cell.line, text=excerpt(cell.text), what=name)
        if unique and (earlier := lines.get(label)) is not None:
            raise sheet.error("label-repeated", cell.line, what=name, label=label, line=earlier)
        lines[label] = cell.line
        found.append(label)
    if found:
        require_within(f"{what}s", max(found) - min(found) + 1, sheet.place)
    return found


def repeats(keys: Iterable[Hashable]) -> Iterator[int]:
    """The place of each key that has come before."""
    first: dict[Hashable, int] = {}
    return (i for i, key in enumerate(keys) if first.setdefault(key, i) != i)


def padded(row: Row, width: int) -> Row:
    if len(row) == width:
        return row
    return (*row[:width], *[Cell("", row[-1].line)] * (width - len(row)))


def is_label(text: str) -> bool:
    return year_label(text) is not None or age_label(text) is not None


def is_total(text: str) -> bool:
    """'Total', 'Итого:' or 'Mean 1990-2000'."""
    return meaning(re.split(r"\d", text)[0]) == "total" or meaning(text.split(" ")[0]) == "total"
