"""A table of catch and effort with a row for each week, or other period, of each season."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.dataset import Reading
from baranov.data.seasons import SeasonCatches
from baranov.data.table import spans
from baranov.errors import InputError
from baranov.io.readers.inputs import Input
from baranov.io.tables.layout import choose_sheet, has_column, read_table
from baranov.io.tables.left_out import leave_out
from baranov.io.tables.measures import Measure, Subject, in_unit
from baranov.io.tables.numbers import excerpt
from baranov.io.tables.sheets import Sheet
from baranov.io.tables.table import Table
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
    log, sheets = given.log, given.sheets()
    sheet = choose_sheet(sheets, ("depletion",), has_periods)
    for other in (other for other in sheets if other is not sheet):
        leave_out(other, log)
    table = _table(sheet, log).filled_down("year")
    years, periods = table.years(unique=False), _periods(table)
    measure = "index" if table.find("effort") is None and "index" in table.meanings else "effort"
    catch, effort = _amounts(table, "catch", years), _amounts(table, measure, years)
    table.leave_out(map(table.require, ("year", "period", "catch", measure)), log)
    if measure == "index":
        effort = catch / np.where(effort > 0, effort, np.nan)
    at = table.require("catch")
    said = ", ".join(filter(None, (table.headings[at], table.units[at])))
    subject = Subject(sheet, Measure.TONNES, "catch", [said], table.headings[at])
    catch, unit, factor = in_unit(catch, subject, log)
    of_catch = _reading(table, "catch", years, catch)
    if unit:
        of_catch = replace(of_catch, unit=Measure.TONNES.value.name, written=unit.name)
    of_effort = _reading(table, measure, years, table.numbers(measure))
    log.readings += [replace(of_catch, factor=factor), of_effort]
    rows = [
        row for year in sorted(set(years)) for row in _in_time(table, year, years, periods, log)
    ]
    log.require_statements_met()
    labels = tuple(years[row] for row in rows), tuple(periods[row] for row in rows)
    name = given.name or given.path.stem
    return SeasonCatches(name, *labels, catch[rows], effort[rows], log.origin())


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


def _amounts(table: Table, key: str, years: list[int]) -> Floats:
    values, at = table.numbers(key), table.require(key)
    for row in np.flatnonzero(values < 0).tolist():
        facts = {"name": excerpt(table.headings[at]), "year": years[row], "value": values[row]}
        raise table.error("series-value-bad", row, at, **facts)
    return values


def _reading(table: Table, key: str, years: list[int], values: Floats) -> Reading:
    sheet, heading = table.sheet, table.headings[table.require(key)]
    last = tuple(values[np.isfinite(values)][-3:].tolist())
    return Reading(
        sheet.file.name, sheet.name, heading, key, years=spans(years), values=last, key=heading
    )


def _in_time(table: Table, year: int, years: list[int], periods: list[int], log: Log) -> list[int]:
    """A season's rows by their periods; or as written, if those start again at the New Year."""
    rows: dict[int, int] = {}
    for row in (row for row, of_row in enumerate(years) if of_row == year):
        if rows.setdefault(periods[row], row) != row:
            raise table.error("period-repeated", row, period=periods[row], year=year)
    written = list(rows)
    falls = [earlier - later for earlier, later in pairwise(written) if later < earlier]
    is_wrapped = len(falls) == 1 and written[-1] < written[0]
    # Rows that are merely out of order leave no closed part of the year between their two runs.
    if is_wrapped and len(written) > 2 and written[0] - written[-1] > 1:
        table.sheet.notice(msg.note("season-over-new-year", year=year), log)
        return list(rows.values())
    return [rows[period] for period in sorted(rows)]
