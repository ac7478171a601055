"""Settings of the production ensemble."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self

from pydantic import Field, field_serializer, field_validator, model_validator

from baranov.data.amounts import BIOMASS, CAPACITY_OVER_CATCH, CATCH, Amount, Span
from baranov.data.settings import Choice, Settings, Share, dotted
from baranov.errors import refusal
from baranov.limits import LIMITS

BUILT_IN = ("schaefer", "pella_tomlinson", "ricker", "deriso_schnute")

Positive = Annotated[float, Field(gt=0)]


class Errors(Choice):
    LOGNORMAL = "lognormal"
    ADDITIVE = "additive"


class Weighting(Choice):
    FORECAST = "forecast"
    FIT = "fit"


def _on_k(span: Callable[[Any], Span]) -> Amount:
    """Of a table by parameter, only K is an amount."""

    def spans(table: Mapping[str, Any]) -> list[Span]:
        return [span(value) for key, value in table.items() if key.rpartition(".")[2] == "K"]

    return Amount(("catch",), spans, CAPACITY_OVER_CATCH)


_Fixed = Annotated[dict[str, float], _on_k(lambda value: (value, value))]
_Bounds = Annotated[dict[str, tuple[float, float]], _on_k(lambda ends: ends)]
_Priors = Annotated[dict[str, tuple[Positive, Positive]], _on_k(lambda prior: (prior[0], prior[0]))]


class ProductionSettings(Settings):
    """See docs/production.md. A user's function in ``models`` is stored by its name only."""

    models: tuple[str | Callable[..., Any], ...] = Field(default=BUILT_IN, min_length=1)
    errors: Errors = Errors.LOGNORMAL
    process_noise: Share | None = None
    depletion: float = Field(default=1.0, gt=0, le=2)
    estimate_depletion: bool = False

    rho: Share | None = None
    omega: Share | None = None
    recruitment_age: int | None = Field(default=None, ge=1, le=30)

    fixed: _Fixed = Field(default_factory=dict)
    bounds: _Bounds = Field(default_factory=dict)
    priors: _Priors = Field(default_factory=dict)

    weights: Weighting = Weighting.FORECAST
    shortened: int = Field(default=10, ge=0, le=50)
    draws: int = Field(default=2000, ge=100, le=LIMITS["draws"])

    catches: Annotated[tuple[Annotated[float, Field(ge=0)], ...], CATCH] = Field(
        default=(), max_length=50
    )
    horizon: int = Field(default=5, ge=1, le=100)
    limit: Positive = 0.3
    limit_biomass: Annotated[Positive | None, BIOMASS] = None
    noise_prior: bool = True

    @field_validator("models", mode="before")
    @classmethod
    def _tidy_models(cls, models: Any) -> Any:
        if isinstance(models, str):
            models = models.split(",")
        elif callable(models):
            models = [models]
        if not isinstance(models, list | tuple):
            return models
        tidy = [_spelling(model) if isinstance(model, str) else model for model in models]
        names = [name_of(model) for model in tidy]
        for name in names:
            if names.count(name) > 1:
                raise refusal("candidate-twice", name=name)
        return tidy

    @field_validator("fixed", "bounds", "priors", mode="before")
    @classmethod
    def _dotted(cls, values: Any) -> Any:
        """TOML reads ``q.survey = 1`` as a table within a table."""
        return dotted(values) if isinstance(values, Mapping) else values

    @model_validator(mode="before")
    @classmethod
    def _as_once_fitted(cls, values: Any) -> Any:
        """A stored result names every setting. One that lacks this was fitted without the prior."""
        if isinstance(values, Mapping) and cls.model_fields.keys() - set(values) == {"noise_prior"}:
            return {**values, "noise_prior": False}
        return values

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        growth = (self.rho, self.omega, self.recruitment_age)
        if None in growth and growth != (None, None, None):
            raise refusal("growth-incomplete")
        if self.estimate_depletion and self.depletion != 1:
            raise refusal("depletion-twice")
        for key, (low, high) in self.bounds.items():
            if not low < high:
                raise refusal("bounds-order", key=key)
        return self

    @property
    def constrained(self) -> tuple[str, ...]:
        """The keys of ``fixed``, ``bounds`` and ``priors``."""
        return (*self.fixed, *self.bounds, *self.priors)

    @field_serializer("models")
    def _names(self, models: tuple[Any, ...]) -> tuple[str, ...]:
        return tuple(map(name_of, models))


def name_of(model: object) -> str:
    """The name of a candidate in results: its own, or that of the user's function."""
    return model if isinstance(model, str) else getattr(model, "__name__", type(model).__name__)


def _spelling(name: str) -> str:
    plain = name.strip().lower().replace("-", "_").replace("–", "_")
    return plain if plain in BUILT_IN else name.strip()
