"""A long table of catch, indices and effort with a time for each value, or else a yearly table."""

from dataclasses import replace

import numpy as np

from baranov import messages as msg
from baranov.arrays import Bools, Floats
from baranov.data.series import CatchSeries
from baranov.data.timed import ROUNDING, Observed, TimedSeries
from baranov.errors import InputError, refusal
from baranov.io.readers.inputs import Input
from baranov.io.readers.series import read_series
from baranov.io.readers.series_columns import Use
from baranov.io.tables.headers import is_rate, topics
from baranov.io.tables.layout import choose_sheet, has_column, read_table
from baranov.io.tables.numbers import excerpt
from baranov.io.tables.sheets import Sheet, read_sheets
from baranov.io.tables.table import Table
from baranov.io.tables.vocabulary import Topic
from baranov.io.text.files import Location, Log, reading_once
from baranov.io.text.stated import IGNORE
from baranov.messages import Message

_COLUMNS = {
    "time": ("время",),
    "length": ("duration", "interval", "dt", "длительность", "продолжительность", "интервал"),
    "sd_factor": ("stdevfac", "множитель ско"),
    "cv": ("коэффициент вариации",),
    "se": ("standard error", "ошибка", "стандартная ошибка"),
}
_USES = (Use.CATCH, Use.INDEX, Use.EFFORT)
_ERRORS = ("sd_factor", "cv", "se")


def is_timed(sheet: Sheet) -> bool:
    """Whether its rows are labelled by a series and a time, and not by a year."""
    has = [has_column(sheet, key, _COLUMNS) for key in ("time", "fleet", "year")]
    return has == [True, True, False]


@reading_once()
def read_timed(path: Location) -> TimedSeries:
    """Read the columns series, time and value, and perhaps length and one of sd_factor, cv and se.

    Any other table is read as the yearly table of a production model.
    """
    given = Input.of(path).of_one_table()
    log = given.log
    sheets = [] if given.path.is_dir() else list(filter(is_timed, read_sheets(given.path, log)))
    if not sheets:
        return _yearly(read_series(path))
    sheet = choose_sheet(sheets, ("spict", "series", "data", "данные"), is_timed)
    table = read_table(sheet, log, "time", synonyms=_COLUMNS)
    used = (table.find(key) for key in ("fleet", "value", *_COLUMNS))
    table.leave_out((column for column in used if column is not None), log)
    series, uses = _series(table, log)
    catch, effort = (_only(table, series, uses, use) for use in (Use.CATCH, Use.EFFORT))
    log.require_statements_met()
    if catch is None:
        raise table.error("one-catch-series")
    try:
        return TimedSeries(given.name or given.path.stem, catch, series, effort, log.origin())
    except InputError as error:
        raise table.error(error.cause) from None


def _use(table: Table, name: str, log: Log) -> Use:
    """As ``[inputs]`` states, or else by its name. Other removals must not pass for an index."""
    if role := log.stated.role(name):
        if role not in (*_USES, IGNORE):
            known = ", ".join((*_USES, IGNORE))
            raise refusal("no-such-role", log.stated.file, role=role, name=name, known=known)
        return Use.NONE if role == IGNORE else Use(role)
    about = topics(name)
    if is_rate(name) or Topic.INDEX in about:
        return Use.INDEX
    if about & {Topic.DISCARDS, Topic.OTHER_CATCH}:
        raise table.error("timed-other-removals", name=excerpt(name))
    if Topic.EFFORT in about:
        return Use.EFFORT
    return Use.CATCH if about & {Topic.CATCH, Topic.LANDINGS} else Use.INDEX


def _series(table: Table, log: Log) -> tuple[dict[str, Observed], dict[str, Use]]:
    names, times, values = np.array(table.names()), table.numbers("time"), table.numbers("value")
    for row in np.flatnonzero(np.isnan(times)):
        raise table.error("timed-time-missing", int(row), name=excerpt(names[row]))
    has_lengths = table.find("length") is not None
    lengths = table.numbers("length") if has_lengths else np.full(len(times), np.nan)
    series, uses = {}, {name: _use(table, name, log) for name in map(str, dict.fromkeys(names))}
    for name, use in uses.items():
        if use is Use.NONE:
            table.sheet.notice(msg.placed(name, msg.note("ignored-as-stated")), log)
            continue
        rows = names == name
        _require_distinct(table, rows, times, name)
        length: Floats | float = 0.0
        if use is not Use.INDEX:
            length = _lengths(table, times[rows], lengths[rows], name, log)
        elif (lengths[rows] > 0).any():
            first = int(np.argmax(rows & (lengths > 0)))
            raise table.error("timed-index-with-length", first, name=excerpt(name))
        factors = _sd_factors(table, rows, values, name)
        series[name] = Observed.of(times[rows], values[rows], length, factors)
    return series, uses


def _require_distinct(table: Table, rows: Bools, times: Floats, name: str) -> None:
    seen: dict[float, int] = {}
    for row in map(int, np.flatnonzero(rows)):
        if seen.setdefault(times[row], row) != row:
            time = f"{times[row]:.8g}"
            raise table.error("timed-second-value", row, name=excerpt(name), time=time)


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
    if key == "sd_factor":
        errors = np.where(np.isnan(errors), 1.0, errors)
    for row in np.flatnonzero(known & ~(errors > 0)):
        raise table.error("timed-error-needed", int(row), name=excerpt(name), column=key)
    if key == "sd_factor":
        return errors[rows]
    cv = errors / np.where(known, values if key == "se" else 1.0, np.nan)
    sd = np.sqrt(np.log1p(cv**2))
    factors: Floats = np.nan_to_num(sd / sd[known].mean(), nan=1.0)[rows]
    return factors


def _only(
    table: Table, series: dict[str, Observed], uses: dict[str, Use], use: Use
) -> Observed | None:
    """Take out the series that has this use."""
    names = [name for name in series if uses[name] is use]
    if len(names) > 1:
        raise table.error("timed-two-series", names=", ".join(map(excerpt, names)))
    return series.pop(names[0]) if names else None


def _yearly(table: CatchSeries) -> TimedSeries:
    """Where the reader has made an index of catch over effort, the effort itself is used."""
    data = TimedSeries.of(table)
    notices = tuple(notice for notice in table.origin.notices if not _is_cpue_notice(notice))
    if len(notices) == len(table.origin.notices):
        return data
    effort = (table.catch / table.usable[:, 0])[: len(data.catch)]
    origin = replace(table.origin, notices=notices)
    return replace(data, indices={}, effort=replace(data.catch, value=effort), origin=origin)


def _is_cpue_notice(notice: object) -> bool:
    return isinstance(notice, Message) and (
        notice.code == "cpue-computed" or _is_cpue_notice(notice.arguments.get("message"))
    )
