"""Yearly tables that lack half of a `CatchSeries`: catches alone, or a survey's biomass."""

from dataclasses import replace

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.catches import Catches
from baranov.data.survey_biomass import SurveyBiomass
from baranov.data.table import NO_AGE, AgeTable
from baranov.errors import InputError
from baranov.io.readers.series import Series, catch_of
from baranov.io.readers.series_columns import Column, Use
from baranov.io.readers.series_details import timing_and_cv
from baranov.io.tables.headers import is_rate, topics
from baranov.io.tables.measures import Measure, Subject, in_unit, reading
from baranov.io.tables.numbers import excerpt
from baranov.io.tables.vocabulary import Topic
from baranov.io.text.files import Location, Log


def read_catches(path: Location) -> Catches:
    """An index beside the catch is not used, and a warning says so."""
    series = Series.at(path)
    given, log, first, found = series.given, series.given.log, series.first, series.found
    series.require_catch()
    replace(series, found=found | {Use.INDEX: [], Use.EFFORT: []}).require_yearly()
    years = _years(found[Use.CATCH])
    for column in (c for c in (*found[Use.INDEX], *found[Use.EFFORT]) if c.times):
        column.notice(msg.caveat("index-beside-catches", name=excerpt(column.name)), log)
    catch, _ = catch_of(found[Use.CATCH], years, log)
    log.require_statements_met("use")
    try:
        return Catches(given.title, years[0], catch, log.origin())
    except InputError as error:
        raise first.sheet.error(error.cause) from None


def read_survey_biomass(path: Location) -> SurveyBiomass:
    """The catch may have gaps, or be lacking. A catch rate is no biomass, and is left out."""
    series = Series.at(path)
    given, log, first, found = series.given, series.given.log, series.first, series.found
    series.require_yearly()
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
    cv = timing_and_cv(series.details, surveys, years, log)[1]
    log.require_statements_met("use")
    name, unit = given.title, "t" if len(bare) < len(read) else ""
    try:
        return SurveyBiomass(name, years[0], catch, indices, cv, log.origin(), unit)
    except InputError as error:
        raise first.sheet.error(error.cause) from None


def holds_catches_alone(found: dict[Use, list[Column]]) -> bool:
    others = (*found[Use.INDEX], *found[Use.EFFORT])
    return bool(found[Use.CATCH]) and not any(column.times for column in others)


def holds_survey_biomass(found: dict[Use, list[Column]]) -> bool:
    """Whether it names a biomass, and has no series of catch for a production model."""
    named = [c for c in found.get(Use.INDEX, ()) if Topic.BIOMASS in topics(c.text)]
    named = [c for c in named if not is_rate(c.text)]
    return bool(named) and len(_years(found[Use.CATCH])) <= 1


def _years(columns: list[Column]) -> range:
    filled = [int(time) for column in columns for time in column.times]
    return range(min(filled), max(filled) + 1) if filled else range(0)


def _weight(column: Column, role: str, years: range, log: Log) -> Floats:
    sheet = column.table.sheet
    subject = Subject(sheet, Measure.TONNES, role, [column.text], column.name)
    values, unit, factor = in_unit(column.at(years), subject, log)
    table = AgeTable(years[0], NO_AGE, values[:, None])
    shown = reading(sheet, role, table, Measure.TONNES if unit else None, unit, factor)
    log.readings.append(replace(shown, column=column.name, key=column.name))
    return values
