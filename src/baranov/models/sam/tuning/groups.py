"""The groups of fleets and ages that share a parameter, and the moves that change them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from baranov.data.result import Result
from baranov.data.table import NO_AGE, spans
from baranov.diagnostics.settings import Searched
from baranov.models.cannibalism import as_fitted
from baranov.models.sam.assembly import layout_of
from baranov.models.sam.groups import Group, groups_from_keys, keys_by_age
from baranov.models.sam.settings import SamSettings
from baranov.models.sam.solution import Solution
from baranov.models.sam.year import Layout

Usage = tuple[str, int]
"""A fleet's name and an age. The name is empty for the stock's numbers."""

Cells = frozenset[Usage]


@dataclass(frozen=True)
class Aspect:
    """A setting of SAM that the search can change.

    Attributes:
        families: R's names of the parameters that it bears on; the first is its own.
        topic: Two moves of one topic and the same cells cannot both be made.
    """

    part: Searched
    families: tuple[str, ...]
    topic: str


_OF_F = ("itrans_rho", "sepFalpha", "sepFlogitRho", "sepFlogSd", "logSdLogFsta", "initF")
ASPECTS = {
    "variance": Aspect(Searched.OBSERVATION_VARIANCE, ("logSdLogObs",), "spread"),
    "variance_link": Aspect(Searched.VARIANCE_LINK, ("predVarObs", "logSdLogObs"), "spread"),
    "correlation": Aspect(Searched.CORRELATION, ("sigmaObsParUS", "transfIRARdist"), "correlation"),
    "correlation_steps": Aspect(Searched.CORRELATION, ("transfIRARdist",), "correlation"),
    "catchability": Aspect(Searched.CATCHABILITY, ("logFpar",), "index"),
    "power": Aspect(Searched.DENSITY_DEPENDENCE, ("logQpow", "logFpar"), "index"),
    "n_variance": Aspect(Searched.PROCESS_VARIANCE, ("logSdLogN",), "numbers"),
    "f_variance": Aspect(Searched.PROCESS_VARIANCE, ("logSdLogFsta",), "fishing"),
    "fishing_mortality": Aspect(Searched.F_COUPLING, _OF_F, "fishing"),
    "f_correlation": Aspect(Searched.F_CORRELATION, _OF_F, "fishing"),
}


class Kind(StrEnum):
    SPLIT = "split"
    MERGE = "merge"
    ADD = "add"
    DROP = "drop"
    SWITCH = "switch"


@dataclass(frozen=True)
class Move:
    """One change to a setting.

    It parts two sets of cells that make up one group, or joins two groups; gives the ``first``
    cells a parameter, or takes it away; or switches their fleet's setting to a ``value``.
    """

    kind: Kind
    first: Cells
    second: Cells = frozenset()
    setting: str = "variance"
    value: str = ""

    @property
    def cells(self) -> Cells:
        return self.first | self.second

    @property
    def pair(self) -> tuple[object, ...]:
        """The same for a move and for the one that undoes it."""
        return self.setting, frozenset((self.first, self.second)), self.value

    def clashes(self, other: "Move") -> bool:
        same_topic = ASPECTS[self.setting].topic == ASPECTS[other.setting].topic
        return same_topic and bool(self.cells & other.cells)

    def applied(self, settings: SamSettings) -> SamSettings:
        if self.kind is Kind.SWITCH:
            cleared = {"correlation_steps": ()} if self.setting == "correlation" else {}
            return settings.with_fleet(min(self.first)[0], **{self.setting: self.value}, **cleared)
        others = [group - self.cells for group in groups_of(settings, self.setting)]
        new = {Kind.SPLIT: [self.first, self.second], Kind.DROP: []}.get(self.kind, [self.cells])
        return with_groups(settings, others + new, self.setting)


def _written(settings: SamSettings, setting: str) -> Mapping[str, tuple[Group, ...]]:
    if setting in SamSettings.model_fields:
        return {"": getattr(settings, setting)}
    return {name: getattr(fleet, setting) for name, fleet in settings.fleets.items()}


def groups_of(settings: SamSettings, setting: str = "variance") -> list[Cells]:
    """In the order of their keys, which is that of the parameters."""
    keys = keys_by_age(_written(settings, setting))
    numbers = sorted(set(keys.values()))
    return [frozenset(cell for cell in keys if keys[cell] == number) for number in numbers]


def with_groups(
    settings: SamSettings, groups: Iterable[Cells], setting: str = "variance"
) -> SamSettings:
    """With these groups, numbered in the order of fleets and ages. Ages that are off stay off."""
    group_of = {cell: group for group in groups for cell in group}
    numbers: dict[Cells, int] = {}
    keys: dict[str, dict[int, int]] = {}
    for name, written in _written(settings, setting).items():
        off = {age for group in written if group.off for age in group.ages}
        keys[name] = {}
        for age in sorted(off | {age for fleet, age in group_of if fleet == name}):
            group = group_of.get((name, age))
            keys[name][age] = -1 if group is None else numbers.setdefault(group, len(numbers))
    new = groups_from_keys(keys)
    if setting in SamSettings.model_fields:
        return settings.changed(**{setting: new[""]})
    fleets = {name: old.changed(**{setting: new[name]}) for name, old in settings.fleets.items()}
    return settings.changed(fleets=fleets)


def is_held(settings: SamSettings, setting: str, cells: Cells) -> bool:
    """Whether the user has fixed or bounded a parameter that a move of these cells would touch."""
    return any(
        constraint.fleet in (None, fleet) and (constraint.ages is None or age in constraint.ages)
        for constraint in settings.constraints
        if constraint.name in ASPECTS[setting].families
        for fleet, age in cells
    )


def layout_for(fit: Result) -> Layout:
    """A fit that was loaded has to be laid out again."""
    end = fit.solution
    return end.layout if isinstance(end, Solution) else layout_of(as_fitted(fit), fit.settings)


def estimates(fit: Result, setting: str) -> dict[Cells, float]:
    """Of each group that has observations, on the scale of estimation."""
    table = fit.tables["parameters"]
    rows = table[table["name"] == ASPECTS[setting].families[0]]
    groups = groups_of(fit.settings, setting)
    return dict(zip((groups[k] for k in rows["index"]), rows["estimate"].tolist(), strict=True))


def estimated_sd(fit: Result) -> dict[Cells, float]:
    """The standard deviation of each group that has observations.

    Where it is linked to the mean, it is that of the group's median observation.
    """
    links = {cell: v for group, v in estimates(fit, "variance_link").items() for cell in group}
    logs = {
        (series.name, age): column[np.isfinite(column)]
        for series in (layout_for(fit).inputs.series if links else ())
        for age, column in zip(series.ages, series.log_values.T, strict=True)
    }
    sd = {}
    for group, value in estimates(fit, "variance").items():
        slopes = [x * np.expm1(links[c]) for c in group & links.keys() for x in logs.get(c, ())]
        linked = np.sqrt(np.logaddexp(0, value + np.median(slopes))) if slopes else None
        sd[group] = float(np.exp(value) if linked is None else linked)
    return sd


def free_groups(fit: Result) -> list[Cells]:
    """Those that may change: not fixed or bounded, and with a parameter that is a plain sd."""
    linked = frozenset().union(*groups_of(fit.settings, "variance_link"))
    return [
        group
        for group in estimates(fit, "variance")
        if not group & linked and not is_held(fit.settings, "variance", group)
    ]


def observation_counts(fit: Result) -> dict[Usage, int]:
    return {
        (series.name, age): count
        for series in layout_for(fit).inputs.series
        for age, count in zip(series.ages, series.present.sum(axis=0).tolist(), strict=True)
    }


def described(cells: Cells) -> str:
    """Such as 'IBTS: 2-5'."""
    parts = []
    for fleet in sorted({fleet for fleet, _ in cells}):
        ages = spans(age for name, age in cells if name == fleet and age != NO_AGE)
        parts.append(": ".join(filter(None, [fleet, ages])))
    return "; ".join(parts)
