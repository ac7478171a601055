"""Catch and effort within fishing seasons: the input of the depletion methods."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.dataset import Origin, Tabular
from baranov.data.last_years import Role, Yearly
from baranov.data.table import spans
from baranov.errors import refusal
from baranov.limits import require_within
from baranov.messages import Message

_SLIP = 8
"""A catch rate so many times its season's median, or as far below it, is likely a slip."""
_LONG_BREAK = 0.4
"""Of the span from a season's first period to its last."""


@dataclass(frozen=True, eq=False)
class SeasonCatches(Tabular):
    """An entry for each period, such as a week. Those of a season stand in the order of time.

    Attributes:
        year: The season that each period belongs to.
        catch_unit: Such as ``"t"``, if no file has stated it.
    """

    ARGUMENT = ("TABLE", "Year, week, catch and effort: a CSV file or workbook.")
    ONE_TABLE = True

    name: str
    year: tuple[int, ...]
    period: tuple[int, ...]
    catch: Floats
    effort: Floats
    origin: Origin = field(default_factory=Origin)
    catch_unit: str = ""

    def __post_init__(self) -> None:
        for key in ("year", "period"):
            object.__setattr__(self, key, tuple(map(int, getattr(self, key))))
        self._freeze("catch", "effort")
        if {self.catch.shape, self.effort.shape, (len(self.period),)} != {(len(self.year),)}:
            raise refusal("periods-do-not-line-up")
        if not self.year:
            raise refusal("catch-not-a-list")
        require_within("years", len(self.years))
        for key, values in (("catch", self.catch), ("effort", self.effort)):
            for i in np.flatnonzero(np.isinf(values) | (values < 0)):
                raise refusal("series-value-bad", name=key, year=self.year[i], value=values[i])

    @property
    def years(self) -> range:
        return range(min(self.year), max(self.year) + 1)

    def to_frame(self) -> pd.DataFrame:
        columns = {"period": self.period, "catch": self.catch, "effort": self.effort}
        return pd.DataFrame(columns, index=self.year).rename_axis("year")

    def seasons(self) -> Iterator[tuple[int, pd.DataFrame]]:
        """Each year with its periods."""
        for year, periods in self.to_frame().groupby("year"):
            yield int(str(year)), periods.reset_index(drop=True)

    def described(self) -> Iterator[Message]:
        yield msg.note("found-seasons", years=spans(self.year), count=len(self.year))

    def mistakes(self) -> Iterator[Message]:
        for year, rows in self.seasons():
            fished = rows[(rows["catch"] > 0) & (rows["effort"] > 0)]
            logs = np.log(fished["catch"] / fished["effort"])
            if far := spans(fished["period"][abs(logs - logs.median()) > np.log(_SLIP)]):
                yield msg.caveat("catch-rate-jumps", year=year, periods=far)
            first, last = rows["period"].iloc[[0, -1]]
            gap = np.diff(rows["period"]).max(initial=0)
            if first == 1 and gap > max(2, _LONG_BREAK * (last - first)):
                yield msg.caveat("season-in-two-parts", year=year)

    def yearly(self) -> Iterator[Yearly]:
        """A short season has little catch and little effort, so their ratio is judged."""
        seasons = self.to_frame().dropna().groupby("year").sum()
        rates = seasons["catch"] / seasons["effort"].where(seasons["effort"] > 0)
        yield Yearly.series(msg.term("catch over effort"), Role.OTHER, seasons.index, rates)

    def totals(self) -> dict[str, ArrayLike]:
        catch = self.to_frame().groupby("year")["catch"].sum(min_count=1)
        return {"year": catch.index, "catch": catch.to_numpy()}
