"""What a model can declare for the diagnostics, and which of them suit it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from baranov.data.result import Check, Method, Model, Result


@dataclass(frozen=True)
class OneStepResiduals:
    """``add`` works out residuals that should be standard normal. Others come with the fit."""

    add: Callable[[Result], Result]


@dataclass(frozen=True)
class Predicts:
    """``cells`` gives a new refit's ``fitted`` table without ``log_sd``, where that saves time."""

    cells: Callable[[Result], pd.DataFrame]


@dataclass(frozen=True)
class Restarts:
    """``refit(result, seed, sd)`` starts from parameters disturbed by normal noise.

    ``usual_runs`` are made unless the settings give a number.
    """

    refit: Callable[[Result, int, float], Result]
    usual_runs: int = 0


@dataclass(frozen=True)
class Replicates:
    """``simulate(result, seed)`` draws new data about the fit."""

    simulate: Callable[[Result, int], Any]


@dataclass(frozen=True)
class Nests:
    """For two fits of one model to equal data, which their settings may still set apart.

    Attributes:
        same_density: Whether the two likelihoods are of the same numbers.
        is_nested: Whether the first is the second with some parameters tied or fixed.
        prior_cost: What a fit's negative log-likelihood lacks because some priors are flat.
    """

    same_density: Callable[[Result, Result], bool]
    is_nested: Callable[[Result, Result], bool]
    prior_cost: Callable[[Result], float] | None = None


@dataclass(frozen=True)
class FewerAges:
    """``settings(old, stock)`` carries settings that name ages over to a younger plus group."""

    settings: Callable[[Any, Any], Any]


@dataclass(frozen=True)
class OwnChecks:
    of: Callable[[Result], Iterable[Check]]


@dataclass(frozen=True)
class FittedElsewhere:
    """Its estimates come with the data, so there is nothing to refit."""


def diagnostics_for(model: Method) -> list[str]:
    """The diagnostics that its data and abilities allow, by the names of their settings."""
    if not can_refit(model):
        return []
    indexed = hasattr(model.data_type, "hide_indices")
    suits = {
        "residuals": indexed,
        "retro": hasattr(model.data_type, "peel"),
        "leave_one_out": indexed,
        "hindcast": indexed,
        "jitter": model.ability(Restarts),
        "self_test": model.ability(Replicates),
    }
    return [name for name, suitable in suits.items() if suitable]


def can_refit(method: Method) -> bool:
    return isinstance(method, Model) and not method.ability(FittedElsewhere)
