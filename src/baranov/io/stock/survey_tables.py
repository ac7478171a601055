"""Surveys in a CSV file or a sheet: a row for each survey and year, or for each age too."""

import numpy as np

from baranov import messages as msg
from baranov.data.fleet import Fleet
from baranov.data.table import NO_AGE, AgeTable, spans
from baranov.errors import InputError
from baranov.io.age_tables import from_grid, long_cells
from baranov.io.layout import read_table
from baranov.io.lowestoft.surveys import indexed
from baranov.io.numbers import age_label, excerpt, is_missing
from baranov.io.sheets import Sheet
from baranov.io.stock.parts import part_named
from baranov.io.tables import Table, labels
from baranov.io.text import Log

_SYNONYMS = {
    "timing": ("time", "время", "срок"),
    "value": ("index", "biomass", "индекс", "биомасса"),
}
_DESCRIBING = ("fleet", "year", "age", "start", "end", "timing", "effort")


def table_surveys(sheet: Sheet, log: Log, *, per_effort: bool = True) -> list[Fleet]:
    """The columns are survey, year, start, end, optionally effort, and then the values."""
    table = read_table(sheet, log, synonyms=_SYNONYMS)
    if table.find("fleet") is None:
        title = sheet.name or sheet.file.stem
        names = [(part_named(title) or (None, ""))[1] or title] * len(table.rows)
    else:
        names = table.names()
    surveys = []
    for name in dict.fromkeys(names):
        rows = table.where(known == name for known in names)
        values = _values(rows, name)
        values = values.with_values(np.where(values.values < 0, np.nan, values.values))
        if per_effort and rows.find("effort") is not None:
            values = _per_effort(rows, values, name, log)
        timing = _timing(rows, name) if per_effort else (0.0, 0.0)
        try:
            surveys.append(indexed(name, values, timing))
        except InputError as error:
            raise rows.error(error.cause, 0) from None
    return surveys


def _values(rows: Table, name: str) -> AgeTable:
    columns = [i for i in rows.others(*_DESCRIBING) if any(rows.texts(i))]
    has_ages = rows.find("age") is not None and not all(
        is_missing(text) or text == str(NO_AGE) for text in rows.texts("age")
    )
    if not columns:
        raise rows.error("survey-without-values", 0, name=excerpt(name))
    if has_ages:
        return long_cells(rows, columns[0] if len(columns) == 1 else rows.require("value"))
    years = rows.years()
    if len(columns) == 1 and age_label(rows.headings[columns[0]]) is None:
        return from_grid(years, [NO_AGE], rows.numbers(columns[0]))
    ages = labels(rows.sheet, [rows.header[i] for i in columns], "age")
    values = np.column_stack([rows.numbers(i) for i in columns])
    return from_grid(years, ages, values)


def _per_effort(rows: Table, table: AgeTable, name: str, log: Log) -> AgeTable:
    given = rows.numbers("effort")
    if np.isnan(given).all():
        return table
    effort: dict[int, float] = {}
    for row, (year, value) in enumerate(zip(rows.years(unique=False), given, strict=True)):
        if value > 0 and effort.setdefault(year, value) != value:
            raise rows.error("two-efforts", row, name=excerpt(name), year=year)
    lost = {year for year, _ in table.cells(table.values > 0)} - set(effort)
    if lost:
        rows.sheet.notice(msg.note("survey-no-effort", name=excerpt(name), years=spans(lost)), log)
    divisors = np.array([effort.get(year, np.nan) for year in table.years])
    with np.errstate(over="ignore"):
        return table.with_values(table.values / divisors[:, None])


def _timing(rows: Table, name: str) -> tuple[float, float]:
    keys = ("start", "end") if rows.find("timing") is None else ("timing", "timing")
    found = []
    for key in keys:
        values = rows.numbers(key) if rows.find(key) is not None else np.array([])
        distinct = np.unique(values[~np.isnan(values)])
        if distinct.size != 1 or not 0 <= distinct[0] <= 1:
            raise rows.error("survey-needs-timing", 0, name=excerpt(name), key=key)
        found.append(float(distinct[0]))
    return found[0], found[1]
