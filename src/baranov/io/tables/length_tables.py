"""Lengths as people keep them: counts by class and year or date, or a number for each fish."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from itertools import compress, filterfalse, islice

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.io.tables.headers import Topic, meaning, plain, topics
from baranov.io.tables.headings import header_of, with_headings
from baranov.io.tables.layout import table_of
from baranov.io.tables.length_classes import binned, is_class, label_in, labels_of, unit_in
from baranov.io.tables.numbers import excerpt, is_calendar_year, is_missing, is_number, year_of_date
from baranov.io.tables.sheets import Cell, Sheet
from baranov.io.tables.table import Table, is_total, labels
from baranov.io.tables.units import Dimension, spaced, units_in
from baranov.io.text.files import Log
from baranov.io.text.stated import line_to_write

ROLES = ("lengths", "fish", "length", "number", "date", "part")
"""The first two are those of a whole table: of counts by class, and of single lengths."""

_LENGTH = re.compile(
    r"\b(?:(?:[tfs]|or)?lengths?|len|lngt|lngtclass|lenclass|meanlength|lmids|midpoint|size|carapace"
    r"|tallas?|taille|longitud|longueur|comprimento|länge|lengde|длин[аы]?|размер|размерн(?:ый|ая))\b"
    r"|^(?:l|tl|fl|ml)(?: [cm]m| [см]м)?$"
)
_SYNONYMS = {
    "number": (
        *("count", "counts", "frequency", "freq", "canum", "no", "num", "nb", "hlnoatlngt"),
        *("catchno", "количество", "число", "частота"),
    ),
    "date": ("dates", "sample date", "sampling date", "fecha", "дата"),
}
_OF_INTERCATCH = re.compile(r"(?:Undetermined|Male|Female)Lngt(\d+)")
_STOCK = re.compile(r"(?i)(?:stock|species|sp|spp|especie|вид|запас)(?:[ _.]?(?:id|name|code))?$")
_CENTURY = re.compile(r"(?:19|20)\d\d")
_FEWEST_FISH = 30

Cells = Sequence[Cell]


class _Layout(Enum):
    LONG = auto()
    SAMPLES_ALONG = auto()
    LENGTHS_ALONG = auto()
    FISH_UNDER_YEARS = auto()


@dataclass(frozen=True)
class Grid:
    """``cells`` has a row for each year and a column for each class that the table lists."""

    sheet: Sheet
    cells: pd.DataFrame
    unit: str
    lower_edges: bool | None


@dataclass(frozen=True)
class _Header:
    """``sheet`` has the header in row ``top``, and its column ``key`` labels the rows."""

    sheet: Sheet
    top: int
    layout: _Layout
    key: int = 0

    @property
    def texts(self) -> list[str]:
        return [cell.text for cell in self.sheet.rows[self.top]]

    @property
    def titles(self) -> list[str]:
        above = (cell.text for row in self.sheet.rows[: self.top] for cell in row)
        return [*above, self.sheet.stem]


def may_hold_lengths(sheet: Sheet) -> bool:
    return _header(sheet) is not None


def holds_lengths(sheet: Sheet) -> bool:
    """Whether it can only be length frequencies, and not a table by age or a series."""
    if (found := _header(sheet)) is None:
        return False
    texts, below = found.texts, found.sheet.rows[found.top + 1 :][:5000]
    if sheet.table_role:
        return sheet.table_role in ROLES
    if found.layout is _Layout.FISH_UNDER_YEARS or "length" in map(sheet.peek, texts):
        return True
    down = [row[found.key].text for row in below if len(row) > found.key]
    if found.layout is _Layout.LONG:
        is_dated = _means(sheet, texts[found.key]) in ("year", "date")
        is_grouped = "fleet" in map(meaning, texts) and Topic.CATCH in topics(" ".join(texts))
        is_counted = {"date", "number"} <= {_means(sheet, text) for text in texts}
        is_yearly = is_grouped or (2 * len(set(down)) > len(down) and not is_counted)
        return not is_yearly if is_dated else not any(map(is_calendar_year, down))
    if any(map(_OF_INTERCATCH.fullmatch, texts)):
        return True
    if found.layout is _Layout.LENGTHS_ALONG and Topic.CATCH in topics(" ".join(texts)):
        return False
    if _is_length(" ".join([texts[found.key], *found.titles])) or _is_length(texts[found.key]):
        return True
    cells = texts if found.layout is _Layout.LENGTHS_ALONG else down
    sizes = np.array([label.length for text in cells if (label := label_in(_class_of(text)))])
    if sizes.size < 3 or sizes.max() > 1800:
        return False
    is_stepped = sizes.size > 4 and (sizes.min() > 12 or np.diff(sizes).min() > 1)
    return bool((sizes % 1).any() or is_stepped)


def length_grid(sheet: Sheet, log: Log, *, of_weights: bool = False) -> Grid:
    found = _header(sheet)
    assert found is not None
    sheet, below = found.sheet, found.sheet.rows[found.top + 1 :]
    units: list[str] = []
    if len(below) > 1 and not any(re.search(r"\d", cell.text) for cell in below[0]):
        units, below = [cell.text for cell in below[0]], below[1:]
    table = table_of(sheet, sheet.rows[found.top], below, found.key, log, _SYNONYMS)
    key = table.headings.index(heading := found.texts[found.key])
    if stocks := stocks_in(table):
        names, choice = ", ".join(map(excerpt, stocks[1:9])), line_to_write("rows", *stocks[:2])
        raise table.error("several-catch-tables", names=names, line=choice)
    if found.layout is _Layout.LONG:
        heading, years, classes, values, adds = _long(table, key, log, of_weights=of_weights)
    else:
        if not of_weights:
            _refuse_weights(table, [heading, *found.titles[:-1]], is_heading=False)
        years, classes, values, adds = _wide(table, key, found.layout, log)
    if values is None:
        fish = [_is_measured(cell.text) for cell in classes]
        years, classes = list(compress(years, fish)), list(compress(classes, fish))
        sheet.notice(msg.note("fish-counted", count=len(classes)), log)
    if not classes:
        raise table.error("table-without-numbers")
    is_intercatch = any(map(_OF_INTERCATCH.fullmatch, found.texts))
    unit = "mm" if is_intercatch else unit_in(heading, *units, classes[0].text, *found.titles)
    if values is None:
        lengths = [sheet.number(cell, table.style, excerpt(heading)) for cell in classes]
        sizes, lower_edges = binned(sheet, classes, np.array(lengths))
        values = np.ones(len(classes))
    else:
        named = labels_of(sheet, classes)
        sizes = np.array([label.length for label in named])
        lower_edges = _lower_edges(heading, named[0].end)
    rows = pd.DataFrame({"year": _years(sheet, years), "length": sizes, "value": values})
    faults = {"length-count-bad": values < 0}
    if of_weights or not adds:
        faults["length-class-twice"] = rows.duplicated(["year", "length"]).to_numpy()
    for code, faulty in faults.items():
        for i in np.flatnonzero(faulty).tolist():
            line = max(years[i].line, classes[i].line)
            raise sheet.error(code, line, year=rows["year"][i], length=rows["length"][i])
    cells = rows.pivot_table("value", "year", "length", "sum", fill_value=0.0)
    return Grid(sheet, cells, unit, lower_edges)


def stocks_in(table: Table) -> tuple[str, ...]:
    """The heading and the values of a column that names several stocks or species."""
    for at, heading in enumerate(table.headings):
        names = dict.fromkeys(filter(None, table.texts(at))) if _STOCK.match(heading) else {}
        if len(names) > 1 and not table.sheet.peek(heading):
            return (heading, *names)
    return ()


def _means(sheet: Sheet, heading: str) -> str | None:
    stated = sheet.peek(heading)
    return stated or ("length" if _is_length(heading) else meaning(heading, _SYNONYMS))


def _is_length(text: str) -> bool:
    return bool(_LENGTH.search(plain(spaced(text))) or _LENGTH.search(plain(text)))


def _class_of(heading: str) -> str:
    return found[1] if (found := _OF_INTERCATCH.fullmatch(heading)) else heading


def _is_sample(text: str) -> bool:
    return is_calendar_year(text) or year_of_date(text) is not None


def _header(sheet: Sheet) -> _Header | None:
    """The row of headings, and the layout that it shows. None comes after a row of data."""
    for top, row in enumerate(sheet.rows[:51][:-1]):
        texts = [cell.text for cell in row]
        means = [_means(sheet, text) for text in texts]
        below = [cell.text for cell in sheet.rows[top + 1]]
        samples = [i for i, text in enumerate(texts) if _is_sample(text)]
        rest = [i for i, m in enumerate(means) if i not in samples and m not in ("total", "note")]
        is_first = all(len(above) == 1 < len(row) for above in sheet.rows[:top])
        is_dated = not rest and texts == sorted(texts) and all(map(_CENTURY.search, texts))
        if is_first and is_dated and len(sheet.rows) > _FEWEST_FISH and not _is_sample(below[0]):
            return _Header(sheet, top, _Layout.FISH_UNDER_YEARS)
        if samples and "length" in means and "age" not in means:
            return _Header(sheet, top, _Layout.SAMPLES_ALONG, means.index("length"))
        is_dated_data = _is_sample(texts[0]) and any(map(is_number, texts))
        if len(row) > 1 and (is_number(texts[0]) or is_dated_data):
            break
        dated = next((means.index(key) for key in ("year", "date") if key in means), None)
        has_numbers = any(is_number(c.text) for r in sheet.rows[top + 1 : top + 3] for c in r)
        if "length" in means and dated is not None and has_numbers:
            is_by_age = "age" in means and len(sheet.rows) < 10 * _FEWEST_FISH
            is_long = sheet.stated.roles or not is_by_age
            return _Header(sheet, top, _Layout.LONG, dated) if is_long else None
        if "age" in means:
            return None
        along = [text for text in texts[1:] if meaning(text) not in ("total", "note")]
        if sum(is_class(_class_of(text)) for text in along) > 4 and dated is not None:
            return _Header(sheet, top, _Layout.LENGTHS_ALONG, dated)
        if len(along) > 2 and all(map(is_class, along)) and _is_sample(below[0]):
            return _Header(sheet, top, _Layout.LENGTHS_ALONG)
        if samples and rest == [0] and is_class(below[0]):
            return _Header(sheet, top, _Layout.SAMPLES_ALONG)
    return _undated(with_headings(sheet))


def _undated(sheet: Sheet) -> _Header | None:
    """Lengths and counts with no year, as LBSPR's files may be."""
    top = header_of(sheet)
    means = [_means(sheet, cell.text) for cell in sheet.rows[top]]
    if sheet.table_role == "fish":
        return _Header(sheet, top, _Layout.FISH_UNDER_YEARS)
    first = [label_in(row[0].text) for row in sheet.rows[top + 1 : top + 6]]
    steps = np.diff([label.length for label in first if label])
    is_even = steps.size == 4 and np.allclose(steps, steps[0]) and steps[0] > 0
    if "length" in means and "age" not in means and len(sheet.rows) > top + 3:
        is_wide = is_even and means[0] == "length" and "number" not in means
        layout = _Layout.SAMPLES_ALONG if is_wide else _Layout.LONG
        return _Header(sheet, top, layout, means.index("length"))
    is_bare = sheet.rows[top][0].text == "column 1" or sheet.table_role == "lengths"
    is_sizes = is_even and not is_calendar_year(sheet.rows[-1][0].text) and len(means) > 1
    return _Header(sheet, top, _Layout.SAMPLES_ALONG) if is_bare and is_sizes else None


