"""The stock in a year of a projection: SPiCT's lognormal distribution, or single draws from it.

While F is only scaled, every log stays normal, as in SPiCT, and F goes on as a random walk. Once
each draw is given a catch or an F, it is a stock of its own: it follows the equations with its own
MSY and Bmsy, and the estimated shape.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.special import ndtri

from baranov.advice.forecast.projection import Outcome, PlainOutcome, Population, median
from baranov.arrays import Bools, Floats
from baranov.models.spict.future import Future

_SECANT_STEPS = 50


@dataclass(frozen=True)
class Scale:
    """How F and biomass are measured.

    Attributes:
        mean_over_f: A year's mean F over the F that is asked for and reported.
        relative_f: Whether a draw's F counts relative to its own Fmsy; likewise for biomass.
    """

    bmsy: float
    fmsy: float
    max_f: float
    mean_over_f: float
    relative_f: bool
    relative_biomass: bool


@dataclass(frozen=True)
class Setting:
    """What all years share.

    Attributes:
        awaited: The years whose catch was added to the observations.
        before_tac: After a catch in one of these the stock stays lognormal, with SPiCT's own
            error in F, so that the rule reads it as it does after a year at some F.
    """

    future: Future
    scale: Scale
    awaited: range
    before_tac: range
    bmsy_deviation: Floats
    fmsy_deviation: Floats

    @cached_property
    def _scores(self) -> Floats:
        count = len(self.bmsy_deviation)
        return np.asarray(ndtri((np.arange(count) + 0.5) / count))

    def spread(self, deviation: Floats) -> Floats:
        """Lognormal factors, moved to their exact quantiles so that no seed moves a TAC."""
        exact = np.empty(len(deviation))
        exact[np.argsort(deviation)] = self._scores * deviation.std()
        return np.exp(exact)

    def normal(self, year: int, f: float, log_b: float, b: Floats, g: Floats) -> Normal:
        """``f`` is the median of the mean F."""
        deviation = g + self.future.season_deviation - self.scale.relative_f * self.fmsy_deviation
        unchanged = f / self.scale.mean_over_f * self.spread(deviation)
        return Normal(year, unchanged, self.scale.max_f, self, log_b, b, g)


@dataclass(frozen=True)
class Normal(Population):
    """``log_b`` is the centre of log B; ``b`` and ``g`` are the deviations of log B and log G."""

    setting: Setting
    log_b: float
    b: Floats
    g: Floats

    def fished(self, f: Floats | float) -> Outcome:
        """One F for all is a median."""
        setting, now, middle = self.setting, median(self.unchanged_f), float(np.median(f))
        if np.ndim(f) and not (now and np.allclose(f * now, middle * self.unchanged_f, 1e-9, 0)):
            return self._drawn.fished(f)
        level = middle * setting.scale.mean_over_f
        path, catches = setting.future.centre(self.year, np.array([self.log_b]), np.array([level]))
        catch, b, g = setting.future.deviations(self.year, self.log_b, level, self.b, self.g)
        deviation = self.g + setting.future.season_deviation
        relative = setting.spread(deviation - setting.fmsy_deviation)
        return self._outcome(
            middle * (relative if setting.scale.relative_f else setting.spread(deviation)),
            level / setting.scale.fmsy * relative,
            catches.sum() * setting.spread(catch),
            np.zeros(len(b), dtype=bool),
            setting.normal(self.year + 1, level, path[-1, 0], b, g),
        )

    def taking(self, tonnes: Floats | float, landed: bool = False) -> Outcome:
        """For one catch, each draw's F is that at which the centre gives as much, in proportion.

        So the median catch at an F takes exactly that F.
        """
        setting, future, scale = self.setting, self.setting.future, self.setting.scale
        if np.ndim(tonnes):
            return self._drawn.taking(tonnes)
        if tonnes == 0:
            return self.fished(0.0)
        if self.year in setting.awaited:
            return self._observed(float(tonnes))
        highest, start = self.max_f * scale.mean_over_f, np.array([self.log_b])
        catch_at = partial(future.catch, self.year, start)
        middle = f_taking(catch_at, np.array([tonnes]), start, highest)[0]
        deviation, b, _ = future.deviations(self.year, self.log_b, middle, self.b, None)
        # The centre's response is smooth, so a table of it serves every draw.
        levels = np.union1d(np.geomspace(min(middle, 1) / 1e3, highest, 400), [0, middle])
        path, catches = future.centre(self.year, start, levels)
        totals, wanted = np.maximum.accumulate(catches.sum(axis=0)), tonnes * np.exp(-deviation)
        f, short = np.interp(wanted, totals, levels), wanted > totals[-1]
        catch = np.where(short, totals[-1] * np.exp(deviation), tonnes)
        after, shown = np.interp(f, levels, path[-1]) + b, f / scale.mean_over_f
        following: Population
        if self.year in setting.before_tac:
            log_b = median(after)
            g = future.deviations(self.year, self.log_b, middle, self.b, self.g)[2]
            following = setting.normal(self.year + 1, middle, log_b, after - log_b, g)
        else:
            following = Drawn(self.year + 1, shown, self.max_f, setting, after, scale.mean_over_f)
        relative = f / (scale.fmsy * np.exp(setting.fmsy_deviation))
        return self._outcome(shown, relative, catch, short, following)

    def _observed(self, tonnes: float) -> Outcome:
        outcome = self.fished(median(self.unchanged_f))
        assert isinstance(outcome, PlainOutcome)
        share = self.setting.future.noise(self.year).pattern.mean()
        series = {name: share * outcome.series[name] for name in ("f", "f_over_fmsy")}
        series = {**outcome.series, **series, "catch": np.full(len(self.b), tonnes)}
        return replace(outcome, f=series["f"], catch=series["catch"], series=series)

    @cached_property
    def _drawn(self) -> Drawn:
        setting, scale = self.setting, self.setting.scale
        per_f = scale.mean_over_f * np.exp(scale.relative_f * setting.fmsy_deviation)
        return Drawn(self.year, self.unchanged_f, self.max_f, setting, self.log_b + self.b, per_f)

    @cached_property
    def _biomass(self) -> dict[str, Floats]:
        setting, centre = self.setting, np.exp(self.log_b)
        relative = centre * setting.spread(self.b - setting.bmsy_deviation)
        biomass = relative if setting.scale.relative_biomass else centre * setting.spread(self.b)
        return {"biomass": biomass, "b_over_bmsy": relative / setting.scale.bmsy}

    def _outcome(
        self, f: Floats, f_over_fmsy: Floats, catch: Floats, short: Bools, following: Population
    ) -> PlainOutcome:
        series = _series(f, catch, f_over_fmsy, **self._biomass)
        return PlainOutcome(self, f, catch, series["biomass"], short, series, following)


@dataclass(frozen=True)
class Drawn(Population):
    """``per_f`` is each draw's own mean F for a unit of the F that is asked for and reported."""

    setting: Setting
    log_b: Floats
    per_f: Floats | float

    def fished(self, f: Floats | float) -> Outcome:
        return _Year(self, f + np.zeros(len(self.log_b)), None)

    def taking(self, tonnes: Floats | float, landed: bool = False) -> Outcome:
        wanted, per_f = np.broadcast_arrays(tonnes, self.per_f, self.log_b)[:2]
        rows, f = np.flatnonzero(wanted), np.zeros(len(wanted))

        def catch_at(levels: Floats) -> Floats:
            return self.setting.future.drawn(self.year, self.log_b[rows], levels, rows)[1]

        f[rows] = f_taking(catch_at, wanted[rows], self.log_b[rows], self.max_f * per_f[rows])
        return _Year(self, f / per_f, wanted)


