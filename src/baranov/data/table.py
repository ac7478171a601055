"""A year-by-age table."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.arrays import Floats, frozen
from baranov.errors import refusal
from baranov.limits import require_within

NO_AGE = -1
"""The age label of a quantity without ages, such as a biomass index."""


@dataclass(frozen=True, eq=False)
class AgeTable:
    """Values for consecutive years (rows) and ages (columns). NaN is missing."""

    first_year: int
    first_age: int
    values: Floats

    def __post_init__(self) -> None:
        given = np.asarray(self.values, dtype=float)
        # R's NA is a signalling NaN, which makes NumPy warn at every sum.
        values = frozen(np.where(np.isnan(given), np.nan, given))
        if values.ndim != 2 or values.size == 0:
            raise refusal("table-empty")
        require_within("years", values.shape[0])
        require_within("ages", values.shape[1])
        object.__setattr__(self, "values", values)
        object.__setattr__(self, "first_year", int(self.first_year))
        object.__setattr__(self, "first_age", int(self.first_age))
        if np.isinf(values).any():
            year, age = self.cells(np.isinf(values))[0]
            raise refusal("value-infinite", year=year, age=age)

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> AgeTable:
        """From a frame indexed by year with a column for each age. Gaps become missing."""
        years, ages = _labels(frame.index, "year"), _labels(frame.columns, "age")
        values = np.full((np.ptp(years) + 1, np.ptp(ages) + 1), np.nan)
        rows, columns = np.subtract(years, min(years)), np.subtract(ages, min(ages))
        values[np.ix_(rows, columns)] = frame.to_numpy(dtype=float)
        return cls(min(years), min(ages), values)

    @classmethod
    def full(cls, years: range, ages: range, value: float | Floats) -> AgeTable:
        """One value everywhere, or one row for every year."""
        return cls(years[0], ages[0], np.broadcast_to(value, (len(years), len(ages))))

    @property
    def years(self) -> range:
        return range(self.first_year, self.first_year + self.values.shape[0])

    @property
    def ages(self) -> range:
        return range(self.first_age, self.first_age + self.values.shape[1])

    def to_frame(self) -> pd.DataFrame:
        """A copy indexed by year, with a column for each age."""
        index = pd.Index(self.years, name="year")
        return pd.DataFrame(self.values.copy(), index=index, columns=list(self.ages))

    def at(self, years: Iterable[int], ages: Iterable[int]) -> Floats:
        """A new (years, ages) array matched by label, NaN outside the table."""
        if isinstance(years, range) and isinstance(ages, range) and years.step == ages.step == 1:
            top, left = years.start - self.first_year, ages.start - self.first_age
            if min(top, left) >= 0:
                block = self.values[top : top + len(years), left : left + len(ages)]
                if block.shape == (len(years), len(ages)):
                    return block.copy()
        rows = np.array(list(years), dtype=int) - self.first_year
        columns = np.array(list(ages), dtype=int) - self.first_age
        has_row = (rows >= 0) & (rows < self.values.shape[0])
        has_column = (columns >= 0) & (columns < self.values.shape[1])
        out = np.full((rows.size, columns.size), np.nan)
        out[has_row[:, None] & has_column] = self.values[rows[has_row]][
            :, columns[has_column]
        ].ravel()
        return out

    def with_values(self, values: Floats) -> AgeTable:
        """The same labels over other values."""
        return AgeTable(self.first_year, self.first_age, values)

    def until(self, year: int) -> AgeTable | None:
        """The rows up to and including ``year``; None if there are none."""
        if year < self.first_year:
            return None
        return self.with_values(self.values[: year - self.first_year + 1])

    def cells(self, mask: Iterable[object]) -> list[tuple[int, int]]:
        """The (year, age) labels where a mask of the table's shape is true."""
        found = np.argwhere(np.asarray(mask))
        return [(self.first_year + int(y), self.first_age + int(a)) for y, a in found]

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(max_rows=60)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, AgeTable)
            and (self.years, self.ages) == (other.years, other.ages)
            and np.array_equal(self.values, other.values, equal_nan=True)
        )

    def __hash__(self) -> int:
        return hash((self.years, self.ages))


def _labels(labels: Iterable[object], what: str) -> list[int]:
    numbers: list[int] = []
    for label in labels:
        try:
            number = float(str(label))
        except ValueError:
            number = np.nan
        if not number.is_integer():
            raise refusal("label-not-whole", what=msg.term(what), label=label)
        if int(number) in numbers:
            raise refusal("label-twice", what=msg.term(what), number=int(number))
        numbers.append(int(number))
    if not numbers:
        raise refusal("table-without-labels", what=msg.term(f"{what}s"))
    require_within(f"{what}s", max(numbers) - min(numbers) + 1)
    return numbers


def spans(numbers: Iterable[int]) -> str:
    """Years or ages for a message: 1, 2, 3, 7 gives '1-3, 7'."""
    runs: list[list[int]] = []
    for number in sorted({int(n) for n in numbers}):
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in runs)


def row_totals(values: Floats) -> Floats:
    """Of the values above zero; NaN for a row without any."""
    total = np.nansum(np.maximum(values, 0), axis=1)
    return np.where(total > 0, total, np.nan)
