"""From settings, by label, to R's configuration, by position."""

from collections.abc import Mapping, Sequence
from typing import Any

from baranov.data.fleet import FleetKind
from baranov.data.stock import Stock
from baranov.data.table import NO_AGE
from baranov.errors import refusal
from baranov.models.sam import cfg_codes as codes
from baranov.models.sam.cfg_file import Conf, Entry, Rows, conf_text
from baranov.models.sam.defaults import ages_of, resolved
from baranov.models.sam.groups import Group, keys_by_age, keys_by_year, numbered
from baranov.models.sam.inputs import Estimable
from baranov.models.sam.settings import FleetSettings, Process, SamSettings


def cfg_text(settings: SamSettings, stock: Stock) -> str:
    """A ``model.cfg`` that R loads. It has no place for fixed or bounded parameters."""
    settings = resolved(settings, stock)
    assert settings.ages and settings.fbar_ages
    ages, names = range(settings.ages[0], settings.ages[1] + 1), stock.fleet_names
    fleets = [settings.fleets.get(name, FleetSettings()) for name in names]
    kinds = {fleet.name: fleet.kind for fleet in stock.fleets}
    components = [name for name, kind in kinds.items() if kind is FleetKind.COMPONENT]
    heavy = settings.heavy_tails_n

    def each(setting: str, meanings: Mapping[Any, Any]) -> list[Entry]:
        return [_code(getattr(fleet, setting) or False, meanings) for fleet in fleets]

    def only(kind: FleetKind, entries: list[Entry], is_kind: bool, other: Entry) -> list[Entry]:
        pairs = zip(names, entries, strict=True)
        return [entry if (kinds.get(name) is kind) == is_kind else other for name, entry in pairs]

    centres = settings.recruitment_centre, settings.survival_centre
    vectors: dict[str, Sequence[Entry]] = {
        "minAge": [ages[0]],
        "maxAge": [ages[-1]],
        "maxAgePlusGroup": each("plus_group", codes.FLAG),
        "corFlag": each("f_correlation", codes.F_CORRELATION)[: len(stock.catch_fleets)],
        "keyVarLogN": _matrix({"": settings.n_variance}, ages)[0],
        "obsCorStruct": only(FleetKind.SUM, each("correlation", codes.CORRELATION), False, None),
        "stockRecruitmentModelCode": [_code(settings.recruitment, codes.RECRUITMENT)],
        "constRecBreaks": settings.recruitment_breaks,
        "fbarRange": settings.fbar_ages,
        "keyBiomassTreat": only(FleetKind.BIOMASS, each("biomass", codes.BIOMASS), True, -1),
        "obsLikelihoodFlag": each("likelihood", codes.LIKELIHOOD),
        "fixVarToWeight": each("weights_are_variances", codes.FLAG),
        "fracMixF": [settings.heavy_tails_f],
        "fracMixN": [heavy.get(age, 0.0) if isinstance(heavy, dict) else heavy for age in ages],
        "fracMixObs": [fleet.heavy_tails for fleet in fleets],
        "logNMeanAssumption": [_code(centre, codes.CENTRE) for centre in centres],
        "initState": [int(settings.initial_state)],
    }
    blocks: dict[str, Rows] = {key: [row] for key, row in vectors.items()}
    for key, setting in codes.FLEET_MATRICES.items():
        groups = {name: getattr(fleet, setting) for name, fleet in zip(names, fleets, strict=True)}
        groups |= {name: _without_periods(name, groups[name], stock) for name in components}
        blocks[key] = _matrix(groups, ages[:-1] if key == "keyCorObs" else ages)
    if later := components[1:]:
        keys = numbered((settings.fleets[name].share_variance, [name]) for name in later)
        blocks["keyVarLogP"] = [[keys[name] for name in later]]
    blocks |= _dated(settings, stock, ages)
    by_fleet = {f.name: settings.fleets[f.name].catch_weight for f in stock.catch_fleets}
    for quantity in Estimable:
        is_by_fleet = quantity is Estimable.CATCH_WEIGHT
        owners = by_fleet if is_by_fleet else {"": getattr(settings, quantity)}
        blocks |= _processes(quantity, owners, ages)
    return conf_text(Conf(blocks))


def _code(meaning: object, meanings: Mapping[Any, Any]) -> Entry:
    code: Entry = next(code for code in meanings if meanings[code] == meaning)
    return code


def _matrix(groups: Mapping[str, Sequence[Group]], ages: range) -> list[list[Entry]]:
    """An index without ages has its key in the first column."""
    keys = {(n, ages[0] if a == NO_AGE else a): k for (n, a), k in keys_by_age(groups).items()}
    return [[keys.get((name, age), -1) for age in ages] for name in groups]


def _without_periods(name: str, groups: Sequence[Group], stock: Stock) -> list[Group]:
    """R gives all periods of a component survey one parameter, as it does a biomass index."""
    if any(len(group.ages) < len(stock.fleet(name).ages) for group in groups):
        raise refusal("cfg-one-per-component", fleet=name)
    return [group.model_copy(update={"ages": (NO_AGE,)}) for group in groups]


def _dated(settings: SamSettings, stock: Stock, ages: range) -> dict[str, Rows]:
    scales = keys_by_year({"": settings.catch_scaling}, ages)
    years = sorted({year for _, _, year in scales})
    extra = keys_by_year({name: fleet.extra_sd for name, fleet in settings.fleets.items()}, ages)
    return {
        "noScaledYears": [[len(years)]],
        "keyScaledYears": [years],
        "keyParScaledYA": [[scales.get(("", age, year), -1) for age in ages] for year in years],
        "keyXtraSd": [
            [stock.fleet_names.index(name) + 1, year, age, key]
            for (name, age, year), key in extra.items()
            if age in ages_of(stock.fleet(name), ages)
        ],
    }


def _processes(
    quantity: Estimable, owners: Mapping[str, Process | None], ages: range
) -> dict[str, Rows]:
    switch, *keys = codes.PROCESSES[quantity]
    kinds = {1 + process.plus_group_link if process else 0 for process in owners.values()}
    if len(kinds) > 1:
        raise refusal("cfg-one-switch", switch=switch)
    out: dict[str, Rows] = {switch: [list(kinds)]}
    for key, setting in zip(keys, ("mean", "variance"), strict=True):
        groups = {name: getattr(process, setting) for name, process in owners.items() if process}
        if key:
            out[key] = _matrix(groups, ages) or [[None] * len(ages)] * len(owners)
    return out
