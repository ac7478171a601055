"""Numbers caught by year and length class."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.dataset import Origin, Tabular
from baranov.data.last_years import Role, Yearly
from baranov.data.pooled import pooled_class
from baranov.data.settings import Choice
from baranov.data.table import spans
from baranov.errors import refusal
from baranov.limits import require_within
from baranov.messages import Message

MOST_CLASSES = 2000
_BEYOND_ANY_FISH = 1.3
"""Times L∞: three standard deviations of the usual spread among fish."""
_STRAY = 1.5
_FEW_FISH = 100


class Unit(Choice):
    MM = "mm"
    CM = "cm"


@dataclass(frozen=True, eq=False)
class LengthFrequencies(Tabular):
    """Numbers caught in length classes of one width. The years need not follow each other.

    Attributes:
        lengths: The label of each class, rising.
        numbers: (years, classes): fish measured, or numbers raised to the catch.
        unit: ``mm`` or ``cm``, if it is known.
        lower_edges: Whether the labels are the classes' lower edges and not their midpoints, if
            that is known.
        weights: The mean weight of a fish, shaped like ``numbers``.
    """

    ARGUMENT = ("TABLE", "Numbers by year and length class: a CSV file or workbook.")

    name: str
    years: tuple[int, ...]
    lengths: Floats
    numbers: Floats
    unit: str = ""
    lower_edges: bool | None = None
    weights: Floats | None = None
    origin: Origin = field(default_factory=Origin)

    def __post_init__(self) -> None:
        object.__setattr__(self, "years", tuple(map(int, self.years)))
        self._freeze("lengths", "numbers", "weights")
        require_within("years", len(self.years))
        shape = (len(self.years), self.lengths.size)
        tables = [table for table in (self.numbers, self.weights) if table is not None]
        if (
            self.lengths.ndim != 1
            or not self.years
            or any(table.shape != shape for table in tables)
        ):
            raise refusal("lengths-shape", years=shape[0], classes=shape[1])
        if list(self.years) != sorted(set(self.years)):
            raise refusal("length-years-order")
        if self.unit not in ("", *Unit):
            raise refusal("length-unit-unknown", unit=self.unit)
        _require_classes(self.lengths)
        for row, column in np.argwhere(~(np.isfinite(self.numbers) & (self.numbers >= 0))):
            raise refusal("length-count-bad", year=self.years[row], length=self.lengths[column])
        if empty := [y for y, row in zip(self.years, self.numbers, strict=True) if not row.any()]:
            raise refusal("length-years-empty", years=spans(empty))

    @property
    def width(self) -> float:
        return float(np.ptp(self.lengths) / (self.lengths.size - 1))

    @property
    def are_counts(self) -> bool:
        """Whether the numbers can be those of the fish measured."""
        return bool((self.numbers == self.numbers.round()).all())

    def in_unit(self, unit: Unit | None) -> LengthFrequencies:
        """Converted, if the table states another unit."""
        if unit is None or unit == self.unit:
            return self
        if not self.unit:
            return replace(self, unit=unit.value)
        lengths = self.lengths * 10 if unit is Unit.MM else self.lengths / 10
        return replace(self, lengths=lengths, unit=unit.value)

    def to_frame(self) -> pd.DataFrame:
        """A row for each class and a column for each year."""
        index = pd.Index(self.lengths, name="length")
        return pd.DataFrame(self.numbers.T.copy(), index=index, columns=list(self.years))

    def mistakes(self) -> Iterator[Message]:
        years, totals = np.array(self.years), self.numbers.sum(axis=1)
        if self.are_counts and (totals < _FEW_FISH).any():
            yield msg.caveat("few-fish", years=spans(years[totals < _FEW_FISH]), least=_FEW_FISH)
        if (same := (self.numbers[1:] == self.numbers[:-1]).all(axis=1)).any():
            yield msg.caveat("lengths-repeated", years=spans(years[1:][same]))
        yield from pooled_class(self.years, self.lengths, self.numbers, self.are_counts)

    def yearly(self) -> Iterator[Yearly]:
        totals = self.numbers.sum(axis=1)
        yield Yearly.series(msg.term("fish in the lengths"), Role.SAMPLE_SIZE, self.years, totals)
        for name, sizes in (("mean length", self.lengths), ("mean weight", self.weights)):
            if sizes is not None:
                means = np.nansum(self.numbers * sizes, axis=1) / totals
                yield Yearly.series(msg.term(name), Role.BIOLOGY, self.years, means)

    def described(self) -> Iterator[Message]:
        totals = self.numbers.sum(axis=1)
        yield msg.note(
            "found-lengths",
            years=spans(self.years),
            first=self.lengths[0],
            last=self.lengths[-1],
            width=self.width,
            unit=msg.term(self.unit or "not stated"),
            least=totals.min(),
            most=totals.max(),
        )

    @property
    def _compared(self) -> tuple[object, ...]:
        return self.unit, self.lower_edges, self.to_frame(), self.weights


def _require_classes(lengths: Floats) -> None:
    if not 3 <= lengths.size <= MOST_CLASSES:
        raise refusal("length-class-count", count=lengths.size, most=MOST_CLASSES)
    steps = np.diff(lengths)
    if not (np.isfinite(lengths).all() and lengths[0] >= 0 and (steps > 0).all()):
        raise refusal("lengths-order")
    for i in np.flatnonzero(~np.isclose(steps, steps[0], rtol=1e-6)):
        raise refusal("classes-unequal", width=steps[0], one=lengths[i], other=lengths[i + 1])


def length_at_f_equal_m(lc: float, linf: float, m_over_k: float = 1.5) -> float:
    """Beverton and Holt's mean length above Lc when F = M: 0.75 Lc + 0.25 L∞ at M/k = 1.5."""
    return (linf + 2 * m_over_k * lc) / (1 + 2 * m_over_k)


def mean_length_from(lc: float, lengths: Floats, numbers: Floats) -> float:
    """Of the classes from ``lc`` up, that one included; NaN if they are empty."""
    used = (lengths >= lc * (1 - 1e-9)) & (numbers > 0)
    return float(np.average(lengths[used], weights=numbers[used])) if used.any() else np.nan


def against_linf(data: LengthFrequencies, linf: float) -> Iterator[Message]:
    """Refuses lengths that cannot be in the unit of L∞, and warns of fish far above it."""
    shares = data.numbers / data.numbers.sum(axis=1, keepdims=True)
    largest = data.lengths[data.numbers.any(axis=0)][-1]
    above = shares[:, data.lengths > _BEYOND_ANY_FISH * linf].sum(axis=1)
    facts = {"largest": largest, "linf": linf, "times": _BEYOND_ANY_FISH}
    if above.mean() > 0.2:
        raise refusal("lengths-above-linf", share=above.mean(), **facts)
    if largest < linf / 4:
        raise refusal("lengths-below-linf", largest=largest, linf=linf)
    stray = shares[:, data.lengths > _STRAY * linf].any(axis=1) | (above > 0.002)
    if stray.any():
        yield msg.caveat("fish-above-linf", years=spans(np.array(data.years)[stray]), **facts)