def _wide(
    table: Table, key: int, layout: _Layout, log: Log
) -> tuple[Cells, Cells, Floats | None, bool]:
    """Each cell's sample, class and count, and whether those of one year and class are added."""
    columns = [i for i in table.others() if i != key or layout is _Layout.FISH_UNDER_YEARS]
    if layout is _Layout.LENGTHS_ALONG:
        columns = [i for i in columns if is_class(_class_of(table.headings[i]))]
    elif dated := [i for i in columns if _is_sample(table.headings[i])]:
        columns = dated
    if not columns:
        raise table.error("table-without-numbers")
    table.leave_out([key, *columns], log)
    tops = [Cell(_class_of(table.headings[i]), table.header[i].line) for i in columns]
    if layout is not _Layout.LENGTHS_ALONG and not _is_sample(tops[0].text):
        table.sheet.notice(msg.caveat("samples-numbered", count=len(tops)), log)
        tops = [Cell(str(n), top.line) for n, top in enumerate(tops, 1)]
    along = [top for top in tops for _ in table.rows]
    if layout is _Layout.FISH_UNDER_YEARS:
        return along, [cell for i in columns for cell in table.cells(i)], None, True
    down, values = table.cells(key) * len(tops), np.concatenate([table.numbers(i) for i in columns])
    samples, classes = (along, down) if layout is _Layout.SAMPLES_ALONG else (down, along)
    are_years = all(map(is_calendar_year, {cell.text for cell in samples}))
    are_dates = not are_years and _is_sample(samples[0].text)
    if are_dates:
        table.sheet.notice(msg.note("samples-pooled"), log)
    is_raised = any(map(_OF_INTERCATCH.fullmatch, table.headings))
    if are_dates or is_raised or layout is not _Layout.LENGTHS_ALONG:
        return samples, classes, values, are_dates or is_raised
    groups = [i for i in table.others() if i not in (key, *columns)]
    adds = _are_parts(table, groups, table.texts(key), key, not groups, log)
    return samples, classes, values, adds


