"""Labels that can be read only beside their neighbours: Roman ages, '+gp' and seasons."""

import re
from dataclasses import replace
from itertools import groupby, pairwise

from baranov.io.tables.headers import meaning
from baranov.io.tables.numbers import age_label
from baranov.io.tables.sheets import Cell, Sheet

_ONES = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
_ROMAN = {"X" * (n // 10) + _ONES[n % 10]: n for n in range(1, 40)}
_LOOKALIKES = str.maketrans("ХІ", "XI")
_PLUS_GROUP = re.compile(r"\+ ?(?:gp|grp|group|гр\.?|группа)|plus[ -]?(?:gp|group)|плюс[ -]группа")
_SHORTEST_RUN = 3

Place = tuple[int, int]


def with_plain_labels(sheet: Sheet) -> Sheet:
    """With ages as numbers, and 'year' or 'age' over the columns that stand for them."""
    rows = [list(row) for row in sheet.rows]
    _without_age_all(rows)
    odd: list[Place] = []
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            if cell.number is not None or not cell.text or cell.text[0].isdigit():
                continue
            if _roman(cell) or _PLUS_GROUP.fullmatch(cell.text.casefold()):
                odd.append((i, j))
            elif (axis := _axis(sheet, cell, row)) is not None:
                row[j] = Cell(axis, cell.line)
    lines = [[(i, j) for j in range(len(rows[i]))] for i in sorted({i for i, _ in odd})]
    for j in sorted({j for _, j in odd}):
        lines.append([(i, j) for i, row in enumerate(rows) if j < len(row)])
    for line in lines:
        for (i, j), text in _ages([rows[i][j] for i, j in line], line).items():
            rows[i][j] = Cell(text, rows[i][j].line)
    return replace(sheet, rows=tuple(map(tuple, rows)))


def _without_age_all(rows: list[list[Cell]]) -> None:
    """FLR gives a quantity without ages the age 'all', which elsewhere marks a total."""
    header = [cell.text for cell in rows[0]]
    if {"age", "iter"} <= set(header):
        at = header.index("age")
        for row in rows:
            if at < len(row) and row[at].text == "all":
                row[at] = Cell("NA", row[at].line)


def _axis(sheet: Sheet, cell: Cell, row: list[Cell]) -> str | None:
    if (stated := sheet.peek(cell.text)) in ("year", "age"):
        sheet.role(cell.text)
        return stated
    if meaning(cell.text) == "season" and not any(meaning(cell.text) == "year" for cell in row):
        return "year"
    return None


def _ages(cells: list[Cell], places: list[Place]) -> dict[Place, str]:
    """The new texts of a row's or a column's cells."""
    texts = [cell.text for cell in cells]
    for is_roman, group in groupby(range(len(cells)), lambda i: bool(_roman(cells[i]))):
        run = list(group)
        numbers = [_roman(cells[i]) for i in run]
        in_order = all(b == a + 1 for a, b in pairwise(numbers))
        if is_roman and in_order and len(run) >= _SHORTEST_RUN:
            for i, number in zip(run, numbers, strict=True):
                texts[i] = str(number)
    for i in range(2, len(texts)):
        before, last = age_label(texts[i - 2]), age_label(texts[i - 1])
        if _PLUS_GROUP.fullmatch(texts[i].casefold()) and last and before == last - 1:
            texts[i] = f"{last + 1}+"
    return {
        at: text for at, text, cell in zip(places, texts, cells, strict=True) if text != cell.text
    }


def _roman(cell: Cell) -> int:
    return _ROMAN.get(cell.text.translate(_LOOKALIKES).rstrip("+ "), 0)
