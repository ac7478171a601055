"""Checks of the last years, on which a TAC rests, for any data that list their `Yearly` inputs.

docs/validation.md says how the limits were chosen, and scores them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numpy.typing import ArrayLike

from baranov import messages as msg
from baranov.arrays import Floats, Ints
from baranov.data.table import AgeTable, spans
from baranov.messages import Message

RECENT = 5
"""The years that an empirical rule reads, and that a forecast averages at most."""
HALFWAY = np.log(10) / 2
"""To a tenfold slip."""
LEAST, MOST = np.log(4), np.log(4.5)
"""The last row of a steady series may be off by the first. That of a noisy one may be off by
`SPREADS` standard deviations, up to the second."""
SPREADS = 3
_STRICT, _STRICT_SPREADS = np.log(5), 4
"""For earlier rows and single cells, which are many, so that chance has more tries."""
_NEW_LEVEL = np.log(7)
"""For a change that has lasted some years, as a cut in the quota does."""
_PART = 0.1
"""Of a year's catch, the least that matters if it is missing."""


class Role(Enum):
    CATCH = auto()
    """A part of the catch, which must go on as long as the other parts do."""
    INDEX = auto()
    """One at least must go on as long as the catch does."""
    BIOLOGY = auto()
    """No fish changes severalfold in a year, so a TAC that rests on that is not reliable."""
    SAMPLE_SIZE = auto()
    """It does not move a TAC."""
    OTHER = auto()


@dataclass(frozen=True, eq=False)
class Yearly:
    """One input, without its empty rows.

    Attributes:
        name: The user's own, or a `baranov.messages.term`.
        values: (years, ages); NaN where not above zero.
    """

    name: str
    role: Role
    years: Ints
    values: Floats
    first_age: int = 0

    @classmethod
    def series(cls, name: str, role: Role, years: ArrayLike, values: ArrayLike) -> Yearly:
        return cls._known(name, role, years, np.asarray(values, dtype=float)[:, None], 0)

    @classmethod
    def table(cls, name: str, role: Role, table: AgeTable) -> Yearly:
        return cls._known(name, role, table.years, table.values, table.first_age)

    @classmethod
    def _known(cls, name: str, role: Role, years: ArrayLike, values: Floats, age: int) -> Yearly:
        rows = (values > 0).any(axis=1)
        known = np.where(values > 0, values, np.nan)[rows]
        return cls(name, role, np.asarray(years)[rows], known, age)


def last_year_mistakes(inputs: Iterable[Yearly]) -> Iterator[Message]:
    known = [one for one in inputs if one.years.size]
    catches, indices = ([one for one in known if one.role is r] for r in (Role.CATCH, Role.INDEX))
    if not known:
        return
    observed = catches or [one for one in known if one.role is not Role.BIOLOGY] or known
    now = int(max(one.years[-1] for one in observed))
    for one in known:
        yield from _far_rows(one, now)
    for one in catches:
        yield from _missing_ages(one, now)
    if catches and indices:
        yield from _stopped(indices, now)


def spread(logs: ArrayLike, unknown: float = np.inf) -> float:
    """A standard deviation about zero that a few slips do not widen."""
    sizes = np.abs(np.asarray(logs, dtype=float))
    sizes = sizes[np.isfinite(sizes)]
    return float(np.quantile(sizes, 0.8) / 1.28) if sizes.size > 3 else unknown


