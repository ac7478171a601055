"""A table of catch and abundance indices by year, wide or long."""

import re
from pathlib import Path

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.series import CatchSeries
from baranov.io.headers import meaning, plain
from baranov.io.layout import read_table
from baranov.io.numbers import excerpt, is_missing, is_number
from baranov.io.tables import Table
from baranov.io.text import Location, Log
from baranov.limits import require_within

# A heading with one of these words is not an index, though its numbers could pass for one.
_NOT_INDICES = {
    *("cv", "se", "sd", "stdev", "std", "error", "low", "high", "lower", "upper", "tac", "quota"),
    *("оду", "квота", "лимит", "ошибка", "ско", "освоение"),
}
_BIOLOGY = ("weight", "maturity", "total_mortality", "natural_mortality")
_REMOVALS = {
    *("catch", "catches", "landings", "discards", "bycatch"),
    *("улов", "уловы", "вылов", "выбросы", "прилов", "выгрузки", "изъятие"),
}
_EFFORT = {"effort", "усилие", "усилия"}
# These name effort only ahead of a heading's unit: 'Survey, fish in 100 hauls' is an index.
_GEAR = {
    *("days", "hours", "trips", "hauls", "hooks", "traps", "vessels", "boats", "судов", "рыбаков"),
    *("сутки", "суток", "судосутки", "судосуток", "часы", "часов", "тралений", "ловушек", "сетей"),
}
_RATES = {"per", "rate", "cpue", "index", "на", "за", "индекс"}

# The row of the table that holds each year's value, and the values of all rows.
Column = tuple[dict[int, int], Floats]


def read_series(path: Location) -> CatchSeries:
    """Read a year, a catch and indices.

    Wide, there is a column for each index. Long, a column names the series and another holds
    its values; the catch is then one of those series, or a column of its own.
    """
    log = Log()
    table = read_table(path, log, sheet=("production", "series", "data", "данные"))
    is_long = _is_long(table)
    (rows, values), others = _long(table.filled_down("year")) if is_long else _wide(table, log)
    for year, row in rows.items():
        if values[row] < 0:
            raise table.error("catch-negative", row, year=year, catch=values[row])

    columns = [(rows, values), *others.values()]
    known = [year for at, cells in columns for year, row in at.items() if np.isfinite(cells[row])]
    if not known:
        raise table.error("table-without-numbers")
    years = range(min(known), max(known) + 1)
    catch, *series = (
        np.array([cells[at[year]] if year in at else np.nan for year in years])
        for at, cells in columns
    )
    for year in np.array(years)[:-1][np.isnan(catch[:-1])]:
        raise table.error("catch-missing", rows.get(year), year=year)
    if np.isnan(catch[-1]):
        table.sheet.notice(msg.note("last-catch-open", year=years[-1]), log)
    indices = _indices(table, dict(zip(others, series, strict=True)), catch, log)
    return CatchSeries(Path(path).stem, years[0], catch, indices, log.origin())


def _wide(table: Table, log: Log) -> tuple[Column, dict[str, Column]]:
    rows = {year: row for row, year in enumerate(table.years())}
    catch = table.numbers("catch")
    others: dict[str, Column] = {}
    table.leave_out(table.others(), log)
    for column in table.others("year", "catch"):
        name = table.headings[column]
        if name in others:
            raise table.sheet.error("column-named-twice", table.header[0].line, name=excerpt(name))
        others[name] = rows, table.numbers(column)
    return (rows, catch), others


def _long(table: Table) -> tuple[Column, dict[str, Column]]:
    spare = table.others("year", "catch", "fleet")
    spare = [i for i in spare if not _NOT_INDICES & set(plain(table.headings[i]).split())]
    if len(spare) != 1:
        raise table.sheet.error("one-value-column", table.header[0].line)
    years, values = table.years(unique=False), table.numbers(spare[0])
    series: dict[str, dict[int, int]] = {}
    for row, (name, year) in enumerate(zip(table.names(), years, strict=True)):
        if series.setdefault(name, {}).setdefault(year, row) != row:
            raise table.error("second-value", row, name=excerpt(name), year=year)
    catches = [name for name in series if meaning(name) == "catch"]
    own = table.find("catch") is not None
    if len(catches) + own != 1:
        raise table.error("one-catch-series")
    catch = _repeated_catch(table, years) if own else (series.pop(catches[0]), values)
    return catch, {name: (rows, values) for name, rows in series.items()}


def _repeated_catch(table: Table, years: list[int]) -> Column:
    values = table.numbers("catch")
    rows: dict[int, int] = {}
    for row, year in enumerate(years):
        if np.isfinite(values[row]) and values[rows.setdefault(year, row)] != values[row]:
            raise table.error("catch-differs", row, year=year)
    return rows, values


def _indices(
    table: Table, columns: dict[str, Floats], catch: Floats, log: Log
) -> dict[str, Floats]:
    """The columns that are indices. Effort gives one only where there is no other."""
    require_within("fleets", len(columns), table.sheet.place)
    indices, efforts = {}, {}
    for name, values in columns.items():
        words = set(plain(name).split())
        is_rate = meaning(name) == "index" or bool(words & _RATES) or "/" in name
        is_effort = words & _EFFORT or _GEAR.intersection(plain(re.split("[(,]", name)[0]).split())
        if words & _NOT_INDICES or (len(name) > 1 and meaning(name) in _BIOLOGY):
            table.sheet.notice(msg.note("not-an-index", name=excerpt(name)), log)
        elif is_effort and not is_rate and not words & _REMOVALS:
            efforts[name] = values
        elif words & _REMOVALS and not is_rate:
            raise table.error("second-catch", name=excerpt(name))
        else:
            indices[name] = values
    if len(efforts) == 1 and not indices:
        ((name, effort),) = efforts.items()
        if not _EFFORT.intersection(plain(name).split()):
            raise table.sheet.error("effort-or-index", table.header[0].line, name=excerpt(name))
        table.sheet.notice(msg.note("cpue-computed"), log)
        return {"cpue": catch / np.where(effort > 0, effort, np.nan)}
    for name in efforts:
        table.sheet.notice(msg.note("not-an-index", name=excerpt(name)), log)
    if not indices:
        raise table.error("no-index")
    return indices


def _is_long(table: Table) -> bool:
    """A column headed 'survey' may hold the names of series, or one survey's values."""
    if table.meanings.count("fleet") != 1:
        return False
    texts = [text for text in table.texts("fleet") if not is_missing(text)]
    years = table.filled_down("year").years(unique=False)
    return 2 * sum(map(is_number, texts)) < len(texts) or 3 * len(set(years)) < 2 * len(years)
