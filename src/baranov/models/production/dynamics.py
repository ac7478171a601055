"""What a candidate model is, and what all candidates share.

Biomass and catch are shares of the unfished biomass K. Biomass is that at the start of a year,
and F is the year's catch over it. Parameters are arrays (N,), one value for each parameter set.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from baranov.arrays import Floats

Values = Mapping[str, Floats]

Advance = Callable[[Floats, Floats, Floats], tuple[Floats, Floats]]
"""From biomass (order, …, N) with this year's first, the catch and last year's catch: next year's
biomass, and the share of the available stock that the catch asks for."""

MOST_TAKEN = 0.95
"""The largest share of a stock that one year's fishing can take."""

LEAST_GROWTH = 0.01
"""Where a formula would leave less than this share of last year's biomass, this is left."""


class Scale(Enum):
    """The scale on which a parameter is searched."""

    LOG = auto()
    LOG1P = auto()
    LINEAR = auto()


@dataclass(frozen=True)
class Parameter:
    """A parameter's default bounds, and the open interval within which users may move them.

    Without a prior of the user's, the draws of a parameter on the log scale take all values of
    its ``flat_power`` as equally likely. Others are flat on their own scale.
    """

    name: str
    bounds: tuple[float, float]
    scale: Scale = Scale.LOG
    possible: tuple[float, float] = (0, np.inf)
    flat_power: int = 1


class Candidate(ABC):
    """One hypothesis about how biomass changes. It looks back on ``order`` years of biomass."""

    name: str
    parameters: tuple[Parameter, ...]
    order: int = 1
    lags: tuple[int, ...] = (0,)
    """The years back that its step reads. The step must take these rows alone, or all."""
    takes_single: bool = True
    """Whether its step works in single precision too."""

    @abstractmethod
    def dynamics(self, p: Values) -> Advance:
        """A year's step at these parameters."""

    @abstractmethod
    def maximum_yield(self, p: Values) -> tuple[Floats, Floats]:
        """MSY and Bmsy, without process noise."""

    def derived(self, p: Values) -> dict[str, Floats]:
        """Parameters of the published form that follow from ``p``, which holds K as well."""
        return {}


def escapement(asked: Floats) -> Floats:
    """The share of a stock left by fishing. Past `MOST_TAKEN` it bends smoothly towards 0."""
    left, least = 1.0 - asked, 1 - MOST_TAKEN
    if left.item(left.argmin()) >= least:  # A third of the time of `min`, in the search's core.
        return left
    return np.maximum(left, least**2 / (2 * least - np.minimum(left, least)))


def peak(curve: Callable[[Floats], Floats], count: int) -> Floats:
    """Where in (0, 1) each of ``count`` curves is highest: a grid, refined around its best."""
    best, reach = np.full(count, 0.5), 0.5
    offsets = np.linspace(-1, 1, 17)[1:-1, None]
    for _ in range(8):
        grid = best + reach * offsets
        best, reach = grid[curve(grid).argmax(axis=0), np.arange(count)], reach / 8
    return best
