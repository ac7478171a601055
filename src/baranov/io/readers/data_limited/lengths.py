"""Length frequencies: long, with years along the top, or with lengths along the top."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.lengths import LengthFrequencies
from baranov.data.table import spans
from baranov.errors import refusal
from baranov.io.readers.data_limited.classes import (
    even_classes,
    is_class,
    label_in,
    labels_of,
    unit_in,
)
from baranov.io.readers.inputs import Input
from baranov.io.tables.headers import in_tonnes, meaning, plain
from baranov.io.tables.layout import table_of
from baranov.io.tables.numbers import excerpt, is_calendar_year, is_missing, is_number
from baranov.io.tables.sheets import Cell, Sheet, read_sheets
from baranov.io.tables.table import Table, is_total, labels
from baranov.io.text.files import Location, Log
from baranov.io.text.folders import entries_of, is_table_file

_LENGTH = {"length", "lengths", "len", "lngt", "длина", "длины", "длин", "размер", "размерный"}
_LENGTH |= {"lngtclass", "lenclass", "meanlength", "lmids", "midpoint", "size", "размерная"}
_WEIGHT = {"weight", "weights", "масса", "вес", "навеска"}
_SYNONYMS = {
    "number": ("count", "counts", "frequency", "freq", "canum", "количество", "число", "частота"),
}


class _Layout(Enum):
    LONG = auto()
    YEARS_ALONG = auto()
    LENGTHS_ALONG = auto()


@dataclass(frozen=True)
class _Grid:
    """``cells`` has a row for each year and a column for each class that the table lists."""

    sheet: Sheet
    cells: pd.DataFrame
    unit: str
    lower_edges: bool | None


def read_lengths(path: Location, weights: Location | None = None) -> LengthFrequencies:
    """Numbers by year and length class, and perhaps a table of mean weights laid out likewise."""
    given = Input.of(path)
    given.require_no_tables()
    path, log = given.path, given.log
    grid = _grid(_the_sheet(path, log, of_weights=False), log, of_weights=False)
    caught = grid.cells.sum(axis=1) > 0
    if not caught.any():
        raise grid.sheet.error("table-without-numbers")
    if not caught.all():
        grid.sheet.notice(
            msg.note("length-years-left-out", years=spans(caught.index[~caught])), log
        )
    cells = grid.cells[caught]
    lengths, numbers = even_classes(grid.sheet, cells.columns.to_numpy(), cells.to_numpy(), log)
    years = tuple(cells.index)
    weighed = None if weights is None else _weights(weights, years, lengths, numbers, log)
    return LengthFrequencies(
        given.name or grid.sheet.file.stem,
        years,
        lengths,
        numbers,
        grid.unit,
        grid.lower_edges,
        weighed,
        log.origin(),
    )


def holds_lengths(sheet: Sheet) -> bool:
    """Whether it can only be length frequencies, and not a table by age or a series."""
    if (found := _header(sheet)) is None:
        return False
    at, layout = found
    header, *below = sheet.rows[at:]
    if layout is _Layout.LONG:
        year = next(i for i, cell in enumerate(header) if meaning(cell.text) == "year")
        years = [row[year].text for row in below if len(row) > year]
        return 2 * len(set(years)) <= len(years)
    if _is_length(" ".join([header[0].text, *_titles(sheet, at)])):
        return True
    cells = header[1:] if layout is _Layout.LENGTHS_ALONG else [row[0] for row in below]
    sizes = np.array([label.length for cell in cells if (label := label_in(cell.text))])
    if sizes.size < 3 or sizes.max() > 1800:
        return False
    return bool((sizes % 1).any() or (sizes.size > 4 and sizes.min() > 12))


def _the_sheet(path: Location, log: Log, *, of_weights: bool) -> Sheet:
    files = list(filter(is_table_file, entries_of(Path(path)))) if Path(path).is_dir() else [path]
    sheets = [sheet for file in files for sheet in read_sheets(file, log) if _header(sheet)]
    if not sheets:
        raise refusal("no-length-table", path)
    sheets = list(filter(holds_lengths, sheets)) or sheets
    suited = [s for s in sheets if bool(_WEIGHT & set(plain(_name(s)).split())) == of_weights]
    first, *others = suited or sheets
    if others:
        raise refusal("two-length-tables", path, one=_name(first), other=_name(others[0]))
    return first


def _name(sheet: Sheet) -> str:
    return sheet.name or sheet.file.stem


def _is_length(text: str) -> bool:
    return plain(text) in ("l", "l cm", "l mm", "l см", "l мм") or bool(
        _LENGTH.intersection(plain(text).split())
    )


def _titles(sheet: Sheet, header: int) -> list[str]:
    above = (cell.text for row in sheet.rows[:header] for cell in row)
    return [*above, _name(sheet)]


def _header(sheet: Sheet) -> tuple[int, _Layout] | None:
    """The row of headings, and the layout that it shows. None comes after a row of data."""
    for at, row in enumerate(sheet.rows[:-1][:50]):
        texts = [cell.text for cell in row]
        meanings = list(map(meaning, texts))
        if "age" in meanings or (len(row) > 1 and is_number(texts[0])):
            return None
        along = [
            t for t, m in zip(texts[1:], meanings[1:], strict=True) if m not in ("total", "note")
        ]
        below = sheet.rows[at + 1]
        if len(along) > 2 and all(map(is_class, along)) and is_calendar_year(below[0].text):
            return at, _Layout.LENGTHS_ALONG
        if along and all(map(is_calendar_year, along)) and is_class(below[0].text):
            return at, _Layout.YEARS_ALONG
        named = [text for text in texts if _is_length(text) and meaning(text) != "year"]
        if "year" in meanings and named and sum(is_number(cell.text) for cell in below) > 1:
            return at, _Layout.LONG
    return None


def _grid(sheet: Sheet, log: Log, *, of_weights: bool) -> _Grid:
    at, layout = _header(sheet) or (0, _Layout.LONG)
    header, below = sheet.rows[at], sheet.rows[at + 1 :]
    if layout is _Layout.LONG:
        key = next(i for i, cell in enumerate(header) if meaning(cell.text) == "year")
        table = table_of(sheet, header, below, key, log, _SYNONYMS).filled_down("year")
        heading, years, classes, values = _long(table, log, of_weights=of_weights)
    else:
        table, heading = table_of(sheet, header, below, 0, log), header[0].text
        columns = [i for i in table.others() if i]
        down = table.cells(0) * len(columns)
        along = [table.header[i] for i in columns for _ in table.rows]
        years, classes = (along, down) if layout is _Layout.YEARS_ALONG else (down, along)
        values = np.concatenate([table.numbers(i) for i in columns])
    found = labels_of(sheet, classes)
    rows = pd.DataFrame({"year": labels(sheet, years, "year", unique=False), "value": values})
    rows["length"] = [label.length for label in found]
    lines = [max(year.line, length.line) for year, length in zip(years, classes, strict=True)]
    faults = {"length-count-bad": values < 0}
    if not (layout is _Layout.LONG and not of_weights and _are_groups(table, rows, log)):
        faults["length-class-twice"] = rows.duplicated(["year", "length"]).to_numpy()
    for code, faulty in faults.items():
        for i in np.flatnonzero(faulty):
            raise sheet.error(code, lines[i], year=rows["year"][i], length=rows["length"][i])
    cells = rows.pivot_table("value", "year", "length", "sum", fill_value=0.0)
    said = (heading, classes[0].text, *_titles(sheet, at))
    return _Grid(sheet, cells, unit_in(*said), _lower_edges(heading, found[0].end))


def _lower_edges(heading: str, end: float | None) -> bool | None:
    words = set(plain(heading).split())
    if end is not None or words & {"lower", "нижняя"}:
        return True
    return False if words & {"mid", "midpoint", "midpoints", "lmids", "середина"} else None


def _long(
    table: Table, log: Log, *, of_weights: bool
) -> tuple[str, Sequence[Cell], Sequence[Cell], Floats]:
    """The heading of the lengths, and each row's year, class and value."""
    spare = table.others("year")
    length = next(i for i in range(len(table.header)) if _is_length(table.headings[i]))
    table = table.where(not is_total(text) for text in table.texts(length))
    spare = [i for i in spare if i != length and _is_numeric(table, i)]
    wanted = "weight" if of_weights else "number"
    spare = [i for i in spare if table.meanings[i] == wanted] or spare
    if len(spare) != 1:
        raise table.sheet.error("one-count-column", table.header[0].line)
    heading = table.headings[spare[0]]
    if not of_weights and (table.meanings[spare[0]] == "weight" or in_tonnes(heading)):
        raise table.sheet.error("counts-are-weights", table.header[0].line, name=excerpt(heading))
    table.leave_out([table.require("year"), length, *spare, *_groups(table)], log)
    return table.headings[length], table.cells("year"), table.cells(length), table.numbers(spare[0])


