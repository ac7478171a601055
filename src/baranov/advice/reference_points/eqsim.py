"""The long-run simulation with the conventions of ICES's EqSim, the R package ``msy``.

Its curves have no bounds and come from a local search, each run has the noise of its own bootstrap
sample, two quantities are a year out of step, and Fmsy is read from a smoothed curve.
"""

from functools import cached_property

import numpy as np

from baranov.advice.forecast.curves import Curve
from baranov.advice.reference_points.bootstrap import Bootstrap
from baranov.advice.reference_points.long_run import (
    RISK,
    LongRunDraws,
    Simulation,
    YieldCurve,
    first_below,
)
from baranov.advice.settings import FlimBasis
from baranov.arrays import Floats, Ints
from baranov.recruitment import Shape, relative_recruits

SPAN = 0.2
"""The share of the F values that each local fit of the smoother uses."""
_FALLEN = 0.9
_STRIDE = 10
"""A twentieth of the grid: an optimiser's steps pass over the small kinks at single pairs."""


class Unbounded(Bootstrap):
    def grid(self, shape: Shape) -> Floats:
        """At its ends a smooth curve is as good as level, or as a line through the origin."""
        inner, low, high = super().grid(shape), self.pairs.ssb.min(), self.pairs.ssb.max()
        if shape is Shape.HOCKEY_STICK:
            return inner
        least = low / 1e4 if shape is Shape.BEVERTON_HOLT else min(inner[0], high / 50)
        ends = np.geomspace(least, inner[0], 20), np.geomspace(inner[-1], 1e6 * high, 10)
        return np.unique(np.concatenate([inner, *ends]))

    def search(self, shape: Shape, grid: Floats, variance: Floats) -> Ints:
        """The bend goes downhill from the median SSB, and so may stop short of the best."""
        if shape is not Shape.HOCKEY_STICK:
            return super().search(shape, grid, variance)
        rows, last = np.arange(len(variance))[:, None], len(grid) - 2
        place = np.full_like(rows, min(np.searchsorted(grid[:-1], np.median(self.pairs.ssb)), last))
        steps = np.array(sorted(range(-_STRIDE, _STRIDE + 1), key=abs))
        while True:
            near = np.clip(place + steps, 0, last)
            lowest = near[rows, variance[rows, near].argmin(axis=1, keepdims=True)]
            if (lowest == place).all():
                return np.asarray(place[:, 0])
            place = lowest

    def noise(self, curve: Curve, b: Floats, variance: Floats) -> tuple[Floats, Floats]:
        """The sample's own sd; the correlation of its curve's successive residuals in the data."""
        relative = relative_recruits(curve.shape, self.pairs.ssb[:, None], b)
        residuals = np.log(self.pairs.recruits[:, None] / relative)
        early, late = (part - part.mean(axis=0) for part in (residuals[:-1], residuals[1:]))
        spread = np.sqrt((early**2).sum(axis=0) * (late**2).sum(axis=0))
        correlation = (early * late).sum(axis=0) / np.maximum(spread, 1e-30)
        return np.sqrt(variance), np.clip(correlation, -1, 1)

    def is_avoided(self, shape: Shape, b: Floats) -> Floats:
        return np.zeros_like(b) if self.extrapolate else super().is_avoided(shape, b)


class EqSim(Simulation):
    BOOTSTRAP = Unbounded
    RUNS, YEARS_KEPT = 1000, 50
    FLIM, EXTRAPOLATES = FlimBasis.CURVES, True
    OFFSET = 1

    @property
    def years(self) -> int:
        return 200

    @cached_property
    def grid(self) -> Floats:
        """Up to twice the F past which yield has clearly fallen: a wider step would blur Fmsy."""
        if self.settings.f_values:
            return np.array(self.settings.f_values)
        pilot = self.run(self.top * np.linspace(0, 1, 9)[1:] ** 2)
        landings = pilot.median_landings()
        best = int(np.argmax(landings))
        fallen = first_below(pilot.f[best:], landings[best:], _FALLEN * landings[best]) or np.inf
        return np.linspace(0, min(2 * fallen, self.top), 21 if self.briefly else 41)

    def under_rule(self, blim: float, btrigger: float) -> LongRunDraws:
        if self.briefly or self.settings.f_values:
            return super().under_rule(blim, btrigger)
        coarse = self.run(self.top * np.linspace(0, 1, 14) ** 1.5, btrigger)
        if not (i := int(np.argmax(coarse.ssb_at(RISK) < blim))):
            return coarse
        return coarse.joined(self.run(np.linspace(coarse.f[i - 1], coarse.f[i], 8)[1:-1], btrigger))

    @cached_property
    def at_constant_f(self) -> LongRunDraws:
        return self.run(self.grid)

    @cached_property
    def yield_curve(self) -> YieldCurve:
        grid, landings = self.at_constant_f.f, self.at_constant_f.median_landings()
        f = np.linspace(grid[0], grid[-1], 1000)
        return YieldCurve(f, loess(grid, landings, f), float(landings.max()))

    def f_at_risk(self, kept: LongRunDraws, blim: float, risk: float) -> float | None:
        """Between the last F with a lower risk and the next."""
        risks = (kept.ssb <= blim).mean(axis=1)
        safe = np.flatnonzero(risks < risk)
        if not safe.size or safe[-1] == len(risks) - 1:
            return None
        pair = slice(safe[-1], safe[-1] + 2)
        return float(np.interp(risk, risks[pair], kept.f[pair]))

    def starting_recruits(self, targets: Floats, btrigger: float | None) -> tuple[Floats, Floats]:
        """The mean of the observed ones, in every run."""
        runs = sum(len(runs.a) for runs in self.runs)
        recruits = np.full((len(targets), runs), self.pairs.recruits.mean())
        return recruits, recruits * self.stock.per_recruit.ssb(targets)[:, None]


def loess(x: Floats, y: Floats, at: Floats) -> Floats:
    """Cleveland's (1979) smoother: a parabola through the nearest points, with tricube weights."""
    offsets = x - at[:, None]
    # The farthest point gets no weight, and a parabola needs three even where two tie for that.
    nearest = max(int(SPAN * len(x)), 5)
    scaled = offsets / np.sort(np.abs(offsets))[:, nearest - 1, None]
    weights = np.maximum(1 - np.abs(scaled) ** 3, 0) ** 3
    powers = scaled[..., None] ** np.arange(3)
    weighted = np.swapaxes(powers * weights[..., None], 1, 2)
    return np.asarray(np.linalg.solve(weighted @ powers, weighted @ y[:, None])[:, 0, 0])
