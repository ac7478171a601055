"""A survey's estimates of absolute biomass: the input of a harvest rate."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import starmap

import pandas as pd

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.dataset import Origin, YearlyCatch
from baranov.data.series import CatchSeries, FromSeries
from baranov.data.slips import index_described, series_mistakes
from baranov.data.table import NO_AGE, AgeTable, spans
from baranov.errors import refusal
from baranov.messages import Message


@dataclass(frozen=True, eq=False)
class SurveyBiomass(YearlyCatch, FromSeries):
    """Biomass and catch in one unit, with a value a year from ``first_year``. A gap is NaN.

    Attributes:
        biomass: By the name of each survey.
        cv: By survey, the coefficient of variation of each value.
        catch_unit: Such as ``"t"``, if no file has stated it.
    """

    ARGUMENT = ("TABLE", "Year, biomass, and perhaps its CV and the catch: a CSV file or workbook.")
    ONE_TABLE = True

    name: str
    first_year: int
    catch: Floats
    biomass: Mapping[str, Floats]
    cv: Mapping[str, Floats] = field(default_factory=dict)
    origin: Origin = field(default_factory=Origin)
    catch_unit: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._freeze("biomass", "cv")
        if not self.biomass:
            raise refusal("no-biomass-column")
        for name, values in (("catch", self.catch), *self.biomass.items(), *self.cv.items()):
            self._require_series(name, values, is_weight=values is self.catch)

    @classmethod
    def _converted(cls, data: CatchSeries) -> SurveyBiomass:
        series = data.catch, data.indices, data.cv
        return cls(data.name, data.first_year, *series, data.origin, data.catch_unit)

    def to_frame(self) -> pd.DataFrame:
        errors = {f"{name}, CV": values for name, values in self.cv.items()}
        frame = pd.DataFrame({**self.biomass, **errors}, index=self.years)
        frame.insert(0, "catch", self.catch, allow_duplicates=True)
        return frame.rename_axis("year")

    def described(self) -> Iterator[Message]:
        yield msg.note("found-survey-biomass", years=spans(self.years))
        yield from starmap(index_described, self.biomass.items())

    def mistakes(self) -> Iterator[Message]:
        return series_mistakes(self.years, self.catch, self.biomass)

    def observed(self) -> dict[str, AgeTable]:
        return {k: AgeTable(self.first_year, NO_AGE, v[:, None]) for k, v in self.biomass.items()}
