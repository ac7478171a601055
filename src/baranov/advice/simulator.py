"""The draws of a forecast: the starting state, and each later year's noise.

None of it depends on how much is fished, so every scenario meets the same draws.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from baranov.advice.basis import Basis
from baranov.advice.biology import ESTIMABLE, BiologySource
from baranov.advice.curves import Curve, Pairs
from baranov.advice.fishery import Fishery
from baranov.advice.settings import AdviceSettings, chosen_years
from baranov.arrays import Floats
from baranov.errors import refusal
from baranov.limits import require_within

VPA_SELECTION_YEARS = 3


@dataclass(frozen=True)
class Conditions:
    """One year's draws.

    Attributes:
        effort: Mean F if nothing is decided, up to a factor common to all draws; never zero.
        survival_noise: Multiplies the survivors that arrive in this year, (ages, draws).
        recruits: Recruitment, or the factor on the curve's value if ``from_curve``.
    """

    fishery: Fishery
    effort: Floats
    survival_noise: Floats
    recruits: Floats
    from_curve: bool = False


class Simulator:
    def __init__(self, basis: Basis, settings: AdviceSettings) -> None:
        for year in settings.recruits:
            if year < basis.year:
                raise refusal("recruits-too-early", year=year)
        self.basis, self.settings = basis, settings
        self.biology = BiologySource(basis, settings)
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
        self.numbers, self._f = self._start(state_root)
        self.first_f = basis.fbar(self._f.sum(axis=0))
        self._years = [self._conditions(basis.year, np.ones((1, 1)))]

    @property
    def selection_years(self) -> range | None:
        """The years of F averaged; None where a state-space model's last F carries on."""
        years = self.settings.selection_years
        if years is None and self.basis.states is not None:
            return None
        return chosen_years("selection_years", years or VPA_SELECTION_YEARS, self.basis.years)

    @property
    def selection(self) -> Floats:
        """The best estimate of future F at age for a mean F of 1, (fleets, ages, 1)."""
        return self.basis.selection(self.selection_years or self.basis.years[-1:])[..., None]

    @property
    def recruitment_years(self) -> range:
        return chosen_years("recruitment_years", self.settings.recruitment_years, self.basis.years)

    @cached_property
    def curve(self) -> Curve | None:
        shape = self.settings.recruitment
        return Pairs.of(self.basis, self.settings.curve_years).fit(shape) if shape else None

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
                self._f = self._f * basis.f_by_fleet(factors)
            if basis.states is not None and "drift" in basis.states:
                drift = basis.states[["drift"]].to_numpy(float)
                survival = survival * self._numbers_of(np.exp(drift))
            self._years.append(self._conditions(basis.year + len(self._years), survival))
        return self._years[year - basis.year]

    def _start(self, root: Floats | None) -> tuple[Floats, Floats]:
        """Numbers (ages, draws) and F (fleets, ages, draws) in the last model year."""
        basis = self.basis
        if basis.states is None:
            numbers = basis.numbers[:, None]
            f = basis.selection(basis.years[-1:])[..., None] * basis.fbar(basis.f_at_age.values[-1])
        else:
            state = basis.states[["log_estimate"]].to_numpy(float)
            if root is not None:
                state = state + root @ self._normal(root.shape[1])
            numbers, f = self._numbers_of(np.exp(state)), basis.f_by_fleet(np.exp(state))
        numbers = numbers * np.exp(self.settings.numbers_sd * self._normal(1))
        if basis.year in self.settings.recruits:
            numbers[0] = self.settings.recruits[basis.year]
        return numbers, f

    def _conditions(self, year: int, survival_noise: Floats) -> Conditions:
        basis = self.basis
        effort = basis.fbar(self._f.sum(axis=0))
        closed = not (effort > 0).all()
        if closed or (year > basis.year and self.selection_years):
            selection = self.selection
        else:
            selection = self._f / effort
        fishery = Fishery(self.biology.at(year, self._deviates), selection, basis.plus_group)
        effort = np.broadcast_to(1.0 if closed else effort, self.draws)
        if year == basis.year or year in self.settings.recruits:
            given = np.full(self.draws, self.settings.recruits.get(year, 0.0))
            return Conditions(fishery, effort, survival_noise, given)
        if self.curve is not None:
            factor = np.exp(self.curve.sd * self._normal(1)[0])
            return Conditions(fishery, effort, survival_noise, factor, from_curve=True)
        return Conditions(fishery, effort, survival_noise, self._resampled())

    def _resampled(self) -> Floats:
        """Each past recruitment equally often, in random order; or their geometric mean."""
        pool = self.basis.recruits.reindex(self.recruitment_years).dropna().to_numpy(float)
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
