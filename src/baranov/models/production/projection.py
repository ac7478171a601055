"""The draws of a production result, stored or fresh, projected under any catch.

These models know B/Bmsy and F/Fmsy far better than B and F. So in advice a draw's biomass counts
relative to its own Bmsy, and its F to its own Fmsy, unless the user gives points of that kind.
F is the catch over the biomass at the start of the year.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.advice.forecast.projection import PlainOutcome, Population, Projection
from baranov.advice.points import Points, Source
from baranov.advice.settings import AdviceSettings, Quantity, Rule
from baranov.arrays import Bools, Floats
from baranov.data.central import central_series
from baranov.data.record import Record
from baranov.data.result import Result
from baranov.errors import refusal
from baranov.limits import require_within
from baranov.models.production.candidates import candidate_named
from baranov.models.production.dynamics import MOST_TAKEN, Candidate
from baranov.models.production.fits import generator
from baranov.models.production.forecast import ConstantCatches, constant_catches
from baranov.models.production.settings import Errors, ProductionSettings
from baranov.models.production.state_space import to_biomass, to_state

_NO_LIMIT = 1e6
"""For F: the dynamics have their own limit on the share of the stock that can be taken."""
_TRIGGER = 0.5
"""Btrigger as a share of Bmsy, unless Blim is higher."""


class ProductionProjection(Projection):
    """It starts in the year after the last catch, with parameter, process and model uncertainty."""

    BIOMASS = "biomass"
    RULES = (Rule.PRODUCTION, Rule.ICES, Rule.BABAYAN, Rule.A, Rule.B, Rule.C)
    SETTINGS = (
        *(*Quantity, "seed", "rule", "tac_year", "intermediate", "previous_tac"),
        *("previous_advice", "rebuild_to_blim", "babayan_f0", "points", "tac_change"),
    )

    def __init__(self, result: Result, settings: AdviceSettings, *, odd: bool = True) -> None:
        super().__init__(result, settings)
        if "draws" not in result.tables:
            raise refusal("no-draws")
        self._table = table = result.tables["draws"]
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

    def first(self, years: int) -> _Stocks:
        require_within("years", years)
        table, catch = self._table, self.result.data.known_catch[-1]
        walks = [
            _Walk.first(table, str(name), self.result.settings, catch)
            for name in dict.fromkeys(table["model"])
        ]
        f = (self._last_f * self.f_scale)[: self.draws]
        return _Stocks(self.first_year, f, _NO_LIMIT, self, table["biomass_0"].to_numpy(), walks)

    def noise(self, year: int) -> Floats:
        """Standard normal, (draws,): the same under every catch."""
        while len(self._noise) <= year - self.first_year:
            self._noise.append(self._rng.standard_normal(len(self._table)))
        return self._noise[year - self.first_year]

    def add_points(self, points: Points) -> Iterable[Record]:
        """Medians of the draws. The result's own risks are counted anew against this Blim."""
        result, own = self.result, self.result.settings
        for name, drawn in (("bmsy", self.bmsy), ("fmsy", self.fmsy), ("msy", self._table["msy"])):
            low, median, high = np.quantile(drawn, (0.025, 0.5, 0.975))
            points.offer(name, median, msg.note("basis-production"), low, high)
        bmsy = points.all["bmsy"]
        points.offer("blim", own.limit_biomass, msg.note("basis-given"), source=Source.USER)
        for name, share in (("blim", own.limit), ("btrigger", _TRIGGER)):
            if share * bmsy.value < points.values.get("blim", 0):
                points.offer(name, points.get("blim"), msg.note("basis-equal", point="Blim"))
            basis = msg.note("basis-share-of-bmsy", share=share)
            points.offer(name, share * bmsy.value, basis, share * bmsy.low, share * bmsy.high)
        if ConstantCatches.find(result) is None:
            return ()
        return [self.constant_catches(result, None if self._is_relative else points.get("blim"))]

    @classmethod
    def constant_catches(cls, result: Result, limit: float | None) -> ConstantCatches:
        """``limit`` is a biomass; without one, each draw has its share of its own Bmsy."""
        projection = cls(result, AdviceSettings(seed=result.settings.seed), odd=False)
        return constant_catches(projection, projection.bmsy, limit)

    @property
    def _is_relative(self) -> bool:
        """Whether the user has given no point as a biomass."""
        given = self.settings.points.model_dump(exclude_none=True)
        return not (self.result.settings.limit_biomass or any(n.startswith("b") for n in given))

    def measured_by(self, points: Mapping[str, float]) -> Self:
        scaled, given = copy(self), self.settings.points.model_dump(exclude_none=True)
        scaled.relative_f = not any(name.startswith("f") for name in given)
        scaled.relative_biomass = self._is_relative
        if scaled.relative_f:
            scaled.f_scale = points["fmsy"] / self.fmsy
        if scaled.relative_biomass:
            scaled.biomass_scale = points["bmsy"] / self.bmsy
        scaled.status_quo = float(np.median(self._last_f * scaled.f_scale))
        return scaled


