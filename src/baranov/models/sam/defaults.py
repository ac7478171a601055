"""Fills in R's default configuration, and refuses settings that would have no effect."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from baranov import messages as msg
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.stock import Stock
from baranov.data.table import spans
from baranov.errors import refusal
from baranov.models.fbar import usual_fbar_ages
from baranov.models.sam.groups import Group, completed
from baranov.models.sam.settings import (
    Biomass,
    Correlation,
    FCorrelation,
    FleetSettings,
    Likelihood,
    Process,
    Recruitment,
    SamSettings,
)

TOTALS = (Biomass.TOTAL_CATCH, Biomass.TOTAL_LANDINGS)
"""Indices that are absolute, with a variance that follows from the catch at age."""

_BY_AGE = {"variance", "correlation", "correlation_steps", "likelihood", "heavy_tails"}
_RESCALING = {"weights_are_variances", "variance_link", "extra_sd"}
_FISHING = {"fishing_mortality", "f_variance", "f_correlation", "catch_weight"}
_USUAL = FleetSettings()


def resolved(settings: SamSettings, stock: Stock) -> SamSettings:
    """The settings with every default written out, so that less data cannot change them."""
    for name in settings.fleets:
        stock.fleet(name)
    first, last = settings.ages or default_ages(stock)
    ages = range(first, last + 1)
    if not (0 <= first <= stock.ages[0] and last >= stock.ages[-1] and len(ages) > 1):
        raise refusal("sam-ages", ages=spans(stock.ages), first=first, last=last)
    fbar = settings.fbar_ages or usual_fbar_ages(stock, as_in_r=True)
    if not first <= fbar[0] <= fbar[1] <= last:
        raise refusal("sam-fbar-ages", first=fbar[0], last=fbar[1], ages=spans(ages))
    if isinstance(settings.heavy_tails_n, dict):
        _require_ages("heavy_tails_n", settings.heavy_tails_n, ages)
    for block in settings.catch_scaling:
        _require_ages("catch_scaling", block.ages or (), ages)
    fleets = {f.name: _fleet(settings.fleets.get(f.name, _USUAL), f, ages) for f in stock.fleets}
    fleets |= _one_larval_catchability(settings, fleets, stock)
    full = settings.model_copy(
        update={
            "ages": (first, last),
            "fbar_ages": fbar,
            "fleets": fleets,
            "n_variance": _groups("n_variance", settings.n_variance, [ages[:1], ages[1:]], ages),
            "stock_weight": _process("stock_weight", settings.stock_weight, ages),
            "maturity": _process("maturity", settings.maturity, ages, with_variance=False),
            "natural_mortality": _process("natural_mortality", settings.natural_mortality, ages),
        }
    )
    _require_compatible(full, stock)
    return full


def default_ages(stock: Stock) -> tuple[int, int]:
    """The catch's ages, and any others of the surveys for which there is biology."""
    seen = {age for fleet in stock.fleets if fleet.has_ages for age in fleet.ages}
    tables = (stock.natural_mortality, stock.stock_weight, stock.maturity)
    ages = set(stock.ages) | seen.intersection(*(table.ages for table in tables))
    return min(ages), max(ages)


def ages_of(fleet: Fleet, ages: range) -> Sequence[int]:
    """The fleet's ages within the model's."""
    return [age for age in fleet.ages if age in ages] if fleet.has_ages else fleet.ages


def applicable(fleet: Fleet, settings: FleetSettings) -> set[str]:
    """The names of the settings that affect this fleet."""
    if fleet.kind is FleetKind.BIOMASS:
        if settings.biomass in TOTALS:
            return {"biomass"}
        names = {"biomass", "catchability", "variance", "weights_are_variances"}
        is_powered = settings.biomass in (Biomass.SSB, Biomass.EXPLOITABLE)
        return names | {"power"} if is_powered else names
    if fleet.kind is FleetKind.COMPONENT:
        return {"catchability", "power", "variance", "weights_are_variances", "share_variance"}
    if fleet.kind is FleetKind.SUM:
        return {"weights_are_variances", "extra_sd"}
    names = {"plus_group"} | _BY_AGE
    names |= _FISHING if fleet.kind is FleetKind.CATCH else {"catchability", "power"}
    if settings.likelihood is Likelihood.LOGNORMAL:
        names |= _RESCALING
    return names if settings.correlation is Correlation.AR1 else names - {"correlation_steps"}


