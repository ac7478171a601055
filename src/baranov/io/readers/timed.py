"""A long table of catch, indices and effort with a time for each value, or else a yearly table."""

import re
from dataclasses import replace

import numpy as np

from baranov import messages as msg
from baranov.arrays import Bools, Floats
from baranov.data.timed import ROUNDING, Observed, TimedSeries
from baranov.io.readers.inputs import Input
from baranov.io.readers.series import Series, catch_of, index_at, record
from baranov.io.readers.series_columns import Column, Use
from baranov.io.readers.series_details import Kind, timing_and_cv
from baranov.io.readers.series_tables import columns_of, said_of
from baranov.io.tables.headers import Topic, is_rate, meaning, plain, topics
from baranov.io.tables.layout import has_column, read_table
from baranov.io.tables.left_out import leave_out
from baranov.io.tables.numbers import excerpt
from baranov.io.tables.sheets import Sheet
from baranov.io.tables.table import Table, repeats
from baranov.io.tables.units import Unit
from baranov.io.text.files import Location, Log, located, reading_once
from baranov.io.text.stated import IGNORE, line_to_write

_COLUMNS: dict[str, tuple[str, ...]] = {
    "time": ("время", "time start"),
    "end": ("time end",),
    "value": ("obs",),
    "length": ("duration", "interval", "dt", "длительность", "продолжительность", "интервал"),
    "sd_factor": ("stdevfac", "множитель ско"),
    "cv": ("коэффициент вариации",),
    "se": ("standard error", "ошибка", "стандартная ошибка"),
}
_SHEET_NAMES = ("spict", "series", "data", "данные")
_USES = (Use.CATCH, Use.INDEX, Use.EFFORT)
_ERRORS = ("sd_factor", "cv", "se")


def is_timed(sheet: Sheet) -> bool:
    """Whether its rows are labelled by a series and a time, and not by a year."""
    has = [has_column(sheet, key, _synonyms(sheet)) for key in ("time", "fleet", "value", "year")]
    return has == [True, True, True, False]


def _synonyms(sheet: Sheet) -> dict[str, tuple[str, ...]]:
    """With the headings that ``[inputs]`` gives these roles."""
    found = dict(_COLUMNS)
    for name, role in sheet.stated.roles.items():
        if (key := meaning(role, _COLUMNS)) in ("time", "fleet", "value"):
            found[key] = (*found.get(key, ()), name.rpartition(": ")[2])
    return found


@reading_once()
def read_timed(path: Location) -> TimedSeries:
    """Read the columns series, time and value, and perhaps length and one of sd_factor, cv and se.

    Any other tables have a column for each series, beside a year or a time.
    """
    given = Input.of(path).without_parts("use")
    log = given.log
    if not any(map(is_timed, given.trial().blocks())):
        wide = Series.of(given, columns_of(given))
        return _of_columns(wide) if wide.needs_times else _yearly(wide)
    blocks = given.blocks()
    named = [b for b in blocks if plain(b.name) in _SHEET_NAMES and is_timed(b)]
    series: dict[str, Observed] = {}
    uses: dict[str, Use] = {}
    for block in blocks:
        if not is_timed(block) or (named and block is not named[0]):
            leave_out(block, log)
            continue
        table = read_table(block, log, "time", synonyms=_synonyms(block))
        table.leave_out((), log, "fleet", "unit", *_COLUMNS)
        more, its_uses = _series(table, log)
        for name in more.keys() & series.keys():
            raise table.error("column-named-twice", name=excerpt(name))
        series, uses = series | more, uses | its_uses
    catch, effort = (_only(table, series, uses, use) for use in (Use.CATCH, Use.EFFORT))
    log.require_statements_met("use")
    if catch is None:
        raise table.error("one-catch-series")
    with located(table.sheet.place):
        return TimedSeries(given.title, catch, series, effort, log.origin())


