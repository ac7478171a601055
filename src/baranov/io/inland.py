"""The table of the TAC optimiser: a row for each age, with numbers for one year or several."""

import re
import unicodedata
from dataclasses import replace
from pathlib import Path

import numpy as np

from baranov import messages as msg
from baranov.data.inland import InlandStock, broken_rule, share_dying
from baranov.data.table import AgeTable, spans
from baranov.errors import InputError, refusal
from baranov.io.age_tables import from_grid, long_cells
from baranov.io.headers import in_tonnes, meaning, plain
from baranov.io.layout import choose_sheet, has_column, read_table
from baranov.io.numbers import excerpt, is_calendar_year, year_label
from baranov.io.sheets import Sheet, read_sheets
from baranov.io.tables import Table
from baranov.io.text import Location, Log

_SYNONYMS = {
    "total_mortality": ("φz", "φ z", "ϕz", "фz", "phi z", "phiz"),
    "natural_mortality": ("φm", "φ m", "ϕm", "фm", "фм", "phi m", "phim"),
}
_FIELDS = {
    "number": "numbers",
    "weight": "weights",
    "total_mortality": "total_mortality",
    "natural_mortality": "natural_mortality",
}
# The first entry with a word of the heading gives the factor to thousands of fish, or to grams.
_UNITS = {
    "number": (
        ({"billion", "billions", "млрд", "109"}, 1e6),
        ({"million", "millions", "mln", "млн", "миллионов", "106"}, 1000.0),
        ({"thousand", "thousands", "тыс", "тысяч", "000", "1000", "103"}, 1.0),
        ({"ind", "individuals", "шт", "экз", "особей"}, 0.001),
    ),
    "weight": (({"kg", "kilograms", "кг"}, 1000.0), ({"g", "grams", "г", "гр"}, 1.0)),
}
_LIGHTEST = 20
"""Grams. If no age is heavier, the weights may well be in kilograms."""


def read_inland(path: Location) -> InlandStock:
    """With several years of numbers, the last is the base year, and φZ follows if not given."""
    log = Log()
    table = _table(path, log)
    history, base = _history(table)
    ages = base.ages()
    if gaps := set(range(min(ages), max(ages))) - set(ages):
        raise base.error("ages-without-row", ages=spans(gaps))
    base = replace(base, rows=tuple(base.rows[i] for i in np.argsort(ages)))
    ages.sort()

    year_columns = _year_columns(base)
    at = base.find("number")
    if at is None:
        at = year_columns[max(year_columns)] if year_columns else base.require("number")
    numbers = _column(base, at, "number", log)
    weights = _column(base, base.require("weight"), "weight", log)
    total, natural = (_shares(base, key, log) for key in ("total_mortality", "natural_mortality"))
    known = [i for i, key in enumerate(base.meanings) if key in ("age", "year", *_FIELDS)]
    base.leave_out([*known, *year_columns.values()], log)
    base_year = history.years[-1] if history else None
    if year_columns and at not in year_columns.values():
        base_year = None
    try:
        if total is None:
            total = _computed_total(history, ages, base.sheet, log)
        return InlandStock(
            Path(path).stem, ages[0], numbers, weights, total, natural, base_year, log.origin()
        )
    except InputError as error:
        raise base.error(error.cause) from None


def looks_like_inland(source: Location) -> bool:
    """Whether a file has a table by age with weights and numbers."""
    try:
        table = _table(source, Log())
    except InputError:
        return False
    has_numbers = "number" in table.meanings or bool(_year_columns(table))
    return "weight" in table.meanings and has_numbers


def _table(path: Location, log: Log) -> Table:
    def suits(sheet: Sheet) -> bool:
        return has_column(sheet, "age") and any(
            meaning(cell.text) == "weight" for row in sheet.rows[:200] for cell in row[:200]
        )

    sheet = choose_sheet(read_sheets(path, log), ("tac", "оду"), suits)
    return read_table(sheet, log, "age", synonyms=_SYNONYMS)


