"""A set of reference points, each with where it came from."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum

import pandas as pd

from baranov import messages as msg
from baranov.advice.settings import BIOMASS_POINTS, GivenPoints
from baranov.data.result import with_messages
from baranov.messages import Message

ORDER = (*GivenPoints.model_fields, "msy", "fmsy_equilibrium", "f01", "fmax", "fspr")
_NOT_ABOVE = {
    "blim": ("bpa", "btrigger", "btr", "bmsy", "bescapement"),
    "bpa": ("btrigger",),
    "fmsy_lower": ("fmsy",),
    "fmsy": ("flim", "fpa", "fp05", "fmsy_upper"),
    "fmsy_upper": ("flim",),
    "fpa": ("flim",),
    "ftr": ("flim",),
}
"""The points that each point should not exceed, the gravest first."""
_ROUNDING = 1e-3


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


class Judged(StrEnum):
    """What a benchmark workshop chooses."""

    BLIM = "blim"
    SIGMA = "sigma"
    BTRIGGER = "btrigger"
    CURVES = "curves"
    PERIOD = "period"
    PROXY = "proxy"
    FPA = "fpa"


@dataclass(frozen=True)
class Alternative:
    """The points under another defensible ``choice``, which ``setting`` makes."""

    choice: Judged
    setting: str
    values: dict[str, float]


class Points:
    """The first value offered for a name stands, and the user's are offered first."""

    def __init__(self, given: GivenPoints) -> None:
        self.all = {
            name: Point(value, Source.USER, msg.note("basis-given"))
            for name, value in given.model_dump(exclude_none=True).items()
        }
        self.warnings: list[Message] = []
        self.simulation_sd: dict[str, float] = {}
        """Of the logs of points that were read from a simulation, from seed to seed."""
        self.alternatives: list[Alternative] | None = None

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

    def offer_equal(self, name: str, other: str) -> None:
        """Under the alternatives too."""
        if name not in self.all:
            if other in self.simulation_sd:
                self.simulation_sd[name] = self.simulation_sd[other]
            self.offer(name, self.get(other), msg.note("basis-equal", point=other.capitalize()))
            for alternative in self.alternatives or ():
                if other in alternative.values:
                    alternative.values[name] = alternative.values[other]

    def agreed(self, more: Mapping[str, float]) -> "Points":
        """Those that are not estimates, and some more."""
        new = Points(GivenPoints(**more))
        new.all |= {name: point for name, point in self.all.items() if not self.is_estimated(name)}
        return new

    def is_estimated(self, name: str) -> bool:
        return name in self.all and self.all[name].source is Source.ESTIMATED

    def contradictions(self) -> Iterator[Message]:
        """For each point, the gravest that it is above and should not be."""
        values = self.values
        for name in (name for name in _NOT_ABOVE if name in values):
            most = values[name] * (1 - _ROUNDING)
            for other in [n for n in _NOT_ABOVE[name] if values.get(n, math.inf) < most][:1]:
                if (name, other) == ("blim", "btrigger") and self.is_estimated(name):
                    yield msg.warning("blim-above-btrigger")
                    continue
                one, limit = self._described(name), self._described(other)
                yield msg.warning("points-contradict", one=one, other=limit)

    def _described(self, name: str) -> Message:
        codes = ("agreed-f", "estimated-f")
        if name in BIOMASS_POINTS:
            codes = ("agreed-biomass", "estimated-biomass")
        label = msg.term(name.capitalize()) if "_" in name else name.capitalize()
        return msg.note(codes[self.is_estimated(name)], point=label, value=self.all[name].value)

    def plausible(self, name: str) -> tuple[float, float]:
        """The lowest and highest under the alternatives; NaN if it is agreed or none was tried."""
        if self.alternatives is None or not self.is_estimated(name):
            return math.nan, math.nan
        others = [other.values[name] for other in self.alternatives if name in other.values]
        values = [self.all[name].value, *others]
        return min(values), max(values)

    def get(self, name: str) -> float | None:
        return self.all[name].value if name in self.all else None

    @property
    def values(self) -> dict[str, float]:
        return {name: self.all[name].value for name in ORDER if name in self.all}

    def to_frame(self) -> pd.DataFrame:
        points = ((name, self.all[name]) for name in self.values)
        rows = [(name, p.value, p.low, p.high, p.source.value, p.basis) for name, p in points]
        frame = pd.DataFrame(rows, columns=["name", "value", "low", "high", "source", "basis"])
        ranges = [self.plausible(name) for name in self.values]
        frame["plausible_low"] = [low for low, _ in ranges]
        frame["plausible_high"] = [high for _, high in ranges]
        return with_messages(frame, "basis", (row[-1] for row in rows))
