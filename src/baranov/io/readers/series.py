"""Catch and abundance indices by year."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.dataset import Reading
from baranov.data.series import CatchSeries
from baranov.data.table import NO_AGE, AgeTable, spans
from baranov.io.readers.inputs import Input
from baranov.io.readers.series_columns import Column, Use, sorted_columns
from baranov.io.readers.series_details import Detail, Kind, series_and_details, timing_and_cv
from baranov.io.readers.series_tables import columns_of
from baranov.io.tables.headers import Topic, column_name, topics
from baranov.io.tables.measures import Measure, Subject, converted, in_unit, reading, stated_unit
from baranov.io.tables.numbers import excerpt, quoted
from baranov.io.tables.table import Table
from baranov.io.tables.units import Dimension, Unit, units_in
from baranov.io.text.files import Location, Log, reading_once
from baranov.limits import require_within


@dataclass(frozen=True)
class Series:
    """The columns of an input by their use, and those that describe them."""

    given: Input
    columns: list[Column]
    found: dict[Use, list[Column]]
    details: list[Detail]

    @classmethod
    def of(cls, given: Input, columns: list[Column]) -> "Series":
        columns, details = series_and_details(columns, given.log)
        found = sorted_columns(columns, given.log)
        require_within("fleets", len(found[Use.INDEX]), columns[0].table.sheet.place)
        return cls(given, columns, found, details)

    @classmethod
    def at(cls, path: Location) -> "Series":
        given = Input.of(path).without_parts("use")
        return cls.of(given, columns_of(given))

    @property
    def first(self) -> Table:
        return self.columns[0].table

    def require_catch(self) -> None:
        if not self.found[Use.CATCH]:
            known = ", ".join(quoted(column.name) for column in self.columns[:12])
            cause = msg.note("no-such-column", column=column_name("catch"), known=known)
            raise self.first.name_it(cause, self.columns[0].name, "catch")
        if not any(column.times for column in self.found[Use.CATCH]):
            raise self.first.error("table-without-numbers")

    def require_index(self) -> None:
        if not self.found[Use.INDEX] and len(self.found[Use.EFFORT]) != 1:
            spare = [column for column in self.columns if column not in self.found[Use.CATCH]]
            if spare:
                raise self.first.name_it(msg.note("no-index"), spare[0].name, "index")
            raise self.first.error("no-index")

    def require_yearly(self) -> None:
        if column := self.not_yearly:
            raise column.table.error("not-yearly", name=excerpt(column.name))

    @property
    def used(self) -> list[Column]:
        return [*self.found[Use.CATCH], *(self.found[Use.INDEX] or self.found[Use.EFFORT])]

    @property
    def not_yearly(self) -> Column | None:
        """The first with several values in a year, or a total over another time than that."""
        for column in self.used:
            times = np.array(column.times)
            is_total = column not in self.found[Use.INDEX]
            if (times % 1).any() if is_total else (np.diff(np.floor(times)) == 0).any():
                return column
        return None

    @property
    def needs_times(self) -> bool:
        """Whether a yearly table would lose some of it."""
        weighed = ((self.sd_factors(column, column.times) != 1).any() for column in self.used)
        return self.not_yearly is not None or any(weighed)

    def detail(self, column: Column, kind: Kind) -> Column | None:
        return next((d.column for d in self.details if d.owner is column and d.kind is kind), None)

    def sd_factors(self, column: Column, times: Sequence[float]) -> Floats:
        stated = self.given.log.stated.about("sd_factor", *column.names)
        if stated is None and (given := self.detail(column, Kind.FACTOR)):
            return np.nan_to_num(given.at(times), nan=1.0)
        years, factors = np.floor(times), np.ones(len(times))
        for span, factor in (stated or {}).items():
            factors[(int(span[:4]) <= years) & (years <= int(span[-4:]))] = factor
        return factors

    def years(self) -> range:
        """From the first catch to the last data."""
        first = min(math.floor(c.times[0]) for c in self.found[Use.CATCH] if c.times)
        for column in self.used:
            if early := [math.floor(time) for time in column.times if time < first]:
                facts = {"name": excerpt(column.name), "years": spans(early)}
                column.notice(msg.note("index-before-catch", **facts), self.given.log)
        return range(first, max(math.floor(c.times[-1]) for c in self.used if c.times) + 1)

    def timing_and_cv(self, years: range) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """A stated timing comes before an index's own times, and those before a column of it."""
        log = self.given.log
        timing, cv = timing_and_cv(self.details, self.found[Use.INDEX], years, log)
        for column in self.found[Use.INDEX]:
            shares = {math.floor(time): round(time % 1, 9) for time in column.times}
            if span := log.stated.survey_timing(*column.names):
                timing[column.name] = np.full(len(years), np.mean(span))
            elif any(shares.values()):
                timing[column.name] = np.array([shares.get(year, np.nan) for year in years])
        return timing, cv

    def yearly(self, *, says_cpue: bool = True) -> CatchSeries:
        """Without ``says_cpue``, the caller turns catch over effort back into the effort."""
        log, found = self.given.log, self.found
        self.require_catch()
        self.require_yearly()
        if self.needs_times:
            log.notice(msg.caveat("sd-factors-unused"))
        years = self.years()
        catch, unit = catch_of(found[Use.CATCH], years, log)
        self.require_index()
        indices = {column.name: index_at(column, years, unit, log) for column in found[Use.INDEX]}
        indices = indices or _from_effort(found[Use.EFFORT][0], catch, years, log)
        for column in found[Use.EFFORT]:
            if found[Use.INDEX]:
                column.leave_out(log)
            elif says_cpue:
                column.notice(msg.note("cpue-computed"), log)
        timing, cv = self.timing_and_cv(years)
        if "cpue" in indices and (span := log.stated.survey_timing("cpue")):
            timing["cpue"] = np.full(len(years), np.mean(span))
        log.require_statements_met("use")
        return CatchSeries(self.given.title, years[0], catch, indices, log.origin(), timing, cv)


