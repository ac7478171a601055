"""Catch, indices, earlier advice and lengths: the input of the empirical rules."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import starmap
from typing import Any

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.dataset import Dataset, Origin, YearlyCatch
from baranov.data.last_years import Role, Yearly
from baranov.data.lengths import LengthFrequencies
from baranov.data.series import CatchSeries, FromSeries
from baranov.data.slips import index_described, series_mistakes, yearly_series
from baranov.data.table import spans
from baranov.errors import InputError, refusal
from baranov.messages import Message

WEIGHTS = ("catch", "discards", "advice", "advice_discards")


@dataclass(frozen=True, eq=False)
class CatchHistory(YearlyCatch, FromSeries):
    """Series of one value a year from ``first_year``. Any of them may have gaps, as NaN.

    An index value that is zero or negative is missing too.

    Attributes:
        catch: Landings and discards together.
        advice: The catch that was advised for each year.
        discards: The part of the catch that was discarded; ``advice_discards`` is that of the
            advice.
        catch_unit: Such as ``"t"``, if no file has stated it.
        timing: With ``cv``, as in `CatchSeries`. Only a production model uses them.
    """

    ARGUMENT = ("TABLE", "Year, catch, an index and earlier advice: a CSV file or workbook.")

    name: str
    first_year: int
    catch: Floats
    indices: Mapping[str, Floats]
    advice: Floats | None = None
    discards: Floats | None = None
    advice_discards: Floats | None = None
    lengths: LengthFrequencies | None = None
    origin: Origin = field(default_factory=Origin)
    catch_unit: str = ""
    timing: Mapping[str, Floats] = field(default_factory=dict)
    cv: Mapping[str, Floats] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._freeze("indices", *WEIGHTS)
        if not self.indices:
            raise refusal("no-index")
        weights = {name: values for name in WEIGHTS if (values := getattr(self, name)) is not None}
        for name, values in (*weights.items(), *self.indices.items()):
            self._require_series(name, values, is_weight=name in weights)
        for part, whole in (("discards", "catch"), ("advice_discards", "advice")):
            for year in self.of_years(part).index[self.of_years(part) > self.of_years(whole)]:
                raise refusal("part-above-whole", part=part, whole=whole, year=year)

    @classmethod
    def _converted(cls, series: CatchSeries) -> CatchHistory:
        same: dict[str, Any] = {"origin": series.origin, "catch_unit": series.catch_unit}
        same |= {"timing": series.timing, "cv": series.cv}
        return cls(series.name, series.first_year, series.catch, series.indices, **same)

    def of_years(self, name: str) -> pd.Series:
        """One of `WEIGHTS` by year; all NaN if there is none."""
        values = getattr(self, name)
        return pd.Series(np.nan if values is None else values, index=self.years, dtype=float)

    def catch_series(self) -> CatchSeries:
        """From the first catch to the last data. A gap in the catch raises `InputError`."""
        caught = np.flatnonzero(np.isfinite(self.catch))
        seen = np.flatnonzero(np.any([values > 0 for values in self.indices.values()], axis=0))
        first = int(caught[0]) if caught.size else 0
        used = slice(first, max((first, *caught, *seen)) + 1)
        indices = {name: values[used] for name, values in self.indices.items()}
        return CatchSeries(
            self.name,
            self.years[first],
            self.catch[used],
            indices,
            self.origin,
            {name: values[used] for name, values in self.timing.items() if name in indices},
            {name: values[used] for name, values in self.cv.items() if name in indices},
            self.catch_unit,
        )

    def to_frame(self) -> pd.DataFrame:
        """The series that it has, by year, with the indices last."""
        weights = [self.of_years(k).rename(k) for k in WEIGHTS if getattr(self, k) is not None]
        indices = pd.DataFrame(dict(self.indices), index=self.years)
        return pd.concat([*weights, indices], axis=1).rename_axis("year")

    def described(self) -> Iterator[Message]:
        for name in WEIGHTS:
            if (known := self.of_years(name).dropna()).size:
                facts = {"years": spans(known.index), "last": known.iloc[-1]}
                yield msg.note("found-yearly", name=msg.term(name), **facts)
        yield from starmap(index_described, self.indices.items())
        yield from self.lengths.described() if self.lengths else ()

    def mistakes(self) -> Iterator[Message]:
        yield from series_mistakes(self.years, self.catch, self.indices)
        yield from self.lengths.mistakes() if self.lengths else ()

    def yearly(self) -> Iterator[Yearly]:
        yield from yearly_series(self.years, self.catch, self.indices)
        for name in WEIGHTS[1:]:
            yield Yearly.series(msg.term(name), Role.OTHER, self.years, self.of_years(name))
        yield from self.lengths.yearly() if self.lengths else ()

    def forms(self) -> tuple[list[Dataset], Message | None]:
        lengths = [replace(self.lengths, origin=self.origin)] if self.lengths else []
        try:
            return [self.catch_series(), self, *lengths], None
        except InputError as error:
            return [self, *lengths], error.cause

    @property
    def _compared(self) -> tuple[object, ...]:
        return self.lengths, self.to_frame()
