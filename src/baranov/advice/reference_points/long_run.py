"""Yield and spawning biomass after decades at one F, by simulation, in the manner of ICES's EqSim.

Each run has its own stock-recruit curve, with autocorrelated recruitment and error in the advised
F. Each year takes the biology of one past year and the selection of another. Every F meets the
same random numbers.

Numbers are (ages, F values, runs). They are held in single precision, which halves the time; its
rounding error is far below that of the sampling.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from baranov.advice.forecast.curves import Pairs
from baranov.advice.forecast.fishery import mean_selection, over_ages
from baranov.advice.reference_points.bootstrap import Bootstrap, Runs
from baranov.advice.reference_points.past_years import PastYears
from baranov.advice.reference_points.per_recruit import PerRecruit
from baranov.advice.settings import FlimBasis, LongRun
from baranov.arrays import Floats, Ints
from baranov.recruitment import Shape, equilibrium_ssb

RISK = 0.05
RANGE = 0.95
"""The Fmsy range keeps at least this share of the maximum yield."""
BRIEF_RUNS = 200
_MOST_SEARCHED = 6
_RESAMPLES = 20
_SCARCE = 1e-12
"""A collapsed stock is held at this share of its lowest SSB, as subnormal numbers are slow."""


@dataclass(frozen=True)
class LongRunStock:
    """``lag`` is the age of the recruits, and ``per_recruit`` has the forecast's average year."""

    per_recruit: PerRecruit
    past: PastYears
    lag: int


@dataclass(frozen=True)
class LongRunDraws:
    """The last years of every run, pooled and sorted for each target F: (F values, draws).

    ``by_run`` has both as they were simulated: (F values, 2, years, runs).
    """

    f: Floats
    landings: Floats
    ssb: Floats
    by_run: Floats

    def resampled(self, runs: Ints, is_ssb: bool, level: float) -> Floats:
        """A quantile of SSB or landings by F, from these runs."""
        pooled = self.by_run[:, int(is_ssb)].take(runs, axis=-1).reshape(len(self.f), -1)
        return _quantile(np.sort(pooled), level)

    def table(self) -> pd.DataFrame:
        """Median, 5% and 95% of yield and SSB."""
        table = {"f": self.f}
        for name, draws in (("yield", self.landings), ("ssb", self.ssb)):
            for end, level in (("", 0.5), ("_p05", RISK), ("_p95", 1 - RISK)):
                table[name + end] = _quantile(draws, level)
        return pd.DataFrame(table)

    def ssb_at(self, level: float) -> Floats:
        return _quantile(self.ssb, level)

    def median_landings(self) -> Floats:
        return _quantile(self.landings, 0.5)

    def joined(self, other: "LongRunDraws") -> "LongRunDraws":
        order = np.argsort(np.append(self.f, other.f))
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return LongRunDraws(*(np.concatenate(pair)[order] for pair in pairs))


@dataclass(frozen=True)
class YieldCurve:
    """Median landings by F. Its range is where they are within 5% of ``highest``."""

    f: Floats
    landings: Floats
    highest: float


