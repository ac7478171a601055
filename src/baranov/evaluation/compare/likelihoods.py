"""Which fits have likelihoods of the same data, and which are special cases of others."""

from dataclasses import replace
from typing import Any

from baranov.data.fits import Likelihood
from baranov.data.result import Result
from baranov.diagnostics.abilities import Nests


def same_data(one: Result, other: Result) -> bool:
    """Whether two likelihoods are densities of the same numbers, so that AIC compares them.

    M may differ: it comes with the data, but it is an assumption of the model and no observation.
    """
    nests = one.model.ability(Nests)
    return (
        one.model.name == other.model.name
        and equal_but_for(one.data, other.data, "natural_mortality")
        and Likelihood.of(one).n_observations == Likelihood.of(other).n_observations
        and (nests is None or nests.same_density(one, other))
    )


def equal_but_for(one: Any, other: Any, *parts: str) -> bool:
    """Whether two sets of data differ in nothing but their names and these parts."""
    ignored = {part: getattr(one, part) for part in ("name", *parts) if hasattr(one, part)}
    return type(one) is type(other) and bool(one == replace(other, **ignored))


def comparable_aic(fit: Result) -> float:
    """With the cost of any flat priors, whose number may differ between fits; NaN without one."""
    likelihood, nests = Likelihood.find(fit), fit.model.ability(Nests)
    if likelihood is None:
        return float("nan")
    return likelihood.aic + (2 * nests.prior_cost(fit) if nests and nests.prior_cost else 0.0)


def is_nested(simple: Result, full: Result) -> bool:
    """Never, unless their model can tell from its settings."""
    nests = simple.model.ability(Nests)
    return (
        nests is not None
        and same_data(simple, full)
        and equal_but_for(simple.data, full.data)
        and Likelihood.of(simple).n_parameters < Likelihood.of(full).n_parameters
        and nests.is_nested(simple, full)
    )
