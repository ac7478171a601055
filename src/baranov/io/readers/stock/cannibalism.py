"""Tables of prey eaten per predator.

Two layouts are read. In blocks, as the Arctic Fisheries Working Group keeps them: a line with the
year, a row of predator ages, a row of half-years, then a row for each prey age. Or one long table.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from baranov import messages as msg
from baranov.data.cannibalism import Cannibalism
from baranov.data.table import AgeTable, spans
from baranov.errors import refusal
from baranov.io.tables.headers import meaning, plain
from baranov.io.tables.layout import has_column, read_table
from baranov.io.tables.numbers import age_label, excerpt, is_number, year_label
from baranov.io.tables.sheets import Cell, Row, Rows, Sheet, read_sheets
from baranov.io.tables.table import is_total, labels, padded
from baranov.io.text.files import Location, Log
from baranov.io.text.folders import entries_of, is_table_file
from baranov.limits import require_within

_SYNONYMS = {
    "prey_age": ("prey", "возраст жертвы", "возраст жертв"),
    "predator_age": ("predator", "возраст хищника", "возраст хищников"),
    "half": ("half year", "halfyear", "полугодие"),
    "eaten": ("eaten per predator", "number eaten", "value", "съедено"),
}


class _Entry(NamedTuple):
    """``key`` is the half-year, the prey's age, the year and the predator's age."""

    key: tuple[int, int, int, int]
    eaten: float
    sheet: Sheet
    line: int


def read_cannibalism(source: Location | Sheet, log: Log) -> Cannibalism:
    """From a folder of files, one file, a workbook or one of its sheets."""
    if isinstance(source, Sheet):
        sheets, place = [source], source.place
    else:
        sheets = [sheet for file in _files(Path(source), log) for sheet in read_sheets(file, log)]
        named = [s for s in sheets if plain(s.name) in ("cannibalism", "каннибализм")]
        sheets, place = named or sheets, str(source)
    return _assembled((entry for sheet in sheets for entry in _entries(sheet, log)), place)


def _files(path: Path, log: Log) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = []
    for file in entries_of(path):
        if is_table_file(file):
            files.append(file)
        else:
            log.notice(msg.note("not-cannibalism-table"), file)
    if not files:
        raise refusal("no-cannibalism-tables", path)
    require_within("years", len(files), path)
    return files


def _entries(sheet: Sheet, log: Log) -> Iterator[_Entry]:
    starts = [i for i, row in enumerate(sheet.rows) if _is_predator_row(row)]
    if not starts:
        yield from _long(sheet, log)
    for start in starts:
        end = next((later - 1 for later in starts if later > start), len(sheet.rows))
        year = _year(sheet, start, alone=len(starts) == 1)
        yield from _block(sheet, year, sheet.rows[start:end], log)


def _is_predator_row(row: Row) -> bool:
    named = meaning(row[0].text, _SYNONYMS) == "predator_age"
    return named and len(row) > 1 and age_label(row[1].text) is not None


def _year(sheet: Sheet, start: int, alone: bool) -> int:
    """From the line above a block; for the only block of a sheet, from any title or its name."""
    above = sheet.rows[0 if alone else max(start - 1, 0) : start]
    for cell in (cell for row in above for cell in row):
        if (unit := re.fullmatch(r"(?i)unit: ?(.+)", cell.text)) and year_label(unit[1]) != 1:
            raise sheet.error("cannibalism-unit", cell.line, text=excerpt(cell.text))
    for row in reversed(above):
        if (year := year_label(row[0].text)) is not None:
            return year
    named = re.findall(r"(?<!\d)\d{4}(?!\d)", sheet.stem)
    if alone and len(named) == 1:
        return int(named[0])
    raise sheet.error("cannibalism-year-line", sheet.rows[start][0].line)


def _block(sheet: Sheet, year: int, rows: Rows, log: Log) -> Iterator[_Entry]:
    halves = [_half(cell) for cell in rows[1][1:]] if len(rows) > 2 else []
    if not halves or halves != [1, 2] * (len(halves) // 2):
        raise sheet.error("cannibalism-half-row", rows[min(1, len(rows) - 1)][0].line)
    header = padded(rows[0], max(len(halves) + 1, len(rows[0])))
    pairs = zip(header[1::2], header[2::2], strict=False)
    if len(header) > len(halves) + 1 or any(b.text not in ("", a.text) for a, b in pairs):
        raise sheet.error("cannibalism-header", header[0].line)
    predators = labels(sheet, header[1::2], "age")

    body = []
    for row in rows[2:]:
        remark = age_label(row[0].text) is None and not any(is_number(c.text) for c in row)
        if remark or is_total(row[0].text):
            text = msg.note("text-left-out", line=row[0].line, text=excerpt(row[0].text))
            sheet.notice(text, log)
        elif len(row) != len(header):
            raise sheet.error("row-length", row[0].line, count=len(row), needed=len(header))
        else:
            body.append(row)
    style = sheet.style(tuple(row[1:] for row in body), log)
    for prey, row in zip(labels(sheet, (row[0] for row in body), "age"), body, strict=True):
        for (predator, half), cell in zip(product(predators, (1, 2)), row[1:], strict=True):
            eaten = sheet.number(cell, style, msg.note("predator-age", age=predator))
            yield _Entry((half, prey, year, predator), eaten, sheet, cell.line)


def _long(sheet: Sheet, log: Log) -> Iterator[_Entry]:
    if not has_column(sheet, "year"):
        raise sheet.error("cannibalism-layout")
    table = read_table(sheet, log, "year", synonyms=_SYNONYMS)
    for key in ("year", "half", "prey_age", "predator_age"):
        table = table.filled_down(key)
    columns = (
        table.years(unique=False),
        table.ages("prey_age", unique=False),
        table.ages("predator_age", unique=False),
        table.cells("half"),
        table.numbers("eaten"),
    )
    for year, prey, predator, cell, eaten in zip(*columns, strict=True):
        if (half := _half(cell)) is None:
            raise sheet.error("half-year", cell.line, text=excerpt(cell.text))
        yield _Entry((half, prey, year, predator), float(eaten), sheet, cell.line)


def _half(cell: Cell) -> int | None:
    half = {"I": 1, "II": 2}.get(cell.text) or year_label(cell.text)
    return half if half in (1, 2) else None


def _assembled(entries: Iterable[_Entry], place: str) -> Cannibalism:
    found: dict[tuple[int, ...], float] = {}
    for key, eaten, sheet, line in entries:
        if key in found or not eaten >= 0:
            code = "eaten-twice" if key in found else "eaten-missing"
            raise sheet.error(code, line, cell=_named(key))
        found[key] = eaten
    if not found:
        raise refusal("nothing-eaten", place)

    keys = np.array(list(found))
    first = np.array([1, *keys[:, 1:].min(axis=0)])
    shape = [2, *(int(n) for n in np.ptp(keys[:, 1:], axis=0) + 1)]
    for what, count in zip(("ages", "years", "ages"), shape[1:], strict=True):
        require_within(what, count, place)
    require_within("cells", int(np.prod(shape)), place)
    if absent := set(range(first[2], first[2] + shape[2])) - set(keys[:, 2]):
        raise refusal("cannibalism-years-absent", place, years=spans(absent))
    values = np.full(shape, np.nan)
    values[tuple((keys - first).T)] = list(found.values())
    for gap in np.argwhere(np.isnan(values))[:1]:
        raise refusal("eaten-not-given", place, cell=_named(tuple(gap + first)))
    halves = (tuple(AgeTable(first[2], first[3], table) for table in half) for half in values)
    return Cannibalism(int(first[1]), *halves)


def _named(key: tuple[int, ...]) -> str:
    half, prey, year, predator = key
    return msg.note("eaten-cell", half=half, year=year, prey=prey, predator=predator)