class Simulation:
    """The runs, which can be fished at any F.

    Args:
        bend: The SSB at which the hockey stick's bend is held, if it is.
        briefly: With fewer runs and F values, for points that only bound a range.
    """

    BOOTSTRAP: type[Bootstrap] = Bootstrap
    RUNS, YEARS_KEPT = 200, 40
    FLIM, EXTRAPOLATES = FlimBasis.BEND_AT_BLIM, False
    OFFSET = 0
    """The years by which the mortality in SSB lags, and the weights of the catch lead."""

    def __init__(
        self,
        stock: LongRunStock,
        pairs: Pairs,
        settings: LongRun,
        seed: int,
        bend: float | None,
        briefly: bool = False,
    ) -> None:
        rng = np.random.default_rng(seed)
        self.stock, self.pairs, self.settings = stock, pairs, settings
        self.briefly, self.max_f = briefly, stock.per_recruit.max_f
        count = settings.runs or self.RUNS
        extrapolate = self.EXTRAPOLATES if settings.extrapolate is None else settings.extrapolate
        self.bootstrap = self.BOOTSTRAP(pairs, settings.curves, bend, extrapolate)
        self.runs = self.bootstrap.draw(min(count, BRIEF_RUNS) if briefly else count, rng)
        sd = np.concatenate([runs.sd for runs in self.runs])
        rho = np.concatenate([runs.autocorrelation for runs in self.runs])
        size = (self.years, len(sd))
        deviates = _autocorrelated(rng, size, rho * settings.recruitment_autocorrelation)
        self._recruit_noise = _factors(sd * np.clip(deviates, -3, 3))
        phi = settings.advice_autocorrelation
        spread = settings.advice_cv / np.sqrt(1 - phi**2)
        self._advice_error = _factors(spread * _autocorrelated(rng, size, phi))
        self._biology, self._selection = (
            rng.integers(count, size=(self.years + 1, len(sd))) for count in stock.past.counts
        )
        self._ssb_error = _factors(settings.ssb_cv * rng.standard_normal(size))
        self._past = stock.past.single_precision()
        self._least_ssb = _SCARCE * float(pairs.ssb.min())
        self._curves = list(_placed(self.runs))
        self._searched: dict[object, LongRunDraws] = {}

    @property
    def years(self) -> int:
        """Runs start at equilibrium, so two lifetimes are enough for the noise to build up."""
        return 20 + 2 * len(self.stock.past.natural_mortality) + self.YEARS_KEPT

    def equilibrium(self, f: Floats) -> Floats:
        """Each run's SSB with no noise, (f, runs)."""
        spr = self.stock.per_recruit.ssb(f)[:, None]
        return np.hstack([runs.equilibrium(spr) for runs in self.runs])

    @cached_property
    def top(self) -> float:
        """A little past the F that collapses most runs."""
        f = np.linspace(0, self.max_f, 501)
        lasting = (self.equilibrium(f) > 0).mean(axis=1) > 0.25
        return float(np.clip(1.2 * f[min(lasting.sum(), 500)], f[1], f[-1]))

    @cached_property
    def grid(self) -> Floats:
        """The F values tried, closest where F is low."""
        given, count = self.settings.f_values, 11 if self.briefly else 24
        return np.array(given) if given else self.top * np.linspace(0, 1, count) ** 1.5

    @cached_property
    def at_constant_f(self) -> LongRunDraws:
        """Over the grid, and more finely at the highest yield and the ends of its range."""
        grid = self.grid
        coarse = self.run(grid)
        landings = coarse.median_landings()
        best = int(np.argmax(landings))
        ends = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
        fine = np.linspace(*ends, 8 if self.briefly else 14)[1:-1]
        if self.briefly:
            return coarse.joined(self.run(fine))
        for edge in np.flatnonzero(np.diff(landings >= RANGE * landings[best]))[:2]:
            fine = np.append(fine, np.linspace(grid[edge], grid[edge + 1], 5)[1:-1])
        return coarse.joined(self.run(fine))

    @cached_property
    def yield_curve(self) -> YieldCurve:
        landings = self.at_constant_f.median_landings()
        return YieldCurve(self.at_constant_f.f, landings, float(landings.max()))

    @property
    def peak(self) -> float | None:
        """The F of the highest median landings; None if that is at an end of the grid."""
        curve = self.yield_curve
        best = int(np.argmax(curve.landings))
        return float(curve.f[best]) if 0 < best < len(curve.f) - 1 else None

    @property
    def upper(self) -> float:
        """The highest F that loses at most 5% of the highest median landings; inf if none loses."""
        curve = self.yield_curve
        best = int(np.argmax(curve.landings))
        return first_below(curve.f[best:], curve.landings[best:], RANGE * curve.highest) or np.inf

    def around(self, ssb: float, risk: float, btrigger: float | None, error: bool) -> LongRunDraws:
        """A few F values, closest where this share of the years falls below ``ssb``."""
        run, most = partial(self.run, btrigger=btrigger, error=error, catch=False), self.max_f
        coarse = run(np.linspace(0, self.top, 6))
        if coarse.ssb_at(risk)[-1] >= ssb and self.top < most:
            coarse = coarse.joined(run(np.linspace(self.top, most, 5)[1:]))
        if not (i := int(np.argmax(coarse.ssb_at(risk) < ssb))):
            return coarse
        count = 4 if self.briefly else 10
        return coarse.joined(run(np.linspace(coarse.f[i - 1], coarse.f[i], count + 2)[1:-1]))

    def under_rule(self, blim: float, btrigger: float) -> LongRunDraws:
        if self.briefly:
            return self.around(blim, RISK, btrigger, error=True)
        return self.run(self.grid, btrigger)

    def fmsy_sd(self, ruled: LongRunDraws, blim: float, cap: float) -> float:
        """Of log Fmsy from seed to seed, by resampling whole runs. Fp05 and ``cap`` limit it."""
        free, count, found = self.at_constant_f, ruled.by_run.shape[-1], []
        for runs in np.random.default_rng(0).integers(count, size=(_RESAMPLES, count)):
            peak = free.f[free.resampled(runs, False, 0.5).argmax()]
            fp05 = first_below(ruled.f, ruled.resampled(runs, True, RISK), blim)
            found.append(min(peak or cap, fp05 or cap, cap))
        return float(np.log([f for f in found if f < np.inf] or [1.0]).std())

    def f_at_risk(self, kept: LongRunDraws, blim: float, risk: float) -> float | None:
        """The F at which this share of the years is below Blim."""
        return first_below(kept.f, kept.ssb_at(risk), blim)

    def run(
        self, targets: Floats, btrigger: float | None = None, error: bool = True, catch: bool = True
    ) -> LongRunDraws:
        """At each target F, which is cut below ``btrigger``.

        Args:
            error: Whether the F that is fished differs from the advised one.
            catch: False saves the time of working out the landings, which are then zero.
        """
        if catch:
            return self._run(targets, btrigger, error, catch)
        # The searches for a limit come again under each choice that does not move it.
        key = targets.tobytes(), btrigger, error
        kept = self._searched.pop(key, None) or self._run(targets, btrigger, error, catch)
        self._searched = dict([*self._searched.items(), (key, kept)][-_MOST_SEARCHED:])
        return kept

    def _run(
        self, targets: Floats, btrigger: float | None, error: bool, catch: bool
    ) -> LongRunDraws:
        past, lag = self._past, self.stock.lag
        numbers, ssb = self._start(targets, btrigger)
        parents = deque([ssb] * lag, maxlen=lag or None)
        advised = np.zeros_like(ssb)
        advised[:] = targets[:, None]
        f = advised
        total, fished_first = past.selection.sum(axis=0), past.is_fished_before_spawning
        alive, first_kept = np.empty_like(numbers), self.years - self.YEARS_KEPT
        kept = np.zeros((2, len(targets), self.YEARS_KEPT, ssb.shape[1]), dtype=ssb.dtype)
        for year in range(self.years):
            if lag:
                numbers[0] += self._recruits(parents[0]) * self._recruit_noise[year]
            young, ssb = self._spawn(numbers, f, year)
            f = advised * self._advice_error[year] if error else advised
            if btrigger:
                f = f * np.minimum(ssb * (self._ssb_error[year] / np.float32(btrigger)), 1)
            selection = _drawn(total, self._selection[year])
            if (ages := self.stock.per_recruit.weighted) is not None:
                f = f / mean_selection(selection, numbers, ages)
            if fished_first and not self.OFFSET:
                young, ssb = self._spawn(numbers, f, year)
            if lag:
                parents.append(ssb)
            else:
                numbers[0] += young
            np.multiply(selection, -f, out=alive)
            alive -= _drawn(past.natural_mortality, self._biology[year])
            if year >= first_kept:
                kept[1, :, year - first_kept] = ssb
                if catch:
                    kept[0, :, year - first_kept] = f * self._landings_per_f(numbers, alive, year)
            np.exp(alive, out=alive)
            alive *= numbers
            numbers[0], numbers[1:] = 0, alive[:-1]
            if self.stock.per_recruit.fishery.plus_group:
                numbers[-1] += alive[-1]
        landings, biomass = kept.reshape(2, len(targets), -1)
        pooled = np.sort(landings) if catch else landings, np.sort(biomass)
        return LongRunDraws(targets, *pooled, kept.swapaxes(0, 1))

    def starting_recruits(self, targets: Floats, btrigger: float | None) -> tuple[Floats, Floats]:
        """Recruitment and the SSB that spawned it, (f, runs), at each run's own equilibrium."""
        ssb = np.maximum(self.equilibrium(targets), btrigger or 0)
        return self._recruits(ssb), ssb

    def _start(self, targets: Floats, btrigger: float | None) -> tuple[Floats, Floats]:
        """Numbers before the first recruits arrive, and the SSB of the years before."""
        recruits, ssb = self.starting_recruits(targets, btrigger)
        numbers = self.stock.per_recruit.numbers(targets)[:, :, None] * recruits
        numbers[0] -= recruits
        return numbers.astype(np.float32), ssb.astype(np.float32)

    def _recruits(self, ssb: Floats) -> Floats:
        """The median, (f, runs)."""
        ssb = np.maximum(ssb, self._least_ssb)
        for columns, runs in self._curves:
            ssb[:, columns] = runs.recruits(ssb[:, columns])
        return ssb

    def _spawn(self, numbers: Floats, f: Floats, year: int) -> tuple[Floats | None, Floats]:
        """The recruits of age 0, if the stock has that age, and the SSB, which includes them."""
        past, lagged = self._past, max(year - self.OFFSET, 0)
        weight = _drawn(past.mature_weight, self._biology[year])
        if past.dies_before_spawning:
            natural = _drawn(past.natural_mortality, self._biology[lagged])
            weight = weight * np.exp(-past.prop_m[:, None] * natural)
        if past.is_fished_before_spawning:
            survival = _drawn(past.before_spawning, self._selection[lagged]) * -f
            weight = np.multiply(np.exp(survival, out=survival), weight, out=survival)
        ssb = over_ages(numbers, weight)
        if self.stock.lag:
            return None, ssb
        noise = self._recruit_noise[year]
        if past.has_mature_recruits:
            each = weight[0] * noise
            for columns, runs in self._curves:
                ssb[:, columns] = runs.with_recruits(ssb[:, columns], each[:, columns])
        return self._recruits(ssb) * noise, ssb

    def _landings_per_f(self, numbers: Floats, minus_z: Floats, year: int) -> Floats:
        """Baranov's catch equation, for a mean F of 1."""
        past, later = self._past, year + self.OFFSET
        per_f = _drawn(past.selection, self._selection[year]) * (
            _drawn(past.landed, self._selection[later]) * _drawn(past.weight, self._biology[later])
        )
        minus_z = np.minimum(minus_z, -1e-20)
        present = np.expm1(minus_z)
        present /= minus_z
        present *= numbers
        return over_ages(present, per_f.sum(axis=0))


