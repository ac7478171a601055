"""The projection of the histories, and how far each stated range moves the status and the TAC."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from baranov.advice.advise import bare_tac
from baranov.advice.biomass.draws import DrawnProjection
from baranov.advice.points import Points
from baranov.advice.settings import AdviceSettings
from baranov.arrays import Floats
from baranov.data.record import Record, stored
from baranov.data.result import Result
from baranov.errors import InputError
from baranov.models.production.dynamics import MOST_TAKEN
from baranov.models.production.surplus import CURVES

RANGES = ("depletion", "r", "first_depletion")
_END = 0.1
"""The share of the draws that stands for each end of a range."""


@dataclass(frozen=True)
class RangeEffects(Record):
    """A row for each ``end`` of each ``setting``: the medians of the draws nearest to it."""

    rows: pd.DataFrame = stored("range_effects")


@dataclass(frozen=True)
class RangeTacs(Record):
    """The ``tac`` for each row of `RangeEffects`."""

    rows: pd.DataFrame = stored("range_tacs")


def ends_of_ranges(draws: pd.DataFrame) -> Iterator[tuple[dict[str, str], pd.DataFrame]]:
    count = round(_END * len(draws))
    for name in RANGES:
        yield {"setting": name, "end": "low"}, draws.nsmallest(count, name)
        yield {"setting": name, "end": "high"}, draws.nlargest(count, name)


class CatchOnlyProjection(DrawnProjection):
    def __init__(self, result: Result, settings: AdviceSettings) -> None:
        super().__init__(result, settings)
        self._steps = []
        for name in dict.fromkeys(self.table["model"]):
            rows, candidate = (self.table["model"] == name).to_numpy(), CURVES[name]
            p = {each.name: self.table[each.name].to_numpy()[rows] for each in candidate.parameters}
            self._steps.append((rows, self.table["K"].to_numpy()[rows], candidate.dynamics(p)))

    def step(self, state: Floats, asked: Floats, noise: Floats) -> tuple[Floats, Floats]:
        after, catch = np.empty_like(state), np.empty_like(asked)
        for rows, k, advance in self._steps:
            left, wanted = state[:, rows] / k, asked[rows] / k
            share = advance(left, wanted, wanted)[1]
            catch[rows] = asked[rows] * (MOST_TAKEN / np.maximum(share, MOST_TAKEN))
            after[0, rows] = k * advance(left, catch[rows] / k, wanted)[0]
        return after * np.exp(self.result.settings.process_noise * noise), catch

    def add_points(self, points: Points) -> Iterable[Record]:
        super().add_points(points)
        if RangeEffects.find(self.result) is None:
            return ()
        rows = [labels | {"tac": self._tac(draws)} for labels, draws in ends_of_ranges(self.table)]
        return [RangeTacs(pd.DataFrame(rows))]

    def _tac(self, draws: pd.DataFrame) -> float:
        tables = {"summary": self.result.tables["summary"], "draws": draws}
        try:
            return bare_tac(replace(self.result, tables=tables), self.settings)
        except InputError:  # The user's points are not in order with those of these draws.
            return np.nan
