"""The projection of a yearly biomass model that stores draws of its parameters and last biomass.

The table ``draws`` has ``bmsy``, ``msy`` and ``biomass_0``, the biomass after the last catch. F is
the catch over the biomass at the start of the year.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from baranov import messages as msg
from baranov.advice.biomass.projection import BiomassProjection
from baranov.advice.forecast.projection import PlainOutcome, Population
from baranov.advice.settings import AdviceSettings
from baranov.arrays import Floats
from baranov.data.central import central_series
from baranov.data.result import Result
from baranov.errors import refusal
from baranov.limits import require_within
from baranov.messages import Message
from baranov.numerics.streams import generator

_NO_LIMIT = 1e6
"""For F: the dynamics have their own limit on the share of the stock that can be taken."""


BEST_FIT_DRAWS = "best_fit_draws"
"""The table of a quick refit's draws. They lack the error of the parameters, so they are enough
for a back-test's past forecast, and must never carry advice."""


class DrawnProjection(BiomassProjection):
    """A model need only say how its draws `step` through a year."""

    needs_intervals = False

    def __init__(self, result: Result, settings: AdviceSettings, *, odd: bool = True) -> None:
        super().__init__(result, settings)
        if "draws" not in result.tables:
            raise refusal("no-draws")
        self.table = table = result.tables["draws"]
        self.first_year = result.data.first_year + len(result.data.known_catch)
        self.last_catch_year = last = self.first_year - 1
        self.draws = (len(table) - 1) | 1 if odd else len(table)
        self.bmsy = table["bmsy"].to_numpy(float)
        self.fmsy = table["msy"].to_numpy(float) / self.bmsy
        self.f_scale = self.biomass_scale = np.ones(len(table))
        # The draws hold only the biomass after the last catch; the summary's trend steps them back.
        summary = central_series(result.summary)
        biomass, catch = summary["biomass"], summary["catch"]
        self._last_f = catch[last] * (biomass[last + 1] / biomass[last]) / table["biomass_0"].values
        self.status_quo = float(np.median(self._last_f))
        self._rng, self._noise = generator(settings.seed, "projection"), list[Floats]()

    @abstractmethod
    def step(self, state: Floats, asked: Floats, noise: Floats) -> tuple[Floats, Floats]:
        """Next year's state, and the catch achieved. ``noise`` is standard normal, by draw."""

    def first_state(self) -> Floats:
        """(rows, draws). The first row is the biomass, and any others are the model's memory."""
        return self.table["biomass_0"].to_numpy(float)[None]

    def first(self, years: int) -> _Stocks:
        require_within("years", years)
        f = (self._last_f * self.f_scale)[: self.draws]
        return _Stocks(self.first_year, f, _NO_LIMIT, self, self.first_state())

    def noise(self, year: int) -> Floats:
        """The same under every catch."""
        while len(self._noise) <= year - self.first_year:
            self._noise.append(self._rng.standard_normal(len(self.table)))
        return self._noise[year - self.first_year]

    def estimate(self, name: str) -> tuple[float, Message, float, float]:
        drawn = {"bmsy": self.bmsy, "fmsy": self.fmsy, "msy": self.table["msy"].to_numpy()}[name]
        low, median, high = np.quantile(drawn, (0.025, 0.5, 0.975))
        return median, msg.note("basis-production"), low, high

    def measured_by(self, points: Mapping[str, float]) -> Self:
        scaled = super().measured_by(points)
        if scaled.relative_f:
            scaled.f_scale = points["fmsy"] / self.fmsy
        if scaled.relative_biomass:
            scaled.biomass_scale = points["bmsy"] / self.bmsy
        scaled.status_quo = float(np.median(self._last_f * scaled.f_scale))
        return scaled


@dataclass(frozen=True)
class _Stocks(Population):
    """``state`` is each draw's own, unscaled, for every row of the table of draws."""

    projection: DrawnProjection
    state: Floats

    def fished(self, f: Floats | float) -> PlainOutcome:
        biomass = self.state[0]
        return self.taking(np.resize(f, len(biomass)) * biomass / self.projection.f_scale)

    def taking(self, tonnes: Floats | float, landed: bool = False) -> PlainOutcome:
        model, used, biomass = self.projection, slice(self.projection.draws), self.state[0]
        asked = np.resize(tonnes, len(biomass)).astype(float)
        after, catch = model.step(self.state, asked, model.noise(self.year))
        f = catch / biomass
        series = {
            "f": (f * model.f_scale)[used],
            "biomass": (biomass * model.biomass_scale)[used],
            "catch": catch[used],
            "b_over_bmsy": (biomass / model.bmsy)[used],
            "f_over_fmsy": (f / model.fmsy)[used],
        }
        following = _Stocks(self.year + 1, series["f"], self.max_f, model, after)
        figures = series["f"], series["catch"], series["biomass"], (catch < asked)[used]
        return PlainOutcome(self, *figures, series, following)
