"""The stock after the last catch, by the delta method.

A log is a centre, which follows the model's equations, plus a deviation that is linear in
independent standard normal numbers. A deviation has one column for each draw of those numbers.
With the unit vectors for draws, its length is its standard deviation.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from baranov.arrays import Floats
from baranov.models.spict.layout import CURVE
from baranov.models.spict.search import Search
from baranov.models.spict.tables import curve_of
from baranov.numerics.laplace.problem import Point

Normals = Callable[[int], Floats]
"""Gives so many more standard normal numbers: (count, draws)."""

_TINY = 1e-20
_LONGEST_STEP = 0.5
"""Of growth in log B. It keeps Euler's method stable in a draw with an extreme r."""
_DEEPEST = 30.0
"""How far log B may fall below log K, so that a collapsed draw stays a number."""


@dataclass(frozen=True)
class Noise:
    """The process noise of each step of a year.

    Attributes:
        mean: (steps,), of log B. It is zero once the observations have ended.
        biomass: (steps, draws), its deviations; ``fishing`` has those of log G.
        pattern: (steps,), F over its level, which is its value at the end of the observations.
    """

    mean: Floats
    biomass: Floats
    fishing: Floats
    pattern: Floats


class Future:
    """What a fit knows from the start of ``year`` on.

    Attributes:
        log_b: At the start of that year; ``b_deviation`` and ``g_deviation`` are of log B and G.
        f: The level of F at the end of the observations, without the season.
        season_deviation: Of the log of F/G, averaged over a year.
    """

    def __init__(
        self, search: Search, point: Point, covariance: Floats, year: int, normals: Normals
    ) -> None:
        layout = self._layout = search.layout
        self.year, self._normals, self._theta = year, normals, point.theta
        self._curve = point.theta[: len(CURVE)]
        first, last = layout.point_of(year), layout.point_of(layout.management_year)
        self._theta_deviation = _root(covariance) @ normals(len(covariance))
        chosen = np.arange(2 * first, 2 * last + 2)
        units = np.zeros((len(point.x), len(chosen)))
        units[chosen, np.arange(len(chosen))] = 1.0
        states = _root(point.factor.solve_many(units)[chosen]) @ normals(len(chosen))
        states += search.problem.sensitivity(point)[0][chosen] @ self._theta_deviation

        seasons = layout.places("season")
        season = np.exp(layout.basis @ point.theta[seasons])
        self._seasonal = layout.basis @ self._theta_deviation[seasons]
        self._season, self.season_deviation = season / season.mean(), _mean(self._seasonal, season)
        self.log_b = point.x[2 * first]
        self.b_deviation, self.g_deviation = states[0], states[1] - states[0]
        self.f = float(np.exp(point.x[2 * last + 1] - point.x[2 * last]) * season.mean())
        self._noise = self._estimated_noise(search, point, states, first) if last > first else []

    def _estimated_noise(
        self, search: Search, point: Point, states: Floats, first: int
    ) -> list[Noise]:
        """For the years after the last catch that other observations bear on."""
        term, steps, count = search.process, self._layout.steps, len(states) // 2 - 1
        means, slopes = term.linearised(term.residual, point.x, point.theta)
        noise = np.zeros((count, 2, states.shape[1]))
        for k in range(count):
            theta = self._theta_deviation[term.parameter_index[first + k]]
            noise[k] = slopes[first + k] @ np.vstack([states[2 * k : 2 * k + 4], theta])
        log_g = (point.x[1::2] - point.x[::2])[first:]
        pattern, mean = np.exp(log_g - log_g[count]), means[first:, 0]
        years = (slice(start, start + steps) for start in range(0, count, steps))
        return [Noise(mean[k], noise[k, 0], noise[k, 1], pattern[k] * self._season) for k in years]

    def noise(self, year: int) -> Noise:
        """The same under every catch."""
        layout, steps = self._layout, self._layout.steps
        sd = np.exp(self._theta[[layout.place("biomass_sd"), layout.place("f_sd")]]) / steps**0.5
        while len(self._noise) <= year - self.year:
            biomass, fishing = sd[:, None, None] * self._normals(2 * steps).reshape(2, steps, -1)
            self._noise.append(Noise(np.zeros(steps), biomass, fishing, self._season))
        return self._noise[year - self.year]

    def point_deviations(self, stochastic: bool) -> Floats:
        """Of log Bmsy and log Fmsy: (2, draws)."""
        slopes = _slopes(lambda theta: np.log(curve_of(theta).points(stochastic)[1:]), self._curve)
        return np.asarray(slopes @ self._theta_deviation[: len(CURVE)])

    def centre(self, year: int, log_b: Floats, f: Floats) -> tuple[Floats, Floats]:
        """log B at each point of the year and the catch of each step, for F at these levels."""
        noise, curve, step = self.noise(year), curve_of(self._theta), 1 / self._layout.steps
        fishing = np.outer(noise.pattern * step, f)
        path = np.empty((len(fishing) + 1, max(len(log_b), len(f))))
        path[0] = log_b
        for k, taken in enumerate(fishing):
            path[k + 1] = path[k] + curve.growth(path[k]) * step - taken + noise.mean[k]
        return path, fishing * np.exp(path[:-1])

    def catch(self, year: int, log_b: Floats, f: Floats) -> Floats:
        """The whole year's, of the `centre`."""
        return np.asarray(self.centre(year, log_b, f)[1].sum(axis=0))

    def drawn(self, year: int, log_b: Floats, f: Floats, rows: Any) -> tuple[Floats, Floats]:
        """log B at the end of the year and the catch, for the draws ``rows`` as single stocks."""
        noise, step, (log_m, log_k) = self.noise(year), 1 / self._layout.steps, self._sizes[:, rows]
        curve, catch = curve_of((log_m, log_k, *self._curve[2:])), np.zeros(len(log_b))
        shocks = noise.mean[:, None] + noise.biomass[:, rows]
        for share, shock in zip(noise.pattern, shocks, strict=True):
            taken = f * share * step
            catch += taken * np.exp(log_b)
            growth = np.clip(curve.growth(log_b) * step, -_LONGEST_STEP, _LONGEST_STEP)
            log_b = np.maximum(log_b + growth - taken + shock, log_k - _DEEPEST)
        return log_b, catch

    @cached_property
    def _sizes(self) -> Floats:
        """Each draw's log m and log K. With the shape held, K moves as Bmsy does."""
        deviations = self._theta_deviation[0], self.point_deviations(stochastic=False)[0]
        return np.asarray(self._curve[:2, None] + np.array(deviations))

    def deviations(
        self, year: int, log_b: float, f: float, b: Floats, g: Floats | None
    ) -> tuple[Floats, Floats, Floats]:
        """Those of the year's log catch, and of log B and log G at its end.

        ``b`` and ``g`` are those at its start. Without ``g``, F is taken as known all year.
        """
        noise, step = self.noise(year), 1 / self._layout.steps
        path = self.centre(year, np.array([log_b]), np.array([f]))[0][:-1]
        slopes = _slopes(lambda theta: curve_of(theta).growth(path), self._curve)
        by_biomass = curve_of(self._theta).growth(path[:, 0] + _TINY * 1j).imag / _TINY
        pushes = step * slopes @ self._theta_deviation[: len(CURVE)] + noise.biomass
        rates, g_end = np.zeros_like(pushes), np.zeros_like(b)
        if g is not None:
            walk = g + np.cumsum(noise.fishing, axis=0)
            rates, g_end = walk - noise.fishing + self._seasonal, walk[-1]
            pushes -= (f * step * noise.pattern)[:, None] * rates
        for k, push in enumerate(pushes):
            rates[k] += b
            b = (1 + step * by_biomass[k]) * b + push
        return _mean(rates, noise.pattern * np.exp(path[:, 0])), b, g_end


def _slopes(function: Callable[[Any], Any], at: Floats) -> Floats:
    """Derivatives along the last axis, by complex steps."""
    return np.asarray(np.imag(function(at[:, None] + _TINY * 1j * np.eye(len(at)))) / _TINY)


def _mean(rows: Floats, weights: Floats) -> Floats:
    return np.asarray(weights @ rows / weights.sum())


def _root(covariance: Floats) -> Floats:
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray((vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T)
