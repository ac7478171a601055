"""A table of catch and effort with a row for each week, or other period, of each season."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.data.seasons import SeasonCatches
from baranov.errors import InputError
from baranov.io.readers.inputs import Input
from baranov.io.readers.series import as_weight, record
from baranov.io.readers.series_columns import Column
from baranov.io.tables.layout import has_column, read_table
from baranov.io.tables.left_out import chosen_blocks
from baranov.io.tables.numbers import excerpt, year_of_date
from baranov.io.tables.sheets import Sheet
from baranov.io.tables.table import Table, repeats
from baranov.io.text.files import Location, Log

_SYNONYMS = {
    "period": (
        *("week", "weeks", "week number", "day", "month", "fortnight", "ten day period"),
        *("период", "неделя", "номер недели", "день", "месяц", "декада", "пятидневка"),
    ),
    "date": ("week start", "week starting", "week ending", "дата"),
}
_DATE_FORMS = ("ISO8601", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%d-%b-%Y")
_SHORTEST_CLOSURE = np.timedelta64(45, "D")


def has_periods(sheet: Sheet) -> bool:
    """Whether it has catch rates for several periods of a year, and no ages."""
    if not any(has_column(sheet, key, _SYNONYMS) for key in ("period", "date")):
        return False
    try:
        table = _table(sheet, Log(sheet.stated))
        known = set(table.meanings)
        dates = table.texts("period" if "period" in known else "date")
        years = table.filled_down("year").texts("year") if "year" in known else []
        # In a long table of several indices, the month is when each was taken.
        is_long = "effort" not in known and "fleet" in known and len(set(table.names())) > 1
    except InputError:
        return False
    years = years or [str(year) for year in map(year_of_date, dates) if year]
    has_rates = "catch" in known and known & {"effort", "index"} and "age" not in known
    return bool(has_rates) and not is_long and 2 * len(set(years)) <= len(years)


def read_seasons(path: Location) -> SeasonCatches:
    """Without a column of effort, that is the catch over the catch rate."""
    given = Input.of(path).of_one_table()
    log = given.log
    (sheet,) = chosen_blocks(given.sheets(), ("depletion",), has_periods, log)
    table = _table(sheet, log)
    table = table.filled_down("year") if "year" in table.meanings else table
    key = "period" if "period" in table.meanings or "date" not in table.meanings else "date"
    is_dated = key == "date" or year_of_date(table.texts(key)[0])
    years, periods = _days(table, key, log) if is_dated else _periods(table)
    measure = "index" if table.find("effort") is None and "index" in table.meanings else "effort"
    catch, effort = table.amounts("catch", years), table.amounts(measure, years)
    table.leave_out((), log, "year", key, "catch", measure)
    of_catch, of_effort = (Column.of(table, table.require(name)) for name in ("catch", measure))
    tonnes = as_weight(of_catch, "catch", catch, years, log)[0]
    record(of_effort, measure, effort, years, log)
    if measure == "index":
        effort = catch / np.where(effort > 0, effort, np.nan)
    for row in repeats(zip(years, periods, strict=True)):
        raise table.error("period-repeated", row, period=periods[row], year=years[row])
    if is_dated:
        rows = sorted(range(len(years)), key=lambda row: (years[row], periods[row]))
    else:
        rows = [row for y in sorted(set(years)) for row in _in_time(table, y, years, periods, log)]
    log.require_statements_met()
    labels = tuple(years[row] for row in rows), tuple(periods[row] for row in rows)
    name = given.name or given.path.stem
    return SeasonCatches(name, *labels, tonnes[rows], effort[rows], log.origin())


def _table(sheet: Sheet, log: Log) -> Table:
    """A row of totals is known by the word in its column of years."""
    key = next((key for key in ("year", "date") if has_column(sheet, key, _SYNONYMS)), "period")
    return read_table(sheet, log, key, synonyms=_SYNONYMS)


def _periods(table: Table) -> tuple[list[int], list[int]]:
    years = table.years(unique=False)
    found = [re.fullmatch(r"(\d{1,3})(?:[.,]0+)?", text) for text in table.texts("period")]
    for row in (row for row, number in enumerate(found) if number is None):
        raise table.error("period-not-a-number", row, text=excerpt(table.texts("period")[row]))
    return years, [int(number[1]) for number in found if number]


def _days(table: Table, key: str, log: Log) -> tuple[list[int], list[int]]:
    """Each row's season, and the number of its day from the 1 January of that year."""
    texts = table.texts(key)
    tried = [pd.to_datetime(texts, format=form, errors="coerce") for form in _DATE_FORMS]
    dates, *others = sorted(tried, key=lambda dates: np.count_nonzero(dates.isna()))
    # 01/02/2024 may be in January or in February.
    is_unclear = np.array(dates.isna())
    for other in (other for other in others if other.notna().all()):
        is_unclear |= dates != other
    for row in np.flatnonzero(is_unclear).tolist():
        raise table.error("date-not-clear", row, text=excerpt(texts[row]))
    years = table.years(unique=False) if "year" in table.meanings else dates.year.tolist()
    ordered = dates.sort_values()
    is_cut = (np.diff(ordered.year) > 0) & (np.diff(ordered) < _SHORTEST_CLOSURE)
    if "year" not in table.meanings and is_cut.any():
        table.sheet.notice(msg.caveat("season-cut-at-new-year"), log)
    starts = pd.to_datetime([f"{year:04}" for year in years], format="%Y")
    return years, ((dates - starts).days + 1).tolist()


def _in_time(table: Table, year: int, years: list[int], periods: list[int], log: Log) -> list[int]:
    """A season's rows by their periods; or as written, if those start again at the New Year."""
    rows = {periods[row]: row for row, of_row in enumerate(years) if of_row == year}
    written = list(rows)
    falls = [earlier - later for earlier, later in pairwise(written) if later < earlier]
    is_wrapped = len(falls) == 1 and written[-1] < written[0]
    # Rows that are merely out of order leave no closed part of the year between their two runs.
    if is_wrapped and len(written) > 2 and written[0] - written[-1] > 1:
        table.sheet.notice(msg.note("season-over-new-year", year=year), log)
        return list(rows.values())
    return [rows[period] for period in sorted(rows)]
