"""Surveys in a CSV file or a sheet: a row for each survey and year, or for each age too."""

from collections.abc import Iterator

import numpy as np

from baranov import messages as msg
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.table import NO_AGE, AgeTable, spans
from baranov.errors import InputError
from baranov.io.formats.lowestoft.surveys import indexed
from baranov.io.tables.age_tables import (
    FLR_DIMENSIONS,
    Wanted,
    from_cells,
    from_grid,
    is_age_table,
    long_cells,
    without_negatives,
)
from baranov.io.tables.axes import require_years_and_ages
from baranov.io.tables.blocks import blocks_of, captions, key_of
from baranov.io.tables.headers import Topic, plain, topics
from baranov.io.tables.layout import has_column, read_table
from baranov.io.tables.left_out import unread
from baranov.io.tables.numbers import age_label, excerpt, is_missing, is_number
from baranov.io.tables.quantities import read_quantity, warn_of_stray_numbers
from baranov.io.tables.roles import Role, part_named
from baranov.io.tables.sheets import Sheet
from baranov.io.tables.table import Table, labels, repeats
from baranov.io.text.files import Log, located
from baranov.io.text.stated import IGNORE, line_to_write

_SYNONYMS = {
    "timing": ("time", "время", "срок"),
    "value": ("index", "biomass", "индекс", "биомасса"),
    "period": ("период",),
    "fleet": ("component", "компонента"),
}
_DESCRIBING = ("fleet", "year", "age", "start", "end", "timing", "effort", "unit", "slot", "period")
_OF_SAMPLING = {Topic.SPREAD, Topic.BOUND, Topic.GEAR_USE}
_FIRST_CENTURY = 1900


def table_surveys(sheet: Sheet, log: Log, *, per_effort: bool = True) -> list[Fleet]:
    """The columns are survey, year, start, end, optionally effort, and then the values."""
    return [survey for block in blocks_of(sheet) for survey in _surveys(block, log, per_effort)]


def _surveys(block: Sheet, log: Log, per_effort: bool) -> Iterator[Fleet]:
    title = block.stem
    title = (part_named(title) or (None, ""))[1] or title
    title = key_of(block) if block.is_one_of_several and captions(block).titles else title
    warn_of_stray_numbers(block, log)
    keys = ("fleet", "start", "timing", "effort")
    if is_age_table(block) and not any(has_column(block, key, _SYNONYMS) for key in keys):
        values = read_quantity(block, Wanted(Role.SURVEYS.value, None), log)[0]
        log.readings.pop()  # The caller records each survey under its name.
        timing = log.stated.survey_timing(title)
        if timing is None and per_effort:
            raise _without_timing(block, None, title, "start")
        yield indexed(title, without_negatives(values), timing or (0.0, 0.0))
        return
    table = read_table(block, log, synonyms=_SYNONYMS)
    if table.find("slot") is not None:
        table = table.where(slot == "index" for slot in table.texts("slot"))
        if not table.rows:
            raise block.error("file-without-survey")
    names = [title] * len(table.rows) if table.find("fleet") is None else table.names()
    for name in dict.fromkeys(names):
        rows = table.where(known == name for known in names)
        if rows.find("period") is not None and rows.find("age") is None:
            timing = log.stated.survey_timing(name) or (0.0, 0.0)
            yield Fleet(name, FleetKind.COMPONENT, without_negatives(_periods(rows, log)), timing)
            continue
        values = without_negatives(_values(rows, name, log))
        if per_effort and rows.find("effort") is not None:
            values = _per_effort(rows, values, name, log)
        is_used = per_effort and log.stated.role(name) != IGNORE
        timing = _timing(rows, name, log) if is_used else (0.0, 0.0)
        with located(block.place, rows.rows[0][0].line):
            yield indexed(name, values, timing)


def _value_columns(rows: Table, log: Log) -> list[int]:
    """Without errors, sample sizes and FLR's other dimensions."""
    filled = [i for i in rows.others(*_DESCRIBING) if any(rows.texts(i))]
    asides = {i for i in filled if plain(rows.headings[i]) in FLR_DIMENSIONS}
    asides |= {i for i in filled if topics(rows.headings[i]) & _OF_SAMPLING}
    asides |= {i for i in filled if rows.meanings[i] == "spread"}
    rows.leave_out(set(range(len(rows.header))) - asides, log)
    return [i for i in filled if i not in asides]


