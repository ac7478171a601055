"""Settings of the catch-only method."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from baranov.data.settings import Choice, Draws, Settings
from baranov.data.years import JUDGED
from baranov.errors import refusal


class Curve(Choice):
    SCHAEFER = "schaefer"
    PELLA_TOMLINSON = "pella_tomlinson"
    RICKER = "ricker"


def _ends(value: Any) -> Any:
    """Text such as "0.2-0.8"."""
    return re.split("[-–]", value) if isinstance(value, str) else value


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] >= ends[1]:
        raise refusal("range-not-rising")
    return ends


Rate = Annotated[float, Field(ge=0.005, le=2)]
Left = Annotated[float, Field(ge=0.01, le=1)]
RateRange = Annotated[tuple[Rate, Rate], BeforeValidator(_ends), AfterValidator(_rising)]
LeftRange = Annotated[tuple[Left, Left], BeforeValidator(_ends), AfterValidator(_rising)]

UNFISHED = (0.8, 1.0)


class CatchOnlySettings(Settings):
    """See docs/catch-only.md. A depletion is the biomass that is left, over K.

    Attributes:
        depletion: At the start of the year after the last catch.
        first_depletion: At the start of the first year; `UNFISHED` if it is None.
    """

    r: RateRange | None = None
    depletion: Annotated[LeftRange | None, JUDGED] = None
    first_depletion: LeftRange | None = None
    models: tuple[Curve, ...] = Field(default=(Curve.SCHAEFER,), min_length=1)
    process_noise: float = Field(default=0.1, ge=0, le=0.5)
    draws: Draws = Field(default=3000, ge=200)

    @field_validator("models", mode="before")
    @classmethod
    def _listed(cls, names: Any) -> Any:
        return names.split(",") if isinstance(names, str) else names
