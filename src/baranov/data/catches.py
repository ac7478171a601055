"""Yearly catches with no index of abundance."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.dataset import Origin, YearlyCatch
from baranov.data.slips import series_mistakes
from baranov.data.table import spans
from baranov.messages import Message


@dataclass(frozen=True, eq=False)
class Catches(YearlyCatch):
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
        super().__post_init__()
        self._require_every_catch()

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"catch": self.catch}, index=self.years).rename_axis("year")

    def described(self) -> Iterator[Message]:
        yield msg.note("found-catches-alone", years=spans(self.years))

    def mistakes(self) -> Iterator[Message]:
        return series_mistakes(self.years, self.catch, {})
