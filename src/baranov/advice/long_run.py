"""Yield and spawning biomass after decades at one F, by simulation, in the manner of ICES's EqSim.

Each run has its own stock-recruit curve, fitted to a bootstrap sample, with autocorrelated
recruitment and error in the advised F. Every F meets the same random numbers.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np
import pandas as pd

from baranov.advice.curves import Curve, Pairs
from baranov.advice.fishery import over_ages
from baranov.advice.per_recruit import PerRecruit
from baranov.advice.settings import LongRun
from baranov.arrays import Floats
from baranov.recruitment import Shape, equilibrium_ssb, relative_recruits

YEARS_KEPT = 40
RISK = 0.05
RANGE = 0.95
"""The Fmsy range keeps at least this share of the maximum yield."""
REACH = 2.0
"""A curve that levels off beyond this many times the largest SSB is extrapolation."""


@dataclass(frozen=True)
class Runs:
    """The runs that share a curve's shape. ``a`` and ``b`` are (runs, 1)."""

    curve: Curve
    a: Floats
    b: Floats


def bootstrap(pairs: Pairs, settings: LongRun, rng: np.random.Generator) -> list[Runs]:
    """Give each resample of the pairs the curve that fits it best (Buckland's model averaging)."""
    shapes = list(dict.fromkeys(settings.curves))
    counts = rng.multinomial(len(pairs), np.full(len(pairs), 1 / len(pairs)), settings.runs)
    rows = np.arange(settings.runs)
    curves, a, b, misfit = [pairs.fit(shape) for shape in shapes], [], [], []
    for curve in curves:
        grid = np.append(pairs.grid(curve.shape), curve.b)
        log_a, variance = pairs.profile(curve.shape, grid, counts.astype(float))
        best = variance.argmin(axis=1)
        a.append(np.exp(log_a[rows, best]))
        b.append(grid[best])
        misfit.append(np.log(variance[rows, best]) + 1e3 * (grid[best] > REACH * pairs.ssb.max()))
    chosen = np.argmin(misfit, axis=0)
    return [
        Runs(curve, a[i][chosen == i, None], b[i][chosen == i, None])
        for i, curve in enumerate(curves)
    ]


def _autocorrelated(rng: np.random.Generator, size: tuple[int, int], rho: Floats | float) -> Floats:
    """(years, runs) of a stationary AR(1) series with variance 1."""
    series = rng.standard_normal(size)
    for year in range(1, size[0]):
        series[year] = rho * series[year - 1] + np.sqrt(1 - rho**2) * series[year]
    return series


