"""A set of reference points, each with where it came from."""

import math
from dataclasses import dataclass
from enum import StrEnum

import pandas as pd

from baranov import messages as msg
from baranov.advice.settings import GivenPoints
from baranov.data.result import with_messages
from baranov.messages import Message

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
    basis: Message
    low: float = math.nan
    high: float = math.nan


class Points:
    """The first value offered for a name stands, and the user's are offered first."""

    def __init__(self, given: GivenPoints) -> None:
        self.all = {
            name: Point(value, Source.USER, msg.note("basis-given"))
            for name, value in given.model_dump(exclude_none=True).items()
        }
        self.warnings: list[Message] = []

    def offer(
        self,
        name: str,
        value: float | None,
        basis: Message,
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
        frame = pd.DataFrame(rows, columns=["name", "value", "low", "high", "source", "basis"])
        return with_messages(frame, "basis", (row[-1] for row in rows))
