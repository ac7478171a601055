"""Which SAM fits have likelihoods of the same data, and which are special cases of others."""

from itertools import combinations
from math import log
from typing import Any

from baranov.data.result import Result
from baranov.models.cannibalism import as_fitted
from baranov.models.sam.families import parameters_of
from baranov.models.sam.groups import keys_by_age
from baranov.models.sam.inputs import Inputs
from baranov.models.sam.settings import FCorrelation, SamSettings

_GROUPS = {"f_variance", "catchability", "power", "variance", "correlation_steps", "extra_sd"}
_NEUTRAL_AT_ZERO = {"logQpow", "logScale", "logXtraSd"}
"""Families of SAM whose parameters, where they are absent, are in effect fixed at zero."""

_CORRELATIONS = {"transfIRARdist", "sigmaObsParUS", "itrans_rho"}
_WIDER = {
    "correlation": set(combinations(("independent", "ar1", "unstructured"), 2)),
    "f_correlation": {("independent", "ar1"), ("independent", "equal")},
}


_LOG_F_RANGE = 10.0
"""The width of the range in which a first log F can lie: F from 0.0001 to 2."""


def prior_cost(fit: Result) -> float:
    """What the negative log-likelihood lacks to compare fits with other numbers of F states.

    The flat prior of a first log F has the density 1, which is no distribution: it gives each
    state its first value for nothing. This makes it uniform over `_LOG_F_RANGE`.
    """
    settings: SamSettings = fit.settings
    fleets = settings.fleets
    states = len({*keys_by_age({n: f.fishing_mortality for n, f in fleets.items()}).values()})
    if any(fleet.f_correlation is FCorrelation.SEPARABLE for fleet in fleets.values()):
        # Its prior is flat in the level and the pattern, which is a density of 1/states in log F.
        return states * log(_LOG_F_RANGE) - log(states)
    return 0.0 if settings.initial_state else states * log(_LOG_F_RANGE)


def same_density(one: Result, other: Result) -> bool:
    """Where M is modelled, its table is a set of observations."""
    same_m = one.data.natural_mortality == other.data.natural_mortality
    is_assumed = one.settings.natural_mortality is None
    return _modelled(one.settings) == _modelled(other.settings) and (is_assumed or same_m)


def is_nested(simple: Result, full: Result) -> bool:
    """Whether ``simple`` is ``full`` with some parameters tied or fixed, by their settings."""
    return (
        _structure(simple.settings) == _structure(full.settings)
        and set(full.settings.constraints) <= set(simple.settings.constraints)
        and _correlations_nest(simple.settings, full.settings)
        and _groups_nest(simple, full)
    )


def _modelled(settings: SamSettings) -> tuple[object, ...]:
    """The settings that change what SAM's likelihood is the density of."""
    tables = [settings.stock_weight, settings.maturity, settings.natural_mortality]
    tables += [fleet.catch_weight for fleet in settings.fleets.values()]
    return settings.ages, settings.initial_state, [table is None for table in tables]


def _structure(settings: SamSettings) -> dict[str, Any]:
    """The settings that must be equal: all that affect the fit but groups and correlations."""
    ignored = {"seed", "intervals", "constraints", "n_variance", "catch_scaling", "fleets"}
    if not any(fleet.biomass == "fbar" for fleet in settings.fleets.values()):
        ignored.add("fbar_ages")
    fleets = {
        name: fleet.model_dump(exclude=_GROUPS | set(_WIDER))
        for name, fleet in settings.fleets.items()
    }
    return {**settings.model_dump(exclude=ignored), "fleets": fleets}


def _correlations_nest(simple: SamSettings, full: SamSettings) -> bool:
    for name, fleet in simple.fleets.items():
        for setting, wider in _WIDER.items():
            pair = getattr(fleet, setting).value, getattr(full.fleets[name], setting).value
            if pair[0] != pair[1] and pair not in wider:
                return False
    return True


def _groups_nest(simple: Result, full: Result) -> bool:
    """Whether each parameter of ``full`` lies within one of ``simple``, which has no others."""
    narrow, wide = (parameters_of(Inputs(as_fitted(r), r.settings)) for r in (simple, full))
    for entry in wide.entries:
        owners = {narrow.places.get((entry.name, cell)) for cell in entry.cells}
        may_be_new = entry.name in _NEUTRAL_AT_ZERO | _CORRELATIONS
        if len(owners) > 1 or (owners == {None} and not may_be_new):
            return False
    return all(
        name == "transfIRARdist" and full.settings.fleets[cell.fleet].correlation == "unstructured"
        for name, cell in narrow.places.keys() - wide.places.keys()
    )
