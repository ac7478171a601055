"""How a model says that its results can be projected."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from baranov.advice.at_age.projection import AgeProjection
from baranov.advice.empirical import require_a_stock
from baranov.advice.forecast.projection import Projection
from baranov.advice.rules.rule import ControlRule, users_rule
from baranov.advice.settings import AdviceSettings
from baranov.data.result import Method, Result
from baranov.data.stock import Stock
from baranov.errors import refusal
from baranov.messages import Message


@dataclass(frozen=True)
class Projects:
    """A model of a `Stock` need not declare this: its N and F at age are enough."""

    kind: type[Projection]


def projection_type(model: Method) -> type[Projection] | None:
    if projects := model.ability(Projects):
        return projects.kind
    return AgeProjection if issubclass(model.data_type, Stock) else None


def gives_advice(model: Method) -> bool:
    """Whether a control rule can be applied to its results."""
    kind = projection_type(model)
    return bool(kind and kind.DEFAULT_RULE)


def rule_for(model: Method, settings: AdviceSettings) -> tuple[str, ControlRule]:
    """The control rule that these settings apply to the model's results, with its name."""
    require_a_stock(model)
    kind = projection_type(model)
    if kind is None or kind.DEFAULT_RULE is None:
        raise refusal("nothing-to-advise", model=model.name)
    if callable(settings.rule):
        return "user", users_rule(settings.rule)
    name = str(settings.rule or kind.DEFAULT_RULE)
    if name not in kind.rules():
        raise refusal("rule-not-for-model", rule=name, model=model.name)
    return name, kind.rules()[name]


def projection_of(result: Result, settings: AdviceSettings) -> Projection:
    require_a_stock(result.model)
    if (kind := projection_type(result.model)) is None:
        raise refusal("nothing-to-forecast", model=result.model.name)
    return kind(result, settings)


def has_ages(model: Method) -> bool:
    """Whether its results are projected as a stock at age, whose points measure SSB."""
    kind = projection_type(model)
    return bool(kind and kind.BIOMASS == "ssb")


@dataclass(frozen=True)
class NeedsContrast:
    """For a model that some data of its kind cannot inform.

    Attributes:
        obstacle: Why a fit cannot carry advice; None if it can.
        too_little: The codes with which it refuses data that are valid, but too few.
    """

    obstacle: Callable[[Result], Message | None]
    too_little: Collection[str] = ()