def _fleet(given: FleetSettings, fleet: Fleet, model_ages: range) -> FleetSettings:
    names = applicable(fleet, given)
    for name in FleetSettings.model_fields.keys() - names:
        if getattr(given, name) != getattr(_USUAL, name):
            kind = msg.term(fleet.kind)
            raise refusal("setting-without-effect", fleet=fleet.name, setting=name, kind=kind)
    ages = ages_of(fleet, model_ages)
    if not ages and fleet.is_index:
        return _USUAL
    if not ages:
        raise refusal("fleet-outside-ages", fleet=fleet.name, ages=spans(model_ages))
    caught = np.compress((fleet.observations.at(fleet.years, ages) > 0).any(axis=0), ages).tolist()
    usual: dict[str, list[Sequence[int]]] = {
        "fishing_mortality": _oldest_two_shared(caught),
        "f_variance": [sorted({*ages, *(a for g in given.fishing_mortality for a in g.ages)})],
        "catchability": _oldest_two_shared(ages) if fleet.has_ages else [ages],
        "power": [],
        "variance": [ages],
        "correlation_steps": [ages[:-1]],
        "variance_link": [],
    }
    update: dict[str, object] = {}
    for name in names & usual.keys():
        known = model_ages if name in _FISHING else ages
        place = f"fleets.{fleet.name}.{name}"
        update[name] = _groups(place, getattr(given, name), usual[name], known)
    for block in given.extra_sd:
        _require_ages(f"fleets.{fleet.name}.extra_sd", block.ages or (), ages)
    if "plus_group" in names and given.plus_group is None:
        update["plus_group"] = ages[-1] == model_ages[-1]
    update["catch_weight"] = _process("catch_weight", given.catch_weight, model_ages)
    return given.model_copy(update=update)


def _one_larval_catchability(
    given: SamSettings, fleets: Mapping[str, FleetSettings], stock: Stock
) -> dict[str, FleetSettings]:
    """Component surveys share a catchability by default: only that tells their shares apart."""
    keys = [group.key or 0 for fleet in fleets.values() for group in fleet.catchability]
    key = max(keys, default=0) + 1
    return {
        fleet.name: fleets[fleet.name].model_copy(
            update={"catchability": (Group(ages=tuple(fleet.ages), key=key),)}
        )
        for fleet in stock.fleets
        if fleet.kind is FleetKind.COMPONENT
        and not given.fleets.get(fleet.name, _USUAL).catchability
    }


def _oldest_two_shared(ages: Sequence[int]) -> list[Sequence[int]]:
    return [*([age] for age in ages[:-2]), ages[-2:]]


def _groups(
    name: str, given: Sequence[Group], usual: Iterable[Iterable[int]], ages: Sequence[int]
) -> tuple[Group, ...]:
    _require_ages(name, [age for group in given for age in group.ages], ages)
    return completed(given, usual)


def _require_ages(name: str, named: Iterable[int], ages: Sequence[int]) -> None:
    if unknown := set(named) - set(ages):
        raise refusal("setting-no-such-age", setting=name, unknown=spans(unknown), ages=spans(ages))


def _process(
    name: str, given: Process | None, ages: range, with_variance: bool = True
) -> Process | None:
    if given is None:
        return None
    if given.variance and not with_variance:
        raise refusal("maturity-one-precision", name=name)
    mean = _groups(f"{name}.mean", given.mean, ([age] for age in ages), ages)
    variance = _groups(f"{name}.variance", given.variance, [ages] if with_variance else [], ages)
    return given.model_copy(update={"mean": mean, "variance": variance})


def _require_compatible(settings: SamSettings, stock: Stock) -> None:
    if settings.recruitment_breaks and settings.recruitment is not Recruitment.CONSTANT:
        raise refusal("breaks-need-constant")
    separable = any(f.f_correlation is FCorrelation.SEPARABLE for f in settings.fleets.values())
    if separable and (len(stock.catch_fleets) > 1 or settings.heavy_tails_f):
        raise refusal("separable-f")
    for name, fleet in settings.fleets.items():
        if fleet.likelihood is Likelihood.LOGISTIC_NORMAL and len(stock.fleet(name).ages) < 2:
            raise refusal("logistic-normal-ages", fleet=name)
