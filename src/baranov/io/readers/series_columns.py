"""Which columns of a table by year are the catch, which are indices, and which are neither."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import combinations

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.errors import refusal
from baranov.io.tables.headers import in_tonnes, is_rate, meaning, plain, topics, unknown_words
from baranov.io.tables.numbers import excerpt, quoted
from baranov.io.tables.table import Table
from baranov.io.tables.units import Dimension, units_in, without_units
from baranov.io.tables.vocabulary import Topic
from baranov.io.text.files import Log
from baranov.io.text.stated import IGNORE, line_to_write
from baranov.messages import Message

_REMOVALS = {Topic.CATCH, Topic.LANDINGS, Topic.DISCARDS, Topic.OTHER_CATCH}
_NEVER = {Topic.LIMIT, Topic.FISHING, Topic.SPREAD, Topic.NATURAL_MORTALITY, Topic.TOTAL_MORTALITY}
_OTHER_QUANTITIES = {Topic.SURROUNDINGS, Topic.LENGTH, Topic.WEIGHT, Topic.MATURITY, Topic.AGE}
_OTHER_QUANTITIES |= {Topic.PART_OF_YEAR, Topic.YEAR_CLASS, Topic.YEAR}
_NOT_OF_ABUNDANCE = {Topic.SURROUNDINGS, Topic.LENGTH}
_SIZES = {Topic.BIOMASS, Topic.NUMBER}
_CMSY = {"ct": (), "bt": ()}
_HEADLESS = re.compile(r"column \d+")
_QUANTILE = re.compile(r"(?i)\d ?%|\b[qp] ?\d\d")
OF_HISTORY = ("advice", "advice_landings", "advice_discards", "landings", "discards")
ROLES = (
    *("year", "time", "catch", "index", "effort", *OF_HISTORY),
    *("cv", "se", "log_se", "sd_factor", "timing", "month", "quarter", "series", "value", "part"),
)
"""What ``[inputs]`` can state of a column."""
_MOST_PARTS = 12
_ROUNDING = 0.01


class Use(StrEnum):
    """The first three are roles that ``[inputs]`` can state."""

    CATCH = "catch"
    INDEX = "index"
    EFFORT = "effort"
    UNKNOWN = "unknown"
    NONE = "none"


@dataclass(frozen=True, eq=False)
class Column:
    """One series. ``rows`` has the row of the table that holds the value at each time.

    Attributes:
        said: What else the table says of it, such as a heading above its own, or a unit.
        role: What ``[inputs]`` states it to be.
        hint: What its table is of, by that table's name or stated role.
        summed: Its value in each row, where that is a sum of several cells.
    """

    name: str
    said: str
    table: Table
    position: int
    rows: Mapping[float, int]
    role: str | None = None
    hint: Use | None = None
    summed: Floats | None = None

    @classmethod
    def of(cls, table: Table, position: int) -> "Column":
        """A column as it is headed, with no times yet."""
        return cls(table.headings[position], table.units[position], table, position, {})

    @property
    def text(self) -> str:
        return f"{self.name}, {self.said}" if self.said else self.name

    @property
    def names(self) -> tuple[str, ...]:
        """By which ``[inputs]`` may speak of it."""
        return (*self.table.sheet.names_for(self.name), self.table.sheet.label)

    @cached_property
    def values(self) -> Floats:
        return self.table.numbers(self.position) if self.summed is None else self.summed

    @cached_property
    def times(self) -> list[float]:
        """Those that have a value."""
        return sorted(time for time, row in self.rows.items() if np.isfinite(self.values[row]))

    @cached_property
    def by_year(self) -> dict[int, int]:
        return {math.floor(time): self.rows[time] for time in (*self.rows, *self.times)}

    def at(self, times: Iterable[float]) -> Floats:
        """The value at each time, or else in its year."""
        rows = (self.rows.get(time, self.by_year.get(math.floor(time))) for time in times)
        return np.array([np.nan if row is None else self.values[row] for row in rows])

    def notice(self, text: Message, log: Log) -> None:
        self.table.sheet.notice(text, log)

    def leave_out(self, log: Log) -> None:
        self.notice(msg.note("not-an-index", name=excerpt(self.name)), log)

    def doubt(self, code: str, role: str, log: Log) -> None:
        """Say beside the TAC what was guessed, and that stating this role settles it."""
        self.notice(msg.caveat(code, name=excerpt(self.name), line=self.line(role)), log)

    def line(self, role: str) -> Message:
        return line_to_write("roles", self.name, role)


def years_of(columns: Iterable[Column]) -> range:
    """From the first row to the last."""
    times = [time for column in columns for time in column.rows]
    return range(math.floor(min(times)), math.floor(max(times)) + 1)


def sorted_columns(columns: list[Column], log: Log) -> dict[Use, list[Column]]:
    """The catch (several columns are to be added up), the indices and the efforts."""
    stated = {column: _stated(column, columns, log) for column in columns}
    uses = {column: stated[column] or by_words(column, columns, log) for column in columns}
    years = years_of(columns)
    catch = [column for column in columns if stated[column] is Use.CATCH]
    open_ = [c for c in columns if not stated[c] and uses[c] in (Use.CATCH, Use.UNKNOWN)]
    for column in [c for c in open_ if c.hint is Use.INDEX and _takes_hint(c, uses)]:
        uses[column] = Use.INDEX
        open_.remove(column)
    headed = [column for column in open_ if not _HEADLESS.fullmatch(column.name)]
    main, parts = _catch_and_parts(catch, headed, uses, years)
    main = main or _hinted_catch(open_, log)
    has_index = Use.INDEX in uses.values()
    is_joined = len({column.table.sheet.label for column in columns}) > 1
    for column in open_:
        # It has no heading, or is in one of several tables whose name says nothing either.
        is_stray = column not in headed or (is_joined and not column.hint)
        if column in parts:
            column.notice(msg.note("part-of-catch", name=excerpt(column.name)), log)
            uses[column] = Use.NONE
        elif column in main:
            continue
        elif has_index and uses[column] is Use.UNKNOWN and is_stray:
            column.doubt("not-taken-as-index", "index", log)
            uses[column] = Use.NONE
        else:
            uses[column] = _beside_catch(column, uses[column], main, has_index, years, log)
    found = {use: [c for c in columns if uses[c] is use and c not in main] for use in Use}
    return found | {Use.CATCH: main}


def is_removal(text: str) -> bool:
    about = topics(text)
    return bool(about & _REMOVALS) and Topic.INDEX not in about and not is_rate(text)


def _takes_hint(column: Column, uses: dict[Column, Use]) -> bool:
    """A table named for indices holds only them, unless a column is plainly something else."""
    if column.table.sheet.table_role:
        return True
    beside = (use for other, use in uses.items() if other.table is column.table and not other.role)
    return all(use in (Use.INDEX, Use.UNKNOWN) for use in beside)


def _hinted_catch(columns: list[Column], log: Log) -> list[Column]:
    """JABBA's table of catch has a column for each fleet, and a script often has just 'C'."""
    found = [column for column in columns if column.hint is Use.CATCH]
    found = [column for column in found if meaning(column.name) == "total"] or found
    if len(found) > 1 and not found[0].table.sheet.table_role:
        names = ", ".join(quoted(column.name) for column in found)
        line = line_to_write("roles", found[0].table.sheet.label, "catch")
        found[0].notice(msg.caveat("columns-added-up", names=names, line=line), log)
    return found or [column for column in columns if column.name == "C"]


