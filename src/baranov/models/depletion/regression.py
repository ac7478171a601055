"""The depletion regressions of Leslie and of DeLury, for one season of a closed stock.

    Leslie   C/E = q·B₀ − q·K             K is the catch before each period
    DeLury   log(C/E) = log(q·B₀) − q·T   T is the effort before each period

B₀ is in the unit of the catch, and q is per unit of effort.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from baranov.arrays import Floats
from baranov.data.settings import Choice

FEWEST_PERIODS = 3


class Method(Choice):
    LESLIE = "leslie"
    DELURY = "delury"

    def axes(self, catch: Floats, effort: Floats) -> tuple[Floats, Floats]:
        """What came before each period, and its catch rate or the log of that."""
        if self is Method.LESLIE:
            return np.cumsum(catch) - catch, catch / effort
        with np.errstate(divide="ignore"):
            return np.cumsum(effort) - effort, np.log(catch / effort)


@dataclass(frozen=True, eq=False)
class Line:
    """y = intercept − q·x. The errors of the two are ``root`` times standard ones."""

    method: Method
    intercept: float
    q: float
    root: Floats
    freedom: int
    r2: float

    @classmethod
    def through(cls, method: Method, x: Floats, y: Floats) -> Line | None:
        """By least squares; None if the points are too few."""
        if len(x) < FEWEST_PERIODS or not np.ptp(x):
            return None
        dx, dy, freedom = x - x.mean(), y - y.mean(), len(x) - 2
        # Rates that differ only by rounding are level.
        dy *= np.ptp(y) > 1e-12 * np.abs(y).max()
        q = -float(dx @ dy / (dx @ dx))
        squares = float(np.sum((dy + q * dx) ** 2))
        of_level, of_q = np.sqrt(squares / freedom / np.array([len(x), dx @ dx]))
        root = np.array([[of_level, x.mean() * of_q], [0, of_q]])
        r2 = 1 - squares / float(dy @ dy) if dy.any() else 0.0
        return cls(method, float(y.mean() + q * x.mean()), q, root, freedom, r2)

    def _stock(self, intercept: Floats | float, q: Floats | float) -> Floats:
        return np.asarray((intercept if self.method is Method.LESLIE else np.exp(intercept)) / q)

    @property
    def b0(self) -> float:
        return float(self._stock(self.intercept, self.q)) if self.q > 0 else np.nan

    @property
    def q_limits(self) -> tuple[float, float]:
        return self._limits(self.q, np.array([0, 1.0]))

    @property
    def b0_limits(self) -> tuple[float, float]:
        """By the delta method, as they are usually published. The lower can be below zero."""
        if self.q <= 0:
            return np.nan, np.nan
        by_intercept = 1 / self.q if self.method is Method.LESLIE else self.b0
        return self._limits(self.b0, np.array([by_intercept, -self.b0 / self.q]))

    @property
    def shows_depletion(self) -> bool:
        return self.q_limits[0] > 0

    def possible(self, count: int, random: np.random.Generator) -> Floats:
        """Draws of B₀ from Student's distribution of the line, among lines that fall."""
        scale = np.sqrt(self.freedom / random.chisquare(self.freedom, count))
        shift, turn = self.root @ random.standard_normal((2, count)) * scale
        falls = self.q + turn > 0
        return self._stock(self.intercept + shift[falls], self.q + turn[falls])

    def _limits(self, value: float, slopes: Floats) -> tuple[float, float]:
        margin = float(stdtrit(self.freedom, 0.975) * np.linalg.norm(slopes @ self.root))
        return value - margin, value + margin
