"""How a model says that its results can be projected."""

from dataclasses import dataclass

from baranov.advice.at_age.projection import AgeProjection
from baranov.advice.forecast.projection import Projection
from baranov.data.result import Model
from baranov.data.stock import Stock


@dataclass(frozen=True)
class Projects:
    """A model of a `Stock` need not declare this: its N and F at age are enough."""

    kind: type[Projection]


def projection_type(model: Model) -> type[Projection] | None:
    if own := model.ability(Projects):
        return own.kind
    return AgeProjection if issubclass(model.data_type, Stock) else None


def gives_advice(model: Model) -> bool:
    """Whether a control rule can be applied to its results."""
    kind = projection_type(model)
    return bool(kind and kind.RULES)