def _stated(column: Column, columns: list[Column], log: Log) -> Use | None:
    if (role := column.role) is None:
        return None
    if role == IGNORE:
        column.table.sheet.notice(msg.note("ignored-as-stated"), log, column.name)
        return Use.NONE
    if role in OF_HISTORY:
        if role.startswith("advice") or any(other.role == Use.CATCH for other in columns):
            column.leave_out(log)
            return Use.NONE
        return Use.CATCH
    if role not in (Use.CATCH, Use.INDEX, Use.EFFORT):
        raise log.stated.no_such_role(column.name, role, ROLES)
    return Use(role)


def by_words(column: Column, columns: list[Column], log: Log) -> Use:
    text = column.text
    about = topics(" ".join(without_units(text))) | topics(text) & {Topic.SPREAD}
    words = plain(column.name).split()
    is_index = is_rate(text) or Topic.INDEX in about or re.fullmatch(r"[iu] ?\d*", plain(text))
    is_share = any(u.dimension in (Dimension.PERCENT, Dimension.SHARE) for u in units_in(text))
    is_error = column.table.meanings[column.position] == "spread" or words in (["n"], ["m"])
    is_date = words[-1:] == ["year"] and "per" not in words and not units_in(text)
    is_other = bool(about & _NEVER or words[:1] in (["f"], ["z"]) or _QUANTILE.search(column.name))
    is_gear_use = Topic.GEAR_USE in topics(re.split("[(,]", column.name)[0])
    is_bound, in_doubt = Topic.BOUND in about, False
    is_other = is_other or is_date or is_error or (is_bound and _bounds_another(column, columns))
    if is_other or (is_bound and not _names_a_place(column)):
        in_doubt = not is_other
    elif meaning(column.name, _CMSY) in _CMSY:
        return Use.CATCH if meaning(column.name, _CMSY) == "ct" else Use.INDEX
    elif about & {Topic.RECRUITS, Topic.TRANSFORMED} or (is_index and about & _NOT_OF_ABUNDANCE):
        in_doubt = True
    elif not is_rate(text) and (Topic.EFFORT in about or (is_gear_use and not about & _REMOVALS)):
        return Use.EFFORT
    elif is_rate(text) and Topic.DISCARDS not in about:
        return Use.INDEX
    elif about & _REMOVALS and not is_share and not about & {Topic.LENGTH, Topic.AGE}:
        is_mean_weight = Topic.WEIGHT in about and not in_tonnes(text) and "in" not in words
        if not is_mean_weight:
            return Use.INDEX if Topic.INDEX in about else Use.CATCH
    elif is_share:
        in_doubt = bool(is_index)
    elif is_index or not about & _OTHER_QUANTITIES or in_tonnes(text) or about & _SIZES:
        return Use.INDEX if is_index else Use.UNKNOWN
    if in_doubt:
        column.doubt("not-taken-as-index", "index", log)
    else:
        column.leave_out(log)
    return Use.NONE


