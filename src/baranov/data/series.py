"""Yearly catch and abundance indices: the input of production models."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import starmap
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from baranov import messages as msg
from baranov.arrays import Floats, frozen
from baranov.data.dataset import Dataset, Origin, YearlyCatch
from baranov.data.last_years import Yearly
from baranov.data.slips import index_described, series_mistakes, yearly_series
from baranov.data.table import NO_AGE, AgeTable, spans
from baranov.errors import refusal
from baranov.limits import require_within
from baranov.messages import Message


@dataclass(frozen=True, eq=False)
class CatchSeries(YearlyCatch):
    """Catch and any number of biomass indices, one value a year from ``first_year``.

    An index value that is NaN, zero or negative is missing. Catch is needed for every year but
    the last, which may be NaN when that year's survey is in and its fishing is not over.

    Attributes:
        timing: By index, the share of the year at which each value was taken; otherwise 0.
        cv: By index, the coefficient of variation of each value's sampling error.
            In both, one number stands for every year, and NaN is not known.
        catch_unit: Such as ``"t"``, if no file has stated it.
    """

    ARGUMENT = ("TABLE", "Year, catch and indices: a CSV file or workbook.")
    ONE_TABLE = True

    name: str
    first_year: int
    catch: Floats
    indices: Mapping[str, Floats]
    origin: Origin = field(default_factory=Origin)
    timing: Mapping[str, Floats] = field(default_factory=dict)
    cv: Mapping[str, Floats] = field(default_factory=dict)
    catch_unit: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._freeze("indices")
        require_within("fleets", len(self.indices))
        self._require_every_catch(but=self.years[-1])
        if not self.indices:
            raise refusal("no-index")
        for name, values in self.indices.items():
            if values.shape != self.catch.shape:
                raise refusal("index-length", name=name, count=values.size, years=len(self.catch))
            if np.isinf(values).any():
                year = self.years[int(np.isinf(values).argmax())]
                raise refusal("index-infinite", name=name, year=year)
        self._check_details()

    def _check_details(self) -> None:
        object.__setattr__(self, "timing", self._by_year(self.timing))
        object.__setattr__(self, "cv", self._by_year(self.cv))
        for name, values in self.timing.items():
            if ((values < 0) | (values > 1)).any():
                raise refusal("index-timing-range", name=name)
        for name, values in self.cv.items():
            if ((values <= 0) | np.isinf(values)).any():
                raise refusal("index-cv-range", name=name)

    def _by_year(self, given: Mapping[str, Floats]) -> dict[str, Floats]:
        """Without the indices of which nothing is known."""
        years, found = len(self.catch), {}
        for name, values in given.items():
            if name not in self.indices:
                raise refusal("no-such-index", index=name, known=", ".join(self.indices))
            if np.shape(values) not in ((), (years,)):
                raise refusal("index-length", name=name, count=np.size(values), years=years)
            found[name] = frozen(np.broadcast_to(values, years))
        return {name: values for name, values in found.items() if not np.isnan(values).all()}

    @property
    def index_names(self) -> tuple[str, ...]:
        return tuple(self.indices)

    @property
    def usable(self) -> Floats:
        """The indices (years, indices), with NaN for every missing value."""
        values = np.column_stack(list(self.indices.values()))
        return np.where(values > 0, values, np.nan)

    @property
    def times(self) -> Floats:
        """Shares of the year, (years, indices). A gap has the index's mean timing."""
        return self._filled(self.timing, np.nanmean)

    @property
    def cvs(self) -> Floats:
        """(years, indices), 0 for an index without any. A gap has the index's largest."""
        return self._filled(self.cv, np.nanmax)

    def _filled(self, given: Mapping[str, Floats], stand_in: Callable[[Floats], float]) -> Floats:
        columns = (given.get(name, np.zeros(len(self.catch))) for name in self.indices)
        return np.column_stack([np.nan_to_num(column, nan=stand_in(column)) for column in columns])

    def to_frame(self) -> pd.DataFrame:
        timing = {f"{name} timing": values for name, values in self.timing.items()}
        errors = {f"{name} cv": values for name, values in self.cv.items()}
        columns = {"catch": self.catch, **self.indices, **timing, **errors}
        return pd.DataFrame(columns, index=pd.Index(self.years, name="year"))

    def described(self) -> Iterator[Message]:
        yield msg.note("found-series", years=spans(self.years))
        yield from starmap(index_described, self.indices.items())

    def mistakes(self) -> Iterator[Message]:
        return series_mistakes(self.years, self.catch, self.indices)

    def yearly(self) -> Iterator[Yearly]:
        return yearly_series(self.years, self.catch, self.indices)

    def observed(self) -> dict[str, AgeTable]:
        return {k: AgeTable(self.first_year, NO_AGE, v[:, None]) for k, v in self.indices.items()}

    def as_series(self) -> CatchSeries:
        return self

    def peel(self, years: int) -> CatchSeries:
        """The table as it stood ``years`` years earlier."""
        keep = len(self.catch) - years
        if keep < 1:
            raise refusal("peel-longer-than-series", years=years, length=len(self.catch))
        catch = self.catch[:keep].copy()
        if np.isnan(self.catch[-1]):
            catch[-1] = np.nan
        return replace(self, catch=catch, **self._indices_in(slice(keep)))

    def since(self, year: int) -> CatchSeries:
        kept = slice(year - self.first_year, None)
        return replace(self, first_year=year, catch=self.catch[kept], **self._indices_in(kept))

    def with_catch_times(self, factor: Callable[[ArrayLike], Floats]) -> CatchSeries:
        return replace(self, catch=self.catch * factor(self.years))

    def without(self, index: str) -> CatchSeries:
        """Without one index."""
        if index not in self.indices:
            raise refusal("no-such-index", index=index, known=", ".join(self.indices))
        return replace(self, **self._indices_in(slice(None), but=index))

    def _indices_in(self, rows: slice, but: str | None = None) -> dict[str, Any]:
        """The fields that go by index, in these rows."""
        return {
            key: {name: values[rows] for name, values in getattr(self, key).items() if name != but}
            for key in ("indices", "timing", "cv")
        }

    def hide_indices(self, after: int) -> CatchSeries:
        """With index values later than ``after`` missing."""
        late = np.array(self.years) > after
        return replace(
            self, indices={k: np.where(late, np.nan, v) for k, v in self.indices.items()}
        )

    def index_cells(self) -> pd.DataFrame:
        """Every cell of every index, missing or not: fleet, year, age (−1), observed."""
        return pd.DataFrame(
            {
                "fleet": np.repeat(self.index_names, len(self.years)),
                "year": np.tile(self.years, len(self.indices)),
                "age": -1,
                "observed": self.usable.T.ravel(),
            }
        )

    def index_observations(self) -> pd.DataFrame:
        """The cells that hold a usable value."""
        return self.index_cells().dropna().reset_index(drop=True)

    @property
    def _compared(self) -> tuple[object, ...]:
        return self.years, self.index_names, self.catch, self.usable, self.times, self.cvs


class FromSeries(Dataset):
    """A kind of data whose models also take a `CatchSeries`."""

    MADE_FROM = (CatchSeries,)

    @classmethod
    def of(cls, data: CatchSeries | Self) -> Self:
        return cls._converted(data) if isinstance(data, CatchSeries) else data

    @classmethod
    def _converted(cls, data: CatchSeries, /) -> Self:
        raise NotImplementedError