def _values(rows: Table, name: str, log: Log) -> AgeTable:
    columns = _value_columns(rows, log)
    written = rows.texts("age") if rows.find("age") is not None else []
    has_ages = not all(is_missing(text) or text == str(NO_AGE) for text in written)
    if not columns:
        raise rows.error("survey-without-values", 0, name=excerpt(name))
    by_age = [i for i in columns if age_label(rows.headings[i]) is not None]
    if has_ages or not by_age:
        used = [columns[0] if len(columns) == 1 else rows.require("value")]
    else:
        used = [i for i in columns if rows.headings[i][0].isdigit() or i in by_age]
    for i in sorted(set(columns) - set(used)):
        rows.sheet.notice(unread(rows.headings[i]), log, rows.headings[i])
    if has_ages:
        return long_cells(rows, used[0])
    if not by_age:
        return from_grid(rows.years(), [NO_AGE], rows.numbers(used[0]))
    ages = labels(rows.sheet, [rows.header[i] for i in used], "age")
    table = from_grid(rows.years(), ages, np.column_stack([rows.numbers(i) for i in used]))
    require_years_and_ages(rows.sheet, "year", table.ages, Role.SURVEYS.value, log)
    return table


def _periods(rows: Table, log: Log) -> AgeTable:
    """A component's values by year and period. The periods are numbered in sorted order."""
    columns = [i for i in _value_columns(rows, log) if any(map(is_number, rows.texts(i)))]
    at = columns[0] if len(columns) == 1 else rows.require("value")
    texts = rows.texts("period")
    order = sorted(set(texts), key=lambda text: (len(text), text))
    years = rows.years(unique=False)
    if max(years) < 200:
        rows.sheet.notice(msg.note("years-from-1900"), log)
        years = [year + _FIRST_CENTURY for year in years]
    for row in repeats(zip(years, texts, strict=True)):
        raise rows.error("second-value", row, name=excerpt(texts[row]), year=years[row])
    return from_cells(years, list(map(order.index, texts)), rows.numbers(at))


def _per_effort(rows: Table, table: AgeTable, name: str, log: Log) -> AgeTable:
    given = rows.numbers("effort")
    if np.isnan(given).all():
        return table
    effort: dict[int, float] = {}
    for row, (year, value) in enumerate(zip(rows.years(unique=False), given, strict=True)):
        if value > 0 and effort.setdefault(year, value) != value:
            raise rows.error("two-efforts", row, name=excerpt(name), year=year)
    if lost := {year for year, _ in table.cells(table.values > 0)} - set(effort):
        rows.sheet.notice(msg.note("survey-no-effort", name=excerpt(name), years=spans(lost)), log)
    divisors = np.array([effort.get(year, np.nan) for year in table.years])
    with np.errstate(over="ignore"):
        return table.with_values(table.values / divisors[:, None])


def _timing(rows: Table, name: str, log: Log) -> tuple[float, float]:
    """The models take one timing for all years, so one that varies is averaged."""
    if stated := log.stated.survey_timing(name):
        return stated
    keys = ("start", "end") if rows.find("timing") is None else ("timing", "timing")
    found, varies = [], False
    for key in keys:
        values = rows.numbers(key) if rows.find(key) is not None else np.array([])
        values = values[~np.isnan(values)]
        if not values.size or values.min() < 0 or values.max() > 1:
            raise _without_timing(rows.sheet, rows.rows[0][0].line, name, key)
        varies |= bool(np.ptp(values))
        found.append(round(float(values.mean()), 4) if np.ptp(values) else float(values[0]))
    if varies:
        line, (start, end) = line_to_write("timing", name, found), found
        text = msg.caveat("timing-averaged", name=excerpt(name), start=start, end=end, line=line)
        rows.sheet.notice(text, log)
    return found[0], found[1]


def _without_timing(sheet: Sheet, line: int | None, name: str, key: str) -> InputError:
    cause = msg.note("survey-needs-timing", name=excerpt(name), key=key)
    return sheet.error("or-else", line, cause=cause, line=line_to_write("timing", name, [0.5, 0.6]))
