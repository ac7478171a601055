"""Yearly tables that lack half of a `CatchSeries`: catches alone, or a survey's biomass."""

from dataclasses import replace

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.catches import Catches
from baranov.data.survey_biomass import SurveyBiomass
from baranov.data.table import NO_AGE, AgeTable
from baranov.errors import InputError
from baranov.io.readers.inputs import Input
from baranov.io.readers.series import catch_of, require_catch, yearly_columns
from baranov.io.readers.series_columns import Column, Use, sorted_columns
from baranov.io.readers.series_details import timing_and_cv
from baranov.io.tables.headers import is_rate, topics
from baranov.io.tables.measures import Measure, Subject, in_unit, reading
from baranov.io.tables.numbers import excerpt
from baranov.io.tables.vocabulary import Topic
from baranov.io.text.files import Location, Log


def read_catches(path: Location) -> Catches:
    """An index beside the catch is not used, and a warning says so."""
    given = Input.of(path).of_one_table()
    log, (first, columns, _) = given.log, yearly_columns(given)
    found = sorted_columns(columns, log)
    require_catch(found[Use.CATCH], columns, first)
    if not (years := _years(found[Use.CATCH])):
        raise first.error("table-without-numbers")
    for column in (*found[Use.INDEX], *found[Use.EFFORT]):
        column.notice(msg.caveat("index-beside-catches", name=excerpt(column.name)), log)
    catch, _ = catch_of(found[Use.CATCH], years, log)
    log.require_statements_met()
    try:
        return Catches(given.name or given.path.stem, years[0], catch, log.origin())
    except InputError as error:
        raise first.sheet.error(error.cause) from None


def read_survey_biomass(path: Location) -> SurveyBiomass:
    """The catch may have gaps, or be lacking. A catch rate is no biomass, and is left out."""
    given = Input.of(path).of_one_table()
    log, (first, columns, details) = given.log, yearly_columns(given)
    found = sorted_columns(columns, log)
    surveys = [column for column in found[Use.INDEX] if not is_rate(column.text)]
    for column in (c for c in (*found[Use.INDEX], *found[Use.EFFORT]) if c not in surveys):
        column.notice(msg.note("not-a-biomass", name=excerpt(column.name)), log)
    if not _years(surveys):
        raise first.error("no-biomass-column")
    years, before = _years([*surveys, *found[Use.CATCH]]), len(log.readings)
    parts = [_weight(column, "catch", years, log) for column in found[Use.CATCH]]
    catch = np.sum(parts, axis=0) if parts else np.full(len(years), np.nan)
    indices = {column.name: _weight(column, "biomass", years, log) for column in surveys}
    read = log.readings[before:]
    converted, bare = [r for r in read if r.factor != 1], [r for r in read if not r.written]
    if converted and bare:
        names = {"one": excerpt(converted[0].column), "other": excerpt(bare[0].column)}
        raise first.sheet.error("weights-units-differ", first.header[0].line, **names)
    cv = timing_and_cv(details, surveys, years, log)[1]
    log.require_statements_met()
    name, unit = given.name or given.path.stem, "t" if len(bare) < len(read) else ""
    try:
        return SurveyBiomass(name, years[0], catch, indices, cv, log.origin(), unit)
    except InputError as error:
        raise first.sheet.error(error.cause) from None


def holds_catches_alone(source: Location) -> bool:
    found = _uses(source)
    return bool(found.get(Use.CATCH)) and not (found[Use.INDEX] or found[Use.EFFORT])


def holds_survey_biomass(source: Location) -> bool:
    """Whether it names a biomass, and has no series of catch for a production model."""
    found = _uses(source)
    named = [c for c in found.get(Use.INDEX, ()) if Topic.BIOMASS in topics(c.text)]
    named = [c for c in named if not is_rate(c.text)]
    return bool(named) and len(_years(found[Use.CATCH])) <= 1


def _uses(source: Location) -> dict[Use, list[Column]]:
    try:
        given = Input.of(source).of_one_table()
        return sorted_columns(yearly_columns(given)[1], given.log)
    except InputError:
        return {}


def _years(columns: list[Column]) -> range:
    filled = [y for c in columns for y, row in c.rows.items() if np.isfinite(c.values[row])]
    return range(min(filled), max(filled) + 1) if filled else range(0)


def _weight(column: Column, role: str, years: range, log: Log) -> Floats:
    sheet = column.table.sheet
    subject = Subject(sheet, Measure.TONNES, role, [column.text], column.name)
    values, unit, factor = in_unit(column.at(years), subject, log)
    table = AgeTable(years[0], NO_AGE, values[:, None])
    shown = reading(sheet, role, table, Measure.TONNES if unit else None, unit, factor)
    log.readings.append(replace(shown, column=column.name, key=column.name))
    return values