@dataclass(frozen=True)
class _Year:
    """Worked out when asked for, since advice wants only the biomass at its start."""

    start: Drawn
    f: Floats
    wanted: Floats | None

    @cached_property
    def _end(self) -> tuple[Floats, Floats]:
        start, future = self.start, self.start.setting.future
        return future.drawn(start.year, start.log_b, self.f * start.per_f, slice(None))

    @cached_property
    def short(self) -> Bools:
        return self._end[1] < (0 if self.wanted is None else self.wanted * (1 - 1e-6))

    @property
    def catch(self) -> Floats:
        taken = self._end[1]
        return taken if self.wanted is None else np.where(self.short, taken, self.wanted)

    @property
    def landings(self) -> Floats:
        return self.catch

    @property
    def biomass(self) -> Floats:
        setting = self.start.setting
        return np.exp(self.start.log_b - setting.scale.relative_biomass * setting.bmsy_deviation)

    @property
    def series(self) -> Mapping[str, Floats]:
        setting = self.start.setting
        b_over_bmsy = np.exp(self.start.log_b - setting.bmsy_deviation) / setting.scale.bmsy
        fmsy = setting.scale.fmsy * np.exp(setting.fmsy_deviation)
        f_over_fmsy = self.f * self.start.per_f / fmsy
        return _series(self.f, self.catch, f_over_fmsy, self.biomass, b_over_bmsy)

    @cached_property
    def next(self) -> Drawn:
        start = self.start
        return replace(start, year=start.year + 1, unchanged_f=self.f, log_b=self._end[0])


def _series(
    f: Floats, catch: Floats, f_over_fmsy: Floats, biomass: Floats, b_over_bmsy: Floats
) -> dict[str, Floats]:
    status = {"b_over_bmsy": b_over_bmsy, "f_over_fmsy": f_over_fmsy}
    return {"f": f, "biomass": biomass, "catch": catch, **status}


def f_taking(
    catch_at: Callable[[Floats], Floats], wanted: Floats, log_b: Floats, highest: Floats | float
) -> Floats:
    """By secants from zero, which approach a concave curve's root from below."""
    before, had = np.zeros((2, len(wanted)))
    f = np.minimum(wanted / np.exp(log_b) / 2, highest)
    for _ in range(_SECANT_STEPS):
        got = catch_at(f)
        is_open = (np.abs(got - wanted) > 1e-10 * wanted) & ((f < highest) | (got > wanted))
        is_open &= got != had
        if not is_open.any():
            break
        step = (wanted - got) * (f - before) / np.where(is_open, got - had, np.inf)
        before, had, f = f, got, np.clip(f + step, f / 10, highest)
    return f
