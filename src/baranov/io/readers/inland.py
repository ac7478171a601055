"""The table of the TAC optimiser: a row for each age, with numbers for one year or several."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from baranov import messages as msg
from baranov.data.inland import InlandStock, broken_rule, share_dying
from baranov.data.last_years import Role, Yearly, last_year_mistakes
from baranov.data.table import AgeTable, spans
from baranov.errors import InputError, refusal
from baranov.io.readers.inputs import Input
from baranov.io.tables.age_tables import from_grid, long_cells
from baranov.io.tables.blocks import key_of
from baranov.io.tables.headers import Topic, meaning, plain, topics, unknown_words
from baranov.io.tables.layout import has_column, read_table
from baranov.io.tables.left_out import chosen_blocks, unread
from baranov.io.tables.measures import Measure, Subject, in_unit, reading
from baranov.io.tables.numbers import excerpt, is_calendar_year, year_label
from baranov.io.tables.quantities import warn_of_stray_numbers
from baranov.io.tables.sheets import Sheet
from baranov.io.tables.table import Table, repeats
from baranov.io.tables.units import units_in
from baranov.io.text.files import Location, Log, located
from baranov.io.text.stated import IGNORE, line_to_write

_SYNONYMS = {
    "total_mortality": ("φz", "φ z", "ϕz", "фz", "phi z", "phiz"),
    "natural_mortality": ("φm", "φ m", "ϕm", "фm", "фм", "phi m", "phim"),
}
_FIELDS = {"number": "numbers", "weight": "weights"}
"""The fields of `InlandStock` that are not named as their columns are."""
_TOPICS = {
    "number": Topic.NUMBER,
    "weight": Topic.WEIGHT,
    "total_mortality": Topic.TOTAL_MORTALITY,
    "natural_mortality": Topic.NATURAL_MORTALITY,
}
"""By which a column is known whose heading is longer than any usual one."""
_TELLING = set(Topic) - {Topic.STOCK, Topic.AGE, Topic.YEAR, Topic.TOTAL, Topic.COMPOSITION}
_MEASURES = {"number": Measure.NUMBERS, "weight": Measure.GRAMS}
_LIGHTEST = 20
"""Grams. If no age is heavier, the weights may well be in kilograms."""


def read_inland(path: Location) -> InlandStock:
    """With several years of numbers, the last is the base year, and φZ follows if not given."""
    given = Input.of(path).of_one_table()
    log = given.log
    table = _table(given)
    history, base = _history(table)
    ages = base.ages()
    if gaps := set(range(min(ages), max(ages))) - set(ages):
        raise base.error("ages-without-row", ages=spans(gaps))
    base = replace(base, rows=tuple(base.rows[i] for i in np.argsort(ages)))
    ages.sort()

    year_columns = _year_columns(base)
    if (at := base.find("number")) is None:
        at = year_columns[max(year_columns)] if year_columns else _require(base, "number")
    numbers = _column(base, at, "number", log)
    weights = _column(base, _require(base, "weight"), "weight", log)
    total, natural = (_shares(base, key, log) for key in ("total_mortality", "natural_mortality"))
    _account(base, year_columns.values(), log)
    log.require_statements_met()
    base_year = None
    if history and (not year_columns or at in year_columns.values()):
        base_year = history.years[-1]
        for text in last_year_mistakes([Yearly.table(msg.term("numbers"), Role.OTHER, history)]):
            base.sheet.notice(text, log)
    with located(base.sheet.place):
        if total is None:
            total = _computed_total(history, base, log)
        name = given.name or given.path.stem
        return InlandStock(name, ages[0], numbers, weights, total, natural, base_year, log.origin())


def looks_like_inland(source: Location) -> bool:
    """Whether a file has a table by age with weights and numbers."""
    try:
        table = _table(Input.of(source).of_one_table())
    except InputError:
        return False
    has_numbers = "number" in table.meanings or bool(_year_columns(table))
    return "weight" in table.meanings and has_numbers


def _table(given: Input) -> Table:
    def suits(sheet: Sheet) -> bool:
        return has_column(sheet, "age") and any(
            meaning(text := sheet.peek(cell.text) or cell.text) == "weight"
            or (len(row) > 2 and Topic.WEIGHT in topics(text))
            for row in sheet.rows[:200]
            for cell in row[:200]
        )

    first, *others = chosen_blocks(given.blocks(), ("tac", "оду"), suits, log := given.log)
    if others:
        line = line_to_write("roles", key_of(others[0]), IGNORE)
        raise others[0].error("two-tables", others[0].rows[0][0].line, line=line)
    warn_of_stray_numbers(first, log)
    return _with_one_of_each(read_table(first, log, "age", synonyms=_SYNONYMS))


def _year_columns(table: Table) -> dict[int, int]:
    """Columns of numbers that are headed by their year."""
    at = [i for i, heading in enumerate(table.headings) if is_calendar_year(heading)]
    years = [year_label(table.headings[i]) or 0 for i in at]
    for i in repeats(years):
        raise table.error("year-column-twice", year=years[i])
    return dict(zip(years, at, strict=True))


def _history(table: Table) -> tuple[AgeTable | None, Table]:
    """The numbers by year and age, if years are given, and the rows of the base year."""
    if table.find("year") is not None and any(table.texts("year")):
        years = table.years(unique=False)
        history = long_cells(table, table.require("number"))
        return history, table.where(year == max(years) for year in years)
    if columns := _year_columns(table):
        values = np.array([table.numbers(position) for position in columns.values()])
        return from_grid(list(columns), table.ages(), values), table
    return None, table


def _column(table: Table, position: int, key: str, log: Log) -> tuple[float, ...]:
    """In thousands, grams or shares, whatever unit is stated."""
    heading, measure = table.headings[position], _MEASURES.get(key, Measure.SHARE_DYING)
    headings = tuple(filter(None, (heading, table.units[position])))
    subject = Subject(table.sheet, measure, key, headings, heading, table.sheet.name)
    values, unit, factor = in_unit(table.numbers(position), subject, log)
    # Even under a heading in grams, which may be the template's and not the user's.
    is_stated = log.stated.unit(*subject.names)
    if key == "weight" and factor == 1 and (values < _LIGHTEST).all() and not is_stated:
        table.sheet.notice(msg.caveat("grams-assumed"), log)
    if key not in _MEASURES and unit is None and plain(heading) in ("z", "m"):
        cause = msg.note("read-as-shares", heading=excerpt(heading))
        line = subject.line(Measure.RATE.value)
        table.sheet.notice(msg.warning("if-they-are-rates", cause=cause, line=line), log)
    is_of_catch = key == "number" and Topic.CATCH in topics(" ".join(subject.headings))
    is_unusual = meaning(heading, _SYNONYMS) != key and unknown_words(heading)
    if (is_of_catch or is_unusual) and not log.stated.role(heading):
        arguments = {"text": excerpt(heading), "line": line_to_write("roles", heading, key)}
        table.sheet.notice(msg.caveat("title-in-doubt", **arguments, what=msg.term(key)), log)
    if key == "total_mortality" and np.isnan(values[-1]):
        values[-1] = 1
    for row, value in enumerate(values):
        if rule := broken_rule(_FIELDS.get(key, key), value):
            code = "column-value-missing" if np.isnan(value) else "column-value"
            if rule.code == "rule-annual-share" and 1 < value < 5:
                code = "column-value-is-rate"
            text = table.texts(position)[row]
            raise table.error(code, row, position, heading=excerpt(heading), text=text, rule=rule)
    by_age = AgeTable(0, table.ages()[0], values[None])
    names = {"column": heading, "key": heading}
    log.readings.append(reading(table.sheet, key, by_age, measure, unit, factor, **names))
    return tuple(values.tolist())


def _with_one_of_each(table: Table) -> Table:
    """Of two columns of one meaning, that in a fitting unit counts: 'N, thousands', not 'N, %'."""
    meanings = list(table.meanings)
    for key, measure in _MEASURES.items():
        found = [i for i, known in enumerate(meanings) if known == key]
        texts = {i: f"{table.headings[i]}, {table.units[i]}" for i in found}
        units = {i: units_in(texts[i], is_heading=True) for i in found}
        kept = [i for i in found if table.sheet.stated.role(table.headings[i])]
        kept = kept or [i for i in found if not units[i] or any(map(measure.takes, units[i]))]
        for i in set(found) - set(kept) if kept else ():
            meanings[i] = None
    for key, topic in _TOPICS.items():
        about = {i: topics(text) for i, text in enumerate(table.headings) if meanings[i] is None}
        found = [i for i, subject in about.items() if subject & _TELLING == {topic}]
        units = {i: units_in(table.headings[i], is_heading=True) for i in found}
        measure = _MEASURES.get(key, Measure.SHARE_DYING)
        found = [i for i in found if all(map(measure.takes, units[i]))]
        if key not in meanings and len(found) == 1:
            meanings[found[0]] = key
    return replace(table, meanings=tuple(meanings))


def _require(table: Table, key: str) -> int:
    try:
        return table.require(key)
    except InputError as error:
        if key in table.meanings or None not in table.meanings:
            raise
        raise table.name_it(error.cause, table.headings[table.meanings.index(None)], key) from None


def _account(table: Table, used: Collection[int], log: Log) -> None:
    """A column that is left out is a warning only if it may be a mortality that is wanted."""
    table.leave_out(used, log, *(known := ("age", "year", *_TOPICS)))
    for heading in (table.headings[i] for i in table.others(*known) if i not in used):
        if role := table.sheet.stated.role(heading):
            raise log.stated.no_such_role(heading, role, known)
        for key in ("total_mortality", "natural_mortality"):
            if _TOPICS[key] in topics(heading) and table.find(key) is None:
                table.sheet.notice(unread(heading, key), log, heading)


def _shares(table: Table, key: str, log: Log) -> tuple[float, ...] | None:
    if (at := table.find(key)) is None or np.isnan(table.numbers(at)).all():
        return None
    return _column(table, at, key, log)


def _computed_total(history: AgeTable | None, base: Table, log: Log) -> tuple[float, ...]:
    if history is None or len(history.years) < 2:
        line = line_to_write("roles", "NAME", "total_mortality")
        raise refusal("if-it-is-there", cause=msg.note("no-total-mortality"), line=line)
    base.sheet.notice(msg.note("total-mortality-computed", years=spans(history.years)), log)
    ages = base.ages()
    return share_dying(AgeTable(history.first_year, ages[0], history.at(history.years, ages)))