def _far_rows(one: Yearly, now: int) -> Iterator[Message]:
    """A row that is far off predicts no later one, so the year that is named is the wrong one."""
    logs, last = np.log(one.values), len(one.years) - 1
    first = min(last, int(np.searchsorted(one.years, now - RECENT + 1)))
    gaps = logs - _predictions(logs)
    usual = spread(_medians(gaps[:last]))
    strict = max(_STRICT, _STRICT_SPREADS * spread(_medians(gaps[:first]), unknown=0))
    sound, far = list(range(max(first, 1))), {}
    for row in range(max(first, 1), last + 1):
        gap = _medians(logs[[row]] - _predictions(logs[[*sound[-3:], row]])[-1])[0]
        is_newest = row == last and one.years[row] >= now - 1
        limit = np.clip(SPREADS * usual, LEAST, MOST) if is_newest else strict
        if abs(gap) > (HALFWAY if one.role is Role.BIOLOGY else limit):
            far[int(one.years[row])] = gap
        else:
            sound.append(row)
    gap = max(far.values(), key=abs, default=0.0)
    is_new_level = len(far) > 1 and last not in sound and one.role is not Role.BIOLOGY
    if far and not (is_new_level and abs(gap) < _NEW_LEVEL):
        facts = {"name": one.name, "years": spans(far), "times": float(f"{np.exp(gap):.2g}")}
        if one.role is Role.SAMPLE_SIZE:
            yield msg.warning("row-far", **facts)
        elif one.role is Role.BIOLOGY and abs(gap) > _STRICT:
            yield msg.doubt("row-far", **facts)
        else:
            yield msg.caveat("row-far", **facts)
    elif logs.shape[1] > 2 and one.role in (Role.CATCH, Role.BIOLOGY):
        yield from _far_cells(one, logs, gaps)


def _far_cells(one: Yearly, logs: Floats, gaps: Floats) -> Iterator[Message]:
    """In the last row. A catch is judged along its year class, and may well miss one."""
    if one.role is Role.CATCH:
        along = logs - np.pad(logs, ((1, 0), (1, 0)), constant_values=np.nan)[:-1, :-1]
        gaps = along - _medians(along[:-1].T)
    off = gaps[-1] - _medians(gaps[-1:])[0]
    limits = [max(_STRICT, _STRICT_SPREADS * spread(column)) for column in gaps[:-1].T]
    row = one.values[-1]
    matters = np.fmax(row, row / np.exp(off)) > _PART * np.nanmax(row)
    sizes = off if one.role is Role.CATCH else np.abs(off)
    for column in np.flatnonzero((sizes > limits) & matters):
        times, age = float(f"{np.exp(off[column]):.2g}"), one.first_age + column
        yield msg.caveat("cell-far", name=one.name, year=one.years[-1], age=age, times=times)


def _predictions(logs: Floats) -> Floats:
    """Each row from the three before it, of which the latest counts four times."""
    padded = np.pad(logs, ((3, 0), (0, 0)), constant_values=np.nan)
    before = np.array([padded[lag : lag + len(logs)] for lag in range(3)])
    weights = np.isfinite(before) * np.array([1, 1, 4])[:, None, None]
    total = weights.sum(axis=0)
    return np.asarray(np.nansum(before * weights, axis=0) / np.where(total > 0, total, np.nan))


def _medians(rows: Floats) -> Floats:
    """Of each row's known values; NaN if it has none."""
    if not rows.size:
        return np.full(len(rows), np.nan)
    ordered, counts, each = np.sort(rows), np.isfinite(rows).sum(axis=1), np.arange(len(rows))
    return np.asarray((ordered[each, (counts - 1) // 2] + ordered[each, counts // 2]) / 2)


def _missing_ages(catch: Yearly, now: int) -> Iterator[Message]:
    """Ages that the last row lacks, although each of the rows before had them."""
    if catch.years[-1] < now or len(catch.years) < 3:
        return
    before = catch.values[-RECENT - 1 : -1]
    lacking = np.isnan(catch.values[-1]) & np.isfinite(before).all(axis=0)
    lacking[0] = False  # The youngest come and go.
    share = float(np.median(before[:, lacking].sum(axis=1) / np.nansum(before, axis=1)))
    if share > _PART:
        ages = spans(catch.first_age + np.flatnonzero(lacking))
        yield msg.caveat("ages-lacking", name=catch.name, year=now, ages=ages, share=share)


def _stopped(indices: Sequence[Yearly], now: int) -> Iterator[Message]:
    """An old survey beside a running one is usual. So is a wait for one that is not yearly."""

    def is_overdue(index: Yearly) -> bool:
        longest_wait = np.diff(index.years[-RECENT:]).max(initial=1)
        return bool(now - index.years[-1] >= np.clip(longest_wait, 2, 3))

    if all(map(is_overdue, indices)):
        newest = max(indices, key=lambda index: index.years[-1])
        yield msg.caveat("indices-stopped", name=newest.name, year=newest.years[-1], last=now)
