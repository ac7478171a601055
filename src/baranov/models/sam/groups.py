"""Sets of ages and years that share a parameter, and their numbering as R's key matrices."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from baranov.data.settings import Options
from baranov.data.table import spans
from baranov.errors import refusal
from baranov.limits import LIMITS

Usage = TypeVar("Usage", bound=Hashable)


def _labels(value: object) -> tuple[int, ...]:
    """Accepts 4, "4-7", "1, 3, 5-7" and lists of those."""
    if isinstance(value, list | tuple | range):
        return tuple(sorted({label for item in value for label in _labels(item)}))
    labels: set[int] = set()
    for part in str(value).split(","):
        match = re.fullmatch(r"\s*(-1|\d{1,6})\s*(?:[-–]\s*(\d{1,6})\s*)?", part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not 0 < len(span) <= LIMITS["years"]:
            raise refusal("not-ages", value=value)
        labels.update(span)
    return tuple(sorted(labels))


Labels = Annotated[
    tuple[int, ...],
    BeforeValidator(_labels),
    Field(min_length=1),
    PlainSerializer(spans, return_type=str),
]


class Group(Options):
    """Ages that share a parameter. Written as just the ages, or as a table.

    Attributes:
        key: Groups with one key share their parameter, across fleets too.
        off: These ages have no parameter, like R's key -1.
    """

    ages: Labels
    key: int | None = Field(default=None, ge=0)
    off: bool = False

    @model_validator(mode="before")
    @classmethod
    def _from_ages(cls, value: object) -> object:
        return value if isinstance(value, Mapping | Group) else {"ages": value}

    @model_serializer(mode="wrap")
    def _as_ages(self, whole: SerializerFunctionWrapHandler) -> Any:
        return spans(self.ages) if self.key is None and not self.off else whole(self)


def _disjoint(groups: tuple[Group, ...]) -> tuple[Group, ...]:
    ages = [age for group in groups for age in group.ages]
    if twice := {age for age in ages if ages.count(age) > 1}:
        raise refusal("age-in-two-groups", ages=spans(twice))
    return tuple(sorted(groups, key=lambda group: group.ages))


Groups = Annotated[
    tuple[Group, ...],
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
    AfterValidator(_disjoint),
]


class Block(Options):
    """Years and ages (all, if none are given) that share a parameter. ``key`` joins blocks."""

    years: Labels
    ages: Labels | None = None
    key: int | None = Field(default=None, ge=0)


def completed(given: Sequence[Group], usual: Iterable[Iterable[int]]) -> tuple[Group, ...]:
    """The given groups, and the usual ones for the ages that they do not name."""
    named = {age for group in given for age in group.ages}
    rest = (tuple(age for age in ages if age not in named) for ages in usual)
    return _disjoint((*given, *(Group(ages=ages) for ages in rest if ages)))


def numbered(sets: Iterable[tuple[int | None, Iterable[Usage]]]) -> dict[Usage, int]:
    """A number from 0 for each cell: keyed sets first, by key, then the others in order."""
    listed = list(sets)
    keys = sorted({key for key, _ in listed if key is not None})
    numbers: dict[Usage, int] = {}
    unkeyed = iter(range(len(keys), len(keys) + len(listed)))
    for key, cells in listed:
        numbers |= dict.fromkeys(cells, next(unkeyed) if key is None else keys.index(key))
    return numbers


def keys_by_age(groups: Mapping[str, Sequence[Group]]) -> dict[tuple[str, int], int]:
    """The key of each (fleet, age) that has a parameter."""
    return numbered(
        (group.key, [(fleet, age) for age in group.ages])
        for fleet, listed in groups.items()
        for group in listed
        if not group.off
    )


def keys_by_year(
    blocks: Mapping[str, Sequence[Block]], ages: Iterable[int]
) -> dict[tuple[str, int, int], int]:
    """The key of each (fleet, age, year) that has a parameter."""
    every = tuple(ages)
    return numbered(
        (block.key, [(fleet, age, year) for year in block.years for age in block.ages or every])
        for fleet, listed in blocks.items()
        for block in listed
    )


def groups_from_keys(keys: Mapping[str, Mapping[int, int]]) -> dict[str, tuple[Group, ...]]:
    """The reverse of `keys_by_age`; negative keys are off. Keys are kept only where they matter."""

    def build(keyed: bool) -> dict[str, tuple[Group, ...]]:
        return {
            fleet: tuple(
                Group(
                    ages=tuple(age for age in row if max(row[age], -1) == key),
                    key=key if keyed and key >= 0 else None,
                    off=key < 0,
                )
                for key in dict.fromkeys(max(key, -1) for key in row.values())
            )
            for fleet, row in keys.items()
        }

    plain, keyed = build(False), build(True)
    return plain if keys_by_age(plain) == keys_by_age(keyed) else keyed
