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


def with_plain_labels(sheet: Sheet) -> Sheet:
    """With ages as numbers, and 'year' or 'age' over the columns that stand for them."""
    rows = [list(row) for row in sheet.rows]
    _without_age_all(rows)
    odd = []
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            if cell.number is not None or not cell.text or cell.text[0].isdigit():
                continue
            if _roman(cell.text) or _PLUS_GROUP.fullmatch(cell.text.casefold()):
                odd.append((i, j))
            elif (axis := _axis(sheet, cell, row)) is not None:
                row[j] = Cell(axis, cell.line)
    lines = [[(i, j) for j in range(len(rows[i]))] for i in sorted({i for i, _ in odd})]
    for j in sorted({j for _, j in odd}):
        lines.append([(i, j) for i, row in enumerate(rows) if j < len(row)])
    for line in lines:
        for (i, j), text in zip(line, _ages([rows[i][j].text for i, j in line]), strict=True):
            if text != rows[i][j].text:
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


def _ages(written: list[str]) -> list[str]:
    """The texts of a row or a column, with its Roman ages and its '+gp' as numbers."""
    texts: list[str] = []
    for is_roman, group in groupby(written, lambda text: bool(_roman(text))):
        run = list(group)
        numbers = list(map(_roman, run))
        in_order = all(b == a + 1 for a, b in pairwise(numbers))
        texts += map(str, numbers) if is_roman and in_order and len(run) >= _SHORTEST_RUN else run
    for i in range(2, len(texts)):
        before, last = age_label(texts[i - 2]), age_label(texts[i - 1])
        if _PLUS_GROUP.fullmatch(texts[i].casefold()) and last and before == last - 1:
            texts[i] = f"{last + 1}+"
    return texts


def _roman(text: str) -> int:
    return _ROMAN.get(text.translate(_LOOKALIKES).rstrip("+ "), 0)
