"""Settings of the TAC optimiser."""

from typing import Annotated, Literal, Self

from pydantic import (
    Field,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from baranov.data.amounts import RECRUITS
from baranov.data.settings import Choice, Settings, Share
from baranov.data.years import MOVES, ONE_YEAR
from baranov.errors import refusal

Thousands = Annotated[float, Field(ge=0, le=1e15)]
Ratio = Annotated[float, Field(ge=0, le=1000)]


class Constraint(Choice):
    """Each value is the name of the setting that holds the constraint's limit."""

    BIOMASS = "min_biomass"
    NUMBERS = "min_numbers"
    YIELD = "min_yield_ratio"
    TOTAL = "max_total_mortality"
    BALANCE = "max_fishing_to_natural"
    NATURAL = "min_natural_mortality"
    FISHING = "min_fishing_mortality"
    SURVIVAL = "min_survival"

    @property
    def is_cap(self) -> bool:
        return self in (Constraint.TOTAL, Constraint.BALANCE)


MEANING = {
    Constraint.BIOMASS: "biomass must not fall below its limit",
    Constraint.NUMBERS: "numbers must not fall below their limit",
    Constraint.YIELD: "the yield must not fall from year to year",
    Constraint.TOTAL: "φM + φF must not exceed φZ",
    Constraint.BALANCE: "φF must not exceed φM",
    Constraint.NATURAL: "φM must reach its floor",
    Constraint.FISHING: "φF must reach its floor",
    Constraint.SURVIVAL: "some fish of each age must survive",
}

_FORMS = {"natural_mortality": "tac-mortality-form", "recruitment": "tac-recruitment-form"}


class TacSettings(Settings):
    """The defaults are those of Mosiyash and Shashulovsky (2003). docs/tac.md explains each."""

    base_year: Annotated[int | None, MOVES] = Field(default=None, ge=0, le=9999)
    horizon: int = Field(default=2, ge=1, le=10)
    first_age_share: Share = 0.75
    recruitment: Annotated[Thousands | tuple[Thousands, ...] | None, RECRUITS, ONE_YEAR] = None
    natural_mortality: Literal["optimise", "table"] | Share | dict[int, Share] = "optimise"

    min_biomass: Ratio = 1.0
    min_numbers: Ratio = 1.0
    min_yield_ratio: Ratio = 1.0
    max_total_mortality: Ratio = 1.0
    max_fishing_to_natural: Ratio = 1.0
    min_natural_mortality: Share | None = None
    min_fishing_mortality: Share | None = None
    min_survival: Share = 1e-6
    drop: tuple[Constraint, ...] = ()

    survey_error: float = Field(default=0.2, ge=0, lt=1)
    survey_draws: int = Field(default=100, ge=0, le=10_000)

    @field_validator(*_FORMS, mode="wrap")
    @classmethod
    def _one_message(
        cls, value: object, check: ValidatorFunctionWrapHandler, info: ValidationInfo
    ) -> object:
        try:
            return check(value)
        except ValidationError:
            raise refusal(_FORMS[str(info.field_name)]) from None

    @model_validator(mode="after")
    def _recruitment_fits(self) -> Self:
        if isinstance(self.recruitment, tuple) and len(self.recruitment) not in (1, self.horizon):
            raise refusal("tac-recruitment-length", count=len(self.recruitment), years=self.horizon)
        return self