def _drawn(table: Floats, years: Ints) -> Floats:
    """Each run's year of a table, with an axis for the F values before that of the runs."""
    return np.asarray(table.take(years, axis=-1, mode="clip")[..., None, :])


def _placed(groups: list[Runs]) -> Iterator[tuple[slice, Runs]]:
    """The groups that have any runs, with their place among all the runs."""
    first = 0
    for runs in groups:
        if len(runs.a):
            yield slice(first, first + len(runs.a)), runs.single_precision()
        first += len(runs.a)


def _autocorrelated(rng: np.random.Generator, size: tuple[int, int], rho: Floats | float) -> Floats:
    """(years, runs) of a stationary AR(1) series with variance 1."""
    series, fresh = rng.standard_normal(size), np.sqrt(1 - rho**2)
    for year in range(1, size[0]):
        series[year] = rho * series[year - 1] + fresh * series[year]
    return series


def _factors(logs: Floats) -> Floats:
    return np.asarray(np.exp(logs.astype(np.float32)))


def _quantile(ordered: Floats, level: float) -> Floats:
    place = level * (ordered.shape[1] - 1)
    below, above = (ordered[:, int(end(place))].astype(float) for end in (np.floor, np.ceil))
    return np.asarray(below + (above - below) * (place % 1))


def equilibrium_fmsy(
    per_recruit: PerRecruit, shape: Shape, a: Floats, b: Floats, lowest: float = 0.0
) -> Floats:
    """The F of highest yield with no noise, for each row of ``a`` and ``b``.

    An SSB below ``lowest`` does not last.
    """
    f = np.geomspace(per_recruit.max_f / 5000, per_recruit.max_f, 2000)
    spr = np.maximum(per_recruit.ssb(f), 1e-300)
    ssb = equilibrium_ssb(shape, a, b, spr)
    yields = np.where(ssb < lowest, 0, ssb) * (per_recruit.landings(f) / spr)
    return np.where(yields.max(axis=1) > 0, f[yields.argmax(axis=1)], 0.0)


def first_below(f: Floats, values: Floats, level: float) -> float | None:
    """Where ``values`` first falls through ``level``; None if it starts below or never does."""
    i = int(np.argmax(values < level))
    return float(np.interp(level, values[[i, i - 1]], f[[i, i - 1]])) if i else None
