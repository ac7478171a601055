"""The draws of a forecast: the starting state, and each later year's noise.

None of it depends on how much is fished, so every scenario meets the same draws.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from baranov.advice.forecast.adjustment import Adjustment
from baranov.advice.forecast.basis import Basis
from baranov.advice.forecast.biology import ESTIMABLE, BiologySource
from baranov.advice.forecast.curves import Curve, Pairs
from baranov.advice.forecast.fishery import Fishery
from baranov.advice.forecast.state_space import OwnCurve, OwnSeries, StateSpace
from baranov.advice.settings import AdviceSettings, chosen_years
from baranov.arrays import Floats
from baranov.data.fits import LastState
from baranov.errors import refusal
from baranov.limits import require_within
from baranov.recruitment import Shape

VPA_SELECTION_YEARS = 3


@dataclass(frozen=True)
class Conditions:
    """One year's draws.

    Attributes:
        effort: Mean F if nothing is decided, up to a factor common to all draws; never zero.
        survival_noise: Multiplies the survivors that arrive in this year, (ages, draws).
        recruits: Recruitment, or the factor on the curve's value if ``from_curve``.
        is_closed: Whether every fleet is declared closed, so that unchanged effort is none.
    """

    fishery: Fishery
    effort: Floats
    survival_noise: Floats
    recruits: Floats
    from_curve: bool = False
    is_closed: bool = False


class Simulator:
    """Up to the year ``estimated_until``, recruitment is the model's estimate."""

    weighted_f = False

    def __init__(self, basis: Basis, settings: AdviceSettings, estimated_until: int = 0) -> None:
        self.basis, self.settings, self.estimated_until = basis, settings, estimated_until
        self.weighted_f = settings.weighted_f
        self.biology = BiologySource(basis, settings)
        self.adjustment = Adjustment.of(basis, settings, self.biology)
        self.random = settings.simulations > 0
        # With an odd number the median is one of the draws, and so meets a target exactly.
        self.draws = settings.simulations | 1
        self._rng = np.random.default_rng(settings.seed)
        self._deviates = self._normal(len(ESTIMABLE))
        last = basis.last_state
        self._noise = self._root(last.process_covariance if last else None, is_noise=True)
        state_root = self._root(last.covariance if last else None)
        self.has_state_error = state_root is not None
        self.has_process_noise = self._noise is not None
        self.numbers, estimated_f = self._start(state_root)
        self._f = estimated_f * self.adjustment.f
        self._recruits = self.numbers[0]
        self._years = [self._conditions(basis.year, np.ones((1, 1)))]
        self.first_f = basis.fbar(self._fished(basis.year).sum(axis=0))
        if self._years[0].is_closed:
            self.first_f = np.zeros_like(self.first_f)
        self._f = estimated_f * self.adjustment.mean_f

    @property
    def selection_years(self) -> range | None:
        """The years of F averaged; None where a state-space model's last F carries on."""
        years = self.settings.selection_years
        if years is None and self.basis.states is not None:
            return None
        available = self.basis.years
        if not isinstance(years, tuple):
            available = range(available[0], self.basis.year + 1)
        return chosen_years("selection_years", years or VPA_SELECTION_YEARS, available)

    @property
    def selection(self) -> Floats:
        """The best estimate of future F at age for a mean F of 1, (fleets, ages, 1)."""
        return self.basis.selection(self.selection_years or [self.basis.year])[..., None]

    @property
    def recruitment_years(self) -> range:
        return chosen_years("recruitment_years", self.settings.recruitment_years, self.basis.years)

    @cached_property
    def pairs(self) -> Pairs:
        return Pairs.of(self.basis, self.settings.curve_years, self.settings.curve_years_left_out)

    @cached_property
    def curve(self) -> Curve | OwnCurve | None:
        """None if recruitment does not depend on the SSB."""
        shape = self.settings.recruitment
        if isinstance(shape, Shape):
            return self.pairs.fit(shape)
        return self._process if isinstance(self._process, OwnCurve) else None

    @cached_property
    def _process(self) -> OwnCurve | OwnSeries | None:
        """The model's own recruitment, if that is asked for."""
        if self.settings.recruitment != "model":
            return None
        result = self.basis.result
        state_space = result.model.ability(StateSpace)
        if state_space is None:
            raise refusal("no-own-recruitment", model=result.model.name)
        return state_space.recruitment(result)

    def open_share(self, year: int) -> float:
        """The share of the status quo F that the closures declared since then leave in a year."""
        basis = self.basis
        if not basis.has_closures:
            return 1.0
        by_fleet = basis.fbar(basis.selection([basis.last_catch_year]).T)
        return float(by_fleet[~basis.closed(year)].sum())

    def conditions(self, year: int) -> Conditions:
        basis = self.basis
        require_within("years", year - basis.year)
        cells = self.draws * (year - basis.year + 1) * len(basis.ages) * len(basis.fleets)
        require_within("forecast cells", cells)
        while len(self._years) <= year - basis.year:
            survival = np.ones((1, 1))
            if self._noise is not None:
                factors = np.exp(self._noise @ self._normal(self._noise.shape[1]))
                survival = self._numbers_of(factors)
                if self.settings.f_noise:
                    self._f = self._f * basis.f_by_fleet(factors)
            if basis.states is not None and "drift" in basis.states:
                drift = basis.states[["drift"]].to_numpy(float)
                survival = survival * self._numbers_of(np.exp(drift))
            self._years.append(self._conditions(basis.year + len(self._years), survival))
        return self._years[year - basis.year]

    def _start(self, root: Floats | None) -> tuple[Floats, Floats]:
        """Numbers (ages, draws) and F (fleets, ages, draws) in the base year."""
        basis = self.basis
        if basis.states is None:
            numbers = basis.numbers[:, None]
            f = basis.selection([basis.year])[..., None] * basis.fbar(basis.f_in(basis.year))
        else:
            state = basis.states[["log_estimate"]].to_numpy(float)
            if root is not None:
                state = state + root @ self._normal(root.shape[1])
            numbers, f = self._numbers_of(np.exp(state)), basis.f_by_fleet(np.exp(state))
        numbers = numbers * np.exp(self.settings.numbers_sd * self._normal(1))
        numbers *= self.adjustment.numbers
        if basis.year in self.settings.recruits:
            numbers[0] = self.settings.recruits[basis.year]
        return numbers, f

    def _fished(self, year: int) -> Floats:
        """F without the fleets that are closed. If all are, it is the F of an open fishery."""
        if not self.basis.has_closures:
            return self._f
        return np.asarray(self._f * self.basis.fishing(year)[:, None, None])

    def _conditions(self, year: int, survival_noise: Floats) -> Conditions:
        basis, f = self.basis, self._fished(year)
        effort = basis.fbar(f.sum(axis=0))
        idle = not (effort > 0).all()
        if idle or (year > basis.year and self.selection_years):
            selection = self._selection_in(year)
        else:
            selection = f / effort
        fishery = Fishery(self.biology.at(year, self._deviates), selection, basis.plus_group)
        effort = np.broadcast_to(1.0 if idle else effort, self.draws)
        is_closed = basis.has_closures and bool(basis.closed(year).all())
        recruits, from_curve = self._recruitment(year)
        return Conditions(fishery, effort, survival_noise, recruits, from_curve, is_closed)

    def _selection_in(self, year: int) -> Floats:
        if not self.basis.has_closures:
            return self.selection
        left = self.selection * self.basis.fishing(year)[:, None, None]
        mean = self.basis.fbar(left.sum(axis=0))
        return np.asarray(left / mean) if mean.all() else self.selection

    def _recruitment(self, year: int) -> tuple[Floats, bool]:
        """The recruits, or a factor on the curve's value; and whether it is that."""
        given = self.settings.recruits
        if year == self.basis.year:
            return np.full(self.draws, given.get(year, 0.0)), False
        if year in given:
            self._recruits = np.full(self.draws, given[year])
        elif year <= self.estimated_until:
            self._recruits = self._estimated(year)
        elif self.curve is not None:
            return np.exp(self.curve.sd * self._normal(1)[0]), True
        elif isinstance(self._process, OwnSeries):
            noise = np.exp(self._process.sd * self._normal(1)[0])
            self._recruits = self._process.after(self._recruits, year) * noise
        else:
            self._recruits = self._resampled()
        return self._recruits, False

    def _estimated(self, year: int) -> Floats:
        """The model's recruitment, with the error of its last one."""
        last, variance = LastState.find(self.basis.result), 0.0
        if self.has_state_error and last and last.covariance is not None:
            variance = last.covariance.to_numpy(float)[0, 0]
        return np.asarray(self.basis.recruits[year] * np.exp(variance**0.5 * self._normal(1)[0]))

    def _resampled(self) -> Floats:
        """Each past recruitment equally often, in random order; or their geometric mean."""
        pool = self.basis.fit.numbers.at(self.recruitment_years, self.basis.ages[:1])
        pool = pool[~np.isnan(pool)]
        if not (pool > 0).any():
            raise refusal("no-recruitment-in-years")
        if not self.random:
            return np.full(1, np.exp(np.log(pool[pool > 0]).mean()))
        return self._rng.permutation(np.resize(self._rng.permutation(pool), self.draws))

    def _normal(self, rows: int) -> Floats:
        """Standard normal, (rows, draws), in opposite pairs, which steadies the medians."""
        half = self._rng.standard_normal((rows, self.draws // 2))
        return np.hstack([half, -half, np.zeros((rows, 1))])

    def _numbers_of(self, state: Floats) -> Floats:
        assert self.basis.states is not None
        return np.asarray(state[(self.basis.states["quantity"] == "n").to_numpy()])

    def _root(self, frame: pd.DataFrame | None, is_noise: bool = False) -> Floats | None:
        """The symmetric square root of a covariance, which may be singular; None if unusable."""
        if frame is None or not self.random:
            return None
        covariance = frame.to_numpy(float).copy()
        if is_noise:
            # Recruitment has its own source of variation.
            covariance[0, :] = covariance[:, 0] = 0
        if not np.isfinite(covariance).all():
            return None
        values, vectors = np.linalg.eigh(covariance)
        if values[0] < -1e-6 * values[-1]:
            return None
        return np.asarray(vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T)
