"""Yearly tables that lack half of a `CatchSeries`: catches alone, or a survey's biomass."""

from dataclasses import replace

import numpy as np

from baranov import messages as msg
from baranov.data.catches import Catches
from baranov.data.survey_biomass import SurveyBiomass
from baranov.io.readers.series import Series, as_weight, catch_of, require_comparable
from baranov.io.readers.series_columns import Column, Use
from baranov.io.readers.series_details import timing_and_cv
from baranov.io.tables.headers import Topic, is_rate, topics
from baranov.io.tables.numbers import excerpt
from baranov.io.text.files import Location, located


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
    with located(first.sheet.place):
        return Catches(given.title, years[0], catch, log.origin())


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
    parts = [as_weight(c, "catch", c.at(years), years, log)[0] for c in found[Use.CATCH]]
    catch = np.sum(parts, axis=0) if parts else np.full(len(years), np.nan)
    indices = {c.name: as_weight(c, "biomass", c.at(years), years, log)[0] for c in surveys}
    require_comparable(weights := log.readings[before:], first)
    cv = timing_and_cv(series.details, surveys, years, log)[1]
    log.require_statements_met("use")
    unit = "t" if any(weight.written for weight in weights) else ""
    with located(first.sheet.place):
        return SurveyBiomass(given.title, years[0], catch, indices, cv, log.origin(), unit)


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
