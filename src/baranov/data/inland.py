"""The input of the TAC optimiser."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import isfinite

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from baranov import messages as msg
from baranov.data.dataset import TONNES, Dataset, Origin
from baranov.data.table import AgeTable, spans
from baranov.errors import refusal
from baranov.limits import require_within
from baranov.messages import Message

_SHRINKING, _GROWING = 2, 5
"""From one age to the next. Only the young grow faster."""


@dataclass(frozen=True)
class InlandStock(Dataset):
    """The fished part of a stock in its base year, by consecutive ages from ``first_age``.

    Mortalities are annual shares from 0 to 1, not instantaneous rates.

    Attributes:
        numbers: Thousands of fish.
        weights: Mean weight in grams.
        total_mortality: The long-run share dying, φZ.
        natural_mortality: The share dying naturally, φM, if the user has estimates.
    """

    ARGUMENT = ("TABLE", "Age, number, weight and total mortality.")
    ONE_TABLE = True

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
            raise refusal("inland-too-small")
        if self.first_age < 0:
            raise refusal("negative-age")
        for key in ("numbers", "weights", "total_mortality", "natural_mortality"):
            if getattr(self, key) is None:
                continue
            values = tuple(float(value) for value in getattr(self, key))
            object.__setattr__(self, key, values)
            what = msg.term(key)
            if len(values) != len(self.numbers):
                raise refusal(
                    "inland-lengths", ages=len(self.numbers), count=len(values), what=what
                )
            for age, value in zip(self.ages, values, strict=True):
                if rule := broken_rule(key, value):
                    raise refusal("inland-value", what=what, age=age, value=value, rule=rule)
        if not any(self.numbers):
            raise refusal("inland-empty")

    @property
    def unit(self) -> str:
        return TONNES

    def to_frame(self) -> pd.DataFrame:
        columns = {
            "number, thousands": self.numbers,
            "weight, g": self.weights,
            "total mortality": self.total_mortality,
            "natural mortality": self.natural_mortality,
            "year": self.base_year,
        }
        given = {name: values for name, values in columns.items() if values}
        return pd.DataFrame(given, index=pd.Index(self.ages, name="age"))

    def described(self) -> Iterator[Message]:
        yield msg.note("found-inland", ages=spans(self.ages))

    def mistakes(self) -> Iterator[Message]:
        if self.weights[-1] < self.weights[0]:
            yield msg.caveat("weight-falls", what=msg.term("weight"))
            return
        growth = np.divide(self.weights[1:], self.weights[:-1])
        leaps = (growth < 1 / _SHRINKING) | (growth > _GROWING) & (np.array(self.ages[1:]) > 2)
        for step in np.flatnonzero(leaps)[:1]:
            yield msg.caveat("weight-leaps", age=self.ages[step + 1], times=growth[step])

    def totals(self) -> dict[str, ArrayLike]:
        year, biomass = self.base_year or np.nan, np.dot(self.numbers, self.weights) / 1000
        return {"year": [year], "abundance": [sum(self.numbers)], "biomass": [biomass]}

    @property
    def ages(self) -> range:
        return range(self.first_age, self.first_age + len(self.numbers))


def broken_rule(key: str, value: float) -> Message | None:
    """What a value of that field of `InlandStock` should have been; None if it is sound."""
    if key == "numbers":
        return None if isfinite(value) and value >= 0 else msg.note("rule-not-negative")
    if key == "weights":
        return None if isfinite(value) and value > 0 else msg.note("rule-positive-weight")
    return None if 0 <= value <= 1 else msg.note("rule-annual-share")


def share_dying(numbers: AgeTable) -> tuple[float, ...]:
    """φZ by age: (N[a, y] − N[a+1, y+1]) / N[a, y] along each cohort, averaged over years.

    Nothing is carried on from the last age, so its share is 1.
    """
    before, after = numbers.values[:-1, :-1], numbers.values[1:, 1:]
    usable = (before > 0) & (after >= 0)
    ages = np.array(numbers.ages[:-1])
    if not usable.any(axis=0).all():
        raise refusal("inland-needs-two-years", ages=spans(ages[~usable.any(axis=0)]))
    shares = np.where(usable, 1 - after / np.where(usable, before, 1), 0)
    means = shares.sum(axis=0) / usable.sum(axis=0)
    if (means <= 0).any():
        raise refusal("inland-cohorts-grow", ages=spans(ages[means <= 0]))
    return (*map(float, means), 1.0)
