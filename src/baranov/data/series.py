"""Yearly catch and abundance indices: the input of production models."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from baranov.arrays import Floats, frozen
from baranov.data.dataset import Origin
from baranov.display import Shown
from baranov.errors import refusal
from baranov.limits import require_within


@dataclass(frozen=True, eq=False)
class CatchSeries(Shown):
    """Catch and any number of biomass indices, one value a year from ``first_year``.

    An index value that is NaN, zero or negative is missing. Catch is needed for every year but
    the last, which may be NaN when that year's survey is in and its fishing is not over.
    """

    name: str
    first_year: int
    catch: Floats
    indices: Mapping[str, Floats]
    origin: Origin = field(default_factory=Origin)

    def __post_init__(self) -> None:
        object.__setattr__(self, "first_year", int(self.first_year))
        object.__setattr__(self, "catch", frozen(self.catch))
        object.__setattr__(self, "indices", {k: frozen(v) for k, v in self.indices.items()})
        if self.catch.ndim != 1 or not self.catch.size:
            raise refusal("catch-not-a-list")
        require_within("years", len(self.catch))
        require_within("fleets", len(self.indices))
        for year, catch in zip(self.years, self.catch, strict=True):
            if np.isnan(catch) and year != self.years[-1]:
                raise refusal("catch-missing", year=year)
            if catch < 0 or np.isinf(catch):
                raise refusal("catch-negative", year=year, catch=catch)
        if not self.indices:
            raise refusal("no-index")
        for name, values in self.indices.items():
            if values.shape != self.catch.shape:
                raise refusal("index-length", name=name, count=values.size, years=len(self.catch))
            if np.isinf(values).any():
                year = self.years[int(np.isinf(values).argmax())]
                raise refusal("index-infinite", name=name, year=year)

    @property
    def years(self) -> range:
        return range(self.first_year, self.first_year + len(self.catch))

    @property
    def index_names(self) -> tuple[str, ...]:
        return tuple(self.indices)

    @property
    def known_catch(self) -> Floats:
        """The catch without a last year that is still open."""
        return self.catch[:-1] if np.isnan(self.catch[-1]) else self.catch

    @property
    def usable(self) -> Floats:
        """The indices (years, indices), with NaN for every missing value."""
        values = np.column_stack(list(self.indices.values()))
        return np.where(values > 0, values, np.nan)

    def peel(self, years: int) -> CatchSeries:
        """The table as it stood ``years`` years earlier."""
        keep = len(self.catch) - years
        if keep < 1:
            raise refusal("peel-longer-than-series", years=years, length=len(self.catch))
        catch = self.catch[:keep].copy()
        if np.isnan(self.catch[-1]):
            catch[-1] = np.nan
        return replace(self, catch=catch, indices={k: v[:keep] for k, v in self.indices.items()})

    def without(self, index: str) -> CatchSeries:
        """Without one index."""
        if index not in self.indices:
            raise refusal("no-such-index", index=index, known=", ".join(self.indices))
        return replace(self, indices={k: v for k, v in self.indices.items() if k != index})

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

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, CatchSeries)
            and (self.name, self.years) == (other.name, other.years)
            and self.index_names == other.index_names
            and np.array_equal(self.catch, other.catch, equal_nan=True)
            and np.array_equal(self.usable, other.usable, equal_nan=True)
        )

    def __hash__(self) -> int:
        return hash((self.name, self.years))
