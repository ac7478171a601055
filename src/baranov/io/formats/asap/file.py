"""The numbers of an ASAP 3 input file, which only their order tells apart."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from baranov.arrays import Floats
from baranov.errors import refusal
from baranov.io.tables.numbers import excerpt
from baranov.io.text.files import Log, read_lines
from baranov.limits import require_within

_SELECTIVITY_PARAMETERS = 6
"""Besides one for each age: two of a logistic curve and four of a double logistic."""


@dataclass(frozen=True)
class Catch:
    """Tables are (years, ages + 1): shares or numbers at age, and then the total weight.

    ASAP reads the shares of the fleet's ``ages`` alone.
    """

    name: str
    landings: Floats
    discards: Floats
    landing_weight: Floats
    discard_weight: Floats
    ages: range


@dataclass(frozen=True)
class Index:
    """Attributes:
    total: By year; in weight if ``total_in_weight``, and otherwise in numbers.
    at_age: (years, ages), on any scale; in weight if ``at_age_in_weight``.
    month: From 1; -1 for the mean of the year.
    """

    name: str
    total: Floats
    at_age: Floats
    weight: Floats
    total_in_weight: bool
    at_age_in_weight: bool
    month: float
    ages: range
    has_ages: bool
    is_used: bool


@dataclass(frozen=True)
class AsapFile:
    """Ages count from 1. Biology is (years, ages)."""

    years: range
    ages: range
    natural_mortality: Floats
    maturity: Floats
    spawning_weight: Floats
    spawning_time: float
    fbar_ages: tuple[int, int]
    is_fbar_weighted: bool
    catches: list[Catch]
    indices: list[Index]


class _Numbers:
    def __init__(self, lines: list[str], path: Path) -> None:
        self.path, self.place = path, 0
        self.words = [
            (word, number)
            for number, line in enumerate(lines, 1)
            for word in line.partition("#")[0].split()
        ]

    @property
    def line(self) -> int:
        """Of the number last read."""
        return self.words[self.place - 1][1]

    def array(self, *shape: int) -> Floats:
        count = int(np.prod(shape))
        if self.place + count > len(self.words):
            raise refusal("asap-ends-early", self.path)
        values = []
        for word, line in self.words[self.place : self.place + count]:
            if not re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE](-\d{1,3}|\+?0?\d{1,2}))?|NA", word):
                raise refusal("not-a-number", self.path, line, text=excerpt(word))
            values.append(np.nan if word == "NA" else float(word))
        self.place += count
        return np.reshape(values, shape)

    def whole(self, count: int, least: int, most: int) -> list[int]:
        """A count, code or pointer out of its range shows that a number is lacking before it."""
        found = []
        for _ in range(count):
            value = float(self.array(1)[0])
            if not (least <= value <= most and value.is_integer()):
                span = {"least": least, "most": most}
                raise refusal("asap-out-of-step", self.path, self.line, value=value, **span)
            found.append(int(value))
        return found


def read_asap_file(path: Path, log: Log) -> AsapFile:
    lines = read_lines(path, log)
    if version := re.search(r"(?i)ASAP\s+VERSION\s+([124-9])", "\n".join(lines[:3])):
        raise refusal("asap-version", path, version=version[1])
    numbers = _Numbers(lines, path)
    array, whole = numbers.array, numbers.whole
    n_years, first_year, n_ages, n_fleets, n_blocks = whole(5, 1, 9999)
    n_indices = whole(1, 0, 9999)[0]
    for what, count in (("years", n_years), ("ages", n_ages), ("fleets", n_fleets + n_indices)):
        require_within(what, count, path)
    years, ages = range(first_year, first_year + n_years), range(1, n_ages + 1)
    mortality = array(n_years, n_ages)
    if whole(1, 0, 1)[0]:
        raise refusal("asap-fecundity", path, numbers.line)
    spawning_time, maturity = float(array(1)[0]), array(n_years, n_ages)
    weights = array(whole(1, 1, 9999)[0], n_years, n_ages)
    # Each fleet's catch and discards; then all catch, all discards, spawners and 1 January.
    pointed = [weights[number - 1] for number in whole(2 * n_fleets + 4, 1, len(weights))]
    whole(n_fleets * n_years, 1, n_blocks)
    array(n_blocks * (1 + 4 * (n_ages + _SELECTIVITY_PARAMETERS)))
    youngest, oldest = whole(n_fleets, 1, n_ages), whole(n_fleets, 1, n_ages)
    first, last = whole(2, 1, n_ages)
    averaging = whole(1, 1, 3)[0]
    array(1 + n_fleets)
    landings, discards = array(2, n_fleets, n_years, n_ages + 1)
    array(n_fleets, n_years, n_ages)
    catches = []
    names = _names(lines, "fleet", n_fleets, "Fleet" if n_fleets > 1 else "Catch")
    for i, name in enumerate(names):
        read = range(youngest[i], max(oldest[i], youngest[i]) + 1)
        landed_wt, discard_wt = pointed[2 * i : 2 * i + 2]
        catches.append(Catch(name, landings[i], discards[i], landed_wt, discard_wt, read))
    indices = list(_indices(numbers, _names(lines, "survey", n_indices, "Index"), years, weights))
    biology = (mortality, maturity, pointed[-2], spawning_time)
    return AsapFile(years, ages, *biology, (first, last), averaging > 1, catches, indices)


def _indices(numbers: _Numbers, names: list[str], years: range, weights: Floats) -> Iterator[Index]:
    count, n_ages = len(names), weights.shape[2]
    total_units, age_units = numbers.whole(count, 0, 2), numbers.whole(count, 0, 2)
    pointers, months = numbers.whole(count, 0, len(weights)), numbers.array(count)
    numbers.array(2 * count)
    firsts, lasts = numbers.whole(count, 1, n_ages), numbers.whole(count, 1, n_ages)
    has_ages, is_used = numbers.whole(count, 0, 1), numbers.whole(count, 0, 1)
    numbers.array(count, n_ages + _SELECTIVITY_PARAMETERS, 4)
    for i, name in enumerate(names):
        rows = []
        for year in years:
            numbers.whole(1, year, year)
            # The total, its CV, each age, and the effective sample size.
            rows.append(numbers.array(n_ages + 3))
        table = np.array(rows)
        yield Index(
            name,
            total=table[:, 0],
            at_age=table[:, 2:-1],
            weight=weights[max(pointers[i], 1) - 1],
            total_in_weight=total_units[i] == 1,
            at_age_in_weight=age_units[i] == 1,
            month=float(months[i]),
            ages=range(firsts[i], max(lasts[i], firsts[i]) + 1),
            has_ages=bool(has_ages[i]),
            is_used=bool(is_used[i]),
        )


def _names(lines: list[str], of: str, count: int, usual: str) -> list[str]:
    """They follow the data, one on a line, with or without a mark in front."""
    heading = re.compile(rf"(?i)#\s*{of} names\s*")
    start = next((n for n, line in enumerate(lines, 1) if heading.fullmatch(line)), len(lines))
    names = [line.removeprefix("#$").strip() for line in lines[start : start + count]]
    if len(names) == count and all(name and not name.startswith("#") for name in names):
        return names
    return [usual] if count == 1 else [f"{usual} {number}" for number in range(1, count + 1)]
