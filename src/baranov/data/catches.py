"""Yearly catches with no index of abundance."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from baranov import messages as msg
from baranov.arrays import Floats, frozen
from baranov.data.dataset import Dataset, Origin
from baranov.data.slips import series_mistakes
from baranov.data.table import spans
from baranov.errors import refusal
from baranov.limits import require_within
from baranov.messages import Message


@dataclass(frozen=True, eq=False)
class Catches(Dataset):
    """The catch of every year from ``first_year``.

    Attributes:
        catch_unit: Such as ``"t"``, if no file has stated it.
    """

    ARGUMENT = ("TABLE", "Year and catch: a CSV file or workbook.")
    ONE_TABLE = True

    name: str
    first_year: int
    catch: Floats
    origin: Origin = field(default_factory=Origin)
    catch_unit: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "first_year", int(self.first_year))
        object.__setattr__(self, "catch", frozen(self.catch))
        if self.catch.ndim != 1 or not self.catch.size:
            raise refusal("catch-not-a-list")
        require_within("years", len(self.catch))
        for year, catch in zip(self.years, self.catch, strict=True):
            if np.isnan(catch):
                raise refusal("catch-missing", year=year)
            if catch < 0 or np.isinf(catch):
                raise refusal("catch-negative", year=year, catch=catch)

    @property
    def years(self) -> range:
        return range(self.first_year, self.first_year + len(self.catch))

    @property
    def known_catch(self) -> Floats:
        return self.catch

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"catch": self.catch}, index=self.years).rename_axis("year")

    def described(self) -> Iterator[Message]:
        yield msg.note("found-catches-alone", years=spans(self.years))

    def mistakes(self) -> Iterator[Message]:
        return series_mistakes(self.years, self.catch, {})

    def totals(self) -> dict[str, ArrayLike]:
        return {"year": self.years, "catch": self.catch}

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, type(self))
            and (self.name, self.years) == (other.name, other.years)
            and np.array_equal(self.catch, other.catch)
        )

    def __hash__(self) -> int:
        return hash((self.name, self.years))