def _is_numeric(table: Table, column: int) -> bool:
    texts = [text for text in table.texts(column) if not is_missing(text)]
    return 2 * sum(map(is_number, texts)) > len(texts)


def _groups(table: Table) -> list[int]:
    """The columns of text, such as the catch category or the gear."""
    others = (i for i in table.others("year") if not _is_length(table.headings[i]))
    return [i for i in others if not _is_numeric(table, i) and len(set(table.texts(i))) > 1]


def _are_groups(table: Table, rows: pd.DataFrame, log: Log) -> bool:
    """Whether the rows of one year and class are of different groups, and so to be added."""
    groups = _groups(table)
    if not groups or len(rows) != len(table.rows):
        return False
    keys = rows[["year", "length"]].assign(**{str(i): table.texts(i) for i in groups})
    if keys.duplicated().any() or any(is_total(t) for i in groups for t in table.texts(i)):
        return False
    names = ", ".join(excerpt(table.headings[i]) for i in groups)
    table.sheet.notice(msg.warning("length-groups-added", names=names), log)
    return True


def _weights(
    path: Location, years: Sequence[int], lengths: Floats, numbers: Floats, log: Log
) -> Floats:
    grid = _grid(_the_sheet(path, log, of_weights=True), log, of_weights=True)
    cells = grid.cells.rename(columns=lambda length: round(length, 9))
    weights: Floats = cells.reindex(index=list(years), columns=lengths, fill_value=0.0).to_numpy()
    for row, column in np.argwhere((numbers > 0) & ~(weights > 0)):
        raise grid.sheet.error("length-weight-missing", year=years[row], length=lengths[column])
    return weights