def _of_columns(wide: Series) -> TimedSeries:
    log, catches = wide.given.log, wide.found[Use.CATCH]
    wide.require_catch()
    wide.require_index()
    start = -np.inf if wide.not_yearly else wide.years()[0]

    def over_intervals(column: Column, times: list[float], values: Floats) -> Observed:
        given = wide.detail(column, Kind.INTERVAL)
        lengths = given.at(times) if given else np.full(len(times), np.nan)
        lengths = _lengths(column.table, np.array(times), lengths, column.name, log)
        return Observed.of(times, values, lengths, wide.sd_factors(column, times))

    times = sorted({time for column in catches for time in column.times})
    total, unit = catch_of(catches, times, log)
    catch, effort, indices = over_intervals(catches[0], times, total), None, {}
    for column in wide.used[len(catches) :]:
        times = [time for time in column.times if time >= start]
        if column in wide.found[Use.EFFORT]:
            record(column, "effort", column.at(times), times, log)
            effort = over_intervals(column, times, column.at(times))
        elif times:
            indices[column.name] = _index(wide, column, times, index_at(column, times, unit, log))
    log.require_statements_met("use")
    with located(catches[0].table.sheet.place):
        return TimedSeries(wide.given.title, catch, indices, effort, log.origin())


def _index(wide: Series, column: Column, times: list[float], values: Floats) -> Observed:
    log, at = wide.given.log, np.array(times)
    details = [detail for detail in wide.details if detail.owner is column]
    timing, cv = (by.get(column.name) for by in timing_and_cv(details, [column], times, log))
    if span := log.stated.survey_timing(*column.names):
        at = np.floor(at) + np.mean(span)
    elif timing is not None and not (at % 1).any():
        at = at + np.nan_to_num(timing, nan=float(np.nanmean(timing)))
    factors = wide.sd_factors(column, times)
    if cv is not None:
        sd = np.sqrt(np.log1p(np.nan_to_num(cv, nan=np.nanmax(cv)) ** 2))
        factors = factors * sd / sd[values > 0].mean()
    return Observed.of(at, values, sd_factor=factors)


def _use(table: Table, name: str, log: Log) -> Use:
    """As ``[inputs]`` states, or else by its name. Other removals must not pass for an index."""
    if role := table.sheet.role(name):
        if role not in (*_USES, IGNORE):
            raise log.stated.no_such_role(name, role, _USES)
        return Use.NONE if role == IGNORE else Use(role)
    if name.isdecimal() and "time_start" in table.headings:  # SPiCT's own numbers of fleets.
        return {"1": Use.CATCH, "999": Use.EFFORT}.get(name, Use.INDEX)
    about = topics(name)
    if is_rate(name) or Topic.INDEX in about:
        return Use.INDEX
    if about & {Topic.DISCARDS, Topic.OTHER_CATCH}:
        raise table.error("timed-other-removals", name=excerpt(name))
    if Topic.EFFORT in about:
        return Use.EFFORT
    if about & {Topic.CATCH, Topic.LANDINGS}:
        return Use.CATCH
    if not about & {Topic.BIOMASS, Topic.NUMBER, Topic.GEAR} and not re.fullmatch(r"I\d*", name):
        line = line_to_write("roles", name, "index")
        table.sheet.notice(msg.caveat("index-by-default", name=excerpt(name), line=line), log)
    return Use.INDEX


