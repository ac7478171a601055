"""A stock that somebody else has assessed."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from baranov.data.stock import Stock
from baranov.data.table import AgeTable


@dataclass(frozen=True, kw_only=True, repr=False)
class AssessedStock(Stock):
    """Catches and biology, with the estimates of an assessment that was made elsewhere.

    Attributes:
        numbers: Thousands on 1 January.
        fishing_mortality: Total F per year.
        plus_group: Whether the oldest age holds all older fish too, if the source says.
    """

    ARGUMENT = "STOCK", "An FLStock in an R file, or tables of N and F beside the biology."

    numbers: AgeTable
    fishing_mortality: AgeTable
    plus_group: bool | None = None

    @classmethod
    def of(
        cls,
        stock: Stock,
        numbers: AgeTable,
        fishing_mortality: AgeTable,
        plus_group: bool | None = None,
    ) -> Self:
        shared = {member.name: getattr(stock, member.name) for member in fields(Stock)}
        return cls(
            **shared,
            numbers=numbers,
            fishing_mortality=fishing_mortality,
            plus_group=plus_group,
        )


def implied_catch(numbers: AgeTable, f: AgeTable, m: AgeTable) -> AgeTable:
    """Baranov's catch equation, C = N·F·(1 − e^−Z)/Z, in the years and ages of F."""
    z = f.values + m.at(f.years, f.ages)
    dying = -np.expm1(-z) / np.where(z == 0, 1, z)
    return f.with_values(numbers.at(f.years, f.ages) * f.values * dying)
