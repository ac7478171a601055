"""Fits of the stock-recruit curves R = a·g(S, b), with lognormal errors.

For a given ``b`` the best log a is a mean, so a fit is a search along ``b``, and many fits are one
matrix product.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from baranov.advice.forecast.basis import Basis
from baranov.advice.settings import Years, chosen_years
from baranov.arrays import Bools, Floats
from baranov.data.table import spans
from baranov.errors import refusal
from baranov.recruitment import Shape, relative_recruits, ssb_with_recruits

LEAST_PAIRS = 5
_GRID = 200


@dataclass(frozen=True)
class Curve:
    """A fit. ``sd`` and ``autocorrelation`` are those of the log residuals."""

    shape: Shape
    a: float
    b: float
    sd: float
    autocorrelation: float = 0.0
    aic: float = np.nan

    def __call__(self, ssb: Floats) -> Floats:
        """Median recruitment."""
        return np.asarray(self.a * relative_recruits(self.shape, ssb, self.b))

    def with_recruits(self, older: Floats, each: Floats) -> Floats:
        """SSB, if each of the median recruits that it spawns adds ``each`` to it."""
        return ssb_with_recruits(self.shape, older, self.a * each, self.b)


@dataclass(frozen=True)
class Pairs:
    """Recruitment by year, with the spawning biomass that produced it."""

    years: Floats
    ssb: Floats
    recruits: Floats

    @classmethod
    def of(cls, basis: Basis, years: Years | None, left_out: Collection[int] = ()) -> "Pairs":
        """By default, up to the last year with catch: later recruits rest on very little."""
        span = basis.catch_years
        if years is not None:
            span = chosen_years("curve_years", years, basis.years)
        for year in set(left_out) - set(basis.years):
            raise refusal("left-out-year-unknown", year=year, span=spans(basis.years))
        ssb = basis.ssb.shift(basis.ages[0]).reindex(span).to_numpy(float)
        recruits = np.array(basis.recruits.reindex(span), dtype=np.float64)
        keep = (ssb > 0) & (recruits > 0) & ~np.isin(span, list(left_out))
        return cls(np.array(span, dtype=float)[keep], ssb[keep], recruits[keep])

    def __len__(self) -> int:
        return len(self.ssb)

    def to_frame(self) -> pd.DataFrame:
        years = self.years.astype(int)
        return pd.DataFrame({"year": years, "ssb": self.ssb, "recruitment": self.recruits})

    def grid(self, shape: Shape) -> Floats:
        """The values of ``b`` searched. A bend outside the data would change no fitted value."""
        low, high = self.ssb.min(), self.ssb.max()
        if shape is Shape.HOCKEY_STICK:
            return np.geomspace(low, high, _GRID)
        least = low / 10 if shape is Shape.BEVERTON_HOLT else min(low, high / 20)
        return np.geomspace(least, 100 * high, _GRID)

    def peaks_below(self, shape: Shape, b: Floats | float) -> Bools:
        """Whether the data hold only a dome's falling side, and so nothing of its peak."""
        return np.asarray((shape is Shape.RICKER) & (b < self.ssb.min()))

    def profile(
        self, shape: Shape, b: Floats, counts: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Log a and the residual variance at each ``b``, (samples, b).

        ``counts``, (samples, pairs), says how often each pair is in each bootstrap sample.
        """
        share = (np.ones((1, len(self))) if counts is None else counts) / len(self)
        relative = np.maximum(relative_recruits(shape, self.ssb[:, None], b), 1e-300)
        residual = np.log(self.recruits)[:, None] - np.log(relative)
        centre = residual.mean(axis=0)
        mean = share @ (residual - centre)
        return centre + mean, np.maximum(share @ (residual - centre) ** 2 - mean**2, 1e-30)

    def fit(self, shape: Shape, grid: Floats | None = None) -> Curve:
        """By maximum likelihood, on ever finer grids of ``b``; one value holds ``b`` there."""
        if len(self) < LEAST_PAIRS:
            raise refusal("too-few-pairs", needed=LEAST_PAIRS, count=len(self))
        b = self.grid(shape) if grid is None else grid
        for _ in range(4):
            best = int(self.profile(shape, b)[1].argmin())
            b = np.linspace(b[max(best - 1, 0)], b[min(best + 1, len(b) - 1)], _GRID)
        middle = b[[_GRID // 2]]
        log_a, variance = (float(x[0, 0]) for x in self.profile(shape, middle))
        residual = np.log(self.recruits / relative_recruits(shape, self.ssb, middle)) - log_a
        lagged = (residual[1:] * residual[:-1])[np.diff(self.years) == 1].sum()
        autocorrelation = float(np.clip(lagged / (len(self) * variance), -0.95, 0.95))
        aic = len(self) * (np.log(2 * np.pi * variance) + 1) + 6
        return Curve(shape, np.exp(log_a), float(middle[0]), variance**0.5, autocorrelation, aic)