class Simulation:
    def __init__(
        self, per_recruit: PerRecruit, pairs: Pairs, lag: int, settings: LongRun, seed: int
    ) -> None:
        rng = np.random.default_rng(seed)
        self.per_recruit, self.lag = per_recruit, lag
        self.runs = bootstrap(pairs, settings, rng)
        # Runs start at equilibrium, so two lifetimes or so are enough for the noise to build up.
        burn_in = 20 + 2 * len(per_recruit.fishery.total_selection)
        size = (burn_in + YEARS_KEPT, settings.runs)
        sizes = [len(runs.a) for runs in self.runs]
        sd = np.repeat([runs.curve.sd for runs in self.runs], sizes)
        rho = np.repeat([runs.curve.autocorrelation for runs in self.runs], sizes)
        self._recruit_noise = np.exp(sd * np.clip(_autocorrelated(rng, size, rho), -3, 3))
        phi = settings.advice_autocorrelation
        spread = settings.advice_cv / np.sqrt(1 - phi**2)
        self._advice_error = np.exp(spread * _autocorrelated(rng, size, phi))
        self._splits = np.cumsum(sizes)[:-1]

    def equilibrium(self, f: Floats) -> Floats:
        """Each run's SSB with no noise, (runs, f)."""
        spr = self.per_recruit.ssb(f)
        return np.vstack([equilibrium_ssb(r.curve.shape, r.a, r.b, spr) for r in self.runs])

    def _recruits(self, ssb: Floats) -> Floats:
        """From SSB, both (runs, f)."""
        parts = zip(self.runs, np.split(ssb, self._splits), strict=True)
        return np.vstack([r.a * relative_recruits(r.curve.shape, s, r.b) for r, s in parts])

    @property
    def grid(self) -> Floats:
        """From zero to a little past the F that collapses most runs, closest where F is low."""
        f = np.linspace(0, self.per_recruit.max_f, 501)
        lasting = (self.equilibrium(f) > 0).mean(axis=0) > 0.25
        top = min(1.2 * f[min(lasting.sum(), 500)], self.per_recruit.max_f)
        return np.asarray(max(top, f[1]) * np.linspace(0, 1, 24) ** 1.5)

    def run(self, targets: Floats, btrigger: float | None = None) -> pd.DataFrame:
        """Median, 5% and 95% of yield and SSB by target F, which is cut below ``btrigger``."""
        fishery = self.per_recruit.fishery
        ssb = np.maximum(self.equilibrium(targets), btrigger or 0)
        shape = ssb.shape
        per_recruit = self.per_recruit.numbers(targets)[:, None, :]
        numbers = (per_recruit * self._recruits(ssb)).reshape(len(per_recruit), -1)
        past = deque([ssb] * self.lag, maxlen=self.lag or None)
        f = np.broadcast_to(targets, shape).ravel()
        first_kept = len(self._advice_error) - YEARS_KEPT
        kept = np.empty((2, YEARS_KEPT, *shape))
        numbers = fishery.survivors(numbers, f)
        for year, (error, noise) in enumerate(
            zip(self._advice_error, self._recruit_noise, strict=True)
        ):
            if self.lag:
                numbers[0] += (self._recruits(past[0]) * noise[:, None]).ravel()
            cut = np.minimum(fishery.ssb(numbers, f) / btrigger, 1) if btrigger else 1
            f = (error[:, None] * targets).ravel() * cut
            ssb = fishery.ssb(numbers, f).reshape(shape)
            if self.lag:
                past.append(ssb)
            else:
                numbers[0] += (self._recruits(ssb) * noise[:, None]).ravel()
            if year >= first_kept:
                landed = f * over_ages(fishery.mean_numbers(numbers, f), fishery.landings_per_f)
                kept[:, year - first_kept] = landed.reshape(shape), ssb
            numbers = fishery.survivors(numbers, f)
        table = {"f": targets}
        for name, draws in zip(("yield", "ssb"), kept, strict=True):
            levels = np.quantile(draws.reshape(-1, len(targets)), [0.5, RISK, 1 - RISK], axis=0)
            table |= dict(zip((name, f"{name}_p05", f"{name}_p95"), levels, strict=True))
        return pd.DataFrame(table)

    def at_constant_f(self) -> pd.DataFrame:
        """`run` over the grid, and more finely at the highest yield and the ends of its range."""
        grid = self.grid
        coarse = self.run(grid)
        best = int(np.argmax(coarse["yield"]))
        fine = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], 14)[1:-1]
        within = (coarse["yield"] >= RANGE * coarse["yield"][best]).to_numpy()
        for edge in np.flatnonzero(np.diff(within))[:2]:
            fine = np.append(fine, np.linspace(grid[edge], grid[edge + 1], 5)[1:-1])
        return pd.concat([coarse, self.run(fine)]).sort_values("f", ignore_index=True)


def equilibrium_fmsy(per_recruit: PerRecruit, shape: Shape, a: Floats, b: Floats) -> Floats:
    """The F of highest yield with no noise, for each row of ``a`` and ``b``."""
    f = np.geomspace(per_recruit.max_f / 5000, per_recruit.max_f, 2000)
    spr = np.maximum(per_recruit.ssb(f), 1e-300)
    yields = equilibrium_ssb(shape, a, b, spr) * (per_recruit.landings(f) / spr)
    return np.where(yields.max(axis=1) > 0, f[yields.argmax(axis=1)], 0.0)


def first_below(f: "pd.Series[float]", values: "pd.Series[float]", level: float) -> float | None:
    """Where ``values`` first falls through ``level``; None if it starts below or never does."""
    x, y = f.to_numpy(), values.to_numpy()
    i = int(np.argmax(y < level))
    return float(np.interp(level, y[[i, i - 1]], x[[i, i - 1]])) if i else None
