"""The groups of fleets and ages that share an observation variance, and changes to them."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from baranov.data.result import Result
from baranov.data.table import NO_AGE, spans
from baranov.models.sam.groups import groups_from_keys, keys_by_age
from baranov.models.sam.settings import SamSettings

FAMILY = "logSdLogObs"

Usage = tuple[str, int]
"""A fleet's name and an age."""

Cells = frozenset[Usage]


class Kind(StrEnum):
    SPLIT = "split"
    MERGE = "merge"


@dataclass(frozen=True)
class Move:
    """Parts two sets of cells that make up one group, or joins two groups."""

    kind: Kind
    first: Cells
    second: Cells

    @property
    def cells(self) -> Cells:
        return self.first | self.second

    @property
    def pair(self) -> frozenset[Cells]:
        """The same for a move and for the one that undoes it."""
        return frozenset((self.first, self.second))

    def applied(self, settings: SamSettings) -> SamSettings:
        others = [group for group in groups_of(settings) if not group & self.cells]
        new = [self.first, self.second] if self.kind is Kind.SPLIT else [self.cells]
        return with_groups(settings, others + new)


def groups_of(settings: SamSettings) -> list[Cells]:
    """In the order of their keys, which is that of the parameters."""
    keys = keys_by_age({name: fleet.variance for name, fleet in settings.fleets.items()})
    return [
        frozenset(cell for cell in keys if keys[cell] == key) for key in sorted({*keys.values()})
    ]


def with_groups(settings: SamSettings, groups: Iterable[Cells]) -> SamSettings:
    """With these groups, numbered in the order of fleets and ages. Ages that are off stay off."""
    group_of = {cell: group for group in groups for cell in group}
    numbers: dict[Cells, int] = {}
    keys: dict[str, dict[int, int]] = {}
    for name, fleet in settings.fleets.items():
        for age in sorted(age for group in fleet.variance for age in group.ages):
            group = group_of.get((name, age))
            key = -1 if group is None else numbers.setdefault(group, len(numbers))
            keys.setdefault(name, {})[age] = key
    for name, variance in groups_from_keys(keys).items():
        settings = settings.with_fleet(name, variance=variance)
    return settings


def estimated_sd(fit: Result) -> dict[Cells, float]:
    """The standard deviation of each group that has observations."""
    table = fit.tables["parameters"]
    rows, groups = table[table["name"] == FAMILY], groups_of(fit.settings)
    pairs = zip(rows["index"], rows["estimate"], strict=True)
    return {groups[index]: float(np.exp(estimate)) for index, estimate in pairs}


def free_groups(fit: Result) -> list[Cells]:
    """Those that may change: not fixed or bounded, and with a parameter that is a plain sd."""
    settings: SamSettings = fit.settings
    held = {
        (constraint.fleet, age)
        for constraint in settings.constraints
        if constraint.name == FAMILY
        for age in constraint.ages or ()
    }
    held |= set(keys_by_age({name: fleet.variance_link for name, fleet in settings.fleets.items()}))
    return [group for group in estimated_sd(fit) if not group & held]


def observation_counts(fit: Result) -> dict[Usage, int]:
    counts = fit.tables["fitted"].groupby(["fleet", "age"])["observed"].count()
    return dict(zip(counts.index, counts.tolist(), strict=True))


def described(cells: Cells) -> str:
    """Such as 'IBTS 2-5'."""
    parts = []
    for fleet in sorted({fleet for fleet, _ in cells}):
        ages = spans(age for name, age in cells if name == fleet and age != NO_AGE)
        parts.append(f"{fleet}: {ages}" if ages else fleet)
    return "; ".join(parts)
