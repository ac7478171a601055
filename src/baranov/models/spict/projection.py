"""A SPiCT result projected under any catch or F, with SPiCT's own uncertainty."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from baranov import messages as msg
from baranov.advice.biomass.projection import BiomassProjection
from baranov.advice.forecast.projection import Population
from baranov.advice.settings import AdviceSettings, Quantity
from baranov.arrays import Floats
from baranov.data.result import Result
from baranov.data.timed import Observed, TimedSeries
from baranov.errors import refusal
from baranov.limits import require_within
from baranov.messages import Message
from baranov.models.spict.future import Future
from baranov.models.spict.layout import Layout
from baranov.models.spict.records import Estimates
from baranov.models.spict.search import Search
from baranov.models.spict.settings import ReferencePoints
from baranov.models.spict.stocks import Scale, Setting

DRAWS = 5001
_ROUGH_DRAWS = 601
_MOST_UNCORRELATED = 600


class SpictProjection(BiomassProjection):
    """It starts in the year after the last whole year of catch.

    Attributes:
        mean_over_f: A year's mean F over the F that is asked for and reported.
    """

    SETTINGS = (*BiomassProjection.SETTINGS, "max_f", "observe_intermediate")
    needs_intervals = False

    def __init__(self, result: Result, settings: AdviceSettings) -> None:
        super().__init__(result, settings)
        self.fit = fit = Estimates.of(result)
        if fit.covariance is None:
            raise refusal("spict-no-covariance")
        self._covariance = fit.covariance.to_numpy(float)
        self.last_catch_year = result.data.last_catch_year
        self.first_year, self.draws = self.last_catch_year + 1, DRAWS
        self.status_quo = float(result.summary["f"][fit.management_year])
        self.bmsy, self.fmsy = fit.quantity("bmsy")[0], fit.quantity("fmsy")[0]
        self.mean_over_f = 1.0
        self._is_advice = False

    @property
    def earliest_tac_year(self) -> int:
        return self.fit.management_year

    def roughly(self) -> Self:
        rough = copy(self)
        rough.draws = _ROUGH_DRAWS
        return rough

    def first(self, years: int) -> Population:
        require_within("years", years)
        data, awaited = self._with_given_catches(years)
        # The seasons stay as fitted, whatever catches are added.
        layout = Layout(data, self.result.settings.changed(seasons=self.fit.seasons))
        search, x = Search(layout), self.fit.x
        later = np.tile(x[-2:], layout.points - len(x) // 2)
        point = search.problem.at(self.fit.theta, np.append(x, later))
        if point is None:
            raise refusal("spict-no-states")
        normals = _Normals(np.random.default_rng(self.settings.seed), self.draws)
        future = Future(search, point, self._covariance, self.first_year, normals)
        stochastic = self.fit.points_used == ReferencePoints.STOCHASTIC
        relative = bool(self.relative_f), bool(self.relative_biomass)
        scale = Scale(self.bmsy, self.fmsy, self.settings.max_f, self.mean_over_f, *relative)
        before_tac = range(self.first_year, self.first_year + years * self._is_advice)
        setting = Setting(future, scale, awaited, before_tac, *future.point_deviations(stochastic))
        start = future.log_b, future.b_deviation, future.g_deviation
        return setting.normal(self.first_year, future.f, *start)

    def _with_given_catches(self, years: int) -> tuple[TimedSeries, range]:
        """The data, and the years whose catch has joined them.

        A catch before the TAC is a removal, unless the settings ask for R's way.
        """
        data, year, given = self.result.data, self.first_year, self.settings.intermediate
        while self._is_advice and year < self.first_year + years:
            quantity, catch = given.target_in(year) or (None, 0.0)
            cap = given.cap_in(year)
            catch = catch if cap is None else min(catch, cap)
            if quantity not in (Quantity.CATCH, Quantity.LANDINGS) or not catch:
                break
            longer = _with_catch(data, year, catch)  # It refuses less than is already taken.
            if not self.settings.observe_intermediate:
                break
            data, year = longer, year + 1
        return data, range(self.first_year, year)

    def estimate(self, name: str) -> tuple[float, Message, float, float]:
        stochastic = self.fit.points_used == ReferencePoints.STOCHASTIC
        basis = msg.note("basis-spict-stochastic" if stochastic else "basis-spict-deterministic")
        value, low, high = self.fit.quantity(name)
        return value, basis, low, high

    def measured_by(self, points: Mapping[str, float]) -> Self:
        scaled = super().measured_by(points)
        scaled.mean_over_f = self.fit.mean_over_target
        scaled.status_quo = self.status_quo / scaled.mean_over_f
        scaled._is_advice = True
        return scaled


def _with_catch(data: TimedSeries, year: int, total: float) -> TimedSeries:
    """With what is left of this total for the rest of the year."""
    catch = data.catch.where(data.catch.end <= data.catch.known.end[-1])
    start, taken = catch.end[-1], float(catch.known.share_in(year) @ catch.known.value)
    if total <= taken:
        raise refusal("spict-catch-already-taken", year=year, total=total, taken=taken)
    rest = Observed.of(
        np.append(catch.time, start),
        np.append(catch.value, total - taken),
        np.append(catch.length, year + 1 - start),
        np.append(catch.sd_factor, 1.0),
    )
    return replace(data, catch=rest)


class _Normals:
    """Draw 0 is zero, and the rest come in opposite pairs, so medians are exact.

    The first few hundred numbers are made uncorrelated, so standard deviations are exact too.
    """

    def __init__(self, rng: np.random.Generator, draws: int) -> None:
        self._rng, self._draws, self._earlier = rng, draws, np.zeros((draws // 2, 0))

    def __call__(self, count: int) -> Floats:
        half = self._rng.standard_normal((self._draws // 2, count))
        if self._earlier.shape[1] + count <= min(_MOST_UNCORRELATED, len(half)):
            half = np.linalg.qr(half - self._earlier @ (self._earlier.T @ half))[0]
            self._earlier = np.hstack([self._earlier, half])
            half = half * np.sqrt(self._draws / 2)
        return np.hstack([np.zeros((count, 1)), half.T, -half.T])
