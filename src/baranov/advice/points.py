"""A set of reference points, each with where it came from."""

import math
from dataclasses import dataclass
from enum import StrEnum

import pandas as pd

from baranov.advice.settings import GivenPoints

ORDER = (*GivenPoints.model_fields, "msy", "fmsy_equilibrium", "f01", "fmax", "fspr")


class Source(StrEnum):
    USER = "user"
    RULE = "rule"
    ESTIMATED = "estimated"


@dataclass(frozen=True)
class Point:
    """``low`` and ``high`` are 95% limits where they are known."""

    value: float
    source: Source
    basis: str
    low: float = math.nan
    high: float = math.nan


class Points:
    """The first value offered for a name stands, and the user's are offered first."""

    def __init__(self, given: GivenPoints) -> None:
        self.all = {
            name: Point(value, Source.USER, "Given in the settings")
            for name, value in given.model_dump(exclude_none=True).items()
        }
        self.warnings: list[str] = []

    def offer(
        self,
        name: str,
        value: float | None,
        basis: str,
        low: float = math.nan,
        high: float = math.nan,
        source: Source = Source.ESTIMATED,
    ) -> None:
        if value is not None:
            self.all.setdefault(name, Point(float(value), source, basis, float(low), float(high)))

    def get(self, name: str) -> float | None:
        return self.all[name].value if name in self.all else None

    @property
    def values(self) -> dict[str, float]:
        return {name: self.all[name].value for name in ORDER if name in self.all}

    def to_frame(self) -> pd.DataFrame:
        points = ((name, self.all[name]) for name in self.values)
        rows = [(name, p.value, p.low, p.high, p.source.value, p.basis) for name, p in points]
        return pd.DataFrame(rows, columns=["name", "value", "low", "high", "source", "basis"])
