"""A stock-recruit curve for each run of the long-run simulation, fitted to a bootstrap sample."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from baranov.advice.forecast.curves import Curve, Pairs
from baranov.arrays import Floats, Ints
from baranov.recruitment import Shape, equilibrium_ssb, relative_recruits, ssb_with_recruits

REACH = 2.0
"""A curve that levels off beyond this many times the largest SSB is extrapolation."""
_AVOIDED = 1e3
"""Added to a log variance, so that the curve is taken only where no other can be."""


@dataclass(frozen=True)
class Runs:
    """The runs that share a curve's shape. ``curve`` is its fit to all the pairs.

    The arrays have one value for each run, and so has the last axis of each method's SSB.

    Attributes:
        lowest: Below this SSB, recruitment falls in a straight line to zero. A hockey stick does
            so by itself, and has 0 here.
    """

    curve: Curve
    a: Floats
    b: Floats
    sd: Floats
    autocorrelation: Floats
    lowest: float = 0.0

    def recruits(self, ssb: Floats) -> Floats:
        """The median."""
        if not self.lowest:
            return np.asarray(self.a * relative_recruits(self.curve.shape, ssb, self.b))
        seen = np.maximum(ssb, self.lowest)
        return np.asarray(self.a * relative_recruits(self.curve.shape, seen, self.b) * (ssb / seen))

    def with_recruits(self, older: Floats, each: Floats) -> Floats:
        """SSB, if each of the median recruits that it spawns adds ``each`` to it."""
        ssb = ssb_with_recruits(self.curve.shape, older, self.a * each, self.b)
        if not self.lowest:
            return ssb
        young = each * self.recruits(np.full_like(self.a, self.lowest)) / self.lowest
        return np.where(ssb < self.lowest, older / np.where(young < 1, 1 - young, 1), ssb)

    def equilibrium(self, spr: Floats) -> Floats:
        """The SSB with no noise, at this SSB per recruit."""
        ssb = equilibrium_ssb(self.curve.shape, self.a, self.b, spr)
        return np.where(ssb < self.lowest, 0.0, ssb)

    def single_precision(self) -> "Runs":
        return replace(self, a=self.a.astype(np.float32), b=self.b.astype(np.float32))


@dataclass(frozen=True)
class Bootstrap:
    """Gives each resample of the pairs the curve that fits it best (Buckland's model averaging).

    Attributes:
        bend: The SSB at which the hockey stick's bend is held, if it is.
        extrapolate: Whether a curve is trusted below the lowest SSB on record.
    """

    pairs: Pairs
    shapes: Sequence[Shape]
    bend: float | None
    extrapolate: bool

    def draw(self, count: int, rng: np.random.Generator) -> list[Runs]:
        size = len(self.pairs)
        counts = rng.multinomial(size, np.full(size, 1 / size), count).astype(float)
        fits, misfits = zip(*self._fits(counts), strict=True)
        chosen = np.argmin(misfits, axis=0)
        fields = ("a", "b", "sd", "autocorrelation")
        return [
            replace(runs, **{name: getattr(runs, name)[chosen == i] for name in fields})
            for i, runs in enumerate(fits)
        ]

    def _fits(self, counts: Floats) -> Iterator[tuple[Runs, Floats]]:
        """Each shape fitted to every sample, and how badly."""
        rows = np.arange(len(counts))
        for shape in dict.fromkeys(self.shapes):
            is_stick = shape is Shape.HOCKEY_STICK
            held = self.bend if is_stick else None
            lowest = 0.0 if self.extrapolate or is_stick else float(self.pairs.ssb.min())
            grid = np.array([held]) if held else self.grid(shape)
            curve = self.pairs.fit(shape, grid)
            grid = np.append(grid, curve.b)
            log_a, variance = self.pairs.profile(shape, grid, counts)
            best = self.search(shape, grid, variance)
            a, b, least = np.exp(log_a[rows, best]), grid[best], variance[rows, best]
            runs = Runs(curve, a, b, *self.noise(curve, b, least), lowest)
            yield runs, np.log(least) + _AVOIDED * self.is_avoided(shape, b)

    def grid(self, shape: Shape) -> Floats:
        return self.pairs.grid(shape)

    def search(self, shape: Shape, grid: Floats, variance: Floats) -> Ints:
        """Each sample's place on the grid. Its last value is the fit to all the pairs."""
        return np.asarray(variance.argmin(axis=1))

    def noise(self, curve: Curve, b: Floats, variance: Floats) -> tuple[Floats, Floats]:
        """Each sample's sd and autocorrelation of log recruitment: those of the whole series."""
        return np.full_like(b, curve.sd), np.full_like(b, curve.autocorrelation)

    def is_avoided(self, shape: Shape, b: Floats) -> Floats:
        return self.is_extrapolation(shape, b)

    def is_extrapolation(self, shape: Shape, b: Floats) -> Floats:
        """Whether the curve levels off far above the data, or peaks below them."""
        peaks_below = self.pairs.peaks_below(shape, b) & (not self.extrapolate)
        return np.asarray((b > REACH * self.pairs.ssb.max()) | peaks_below)
