"""The input of the TAC optimiser."""

from dataclasses import dataclass, field
from math import isfinite

import numpy as np

from baranov.data.dataset import Origin, Shown
from baranov.data.table import AgeTable, spans
from baranov.errors import InputError
from baranov.limits import require_within


@dataclass(frozen=True)
class InlandStock(Shown):
    """The fished part of a stock in its base year, by consecutive ages from ``first_age``.

    Mortalities are annual shares from 0 to 1, not instantaneous rates.

    Attributes:
        numbers: Thousands of fish.
        weights: Mean weight in grams.
        total_mortality: The long-run share dying, φZ.
        natural_mortality: The share dying naturally, φM, if the user has estimates.
    """

    name: str
    first_age: int
    numbers: tuple[float, ...]
    weights: tuple[float, ...]
    total_mortality: tuple[float, ...]
    natural_mortality: tuple[float, ...] | None = None
    base_year: int | None = None
    origin: Origin = field(default_factory=Origin, compare=False)

    def __post_init__(self) -> None:
        require_within("ages", len(self.numbers))
        if len(self.numbers) < 2:
            raise InputError("the TAC optimiser needs at least two ages")
        if self.first_age < 0:
            raise InputError("ages cannot be negative")
        for key in ("numbers", "weights", "total_mortality", "natural_mortality"):
            if getattr(self, key) is None:
                continue
            values = tuple(float(value) for value in getattr(self, key))
            object.__setattr__(self, key, values)
            what = key.replace("_", " ")
            if len(values) != len(self.numbers):
                raise InputError(f"{len(self.numbers)} ages have numbers, {len(values)} {what}")
            for age, value in zip(self.ages, values, strict=True):
                if rule := broken_rule(key, value):
                    raise InputError(f"{what} at age {age}: {value:g} is not {rule}")
        if not any(self.numbers):
            raise InputError("the numbers are zero at every age")

    @property
    def ages(self) -> range:
        return range(self.first_age, self.first_age + len(self.numbers))


def broken_rule(key: str, value: float) -> str | None:
    """What a value of that field of `InlandStock` should have been; None if it is sound."""
    if key == "numbers":
        return None if isfinite(value) and value >= 0 else "a number of zero or more"
    if key == "weights":
        return None if isfinite(value) and value > 0 else "a weight above zero"
    return None if 0 <= value <= 1 else "an annual share from 0 to 1"


def share_dying(numbers: AgeTable) -> tuple[float, ...]:
    """φZ by age: (N[a, y] − N[a+1, y+1]) / N[a, y] along each cohort, averaged over years.

    Nothing is carried on from the last age, so its share is 1.
    """
    before, after = numbers.values[:-1, :-1], numbers.values[1:, 1:]
    usable = (before > 0) & (after >= 0)
    ages = np.array(numbers.ages[:-1])
    if not usable.any(axis=0).all():
        raise InputError(
            f"total mortality at ages {spans(ages[~usable.any(axis=0)])} needs the numbers of "
            "one year class in two successive years"
        )
    shares = np.where(usable, 1 - after / np.where(usable, before, 1), 0)
    means = shares.sum(axis=0) / usable.sum(axis=0)
    if (means <= 0).any():
        raise InputError(
            f"year classes do not shrink on average after ages {spans(ages[means <= 0])}, so no "
            "total mortality follows; leave out ages that the survey does not yet catch in full, "
            "or give total_mortality"
        )
    return (*map(float, means), 1.0)
