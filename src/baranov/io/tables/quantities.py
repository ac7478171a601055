"""One quantity by year and age, in the models' unit, from the tables that hold it."""

from dataclasses import replace

import numpy as np

from baranov import messages as msg
from baranov.data.table import AgeTable, spans
from baranov.io.tables.age_tables import Found, Wanted, find_age_table, without_negatives
from baranov.io.tables.axes import require_years_and_ages
from baranov.io.tables.blocks import blocks_of, captions, key_of, stated_role
from baranov.io.tables.headers import Topic, topics, unknown_words
from baranov.io.tables.measures import Measure, Subject, in_unit, reading
from baranov.io.tables.numbers import excerpt
from baranov.io.tables.sheets import Sheet
from baranov.io.tables.units import Unit
from baranov.io.text.files import Log
from baranov.io.text.stated import line_to_write

_ROUNDING = 0.015


def read_quantity(sheet: Sheet, wanted: Wanted, log: Log) -> tuple[AgeTable, Unit | None]:
    """Several tables on the sheet continue one another, as the pages of a printout do."""
    tables: list[AgeTable] = []
    first: Unit | None = None
    for block in blocks_of(sheet):
        found = find_age_table(block, log, wanted)
        if found.corner is not None:
            require_years_and_ages(block, found.corner, found.table.ages, wanted.role, log)
        warn_of_stray_numbers(block, log)
        _warn_of_titles(block, blocks_of(sheet)[0], wanted, log)
        bare = replace(block, context=()) if tables else block
        table, unit = in_models_unit(bare, found, wanted, log, first)
        first = first if tables else unit
        tables.append(table)
    return _joined(sheet, tables), first


def in_models_unit(
    block: Sheet, found: Found, wanted: Wanted, log: Log, otherwise: Unit | None = None
) -> tuple[AgeTable, Unit | None]:
    """Converted, and recorded in the log."""
    table, unit, factor = found.table, None, 1.0
    if (measure := wanted.measure) is not None:
        subject = Subject(block, measure, wanted.role, found.headings, found.column, wanted.named)
        values, unit, factor = in_unit(without_negatives(table).values, subject, log, otherwise)
        if measure is Measure.NUMBERS and not log.stated.unit(*subject.names):
            _refuse_compositions(table, subject)
        table = table.with_values(np.where(table.values < 0, table.values, values))
    names = {"column": found.column, "name": wanted.name, "key": found.column or key_of(block)}
    log.readings.append(reading(block, wanted.role, table, wanted.measure, unit, factor, **names))
    return table, unit


def warn_of_stray_numbers(block: Sheet, log: Log) -> None:
    if (line := captions(block).stray) is not None:
        block.notice(msg.caveat("numbers-above-header", line=line), log)


def _warn_of_titles(block: Sheet, first: Sheet, wanted: Wanted, log: Log) -> None:
    """Of logarithms and the like, and of a table that may not continue the first."""
    if block.column or stated_role(block) or log.stated.role(block.file.name):
        return
    around = captions(block)
    known = {word for title in captions(first).titles for word in unknown_words(title)}
    texts = [t for t in (*around.titles, *around.corner) if Topic.TRANSFORMED in topics(t)]
    texts += [title for title in around.titles if set(unknown_words(title)) - known]
    for text in texts[:1]:
        line, what = line_to_write("roles", key_of(block), wanted.role), msg.term(wanted.role)
        block.notice(msg.caveat("title-in-doubt", text=excerpt(text), what=what, line=line), log)


def _refuse_compositions(table: AgeTable, subject: Subject) -> None:
    totals = np.nansum(np.maximum(table.values, 0), axis=1)
    totals = totals[totals > 0]
    for whole in (1, 100):
        if len(totals) > 2 and len(table.ages) > 2 and (abs(totals / whole - 1) < _ROUNDING).all():
            cause = msg.note("rows-sum-to", total=whole, needed=subject.measure.needed)
            line = subject.line(subject.measure.value)
            raise subject.sheet.error("if-it-does", cause=cause, line=line)


def _joined(sheet: Sheet, tables: list[AgeTable]) -> AgeTable:
    if len(tables) == 1:
        return tables[0]
    years = range(min(t.years.start for t in tables), max(t.years.stop for t in tables))
    ages = range(min(t.ages.start for t in tables), max(t.ages.stop for t in tables))
    whole = AgeTable.full(years, ages, np.nan)
    for block, table in zip(blocks_of(sheet), tables, strict=True):
        on_grid = table.at(years, ages)
        if cells := whole.cells(np.isfinite(on_grid) & np.isfinite(whole.values)):
            cause = msg.note("tables-overlap", years=spans(year for year, _ in cells))
            line = line_to_write("roles", key_of(block), "ignore")
            raise block.error("or-else", block.rows[0][0].line, cause=cause, line=line)
        whole = whole.with_values(np.where(np.isfinite(on_grid), on_grid, whole.values))
    return whole
