"""Columns that say when in the year an index was taken, and how precisely."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.io.readers.series_columns import Column, is_removal
from baranov.io.tables.headers import meaning, plain
from baranov.io.tables.numbers import excerpt, quoted
from baranov.io.tables.units import without_units
from baranov.io.text.files import Log

_JOINING = {"of", "the", "in", "for", "для"}
_PLAUSIBLE_CV = (0.005, 3.0)


class Kind(Enum):
    """The value matches whole words of a heading. The first that matches counts."""

    FACTOR = r"sd factor|stdevfac\w*"
    INTERVAL = r"dtc|dtef|interval"
    LOG_SE = r"(?:log|ln) ?(?:se|sd)|(?:se|sd) ?(?:of )?(?:the )?(?:log|ln)"
    CV = r"cv|coefficient of variation|коэф\w* вариации"
    SE = r"se|s e|stderr|std err(?:or)?|standard error|(?:стандартная )?ошибка"
    TIMING = r"timing|time of year|доля года"
    MONTH = r"month|месяц"


@dataclass(frozen=True)
class Detail:
    """A column that describes the values of ``owner``."""

    column: Column
    kind: Kind
    owner: Column


def marked(heading: str) -> list[tuple[Kind, str]]:
    """The kinds of detail that a heading may name, each with its other words."""
    cuts = (re.subn(rf"\b(?:{kind.value})\b", " ", plain(heading), count=1) for kind in Kind)
    return [(kind, rest) for kind, (rest, count) in zip(Kind, cuts, strict=True) if count]


def series_and_details(columns: list[Column], log: Log) -> tuple[list[Column], list[Detail]]:
    """'Survey CV' belongs to 'Survey', and a bare 'CV' to the series on its left."""
    found: list[Detail] = []
    series: list[Column] = []
    for column in columns:
        marks = marked(column.role or column.name)
        others = [candidate for candidate in columns if candidate is not column] if marks else []
        beside = series[-1] if series and series[-1].table is column.table else None
        if marks and not beside:  # A table of one index may give its month first.
            after = [c for c in others if c.table is column.table]
            named = [c for c in after if meaning(c.name) in ("index", "biomass")]
            is_alone = len(named) == 1 and not any(is_removal(c.text) for c in after)
            beside = named[0] if is_alone else None
        details = [
            Detail(column, kind, owner)
            for kind, rest in marks
            if (owner := _named(rest, others) or (None if _bare(rest) else beside))
        ]
        if column.role and marks and not details:
            raise log.stated.no_such_name("roles", column.role, (quoted(c.name) for c in others))
        if details:
            found.append(details[0])
        else:
            series.append(column)
    return series, found


def _named(text: str, columns: list[Column]) -> Column | None:
    """The one column with these words, or else the one that differs only in units."""
    for words in (_words, _bare):
        alike = [column for column in columns if words(column.name) == words(text)]
        if len(alike) == 1 and words(text):
            return alike[0]
    return None


def timing_and_cv(
    details: list[Detail], indices: list[Column], years: Sequence[float], log: Log
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """By the name of the index: shares of the year, and coefficients of variation."""
    timing: dict[str, Floats] = {}
    cv: dict[str, Floats] = {}
    for detail in details:
        column, is_time = detail.column, detail.kind in (Kind.TIMING, Kind.MONTH)
        known, names = timing if is_time else cv, {"name": excerpt(column.name)}
        if detail.kind in (Kind.FACTOR, Kind.INTERVAL):
            continue
        is_empty = np.isnan(column.at(years)).all()
        if detail.owner not in indices or detail.owner.name in known or is_empty:
            column.leave_out(log)
            continue
        names["index"] = excerpt(detail.owner.name)
        values = _timing(detail, years) if is_time else _cv(detail, years)
        if values is None:
            column.notice(msg.caveat("index-cv-implausible", **names), log)
            continue
        known[detail.owner.name] = values
        column.notice(msg.note("index-timing-read" if is_time else "index-cv-read", **names), log)
    return timing, cv


def _words(text: str) -> set[str]:
    return set(plain(text).split()) - _JOINING


def _bare(text: str) -> set[str]:
    return set(without_units(text)) - _JOINING


def _timing(detail: Detail, years: Sequence[float]) -> Floats:
    """A month stands for its middle."""
    column, is_month = detail.column, detail.kind is Kind.MONTH
    values, (low, high) = column.at(years), (1, 12) if is_month else (0, 1)
    for year in np.array(years)[(values < low) | (values > high)]:
        name, row = excerpt(column.name), column.by_year[int(year)]
        raise column.table.error("index-timing-column", row, name=name, low=low, high=high)
    return (values - 0.5) / 12 if is_month else values


def _cv(detail: Detail, years: Sequence[float]) -> Floats | None:
    """None if the values cannot be what the heading says. Like an index, 0 or less is missing."""
    values, index = detail.column.at(years), detail.owner.at(years)
    values = np.where(values > 0, values, np.nan)
    if "%" in detail.column.text:
        values = values / 100
    elif detail.kind is Kind.SE:
        values = values / np.where(index > 0, index, np.nan)
    elif detail.kind is Kind.LOG_SE:
        values = np.sqrt(np.expm1(np.minimum(values, 10) ** 2))
    low, high = _PLAUSIBLE_CV
    low = 0 if detail.column.role else low
    is_plausible = np.isfinite(values).any() and low <= np.nanmedian(values) <= high
    return values if is_plausible else None
