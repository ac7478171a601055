"""A SPiCT result projected under any catch or F, with SPiCT's own uncertainty.

An F is a median: the whole distribution of F is scaled to it, and goes on as a random walk. A
catch is taken in full from each draw. In advice a draw's biomass counts relative to its own
Bmsy, unless the user gives points for biomass.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import ndtri

from baranov import messages as msg
from baranov.advice.points import Points
from baranov.advice.projection import PlainOutcome, Population, Projection, median
from baranov.advice.settings import AdviceSettings, Quantity, Rule
from baranov.arrays import Bools, Floats
from baranov.data.record import Record
from baranov.data.result import Result
from baranov.data.timed import Observed, TimedSeries
from baranov.errors import refusal
from baranov.limits import require_within
from baranov.models.spict.future import Future
from baranov.models.spict.layout import Layout
from baranov.models.spict.records import Estimates
from baranov.models.spict.search import Search
from baranov.models.spict.settings import LIMIT, TRIGGER, ReferencePoints, SpictSettings

DRAWS = 5001
_MOST_UNCORRELATED = 600
_SECANT_STEPS = 50


class SpictProjection(Projection):
    """It starts in the year after the last whole year of catch.

    Attributes:
        mean_over_f: A year's mean F over the F that is asked for and reported.
    """

    BIOMASS = "biomass"
    RULES = (Rule.PRODUCTION, Rule.ICES, Rule.BABAYAN, Rule.A, Rule.B, Rule.C)
    SETTINGS = (
        *(*Quantity, "seed", "rule", "tac_year", "intermediate", "previous_tac"),
        *("previous_advice", "rebuild_to_blim", "babayan_f0", "points", "max_f", "tac_change"),
    )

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
        self._awaited_catch: float | None = None

    @property
    def earliest_tac_year(self) -> int:
        return self.fit.management_year

    def first(self, years: int) -> _Stocks:
        require_within("years", years)
        awaited = range(self.first_year, self.first_year + (years if self._awaited_catch else 0))
        data = self.result.data
        for year in awaited:
            data = _with_catch(data, year, self._awaited_catch or 0.0)
        search, x = Search(Layout(data, self._fit_settings)), self.fit.x
        later = np.tile(x[-2:], search.layout.points - len(x) // 2)
        point = search.problem.at(self.fit.theta, np.append(x, later))
        if point is None:
            raise refusal("spict-no-states")
        normals = _Normals(np.random.default_rng(self.settings.seed))
        future = Future(search, point, self._covariance, self.first_year, normals)
        stochastic = self.fit.points_used == ReferencePoints.STOCHASTIC
        setting = _Setting(self, future, awaited, *future.point_deviations(stochastic))
        start = np.array([future.log_b]), future.b_deviation, np.ones(1), future.g_deviation
        return setting.stocks(self.first_year, future.f, *start)

    @property
    def _fit_settings(self) -> SpictSettings:
        """With the seasons as fitted, whatever catches are added."""
        settings: SpictSettings = self.result.settings.changed(seasons=self.fit.seasons)
        return settings

    def add_points(self, points: Points) -> Iterable[Record]:
        stochastic = self.fit.points_used == ReferencePoints.STOCHASTIC
        basis = msg.note("basis-spict-stochastic" if stochastic else "basis-spict-deterministic")
        for name in ("bmsy", "fmsy", "msy"):
            estimate, low, high = self.fit.quantity(name)
            points.offer(name, estimate, basis, low, high)
        bmsy = points.all["bmsy"]
        for name, share in (("blim", LIMIT), ("btrigger", TRIGGER)):
            basis = msg.note("basis-share-of-bmsy", share=share)
            points.offer(name, share * bmsy.value, basis, share * bmsy.low, share * bmsy.high)
        return ()

    def measured_by(self, points: Mapping[str, float]) -> Self:
        """For advice. A catch given for the years before the TAC counts as an observation."""
        own, given = copy(self), self.settings.points.model_dump(exclude_none=True)
        own.relative_f = not any(name.startswith("f") for name in given)
        own.relative_biomass = not any(name.startswith("b") for name in given)
        own.mean_over_f = self.fit.mean_over_target
        own.status_quo = self.status_quo / own.mean_over_f
        own._awaited_catch = self.settings.intermediate.catch or self.settings.intermediate.landings
        return own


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

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng, self._earlier = rng, np.zeros((DRAWS // 2, 0))

    def __call__(self, count: int) -> Floats:
        half = self._rng.standard_normal((DRAWS // 2, count))
        if self._earlier.shape[1] + count <= _MOST_UNCORRELATED:
            half = np.linalg.qr(half - self._earlier @ (self._earlier.T @ half))[0]
            self._earlier = np.hstack([self._earlier, half])
            half = half * np.sqrt(DRAWS / 2)
        return np.hstack([np.zeros((count, 1)), half.T, -half.T])


@dataclass(frozen=True)
class _Setting:
    """What all years share. ``awaited`` are those whose catch was added to the observations."""

    projection: SpictProjection
    future: Future
    awaited: range
    bmsy_deviation: Floats
    fmsy_deviation: Floats

    @cached_property
    def scores(self) -> Floats:
        scores: Floats = ndtri((np.arange(DRAWS) + 0.5) / DRAWS)
        return scores

    def spread(self, centre: Floats, deviation: Floats) -> Floats:
        """Draws about one centre are moved to their exact quantiles, so no seed moves a TAC."""
        if len(centre) == 1:
            exact = np.empty(DRAWS)
            exact[np.argsort(deviation)] = self.scores * deviation.std()
            deviation = exact
        return centre * np.exp(deviation)

    def stocks(
        self, year: int, f: float, log_b: Floats, b: Floats, shares: Floats, g: Floats
    ) -> _Stocks:
        relative = self.spread(shares, g + self.future.season_deviation)
        middle, max_f = median(relative), self.projection.settings.max_f
        unchanged = f / self.projection.mean_over_f * relative / middle
        return _Stocks(year, unchanged, max_f, self, log_b, b, shares / middle, g)


@dataclass(frozen=True)
class _Stocks(Population):
    """All draws share one centre until a catch is taken; then each has its own.

    Attributes:
        log_b: The centres of log B; ``b`` and ``g`` are the deviations of log B and log G.
        shares: The centres of F, over the median F.
    """

    setting: _Setting
    log_b: Floats
    b: Floats
    shares: Floats
    g: Floats

    def fished(self, f: Floats | float) -> PlainOutcome:
        own = self.setting
        level = float(np.median(f)) * own.projection.mean_over_f
        future, centres = own.future, level * self.shares
        path, catches = future.centre(self.year, self.log_b, centres)
        catch, b, g = future.deviations(self.year, self.log_b[0], centres[0], self.b, self.g)
        deviation = self.g + future.season_deviation
        return self._outcome(
            own.spread(centres, deviation),
            own.spread(centres / own.projection.fmsy, deviation - own.fmsy_deviation),
            own.spread(catches.sum(axis=0), catch),
            np.zeros(DRAWS, dtype=bool),
            own.stocks(self.year + 1, level, path[-1], b, self.shares, g),
        )

    def taking(self, tonnes: Floats | float, landed: bool = False) -> PlainOutcome:
        own, future = self.setting, self.setting.future
        if not np.any(tonnes):
            return self.fished(0.0)
        if self.year in own.awaited:
            outcome, catch = self.fished(self.unchanged_f), np.full(DRAWS, tonnes)
            f = outcome.f * future.noise(self.year).pattern.mean()
            return replace(outcome, f=f, catch=catch, series={**outcome.series, "catch": catch})
        middle = self._f_taking(self.log_b[:1], np.array([np.median(tonnes)]))[0]
        deviation, b, g = future.deviations(self.year, self.log_b[0], middle, self.b, None)
        f = self._f_taking(self.log_b, tonnes * np.exp(-deviation))
        path, catches = future.centre(self.year, self.log_b, f)
        short, level = f == self._highest, median(f)
        catch = np.where(short, catches.sum(axis=0) * np.exp(deviation), tonnes)
        relative = f / (own.projection.fmsy * np.exp(own.fmsy_deviation))
        shares = f / level if level else self.shares
        following = own.stocks(self.year + 1, level, path[-1], b, shares, g)
        return self._outcome(f, relative, catch, short, following)

    @property
    def _highest(self) -> float:
        return self.max_f * self.setting.projection.mean_over_f

    def _f_taking(self, log_b: Floats, wanted: Floats) -> Floats:
        """By secants from zero, which approach a concave curve's root from below."""
        before, had = np.zeros((2, len(wanted)))
        f = np.minimum(wanted / np.exp(log_b) / 2, self._highest)
        for _ in range(_SECANT_STEPS):
            got = self.setting.future.centre(self.year, log_b, f)[1].sum(axis=0)
            is_open = (np.abs(got - wanted) > 1e-9 * wanted) & (
                (f < self._highest) | (got > wanted)
            )
            is_open &= got != had
            if not is_open.any():
                break
            step = (wanted - got) * (f - before) / np.where(is_open, got - had, np.inf)
            before, had, f = f, got, np.clip(f + step, f / 10, self._highest)
        return f

    def _outcome(
        self, f: Floats, f_over_fmsy: Floats, catch: Floats, short: Bools, following: _Stocks
    ) -> PlainOutcome:
        own, centres = self.setting, np.exp(self.log_b)
        f = f / own.projection.mean_over_f
        relative = own.spread(centres, self.b - own.bmsy_deviation)
        biomass = relative if own.projection.relative_biomass else own.spread(centres, self.b)
        series = {"f": f, "biomass": biomass, "catch": catch}
        series |= {"b_over_bmsy": relative / own.projection.bmsy, "f_over_fmsy": f_over_fmsy}
        return PlainOutcome(self, f, catch, biomass, short, series, following)