@reading_once()
def read_series(path: Location) -> CatchSeries:
    """Read a catch and indices by year, from one table or several.

    Wide, there is a column for each index. Long, a column names the series and another holds
    its values; the catch is then one of those series, or a column of its own.
    """
    return Series.at(path).yearly()


def catch_of(columns: list[Column], years: Sequence[float], log: Log) -> tuple[Floats, Unit | None]:
    """In tonnes, if a weight is stated. A sum with a missing part is missing."""
    total, unit = np.zeros(len(years)), None
    for column in columns:
        table, values = column.table, column.at(years)
        for year in np.array(years)[values < 0]:
            row = column.rows[year]
            raise table.error("catch-negative", row, year=f"{year:.8g}", catch=column.values[row])
        for year in np.array(years)[:-1][np.isnan(values[:-1])]:
            raise table.error("catch-not-known", column.rows.get(year), year=f"{year:.8g}")
        subject = Subject(table.sheet, Measure.TONNES, "catch", [column.text], column.name)
        units = units_in(column.text, is_heading=True)
        counted = [u for u in units if u.dimension in (Dimension.COUNT, Dimension.SCALE)]
        if counted and len(counted) == len(units) and not log.stated.unit(*subject.names):
            if len(columns) > 1:
                raise table.error("catches-in-two-units", line=subject.line(Measure.TONNES.value))
            arguments = {"name": excerpt(column.name), "unit": counted[0].label}
            column.notice(msg.note("catch-in-own-unit", **arguments), log)
            record(column, "catch", values, years, log, counted[0])
        else:
            values, unit = as_weight(column, "catch", values, years, log)
        total += values
    if np.isnan(total[-1:]).any():
        columns[0].notice(msg.note("last-catch-open", year=years[-1]), log)
    return total, unit


def as_weight(
    column: Column, role: str, values: Floats, years: Sequence[float], log: Log, key: str = ""
) -> tuple[Floats, Unit | None]:
    """In tonnes if a unit is stated, and recorded. ``key`` is its role in ``[inputs] units``."""
    subject = Subject(column.table.sheet, Measure.TONNES, key or role, [column.text], column.name)
    values, unit, factor = in_unit(values, subject, log)
    record(column, role, values, years, log, unit, factor)
    return values, unit


def require_comparable(weights: list[Reading], table: Table) -> None:
    """They are added and compared, so one cannot be converted while another states no unit."""
    converted, bare = [r for r in weights if r.factor != 1], [r for r in weights if not r.written]
    if converted and bare:
        names = {"one": excerpt(converted[0].column), "other": excerpt(bare[0].column)}
        raise table.header_error("weights-units-differ", **names)


def index_at(column: Column, years: Sequence[float], catch_unit: Unit | None, log: Log) -> Floats:
    """An index has no unit that matters, but a biomass in the catch's unit must stay in it."""
    unit = stated_unit(Measure.TONNES, [column.name], log)
    if unit is None and catch_unit in units_in(column.text, is_heading=True):
        unit = catch_unit
    values, factor = converted(column.at(years), unit, Measure.TONNES)
    record(column, "index", values, years, log, unit, factor)
    return values


def _from_effort(column: Column, catch: Floats, years: range, log: Log) -> dict[str, Floats]:
    """Effort gives an index only where there is no other."""
    if Topic.EFFORT not in topics(column.text) and not column.role:
        cause = msg.note("effort-or-index", name=excerpt(column.name))
        raise column.table.name_it(cause, column.name, "effort")
    effort = column.at(years)
    record(column, "effort", effort, years, log)
    with np.errstate(over="ignore"):
        return {"cpue": catch / np.where(effort > 0, effort, np.nan)}


def record(
    column: Column,
    role: str,
    values: Floats,
    years: Sequence[float],
    log: Log,
    unit: Unit | None = None,
    factor: float = 1.0,
) -> None:
    """How a series was understood, for `check` and for the unit of the TAC."""
    known = np.isfinite(values)
    dated = np.floor(years)[known].astype(int)
    last = AgeTable(0, NO_AGE, (values[known] if known.any() else values)[-3:, None])
    measure = Measure.TONNES if unit and unit.dimension is Dimension.MASS else None
    span = spans(range(dated.min(), dated.max() + 1)) if dated.size else ""
    more = {"column": column.name, "key": column.name, "years": span}
    log.readings.append(reading(column.table.sheet, role, last, measure, unit, factor, **more))