def _names_a_place(column: Column) -> bool:
    """'Lower Volga' and 'SD 25' are places, while 'CPUE, lower' is a limit."""
    return bool(unknown_words(column.name) or re.search(r"(?i)\bsd ?\d", column.name))


def _bounds_another(column: Column, columns: list[Column]) -> bool:
    """Whether its name is only 'SE' or 'lower', perhaps with the name of another column."""
    words = {word for word in without_units(column.name) if topics(word) != {Topic.BOUND}}
    words -= {"of", "limit", "bound", "граница", "предел"}
    others = (c for c in columns if c is not column and Topic.BOUND not in topics(c.name))
    return not words or any(words <= set(without_units(other.name)) for other in others)


def _catch_and_parts(
    stated: list[Column], candidates: list[Column], uses: dict[Column, Use], years: range
) -> tuple[list[Column], list[Column]]:
    """The columns that give the catch, and those that add up to it."""
    named = [column for column in candidates if uses[column] is Use.CATCH]
    totals = [c for c in candidates if Topic.TOTAL in topics(c.name) and c not in named]
    if stated:
        whole_catch = np.nansum([column.at(years) for column in stated], axis=0)
        return stated, _parts_of(whole_catch, candidates, years)
    for total in sorted((*named, *totals), key=lambda c: -np.nansum(c.at(years))):
        others = [column for column in candidates if column is not total]
        parts = _parts_of(total.at(years), others, years)
        if parts and (total in named or not named or set(parts) & set(named)):
            return [total], parts
    plain_ones = [column for column in named if meaning(column.name) == "catch"]
    require_one(plain_ones, "catch", "or-add-up")
    kinds = [topics(column.name) & _REMOVALS for column in named]
    if kinds in ([{Topic.LANDINGS}, {Topic.DISCARDS}], [{Topic.DISCARDS}, {Topic.LANDINGS}]):
        return named, []
    whole = (c for c in named if not topics(c.text) & {Topic.DISCARDS, Topic.OTHER_CATCH})
    return plain_ones or list(whole)[:1], []


