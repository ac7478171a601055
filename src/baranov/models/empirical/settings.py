"""Settings of the empirical rules."""

import re
from typing import Annotated, Any, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, field_validator, model_validator

from baranov.data.amounts import CATCH, HARVEST_RATE, INDEX
from baranov.data.lengths import Unit
from baranov.data.settings import Settings, Share
from baranov.data.years import JUDGED, MOVES, ONE_YEAR
from baranov.errors import refusal
from baranov.models.empirical.rules import Rule

_RUN = re.compile(r"\s*(\d{1,4})\s*(?:[-–:]\s*(\d{1,4})\s*)?")


class EmpiricalSettings(Settings):
    """See docs/data-limited.md. What is None is worked out from the data."""

    rule: Rule | None = None
    index: str | None = None
    last_year: Annotated[int | None, MOVES] = None
    count_from_index: bool = True
    years_valid: int | None = Field(default=None, ge=1, le=3)
    previous_advice: Annotated[NonNegativeFloat | None, CATCH, ONE_YEAR] = None
    multiplier: float | None = Field(default=None, gt=0, le=2)

    itrigger: Annotated[PositiveFloat | None, INDEX] = None
    trigger_multiplier: PositiveFloat | None = None

    linf: PositiveFloat | None = None
    k: float | None = Field(default=None, gt=0, le=5)
    m_over_k: float = Field(default=1.5, ge=0.1, le=10)
    unit: Unit | None = None
    lc: PositiveFloat | None = None
    reference_length: PositiveFloat | None = None
    mean_length: Annotated[PositiveFloat | None, ONE_YEAR] = None

    harvest_rate: Annotated[PositiveFloat | None, HARVEST_RATE] = None
    harvest_years: tuple[int, ...] | None = Field(default=None, min_length=1)
    harvest_multiplier: PositiveFloat | None = None
    index_years: int | None = Field(default=None, ge=1, le=10)

    discard_rate: Annotated[float | None, JUDGED] = Field(default=None, ge=0, lt=1)
    discard_survival: Share = 0.0

    @field_validator("harvest_years", mode="before")
    @classmethod
    def _runs_of_years(cls, years: Any) -> Any:
        """Text such as "2003-2010, 2015"."""
        if not isinstance(years, str):
            return years
        runs = [_RUN.fullmatch(piece) for piece in years.split(",")]
        ends = [(int(run[1]), int(run[2] or run[1])) for run in runs if run]
        if len(ends) < len(runs) or any(first > last for first, last in ends):
            raise refusal("not-runs-of-years")
        return [year for first, last in ends for year in range(first, last + 1)]

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        for one, other in (
            ("itrigger", "trigger_multiplier"),
            ("harvest_rate", "harvest_years"),
            ("harvest_rate", "harvest_multiplier"),
        ):
            if getattr(self, one) and getattr(self, other):
                raise refusal("set-twice", one=one, other=other)
        for name in ("lc", "reference_length", "mean_length"):
            length = getattr(self, name)
            if self.linf and length and not self.linf / 20 < length < self.linf:
                raise refusal("length-against-linf", name=name, length=length, linf=self.linf)
        return self
