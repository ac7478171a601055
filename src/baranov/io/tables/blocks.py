"""The tables on a sheet: wherever they stand, one under another or side by side."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import compress, pairwise

from baranov import messages as msg
from baranov.io.tables.headers import meaning, plain, topics
from baranov.io.tables.labels import with_plain_labels
from baranov.io.tables.numbers import age_label, is_calendar_year, is_missing, is_number, year_label
from baranov.io.tables.sheets import Cell, Row, Rows, Sheet, trimmed
from baranov.io.tables.table import is_label, is_total, padded
from baranov.io.text.files import Log
from baranov.io.text.stated import IGNORE

LONGEST_LAID_OUT = 5_000
"""Rows. A longer sheet was written by a program, and is one plain table."""
_FOOTNOTE = re.compile(r"[*†‡¹²³⁴⁵]|\(?[1-9a-c]\)|(?i:notes?|source|примечани\w+|источник)\b")


@dataclass(frozen=True)
class Captions:
    """The words around a table.

    Attributes:
        corner: The cells of the header that stand over or beside the labels.
        remarks: Words beside rows of data.
        stray: The line of a row of numbers above the header, if there is one.
    """

    titles: tuple[str, ...]
    corner: tuple[str, ...]
    footnotes: tuple[str, ...]
    remarks: tuple[str, ...]
    stray: int | None


def not_ignored(sheets: Iterable[Sheet], log: Log) -> Iterator[Sheet]:
    for sheet in sheets:
        if sheet.stated.role(sheet.name) == IGNORE:
            sheet.notice(msg.note("ignored-as-stated"), log)
        else:
            yield sheet


def blocks_of(sheet: Sheet) -> tuple[Sheet, ...]:
    """Each table with its own titles and footnotes, as if it had the sheet to itself."""
    if sheet.blocks:
        return sheet.blocks
    if len(sheet.rows) > LONGEST_LAID_OUT:
        top = with_plain_labels(replace(sheet, rows=sheet.rows[:50])).rows
        return (replace(sheet, rows=top + sheet.rows[50:]),)
    rows = with_plain_labels(sheet).rows
    found = [
        _without_margin(block)
        for side in ((rows,) if sheet.separator == " " else _across_gaps(rows))
        for stacked in _stacked(side)
        for block in _side_by_side(stacked)
    ]
    blocks = [replace(sheet, rows=block, is_one_of_several=len(found) > 1) for block in found]
    blocks = [with_plain_labels(block) for block in blocks] if len(blocks) > 1 else blocks
    above = captions(blocks[0]).titles
    blocks[1:] = [replace(block, context=(*sheet.context, *above)) for block in blocks[1:]]
    if len(blocks) > 1:
        blocks = [block for block in blocks if stated_role(block) != IGNORE] or blocks[:1]
    return tuple(block.as_block() for block in blocks)


def joined(blocks: Iterable[Sheet]) -> Sheet:
    """Tables that continue one another, as one sheet."""
    inner = tuple(blocks)
    return replace(inner[0], blocks=inner)


def stated_role(block: Sheet) -> str | None:
    """By its title, or else by the name of its sheet."""
    return block.stated.role(*captions(block).titles, block.name)


def captions(block: Sheet) -> Captions:
    rows = block.rows
    is_plain = len(rows) > LONGEST_LAID_OUT
    return _captions(rows[:100] + rows[-50:] if is_plain else rows, block.separator)


@lru_cache(maxsize=16)
def _captions(rows: Rows, separator: str) -> Captions:
    if (top := _top(rows)) == len(rows):
        top = next((i for i, row in enumerate(rows) if not _is_text(row)), len(rows))
    end = top + 1
    while end < min(len(rows), top + 3) and (_is_text(rows[end]) or _heads_columns(rows[end])):
        end += 1
    header = rows[max(top - 1, 0) : end]
    # The unit of a column of totals or remarks is not the table's.
    asides = {j for row in header for j, cell in enumerate(row) if j > 1 and _is_aside(cell.text)}

    def text_of(row: Row) -> str:
        kept = (c.text for j, c in enumerate(row) if c.text and not (row in header and j in asides))
        return (" " if separator == " " else ", ").join(kept)

    corner = [
        cell.text
        for row in rows[top:end]
        for j, cell in enumerate(row)
        if j not in asides and not _is_value(cell.text)
    ]
    strays = (row for row in rows[: max(top - 1, 0)] if _count(row) > 2 and not _is_text(row))
    ends = (row[-1] for row in rows[end:] if row[-1].number is None and not _is_text(row))
    return Captions(
        titles=tuple(filter(None, map(text_of, rows[:top]))),
        corner=tuple(corner),
        footnotes=tuple(text_of(row) for row in rows[end:] if _is_text(row)),
        remarks=tuple(dict.fromkeys(cell.text for cell in ends if not _is_value(cell.text))),
        stray=next((row[0].line for row in strays), None),
    )


def _stacked(rows: Rows) -> Iterator[Rows]:
    start, header, last_data = 0, None, None
    for i, row in enumerate(rows):
        if not _is_header(rows, i):
            last_data = i if header is not None and not _is_text(row) else last_data
            continue
        if header is not None and last_data is not None:
            cut = _start_of_titles(rows, last_data + 1, i)
            if cut == i and _texts(row) == _texts(rows[header]):
                continue  # The header is repeated after a page break.
            yield rows[start:cut]
            start = cut
        header, last_data = i, None
    yield rows[start:]


def _start_of_titles(rows: Rows, first: int, header: int) -> int:
    """The text between two tables is the footnotes of one, and then the titles of the other."""
    notes = [i + 1 for i in range(first, header) if _FOOTNOTE.match(_texts(rows[i])[0])]
    start = max(notes, default=first)
    gaps = (i for i in range(first, header) if rows[i][0].line > rows[i - 1][0].line + 1)
    return max(start, next(gaps, start))


def _across_gaps(rows: Rows) -> Iterator[Rows]:
    """Cut at a blank column that has a table of its own on either side."""
    filled = {j for row in rows for j, cell in enumerate(row) if cell.text}
    for j in sorted(j for j in filled if j > 2 and j - 1 not in filled):
        left, right = _columns(rows, range(j)), _columns(rows, range(j, max(filled) + 1))
        if all(_has_table(side) for side in (left, right)):
            yield left
            yield from _across_gaps(right)
            return
    yield rows


def _has_table(rows: Rows) -> bool:
    top = _top(rows)
    below = [texts for row in rows[top + 1 :] if len(texts := _texts(row)) > 1]
    if not below:
        return False
    is_named = any(meaning(text) in ("year", "age") for text in _texts(rows[top]))
    return is_named or len(below[-1]) > len(_texts(rows[top])) or not is_label(_texts(rows[top])[0])


def _side_by_side(rows: Rows) -> Iterator[Rows]:
    """Cut where the header names its axis again, or its ages start again under a new heading."""
    if (top := _top(rows)) == len(rows):
        yield rows
        return
    width = max(map(len, rows))
    meanings = [meaning(cell.text) for cell in rows[top]]
    axes = [(j, key) for j, key in enumerate(meanings) if key in ("year", "age")]
    # A synonym further on, such as 'aar' after 'year', is only another column.
    first = plain(rows[top][axes[0][0]].text)[:2] if axes else ""
    again = [j for j, key in axes if key == axes[0][1] and plain(rows[top][j].text)[:2] == first]
    labelled = (any(j < len(row) and is_label(row[j].text) for row in rows) for j in again)
    if len(again) > 1 and all(b - a > 1 for a, b in pairwise(again)) and all(labelled):
        for a, b in pairwise([0, *again[1:], width]):
            yield _columns(rows, range(a, b))
        return
    for i in range(max(top, 1), min(top + 2, len(rows))):
        ages = [(j, age_label(cell.text)) for j, cell in enumerate(rows[i]) if is_label(cell.text)]
        starts = [j for j, age in ages if age is not None and age == ages[0][1]]
        above = padded(rows[i - 1], width)
        runs = all(_heads_columns((Cell("", 0), *rows[i][j : j + 3])) for j in starts)
        if len(starts) > 1 and runs and all(not _is_value(above[j].text) for j in starts):
            for a, b in pairwise([*starts, width]):
                yield _columns(rows, [*range(starts[0]), *range(a, b)])
            return
    yield rows


def _columns(rows: Rows, keep: Sequence[int]) -> Rows:
    return tuple(filter(None, (trimmed(row[j] for j in keep if j < len(row)) for row in rows)))


def _without_margin(rows: Rows) -> Rows:
    """A title or footnote may start to the left of its table, but does not span it."""

    def indent(row: Row) -> int:
        return next(j for j, cell in enumerate(row) if cell.text)

    width = max(3, *map(len, rows))
    is_body = (
        len(r) == width or not _is_text(r) or _is_header(rows, i) for i, r in enumerate(rows)
    )
    margin = min(map(indent, compress(rows, is_body)), default=0)
    return tuple(row[min(margin, indent(row)) :] for row in rows)


def _top(rows: Rows) -> int:
    """The first header; the count of rows if there is none."""
    return next((i for i in range(len(rows)) if _is_header(rows, i)), len(rows))


def _is_header(rows: Rows, i: int) -> bool:
    """A row that names years or ages over data, or has them in order over labelled rows."""
    texts = _texts(rows[i])
    if len(texts) < 2 or i + 1 == len(rows):
        return False
    if not is_number(texts[0]) and any(meaning(text) in ("year", "age") for text in texts[:60]):
        below = rows[i + 1 : i + 4]
        data = [len(_texts(row)) for row in below if not _is_text(row)]
        is_prose = rows[i][0].number is None and _is_sentence(texts) and len(texts) not in data
        return bool(data) and not is_prose
    after_data = i and not _is_text(rows[i - 1]) and rows[i][0].line == rows[i - 1][0].line + 1
    below_labels = any(is_label(text) for text in _texts(rows[i + 1])[:2])
    return not after_data and below_labels and _heads_columns(rows[i])


def _is_sentence(texts: list[str]) -> bool:
    """'Catch by year and age', cut at its spaces."""
    return any(text.casefold() in ("by", "at", "and", "in", "of", "по", "в", "и") for text in texts)


def _heads_columns(row: Row) -> bool:
    """Three or more labels in order, after a corner that is no label."""
    texts = [text for text in _texts(row[1:]) if not _is_aside(text)]
    if is_number(row[0].text) or is_calendar_year(row[0].text) or is_total(row[0].text):
        return False
    texts = texts[1:] if texts and not is_label(texts[0]) else texts
    labels = [year_label(text) or age_label(text) for text in texts[:3]]
    first = labels[0] if labels else None
    return first is not None and labels == [first, first + 1, first + 2]


def _is_text(row: Row) -> bool:
    """A title, a footnote or a row of headings: it may hold a number, but mostly words."""
    texts = _texts(row)
    if len(texts) > 1 and is_label(texts[0]) and not _FOOTNOTE.match(texts[0]):
        return False
    return len(texts) == 1 or 2 * _count(row) < len(texts) - 1 or not _count(row)


def _count(row: Row) -> int:
    return sum(c.number is not None or is_number(c.text) or is_label(c.text) for c in row if c.text)


def _texts(row: Iterable[Cell]) -> list[str]:
    return [cell.text for cell in row if cell.text]


def _is_value(text: str) -> bool:
    return is_missing(text) or is_number(text) or is_label(text)


def _is_aside(text: str) -> bool:
    return meaning(text) in ("total", "note")


def key_of(block: Sheet) -> str:
    """The name by which ``[inputs]`` addresses a table."""
    titles = captions(block).titles if block.is_one_of_several else ()
    nearest = [*filter(topics, reversed(titles)), *reversed(titles)]
    return block.column or next(iter(nearest), block.label)