def require_one(columns: list[Column], role: str, code: str) -> None:
    """Two tables that each have a catch are as likely two stocks as two fleets."""
    sheets = list({c.table.sheet.label: c.table.sheet for c in columns}.values())
    if len(sheets) > 1:
        names = ", ".join(quoted(sheet.label) for sheet in sheets[:12])
        line = line_to_write("roles", sheets[1].label, IGNORE)
        raise refusal("several-catch-tables", sheets[0].file, names=names, line=line)
    if len(columns) > 1:
        names = msg.listed((quoted(column.name) for column in columns[:2]), " and ")
        cause = msg.note("columns-mean-the-same", names=names, what=msg.term(role))
        raise sheets[0].error(code, cause=cause, line=columns[0].line(role))


def _parts_of(total: Floats, others: list[Column], years: range) -> list[Column]:
    """The columns that add up to a total: perhaps twice over, by country and by gear."""
    known = total > 0
    values = {column: np.nan_to_num(column.at(years))[known] for column in others}
    gaps = {column: np.isnan(column.at(years))[known] for column in others}
    slack = _ROUNDING * total[known]
    # A column that is lost in the rounding, as an index of 0.5 would be, is no part.
    seen = [c for c in others if (values[c] > slack).any() or topics(c.text) & _REMOVALS]
    fitting = [column for column in seen if (values[column] <= total[known] + slack).all()]
    parts: list[Column] = []
    sizes = range(len(fitting), 1, -1) if len(fitting) <= _MOST_PARTS else [len(fitting)]
    for group in (group for size in sizes for group in combinations(fitting, size)):
        summed = np.sum([values[column] for column in group], axis=0)
        lacks_part = np.any([gaps[column] for column in group], axis=0)
        given = (summed > 0) & ~(lacks_part & (summed < total[known] - slack))
        agrees = abs(summed - total[known]) <= slack
        # One slip in a long series does not make the parts something else.
        if given.sum() > max(1, known.sum() / 3) and agrees[given].mean() >= 0.9:
            parts += [column for column in group if column not in parts]
    return parts


def _beside_catch(
    column: Column, use: Use, catch: list[Column], has_index: bool, years: range, log: Log
) -> Use:
    """What a column is that is neither the catch nor a part of it."""
    name = excerpt(column.name)
    if use is Use.CATCH and catch and "official" in plain(column.name).split():
        column.notice(msg.note("official-left-out", name=name), log)
        return Use.NONE
    if use is Use.CATCH and catch and not catch[0].role:
        cause = msg.note("second-catch", name=name)
        keys = (json.dumps(c.name, ensure_ascii=False) for c in (*catch, column))
        roles = ", ".join(f'{key} = "catch"' for key in keys)
        line = msg.note("line-to-write", line=f"roles = {{ {roles} }}")
        raise column.table.error("or-add-up", cause=cause, line=line)
    if use is Use.CATCH or meaning(column.name) == "total":
        column.doubt("catch-left-out", "catch", log)
        return Use.NONE
    known = column.at(years)[np.isfinite(column.at(years))]
    if not known.size or (known.size > 2 and np.ptp(known) == 0):
        column.leave_out(log)
        return Use.NONE
    # Beside an index that is named as one, a gear's name is more likely a part of the catch.
    is_by_gear = Topic.GEAR in topics(column.name) and not has_index and not in_tonnes(column.text)
    # Likewise a biomass or an abundance is then more likely an earlier assessment's estimate.
    is_size = topics(column.text) & _SIZES and not unknown_words(column.name)
    if not is_by_gear and (has_index or not is_size):
        column.doubt("index-by-default", "index", log)
    return Use.INDEX
