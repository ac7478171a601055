"""Settings of the cohort model."""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from baranov.data.settings import AgeRange, Choice, Settings
from baranov.errors import refusal
from baranov.limits import require_within
from baranov.models.cohorts.numerics.kernel import BandwidthRule

LEAST_BANDWIDTH = 0.001
"""On the log scale, so 0.1%. Residuals that a model fits exactly would otherwise give zero."""

LONGEST_HORIZON = 50

ParticleCount = Annotated[int, Field(ge=10)]


class Loss(Choice):
    L1 = "l1"
    SQUARES = "squares"
    LARGEST = "largest"


class Method(Choice):
    PARTICLE = "particle"
    GRID = "grid"


class Ranking(Choice):
    OBJECTIVE = "objective"
    LIKELIHOOD = "likelihood"


class CohortSettings(Settings):
    """The defaults are those of Shevchenko (2023). docs/cohorts.md explains each."""

    adversity_ages: int = Field(default=3, ge=0)
    plus_group: bool = False
    loss: Loss = Loss.L1
    survival_weight: float = Field(default=1.0, gt=0)
    starts: int = Field(default=6, ge=1, le=1000)
    rank_by: Ranking = Ranking.OBJECTIVE

    method: Method = Method.PARTICLE
    particles: ParticleCount = 1000
    bandwidth: BandwidthRule | float = BandwidthRule.SILVERMAN
    residuals_by_age: bool = False
    horizon: int = Field(default=3, ge=1, le=LONGEST_HORIZON)
    check_particles: tuple[ParticleCount, ...] = Field(default=(), max_length=20)

    recruitment_years: int = Field(default=10, ge=1)
    at_age: bool = True
    fbar_ages: AgeRange | None = None
    show_cohorts: tuple[int, ...] = ()

    @field_validator("bandwidth", mode="before")
    @classmethod
    def _rule_or_number(cls, value: object) -> BandwidthRule | float:
        text = str(value).lower()
        if text in tuple(BandwidthRule):
            return BandwidthRule(text)
        try:
            number = float(text)
        except ValueError:
            number = 0.0
        if not LEAST_BANDWIDTH <= number <= 10:
            raise refusal("bandwidth", least=LEAST_BANDWIDTH)
        return number

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        require_within("particles", max((self.particles, *self.check_particles)))
        return self
