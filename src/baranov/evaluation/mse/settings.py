"""The ``[mse]`` section of a settings file; see docs/mse.md."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    model_validator,
)

from baranov.advice.settings import Rule, Years
from baranov.arrays import Floats
from baranov.data.amounts import BIOMASS
from baranov.data.settings import Choice, Options, Seeded, Share
from baranov.errors import refusal
from baranov.limits import require_within
from baranov.models.procedure import LengthSampling
from baranov.recruitment import Shape

BASE = "base"
"""The name of the operating model that the settings themselves describe."""
EFFORT = "effort"
"""What ``creeping`` calls a series of effort."""

Correlation = Annotated[float, Field(gt=-1, lt=1)]
Sd = Annotated[float, Field(ge=0, le=3)]
Grid = Annotated[
    tuple[NonNegativeFloat, ...],
    BeforeValidator(lambda v: [*v] if hasattr(v, "__iter__") and not isinstance(v, str) else [v]),
    AfterValidator(lambda values: tuple(sorted(set(values)))),
]


class Estimator(Choice):
    REFIT = "refit"
    SHORTCUT = "shortcut"
    PERFECT = "perfect"


class Intermediate(Choice):
    """What the forecast assumes for the year in which the advice is given."""

    STATUS_QUO = "status-quo"
    TAC = "tac"


class Clause(Choice):
    """When banking and borrowing stop, as ICES (2019) names it."""

    D = "d"
    E = "e"


class Operating(Options):
    """The truth against which a rule is tested."""

    implementation_sd: Sd = 0.0
    implementation_bias: float = Field(default=0.0, gt=-1)
    observation_error: NonNegativeFloat = 1.0
    catchability_creep: float = Field(default=0.0, ge=-0.5, le=0.5)
    creeping: tuple[str, ...] | None = None

    state_error: bool = True
    numbers_sd: Sd = 0.2
    process_error: bool = True
    recruitment: Shape = Shape.HOCKEY_STICK
    recruitment_years: Years | None = None
    recruitment_sd: Sd | None = None
    recruitment_autocorrelation: Correlation | None = None
    recruitment_factor: PositiveFloat = 1.0
    natural_mortality_factor: PositiveFloat = 1.0
    resample: bool = True
    biology_years: Years | None = None
    selection_years: Years = 5
    survey_correlation: Correlation | None = None
    max_f: float = Field(default=2.0, gt=0, le=100)

    def log_creep(self, index: str, years: int) -> Floats:
        """The gain in an index's log catchability in each year after its last real value."""
        rate = self.catchability_creep * (self.creeping is None or index in self.creeping)
        return np.asarray(np.log1p(rate) * np.arange(1, years + 1))


FOR_ANY_STOCK = (
    *("implementation_sd", "implementation_bias", "observation_error"),
    *("catchability_creep", "creeping"),
)
"""The other settings of `Operating` need a stock at age."""


class MseSettings(Operating, Seeded):
    """The rules to try, how the stock is assessed each year, and the operating models."""

    ftarget: Grid = ()
    btrigger: Annotated[Grid, BIOMASS] = ()
    search: bool = False
    blim: Annotated[PositiveFloat | None, BIOMASS] = None
    rule: Rule | None = None
    tac_change: tuple[Share, NonNegativeFloat] | None = None
    tac_years: int | None = Field(default=None, ge=1, le=20)
    banking: Share = 0.0
    banking_clause: Clause = Clause.D

    replicates: int = Field(default=200, ge=1)
    years: int = Field(default=20, ge=1)

    estimator: Estimator = Estimator.REFIT
    data_lag: int = Field(default=0, ge=0, le=5)
    model: str | None = None
    assessment: dict[str, Any] = Field(default_factory=dict)
    lengths: LengthSampling = Field(default_factory=LengthSampling)
    surveys: tuple[str, ...] | None = None
    intermediate: Intermediate | None = None
    forecast_draws: int = Field(default=0, ge=0, le=10_001)
    error_sd: Sd | None = None
    error_autocorrelation: Correlation | None = None

    alternatives: dict[str, Operating] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        variants = max(len(self.ftarget), 1) * max(len(self.btrigger), 1)
        require_within("replicates", self.replicates)
        require_within("simulated years", self.years)
        require_within("rules to try", variants * (1 + len(self.alternatives)))
        if BASE in self.alternatives:
            raise refusal("mse-alternative-named-base", name=BASE)
        for f in (f for f in self.ftarget if f > self.max_f):
            raise refusal("f-above-max", name="ftarget", f=f, max_f=self.max_f)
        creeps = any(each.catchability_creep for each in self.alternatives.values())
        if (creeps or self.catchability_creep) and self.estimator is not Estimator.REFIT:
            raise refusal("mse-setting-needs-refit", name="catchability_creep")
        return self

    @property
    def operating_models(self) -> dict[str, Self]:
        """The settings of each, the base first. An alternative differs only in what it names."""
        models = {BASE: self}
        for name, other in self.alternatives.items():
            named = {key: getattr(other, key) for key in other.model_fields_set}
            models[name] = self.model_copy(update=named)
        return models