def _year_columns(table: Table) -> dict[int, int]:
    """Columns of numbers that are headed by their year."""
    found: dict[int, int] = {}
    for position, heading in enumerate(table.headings):
        if is_calendar_year(heading) and (year := year_label(heading)):
            if year in found:
                raise table.error("year-column-twice", year=year)
            found[year] = position
    return found


def _history(table: Table) -> tuple[AgeTable | None, Table]:
    """The numbers by year and age, if years are given, and the rows of the base year."""
    if table.find("year") is not None:
        years = table.years(unique=False)
        history = long_cells(table, table.require("number"))
        return history, table.where(year == max(years) for year in years)
    if columns := _year_columns(table):
        values = np.array([table.numbers(position) for position in columns.values()])
        return from_grid(list(columns), table.ages(), values), table
    return None, table


def _column(table: Table, position: int, key: str, log: Log) -> tuple[float, ...]:
    """In thousands, grams or shares, whatever unit the heading names."""
    heading, values = table.headings[position], table.numbers(position)
    if key in _UNITS:
        factor = _factor(table, position, key, log)
    else:
        # Cells that are typed or formatted as percentages arrive as shares already.
        factor = 0.01 if "%" in heading + table.units[position] and (values > 1).any() else 1
    if factor != 1:
        table.sheet.notice(msg.note("column-converted", heading=excerpt(heading)), log)
    values = values * factor
    # Even under a heading in grams, which may be the template's and not the user's.
    if key == "weight" and factor == 1 and (values < _LIGHTEST).all():
        table.sheet.notice(msg.warning("grams-assumed"), log)
    if key == "total_mortality" and np.isnan(values[-1]):
        values[-1] = 1
    for row, value in enumerate(values):
        if rule := broken_rule(_FIELDS[key], value):
            code = "column-value-missing" if np.isnan(value) else "column-value"
            if rule.code == "rule-annual-share" and 1 < value < 5:
                code = "column-value-is-rate"
            text = table.texts(position)[row]
            raise table.error(code, row, position, heading=excerpt(heading), text=text, rule=rule)
    return tuple(values.tolist())


def _factor(table: Table, position: int, key: str, log: Log) -> float:
    """For the unit in the column's heading, or else in a title."""
    heading = f"{table.headings[position]} {table.units[position]}"
    if in_tonnes(heading) or re.search("%|/(?! ?(экз|шт|особ|ind|fish))", heading):
        needed = msg.note("numbers-of-fish") if key == "number" else msg.note("one-fish")
        raise table.error("column-other-unit", heading=excerpt(heading), needed=needed)
    if (factor := _named_factor(heading, key)) is not None:
        return factor
    titles = (row for row in table.sheet.rows if row[0].line < table.header[0].line)
    title = " ".join(cell.text for row in titles for cell in row)
    # In a title, '106' may be any number, and 'г.' a year or a town.
    factor = _named_factor(re.sub(r"\b10[369]\b", "", title), key)
    if factor is None or factor == 1:
        return 1.0
    table.sheet.notice(msg.warning("unit-from-title"), log)
    return factor


def _named_factor(text: str, key: str) -> float | None:
    text = unicodedata.normalize("NFKC", text.replace("^", "")).casefold()
    words = set(re.findall(r"[^\W\d_]+|\d+", text))
    return next((factor for unit, factor in _UNITS[key] if unit & words), None)


def _shares(table: Table, key: str, log: Log) -> tuple[float, ...] | None:
    position = table.find(key)
    if position is None or np.isnan(table.numbers(position)).all():
        return None
    if plain(heading := table.headings[position]) in ("z", "m"):
        text = msg.note("read-as-shares", heading=excerpt(heading))
        table.sheet.notice(text, log)
    return _column(table, position, key, log)


def _computed_total(
    history: AgeTable | None, ages: list[int], sheet: Sheet, log: Log
) -> tuple[float, ...]:
    if history is None or len(history.years) < 2:
        raise refusal("no-total-mortality")
    sheet.notice(msg.note("total-mortality-computed", years=spans(history.years)), log)
    return share_dying(AgeTable(history.first_year, ages[0], history.at(history.years, ages)))
