"""A table of catch and abundance indices by year, wide or long."""

import re
from pathlib import Path

import numpy as np

from baranov.arrays import Floats
from baranov.data.series import CatchSeries
from baranov.io.headers import meaning, plain
from baranov.io.layout import read_table
from baranov.io.numbers import is_missing, is_number, quoted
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
            cause = f"the catch of {year} is {values[row]:g}; it must be 0 or more"
            raise table.error(cause, row)

    columns = [(rows, values), *others.values()]
    known = [year for at, cells in columns for year, row in at.items() if np.isfinite(cells[row])]
    if not known:
        raise table.error("the table holds no numbers")
    years = range(min(known), max(known) + 1)
    catch, *series = (
        np.array([cells[at[year]] if year in at else np.nan for year in years])
        for at, cells in columns
    )
    for year in np.array(years)[:-1][np.isnan(catch[:-1])]:
        cause = f"the catch of {year} is missing; write 0 if there was none"
        raise table.error(cause, rows.get(year))
    if np.isnan(catch[-1]):
        table.sheet.notice(f"{years[-1]} has no catch yet; its indices are used", log)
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
            raise table.sheet.error(f"two columns are named {quoted(name)}", table.header[0].line)
        others[name] = rows, table.numbers(column)
    return (rows, catch), others


def _long(table: Table) -> tuple[Column, dict[str, Column]]:
    spare = table.others("year", "catch", "fleet")
    spare = [i for i in spare if not _NOT_INDICES & set(plain(table.headings[i]).split())]
    if len(spare) != 1:
        cause = "beside the year and the name of the series there must be one column of values"
        raise table.sheet.error(cause, table.header[0].line)
    years, values = table.years(unique=False), table.numbers(spare[0])
    series: dict[str, dict[int, int]] = {}
    for row, (name, year) in enumerate(zip(table.names(), years, strict=True)):
        if series.setdefault(name, {}).setdefault(year, row) != row:
            raise table.error(f"{quoted(name)} has a second value for {year}", row)
    catches = [name for name in series if meaning(name) == "catch"]
    own = table.find("catch") is not None
    if len(catches) + own != 1:
        raise table.error("there must be one series or column named 'catch' (or 'Улов')")
    catch = _repeated_catch(table, years) if own else (series.pop(catches[0]), values)
    return catch, {name: (rows, values) for name, rows in series.items()}


def _repeated_catch(table: Table, years: list[int]) -> Column:
    values = table.numbers("catch")
    rows: dict[int, int] = {}
    for row, year in enumerate(years):
        if np.isfinite(values[row]) and values[rows.setdefault(year, row)] != values[row]:
            raise table.error(f"the catch of {year} differs from that on an earlier line", row)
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
            table.sheet.notice(f"the column {quoted(name)} is not an index and was left out", log)
        elif is_effort and not is_rate and not words & _REMOVALS:
            efforts[name] = values
        elif words & _REMOVALS and not is_rate:
            raise table.error(
                f"{quoted(name)} looks like a second catch; add it to the catch, or put the word "
                "'index' in its name"
            )
        else:
            indices[name] = values
    if len(efforts) == 1 and not indices:
        ((name, effort),) = efforts.items()
        if not _EFFORT.intersection(plain(name).split()):
            cause = f"is {quoted(name)} effort or an index? Put 'effort' or 'index' in its name"
            raise table.sheet.error(cause, table.header[0].line)
        table.sheet.notice("the index 'cpue' was computed as catch over effort", log)
        return {"cpue": catch / np.where(effort > 0, effort, np.nan)}
    for name in efforts:
        table.sheet.notice(f"the column {quoted(name)} is not an index and was left out", log)
    if not indices:
        raise table.error("there is no abundance index beside the catch")
    return indices


def _is_long(table: Table) -> bool:
    """A column headed 'survey' may hold the names of series, or one survey's values."""
    if table.meanings.count("fleet") != 1:
        return False
    texts = [text for text in table.texts("fleet") if not is_missing(text)]
    years = table.filled_down("year").years(unique=False)
    return 2 * sum(map(is_number, texts)) < len(texts) or 3 * len(set(years)) < 2 * len(years)
