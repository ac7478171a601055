"""The input of the cohort model."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.dataset import TONNES, UNSTATED, Dataset, Origin
from baranov.data.last_years import Role, Yearly
from baranov.data.pooled import younger_plus_group
from baranov.data.table import AgeTable, row_totals, spans
from baranov.errors import refusal
from baranov.messages import Message

_LEAST_SHARE_CAUGHT = 0.002


@dataclass(frozen=True)
class CohortData(Dataset):
    """Estimates of abundance and catch in numbers, over the same years and ages and in one unit.

    A value that is missing, zero or negative has no logarithm and is not used.

    Attributes:
        weight: Mean weight, in the stock and in the catch. It needs every age, in any years.
        maturity: The share that is mature, likewise.
    """

    ARGUMENT = ("ABUNDANCE", "Numbers by year and age, or a folder or workbook with both tables.")

    name: str
    abundance: AgeTable
    catch: AgeTable
    weight: AgeTable | None = None
    origin: Origin = field(default_factory=Origin, compare=False)
    maturity: AgeTable | None = None

    def __post_init__(self) -> None:
        faults = [
            msg.note(
                "one-only-in" if len(extra) == 1 else "several-only-in",
                what=msg.term(axis[:-1] if len(extra) == 1 else axis),
                labels=spans(extra),
                table=msg.term(name),
            )
            for axis in ("years", "ages")
            for name, other in (("abundance", "catch"), ("catch", "abundance"))
            if (extra := self._labels(name, axis) - self._labels(other, axis))
        ]
        if faults:
            raise refusal("tables-do-not-line-up", faults=msg.listed(faults, "; "))
        if len(self.years) < 2 or len(self.ages) < 2:
            raise refusal("cohorts-too-small")
        if self.ages[0] < 0:
            raise refusal("negative-age")
        if self.weight is not None:
            weights = self.weight.at(self.weight.years, self.ages)
            lacking = np.array(self.ages)[~(weights > 0).any(axis=0)]
            if lacking.size:
                raise refusal("weights-lack-ages", ages=spans(lacking))
        if self.maturity is not None:
            shares = self.maturity.at(self.maturity.years, self.ages)
            unusable = np.isnan(shares).all(axis=0) | ((shares < 0) | (shares > 1)).any(axis=0)
            if unusable.any():
                raise refusal("maturity-lacks-ages", ages=spans(np.array(self.ages)[unusable]))

    def _labels(self, table: str, axis: str) -> set[int]:
        return set(getattr(getattr(self, table), axis))

    @property
    def years(self) -> range:
        return self.abundance.years

    @property
    def ages(self) -> range:
        return self.abundance.ages

    @property
    def year_classes(self) -> range:
        """Year minus age, from the oldest cohort to the youngest."""
        return range(self.years[0] - self.ages[-1], self.years[-1] - self.ages[0] + 1)

    def cohort_number(self, label: int) -> int | None:
        """The number from 1, oldest first, of a cohort given by that number or its year class."""
        if 1 <= label <= len(self.year_classes):
            return label
        return self.year_classes.index(label) + 1 if label in self.year_classes else None

    @property
    def log_abundance(self) -> Floats:
        """(years, ages); NaN where there is no usable value."""
        return _log(self.abundance.values)

    @property
    def log_catch(self) -> Floats:
        """(years, ages); NaN where there is no usable value."""
        return _log(self.catch.values)

    @property
    def weights(self) -> AgeTable:
        """For every cell of data that have a ``weight``."""
        assert self.weight is not None
        known = np.where(self.weight.values > 0, self.weight.values, np.nan)
        return self._filled(self.weight.with_values(known))

    @property
    def mature(self) -> AgeTable:
        """For every cell; all fish if there is no ``maturity``."""
        return self._filled(self.maturity or AgeTable.full(self.years, self.ages, 1.0))

    def _filled(self, table: AgeTable) -> AgeTable:
        """A gap takes the last value before it, or else the first."""
        frame = pd.DataFrame(table.at(table.years, self.ages), table.years)
        filled = frame.reindex(frame.index.union(list(self.years))).ffill().bfill()
        return self.catch.with_values(filled.loc[list(self.years)].to_numpy())

    @property
    def unit(self) -> str:
        return TONNES if self.weight else UNSTATED

    def described(self) -> Iterator[Message]:
        yield msg.note("found-cohorts", years=spans(self.years), ages=spans(self.ages))

    def mistakes(self) -> Iterator[Message]:
        both = (self.catch.values > 0) & (self.abundance.values > 0)
        shares = self.catch.values[both] / self.abundance.values[both]
        if shares.size and shares.max() < _LEAST_SHARE_CAUGHT:
            yield msg.caveat("catch-tiny-share", share=shares.max())
        yield from younger_plus_group(msg.term("catch"), self.catch)

    def yearly(self) -> Iterator[Yearly]:
        yield Yearly.table(msg.term("catch"), Role.CATCH, self.catch)
        yield Yearly.table(msg.term("abundance"), Role.INDEX, self.abundance)
        for name, table in (("weight", self.weight), ("maturity", self.maturity)):
            if table:
                yield Yearly.table(msg.term(name), Role.BIOLOGY, table)

    def obstacles(self) -> Iterator[Message]:
        if (above := self.log_catch > self.log_abundance).any():
            years = spans(year for year, _ in self.catch.cells(above))
            yield msg.warning("catch-above-abundance", years=years)

    def observed(self) -> dict[str, AgeTable]:
        return {"abundance": self.abundance, "catch": self.catch}

    def totals(self) -> dict[str, ArrayLike]:
        tables = {"catch_numbers": self.catch.values, "abundance": self.abundance.values}
        if self.weight is not None:
            tables = {"catch": self.catch.values * self.weights.values} | tables
        return {"year": self.years, **{name: row_totals(table) for name, table in tables.items()}}

    def peel(self, years: int) -> CohortData:
        """Without the last ``years`` years."""
        last = self.years[-1] - years
        abundance, catch = self.abundance.until(last), self.catch.until(last)
        if abundance is None or catch is None:
            raise refusal("peel-too-long", years=years)
        weight = self.weight and (self.weight.until(last) or self.weight)
        maturity = self.maturity and (self.maturity.until(last) or self.maturity)
        return replace(self, abundance=abundance, catch=catch, weight=weight, maturity=maturity)


def _log(values: Floats) -> Floats:
    return np.log(np.where(values > 0, values, np.nan))