def _long(
    table: Table, key: int, log: Log, *, of_weights: bool
) -> tuple[str, Cells, Cells, Floats | None, bool]:
    """The heading of the lengths, and each row's year, class and count; None for single fish."""
    sheet, table = table.sheet, table.filled_down(key)
    means = [_means(sheet, heading) for heading in table.headings]
    named = [i for i, m in enumerate(means) if m == "length"]
    named.sort(key=lambda i: (not sheet.peek(table.headings[i]), not _is_numeric(table, i)))
    length = named[0]
    totals = set(filter(is_total, set(table.texts(length))))
    table = table.where(text not in totals for text in table.texts(length))
    others = [i for i in table.others("part") if i not in (key, length)]
    spare = [i for i in others if _is_numeric(table, i)]
    counts = [i for i in spare if means[i] == ("weight" if of_weights else "number")]
    counts = [i for i in counts if sheet.peek(table.headings[i])] or counts
    years = table.cells(key)
    if key == length:
        sheet.notice(msg.caveat("samples-numbered", count=1), log)
        years = [Cell("1", cell.line) for cell in years]
    cells = [(y.text, text) for y, text in zip(years, table.texts(length), strict=True)]
    groups = [i for i in range(len(means)) if i not in (key, length, *counts)]
    groups = [i for i in groups if i not in spare or counts or _is_group(table.headings[i])]
    repeats = len(set(zip(cells, *map(table.texts, groups), strict=True))) < len(cells)
    spare = [i for i in spare if i not in groups]
    if not counts and not of_weights and (repeats or not spare):
        table.leave_out([key, length], log)
        for i in (i for i in spare if _may_count(table, i)):
            name, line = table.headings[i], line_to_write("roles", table.headings[i], "number")
            sheet.notice(msg.caveat("rows-taken-as-fish", name=excerpt(name), line=line), log)
        return table.headings[length], years, table.cells(length), None, True
    if len(counts := counts or spare) != 1:
        name = table.headings[(counts or [length])[-1]]
        raise table.name_it(msg.note("no-count-column"), name, "number")
    if not of_weights and not sheet.peek(table.headings[counts[0]]):
        _refuse_weights(table, [table.headings[counts[0]]], is_heading=True)
    table.leave_out([key, length, *counts, *groups], log)
    adds = means[key] == "date" or _are_parts(table, groups, cells, counts[0], repeats, log)
    return table.headings[length], years, table.cells(length), table.numbers(counts[0]), adds