def _series(table: Table, log: Log) -> tuple[dict[str, Observed], dict[str, Use]]:
    names, times, values = np.array(table.names()), table.numbers("time"), table.numbers("value")
    for row in map(int, np.flatnonzero(np.isnan(times))):
        raise table.error("timed-time-missing", row, name=excerpt(names[row]))
    series, uses = {}, {name: _use(table, name, log) for name in map(str, dict.fromkeys(names))}
    lengths = np.full(len(times), np.nan)
    if table.find("length") is not None:
        lengths = table.numbers("length")
    elif table.find("end") is not None:
        lengths = table.numbers("end") - times
        at_middle = np.array([uses[name] is Use.INDEX for name in names])
        times, lengths = times + at_middle * np.nan_to_num(lengths) / 2, lengths * ~at_middle
    for row in repeats(zip(names, times, strict=True)):
        if uses[names[row]] is not Use.NONE:
            time = f"{times[row]:.8g}"
            raise table.error("timed-second-value", row, name=excerpt(names[row]), time=time)
    unit: Unit | None = None
    for name, use in sorted(uses.items(), key=lambda named: named[1] is not Use.CATCH):
        if use is Use.NONE:
            table.sheet.notice(msg.placed(name, msg.note("ignored-as-stated")), log)
            continue
        rows = names == name
        at = {float(times[row]): int(row) for row in np.flatnonzero(rows)}
        length: Floats | float = 0.0
        if use is not Use.INDEX:
            length = _lengths(table, times[rows], lengths[rows], name, log)
        elif (lengths[rows] > 0).any():
            first = int(np.argmax(rows & (lengths > 0)))
            raise table.error("timed-index-with-length", first, name=excerpt(name))
        factors = _sd_factors(table, rows, values, name)
        position, kept = table.require("value"), values[rows]
        column = Column(name, said_of(table, position, at), table, position, at)
        if use is Use.CATCH and not (kept < 0).any():
            known = np.isfinite(kept)
            kept[known], unit = catch_of([column], times[rows][known].tolist(), log)
        elif use is Use.INDEX:
            kept = index_at(column, list(at), unit, log)
        else:
            record(column, use, kept, list(at), log)
        series[name] = Observed.of(times[rows], kept, length, factors)
    return series, uses


def _lengths(table: Table, times: Floats, given: Floats, name: str, log: Log) -> Floats:
    """Without any, intervals are as long as the step between their times, and a year at most."""
    if not np.isnan(given).all():
        return given
    steps = np.minimum(np.diff(np.sort(times)), 1.0) if len(times) > 1 else np.ones(1)
    step = float(np.median(steps))
    if np.ptp(steps) > ROUNDING:
        raise table.error("timed-lengths-needed", name=excerpt(name))
    table.sheet.notice(msg.note("timed-length-assumed", name=excerpt(name), length=step), log)
    return np.full(len(times), step)


def _sd_factors(table: Table, rows: Bools, values: Floats, name: str) -> Floats:
    """A CV or a standard error only weighs a series' values against each other: the mean is 1."""
    columns = {key: table.numbers(key) for key in _ERRORS if table.find(key) is not None}
    given = {key: column for key, column in columns.items() if np.isfinite(column[rows]).any()}
    if len(given) > 1:
        raise table.error("timed-two-errors", name=excerpt(name), columns=", ".join(given))
    known = rows & (values > 0)
    if not given or not known.any():
        return np.ones(rows.sum())
    ((key, errors),) = given.items()
    errors = np.where(np.isnan(errors) & (key == "sd_factor"), 1.0, errors)
    for row in np.flatnonzero(known & ~(errors > 0)):
        raise table.error("timed-error-needed", int(row), name=excerpt(name), column=key)
    if key == "sd_factor":
        return errors[rows]
    cv = errors / np.where(known, values if key == "se" else 1.0, np.nan)
    sd = np.sqrt(np.log1p(cv**2))
    return np.asarray(np.nan_to_num(sd / sd[known].mean(), nan=1.0)[rows])


def _only(
    table: Table, series: dict[str, Observed], uses: dict[str, Use], use: Use
) -> Observed | None:
    """Take out the series that has this use."""
    names = [name for name in series if uses[name] is use]
    if len(names) > 1:
        raise table.error("timed-two-series", names=", ".join(map(excerpt, names)))
    return series.pop(names[0]) if names else None


def _yearly(wide: Series) -> TimedSeries:
    """Where the reader has made an index of catch over effort, the effort itself is used."""
    data = TimedSeries.of(table := wide.yearly(says_cpue=False))
    if wide.found[Use.INDEX]:
        return data
    effort = (table.catch / table.usable[:, 0])[: len(data.catch)]
    return replace(data, indices={}, effort=replace(data.catch, value=effort))
