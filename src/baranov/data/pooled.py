"""A last length class or age that seems to hold all the larger or older fish too."""

from collections.abc import Iterator

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.table import AgeTable, spans
from baranov.messages import Message

_HEAP = 2
"""Times each of the two classes before."""
_LEAST_SHARE, _LEAST_FISH = 0.01, 10
_LEAST_YEARS = 3
_LEAP = 1.5
_LEAST_EXCESS = np.log(1.25)


def pooled_class(
    years: tuple[int, ...], lengths: Floats, numbers: Floats, are_counts: bool
) -> Iterator[Message]:
    """The numbers fall towards the largest fish, and then leap in the last class that has any."""
    heaps = {}
    for year, row in zip(years, numbers, strict=True):
        last = int(np.flatnonzero(row)[-1])
        least = max(_LEAST_SHARE * row.sum(), _LEAST_FISH * are_counts)
        if last > 2 and row[last] >= least:
            before = row[last - 2 : last].max()
            if _HEAP * before < row[last] and before < row[:last].max():
                heaps[year] = lengths[last]
    if heaps:
        yield msg.caveat("last-class-pooled", years=spans(heaps), length=heaps[max(heaps)])


def younger_plus_group(name: str, catch: AgeTable) -> Iterator[Message]:
    """Years that end at a younger age, whose catch there is as large as a sum from it on would be.

    Old fish that were merely absent leave that age as it is in the other years.
    """
    values = np.where(catch.values > 0, catch.values, 0.0)
    oldest = np.where(values > 0, np.arange(len(catch.ages)), -1).max(axis=1)
    for end in range(2, int(oldest.max())):
        has_both = (values[:, end - 1 : end + 1] > 0).all(axis=1)
        short, full = has_both & (oldest == end), has_both & (oldest > end)
        in_a_row = np.convolve(short, np.ones(_LEAST_YEARS)).max() == _LEAST_YEARS
        if not in_a_row or full.sum() < _LEAST_YEARS:
            continue
        found, single, summed = (
            np.median(np.log(values[rows, end:stop].sum(axis=1) / values[rows, end - 1]))
            for rows, stop in ((short, None), (full, end + 1), (full, None))
        )
        if summed - single > _LEAST_EXCESS and found > (single + summed) / 2:
            years = spans(np.array(catch.years)[short])
            yield msg.caveat("plus-group-younger", name=name, years=years, age=catch.ages[end])


def pooled_age(name: str, catch: AgeTable) -> Iterator[Message]:
    """A year class that is mostly caught in larger numbers at the last age than a year before."""
    values = np.where(catch.values > 0, catch.values, np.nan)[:, -3:]
    growth = values[1:, 1:] / values[:-1, :-1]
    growth = growth[np.isfinite(growth).all(axis=1)]
    if len(growth) >= _LEAST_YEARS and len(catch.ages) > 3:
        before, last = np.median(growth, axis=0)
        if last > max(1, _LEAP * before):
            yield msg.caveat("last-age-pooled", name=name, age=catch.ages[-1])
