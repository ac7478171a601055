"""Where each state and parameter stands, for given data and settings."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from baranov.arrays import Floats, Ints
from baranov.data.timed import CATCH, EFFORT, ROUNDING, Observed, TimedSeries
from baranov.models.spict.equations import season_basis
from baranov.models.spict.settings import SpictSettings

_MOST_SEASONS = 4


class Parameter(NamedTuple):
    """It is estimated as a log. ``of`` is the name of an index, or the number of a season."""

    name: str
    of: str = ""


CURVE = [Parameter(name) for name in ("m", "k", "n", "biomass_sd")]
"""The first parameters, in the order of `Curve`."""


@dataclass(frozen=True)
class Layout:
    """A grid of equal steps over whole years. Point i has log B at 2i and log GB at 2i + 1.

    G is F without its seasonal pattern. With GB as the state, a catch reads half as many states
    as it would with G, and the likelihood is the same.
    """

    data: TimedSeries
    settings: SpictSettings

    @cached_property
    def rows(self) -> dict[str, Observed]:
        """Each series that has a value, from the first year that has one."""
        series = {name: each for name, each in self.data.series.items() if each.is_known.any()}
        first = min(observed.known.year[0] for observed in series.values())
        return {name: observed.where(observed.year >= first) for name, observed in series.items()}

    @cached_property
    def observed(self) -> dict[str, Observed]:
        return {name: series.known for name, series in self.rows.items()}

    @property
    def indices(self) -> list[str]:
        return [name for name in self.rows if name not in (CATCH, EFFORT)]

    @property
    def steps(self) -> int:
        """In a year."""
        return self.settings.steps_per_year

    @cached_property
    def first_year(self) -> int:
        return int(min(series.year[0] for series in self.observed.values()))

    @cached_property
    def management_year(self) -> int:
        """The first that starts at or after the end of all observations."""
        return _next_year(self.observed)

    @cached_property
    def points(self) -> int:
        """The grid reaches the missing values too, so that they are predicted."""
        return self.point_of(_next_year(self.rows)) + 1

    @cached_property
    def last_observed(self) -> int:
        """The last point that an observation bears on."""
        last = [
            math.ceil((series.end[-1] - ROUNDING - self.first_year) * self.steps) - 1
            if series.length[-1]
            else self.nearest(series.time)[-1]
            for series in self.observed.values()
        ]
        return int(max(last))

    def point_of(self, year: int) -> int:
        return (year - self.first_year) * self.steps

    def time_of(self, points: Ints) -> Floats:
        return self.first_year + points / self.steps

    def nearest(self, times: Floats) -> Ints:
        """The earlier point in a tie."""
        return np.ceil((times - self.first_year) * self.steps - 0.5 - 1e-9).astype(np.int64)

    def covered(self, start: float, end: float) -> tuple[Ints, Floats]:
        """The points whose steps overlap an interval, and the years for which each does."""
        ends = (np.array([start, end]) - self.first_year) * self.steps
        is_on_grid = np.abs(ends - ends.round()) < ROUNDING * min(self.steps, 16) / 2
        low, high = np.where(is_on_grid, ends.round(), ends).clip(0, self.points - 1)
        points = np.arange(math.floor(low), math.ceil(high))
        return points, (np.minimum(points + 1, high) - np.maximum(points, low)) / self.steps

    @cached_property
    def seasons(self) -> int:
        """By default as many as the catches have, if they have them for two years or more."""
        if self.settings.seasons:
            return self.settings.seasons
        lengths = self.observed[CATCH].length
        short = lengths[lengths < 0.75]
        if short.sum() < 2 - ROUNDING:
            return 1
        return min(round(1 / float(np.median(short))), _MOST_SEASONS, self.steps)

    @cached_property
    def basis(self) -> Floats:
        return season_basis(self.seasons, self.steps)

    @cached_property
    def parameters(self) -> list[Parameter]:
        """``effort_sd`` is there without effort too, as its prior is in SPiCT's objective."""
        return [
            *CURVE,
            *(Parameter(name) for name in ("f_sd", "catch_sd", "effort_sd")),
            *(Parameter(name, index) for name in ("q", "index_sd") for index in self.indices),
            *([Parameter("effort_q")] if EFFORT in self.rows else []),
            *(Parameter("season", str(number)) for number in range(1, self.seasons)),
        ]

    def place(self, name: str, of: str = "") -> int:
        return self.parameters.index(Parameter(name, of))

    def places(self, name: str) -> Ints:
        """Of that parameter for every index or season."""
        return np.flatnonzero([parameter.name == name for parameter in self.parameters])


def _next_year(series: dict[str, Observed]) -> int:
    ends = (observed.end[-1] - min(observed.length[-1], ROUNDING) for observed in series.values())
    return math.ceil(float(max(ends)))