@lru_cache(maxsize=4096)
def _is_measured(text: str) -> bool:
    """0 and -9 stand for a fish that was not."""
    return not is_missing(text) and not re.fullmatch(r"0([.,]0*)?|-\d+", text)


def _is_numeric(table: Table, column: int) -> bool:
    texts = list(islice(filterfalse(is_missing, table.texts(column)), 1000))
    return 2 * sum(map(is_number, texts)) > len(texts)


def _is_group(heading: str) -> bool:
    words = r"\b(?:area|season|haul|station|sample|trip|sex|day|id|район|станция|пол)\b"
    return Topic.PART_OF_YEAR in topics(heading) or bool(re.search(words, plain(spaced(heading))))


def _may_count(table: Table, column: int) -> bool:
    """Counts by class are hardly ever missing."""
    about = topics(table.headings[column]) & {Topic.WEIGHT, Topic.AGE, Topic.MATURITY, Topic.LENGTH}
    return not about and all(map(is_number, set(table.texts(column))))


def _are_parts(
    table: Table, groups: list[int], cells: Sequence[object], counts: int, repeats: bool, log: Log
) -> bool:
    """Whether the rows of one year and class are of different groups, and so to be added."""
    kinds = {i: kinds for i in groups if len(kinds := set(table.texts(i))) > 1}
    if "part" in table.meanings or plain(table.headings[counts]) == "canum":
        return True
    if repeats or any(is_total(text) for texts in kinds.values() for text in texts):
        return False
    if len(set(cells)) < len(cells):
        names = ", ".join(excerpt(table.headings[i]) for i in kinds)
        table.sheet.notice(msg.caveat("length-groups-added", names=names), log)
    return True


def _refuse_weights(table: Table, texts: list[str], *, is_heading: bool) -> None:
    for text in texts:
        is_mass = any(u.dimension is Dimension.MASS for u in units_in(text, is_heading=is_heading))
        is_named = topics(text) & {Topic.WEIGHT, Topic.BIOMASS} or meaning(text) == "weight"
        if is_mass or (is_heading and is_named):
            raise table.header_error("counts-are-weights", name=excerpt(text))


def _years(sheet: Sheet, cells: Cells) -> list[int]:
    distinct = {cell.text: cell for cell in reversed(cells)}
    dated = [c._replace(text=str(year_of_date(text) or text)) for text, c in distinct.items()]
    years = dict(zip(distinct, labels(sheet, dated, "year", unique=False), strict=True))
    return [years[cell.text] for cell in cells]


def _lower_edges(heading: str, end: float | None) -> bool | None:
    words = set(plain(heading).split())
    if end is not None or words & {"lower", "нижняя"}:
        return True
    return False if words & {"mid", "midpoint", "midpoints", "lmids", "середина"} else None
