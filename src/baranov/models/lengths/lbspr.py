"""The growth-type-group model of LBSPR (Hordyk et al. 2016): a stock in equilibrium by length.

Every function takes a batch of cases along the first axis, so that the starts of a search, and the
draws behind the limits, are worked out together.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from baranov.arrays import Floats

GROUPS = 13
SPREAD = 2.0
"""The groups' L∞ reach this many standard deviations either side of the mean."""


class Fishing(NamedTuple):
    """The lengths of 50% and 95% selection, and F/M where it is full. Each is (cases,)."""

    sl50: Floats
    sl95: Floats
    f_over_m: Floats

    def selection(self, lengths: Floats) -> Floats:
        return logistic(lengths, self.sl50[:, None], self.sl95[:, None])


@dataclass(frozen=True, eq=False)
class Growth:
    """Fish that grow through classes with these ``edges``, in groups that differ in L∞.

    ``linf`` and ``m_over_k`` are (cases,) or (1,). ``cv`` is the spread of L∞ among fish.
    """

    edges: Floats
    linf: Floats
    m_over_k: Floats
    cv: float
    groups: int = GROUPS

    @property
    def midpoints(self) -> Floats:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def width(self) -> float:
        return float(self.edges[-1] - self.edges[-2])

    @cached_property
    def deviates(self) -> Floats:
        return np.linspace(-SPREAD, SPREAD, self.groups)

    @cached_property
    def crossing(self) -> Floats:
        """k times the years taken to cross each class (cases, groups, classes).

        It is ln((L∞ − lower edge)/(L∞ − upper edge)), and endless from a group's last class on.
        """
        left = (self.linf[:, None] * (1 + self.cv * self.deviates))[..., None] - self.edges
        crosses = left[..., 1:] > 0
        ratio = left[..., :-1] / np.where(crosses, left[..., 1:], 1)
        return np.log(ratio, where=crosses, out=np.full(ratio.shape, 1e30))

    def numbers(self, z: Floats) -> Floats:
        """Per recruit (cases, groups, classes), where ``z`` (cases, classes) is Z/k.

        Those in a class are those that die in it over their rate of dying.
        """
        recruits = np.exp(-(self.deviates**2) / 2)
        alive = np.exp(-np.cumsum(z[:, None] * self.crossing, axis=-1))
        deaths = -np.diff(alive, axis=-1, prepend=1.0)
        numbers: Floats = deaths * (recruits / recruits.sum())[:, None] / z[:, None]
        return numbers

    def mortality(self, fishing: Fishing, lengths: Floats) -> Floats:
        """Z/k in each class, with its selection taken at these lengths."""
        return self.m_over_k[:, None] * (1 + fishing.f_over_m[:, None] * fishing.selection(lengths))


def logistic(lengths: Floats, l50: Floats | float, l95: Floats | float) -> Floats:
    shares: Floats = expit(math.log(19) * (lengths - l50) / (l95 - l50))
    return shares


def catch_shares(growth: Growth, fishing: Fishing, z: Floats) -> Floats:
    """The share of the catch in each class (cases, classes)."""
    caught = fishing.selection(growth.midpoints) * growth.numbers(z).sum(axis=1) + 1e-300
    shares: Floats = caught / caught.sum(axis=1, keepdims=True)
    return shares


def spawning_potential(growth: Growth, z: Floats, l50: float, l95: float, power: float) -> Floats:
    """SPR: eggs per recruit, over those without fishing. A group matures in step with its L∞."""
    scale = (1 + growth.cv * growth.deviates)[:, None]
    eggs = logistic(growth.midpoints, l50 * scale, l95 * scale) * growth.midpoints**power
    unfished = growth.m_over_k[:, None] * np.ones_like(growth.midpoints)
    fished, virgin = ((growth.numbers(rate) * eggs).sum(axis=(1, 2)) for rate in (z, unfished))
    ratio: Floats = fished / virgin
    return ratio


def edges_around(midpoints: Floats, longest: float) -> tuple[Floats, slice]:
    """Edges from zero to past ``longest``, and where the given classes are among their classes."""
    width = float(midpoints[1] - midpoints[0])
    first = float(midpoints[0]) - width / 2
    below = max(0, math.ceil(first / width - 1e-6))
    above = max(midpoints.size, math.ceil((longest - first) / width - 1e-6))
    edges = np.maximum(first + width * np.arange(-below, above + 1), 0)
    return edges, slice(below, below + midpoints.size)
