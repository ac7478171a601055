"""The draws of a production ensemble, each stepped by its own candidate model."""

from collections.abc import Iterable

import numpy as np

from baranov.advice.biomass.draws import DrawnProjection
from baranov.advice.points import Points
from baranov.advice.settings import AdviceSettings
from baranov.arrays import Floats
from baranov.data.record import Record
from baranov.data.result import Result
from baranov.models.production.candidates import candidate_named
from baranov.models.production.dynamics import MOST_TAKEN
from baranov.models.production.forecast import ConstantCatches, constant_catches
from baranov.models.production.state_space import to_biomass, to_state


class ProductionProjection(DrawnProjection):
    """Its state is the biomass of this year and of earlier ones, and then last year's catch."""

    def __init__(self, result: Result, settings: AdviceSettings, *, odd: bool = True) -> None:
        super().__init__(result, settings, odd=odd)
        self.limit, self.limit_biomass = result.settings.limit, result.settings.limit_biomass
        self._candidates = []
        parameters = self.table.drop(columns="model")
        for name in dict.fromkeys(self.table["model"]):
            rows = (self.table["model"] == name).to_numpy()
            p = {str(key): column.to_numpy(float)[rows] for key, column in parameters.items()}
            self._candidates.append((candidate_named(str(name), result.settings), rows, p))

    def first_state(self) -> Floats:
        lags = max(candidate.order for candidate, _, _ in self._candidates)
        biomass = self.table[[f"biomass_{lag}" for lag in range(lags)]].to_numpy(float).T
        return np.vstack([biomass, np.full(len(self.table), self.result.data.known_catch[-1])])

    def step(self, state: Floats, asked: Floats, noise: Floats) -> tuple[Floats, Floats]:
        errors, after = self.result.settings.errors, np.roll(state, 1, axis=0)
        for candidate, rows, p in self._candidates:
            k, advance = p["K"], candidate.dynamics(p)
            biomass, earlier_catch = state[: candidate.order, rows] / k, state[-1, rows] / k
            _, share = advance(biomass, asked[rows] / k, earlier_catch)
            after[-1, rows] = catch = asked[rows] * (MOST_TAKEN / np.maximum(share, MOST_TAKEN))
            expected, _ = advance(biomass, catch / k, earlier_catch)
            disturbed = to_state(expected, errors) + p["process_sd"] * noise[rows]
            after[0, rows] = k * to_biomass(disturbed, errors)
        return after, after[-1]

    def add_points(self, points: Points) -> Iterable[Record]:
        """The result's own risks are counted anew against this Blim."""
        super().add_points(points)
        if ConstantCatches.find(self.result) is None:
            return ()
        limit = points.get("blim") if self.has_absolute_points else None
        return [self.constant_catches(self.result, limit)]

    @classmethod
    def constant_catches(cls, result: Result, limit: float | None) -> ConstantCatches:
        """``limit`` is a biomass; without one, each draw has its share of its own Bmsy."""
        projection = cls(result, AdviceSettings(seed=result.settings.seed), odd=False)
        return constant_catches(projection, projection.bmsy, limit)