@dataclass(frozen=True)
class _Stocks(Population):
    """``biomass`` is each draw's own, unscaled, for every row of the table of draws."""

    projection: ProductionProjection
    biomass: Floats
    walks: list[_Walk]

    def fished(self, f: Floats | float) -> PlainOutcome:
        return self._fish(np.resize(f, len(self.biomass)) * self.biomass / self.projection.f_scale)

    def taking(self, tonnes: Floats | float, landed: bool = False) -> PlainOutcome:
        return self._fish(np.resize(tonnes, len(self.biomass)).astype(float))

    def _fish(self, asked: Floats) -> PlainOutcome:
        own, used = self.projection, slice(self.projection.draws)
        catch, after = np.empty((2, len(asked)))
        walks = []
        for walk in self.walks:
            rows = walk.rows
            moved, catch[rows] = walk.step(asked[rows], own.noise(self.year)[rows])
            after[rows] = moved.parameters["K"] * moved.biomass[0]
            walks.append(moved)
        f = catch / self.biomass
        series = {
            "f": (f * own.f_scale)[used],
            "biomass": (self.biomass * own.biomass_scale)[used],
            "catch": catch[used],
            "b_over_bmsy": (self.biomass / own.bmsy)[used],
            "f_over_fmsy": (f / own.fmsy)[used],
        }
        following = _Stocks(self.year + 1, series["f"], self.max_f, own, after, walks)
        figures = series["f"], series["catch"], series["biomass"], (catch < asked)[used]
        return PlainOutcome(self, *figures, series, following)


@dataclass(frozen=True)
class _Walk:
    """The draws of one candidate. Biomass, (lags, draws), and the last catch are shares of K."""

    candidate: Candidate
    errors: Errors
    rows: Bools
    parameters: dict[str, Floats]
    biomass: Floats
    earlier_catch: Floats

    @classmethod
    def first(
        cls, table: pd.DataFrame, name: str, settings: ProductionSettings, catch: float
    ) -> _Walk:
        candidate, rows = candidate_named(name, settings), (table["model"] == name).to_numpy()
        p = {str(key): table[key].to_numpy(float)[rows] for key in table.columns.drop("model")}
        lags = [p[f"biomass_{lag}"] for lag in range(candidate.order)]
        return cls(candidate, settings.errors, rows, p, np.array(lags) / p["K"], catch / p["K"])

    def step(self, asked: Floats, noise: Floats) -> tuple[_Walk, Floats]:
        """Next year's draws, and the catch achieved."""
        p, errors = self.parameters, self.errors
        k, advance = p["K"], self.candidate.dynamics(p)
        _, share = advance(self.biomass, asked / k, self.earlier_catch)
        catch = asked * (MOST_TAKEN / np.maximum(share, MOST_TAKEN))
        expected, _ = advance(self.biomass, catch / k, self.earlier_catch)
        state = to_state(expected, errors) + p["process_sd"] * noise
        biomass = np.vstack([to_biomass(state, errors), self.biomass[:-1]])
        return replace(self, biomass=biomass, earlier_catch=catch / k), catch
