"""A table of catch and effort with a row for each week, or other period, of each season."""

import re
from itertools import pairwise

import numpy as np

from baranov import messages as msg
from baranov.data.seasons import SeasonCatches
from baranov.errors import InputError
from baranov.io.readers.inputs import Input
from baranov.io.readers.series import as_weight, record
from baranov.io.readers.series_columns import Column
from baranov.io.tables.layout import has_column, read_table
from baranov.io.tables.left_out import chosen_blocks
from baranov.io.tables.numbers import excerpt
from baranov.io.tables.sheets import Sheet
from baranov.io.tables.table import Table, repeats
from baranov.io.text.files import Location, Log

_SYNONYMS = {
    "period": (
        *("week", "weeks", "week number", "day", "month", "fortnight", "ten day period"),
        *("период", "неделя", "номер недели", "день", "месяц", "декада", "пятидневка"),
    ),
}


def has_periods(sheet: Sheet) -> bool:
    """Whether it has catch rates for several periods of a year, and no ages."""
    if not has_column(sheet, "period", _SYNONYMS):
        return False
    try:
        table = _table(sheet, Log(sheet.stated))
        known = set(table.meanings)
        years = table.filled_down("year").texts("year") if "year" in known else []
    except InputError:
        return False
    has_rates = "catch" in known and known & {"effort", "index"} and "age" not in known
    return bool(has_rates) and 2 * len(set(years)) <= len(years)


def read_seasons(path: Location) -> SeasonCatches:
    """Without a column of effort, that is the catch over the catch rate."""
    given = Input.of(path).of_one_table()
    log = given.log
    (sheet,) = chosen_blocks(given.sheets(), ("depletion",), has_periods, log)
    table = _table(sheet, log).filled_down("year")
    years, periods = table.years(unique=False), _periods(table)
    measure = "index" if table.find("effort") is None and "index" in table.meanings else "effort"
    catch, effort = table.amounts("catch", years), table.amounts(measure, years)
    table.leave_out((), log, "year", "period", "catch", measure)
    of_catch, of_effort = (Column.of(table, table.require(key)) for key in ("catch", measure))
    tonnes = as_weight(of_catch, "catch", catch, years, log)[0]
    record(of_effort, measure, effort, years, log)
    if measure == "index":
        effort = catch / np.where(effort > 0, effort, np.nan)
    for row in repeats(zip(years, periods, strict=True)):
        raise table.error("period-repeated", row, period=periods[row], year=years[row])
    rows = [
        row for year in sorted(set(years)) for row in _in_time(table, year, years, periods, log)
    ]
    log.require_statements_met()
    labels = tuple(years[row] for row in rows), tuple(periods[row] for row in rows)
    name = given.name or given.path.stem
    return SeasonCatches(name, *labels, tonnes[rows], effort[rows], log.origin())


def _table(sheet: Sheet, log: Log) -> Table:
    """A row of totals is known by the word in its column of years."""
    return read_table(
        sheet, log, "year" if has_column(sheet, "year") else "period", synonyms=_SYNONYMS
    )


def _periods(table: Table) -> list[int]:
    found = [re.fullmatch(r"(\d{1,3})(?:[.,]0+)?", text) for text in table.texts("period")]
    for row in (row for row, number in enumerate(found) if number is None):
        raise table.error("period-not-a-number", row, text=excerpt(table.texts("period")[row]))
    return [int(number[1]) for number in found if number]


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
