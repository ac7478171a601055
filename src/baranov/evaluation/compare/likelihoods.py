"""Which fits have likelihoods of the same data, and which are special cases of others."""

from dataclasses import replace

from baranov.data.fits import Likelihood
from baranov.data.result import Result
from baranov.diagnostics.abilities import Nests


def same_data(one: Result, other: Result) -> bool:
    """Whether two likelihoods are densities of the same numbers, so that AIC compares them."""
    nests = one.model.ability(Nests)
    return (
        one.model.name == other.model.name
        and one.data == replace(other.data, name=one.data.name)
        and Likelihood.of(one).n_observations == Likelihood.of(other).n_observations
        and (nests is None or nests.same_density(one, other))
    )


def is_nested(simple: Result, full: Result) -> bool:
    """Never, unless their model can tell from its settings."""
    nests = simple.model.ability(Nests)
    return (
        nests is not None
        and same_data(simple, full)
        and Likelihood.of(simple).n_parameters < Likelihood.of(full).n_parameters
        and nests.is_nested(simple, full)
    )
