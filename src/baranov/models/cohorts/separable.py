"""The equations of stage 1: separable mortality, survival and catch (Shevchenko 2023)."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from baranov.arrays import Bools, Floats


class Curves(NamedTuple):
    """The nine parameters of the age curves, in a form with simple bounds.

    Age is rescaled to run from 0 to 1. Each arm of the U is given by its height at the end
    of the age range, which is far better conditioned than the paper's scale b. The falling
    arm ends in the younger half of the ages; otherwise it can become a slope over all of them.
    """

    floor: float
    young_end: float
    young_height: float
    young_power: float
    flat_share: float
    old_height: float
    old_power: float
    half_selected: float
    log_selection_width: float

    @property
    def old_start(self) -> float:
        return self.young_end + self.flat_share * (1 - self.young_end)

    def natural(self, age: Floats) -> Floats:
        """m: falls up to one age, is level, and rises after another."""
        young = np.maximum(1 - age / self.young_end, 0) ** self.young_power
        old = np.maximum((age - self.old_start) / (1 - self.old_start), 0) ** self.old_power
        return self.floor + self.young_height * young + self.old_height * old

    def selectivity(self, age: Floats) -> Floats:
        """s: logistic in age."""
        width = np.exp(self.log_selection_width)
        return np.asarray(expit((age - self.half_selected) / width) + 1e-300)


LOWEST = Curves(1e-4, 1e-3, 0, 1, 0, 0, 1, -1, -6)
HIGHEST = Curves(5, 0.5, 5, 10, 0.999, 5, 10, 2, 1)
N_CURVES = len(LOWEST)


def share_caught(natural: Floats, fishing: Floats) -> Floats:
    """G = F/Z (1 − e^−Z): Baranov's catch equation."""
    total = np.maximum(natural + fishing, 1e-300)
    return fishing * -np.expm1(-total) / total


def survivors(log_numbers: Floats, total: Floats, plus_group: bool) -> Floats:
    """Log numbers a year later at every age but the first: (..., ages) to (..., ages − 1)."""
    left = log_numbers - total
    if plus_group:
        with np.errstate(invalid="ignore"):
            left[..., -2] = np.logaddexp(left[..., -2], left[..., -1])
    return left[..., :-1]


@dataclass(frozen=True, eq=False)
class Separable:
    """Stage 1 for (years, ages) tables of logarithms.

    The parameters are the `Curves`, then for each year log f and the M of each of the
    ``young`` ages. That M is h·m: fitting the product keeps h from trading off against m.
    """

    log_abundance: Floats
    log_catch: Floats
    young: int
    plus_group: bool

    @cached_property
    def age(self) -> Floats:
        return np.linspace(0, 1, self.log_abundance.shape[1])

    @cached_property
    def _next_year(self) -> Floats:
        return np.vstack([self.log_abundance[1:, 1:], np.full(self.age.size - 1, np.nan)])

    def split(self, parameters: Floats) -> tuple[Curves, Floats, Floats]:
        """The curves, f (years,) and the young ages' M (years, young)."""
        yearly = parameters[N_CURVES:].reshape(-1, 1 + self.young)
        return Curves(*parameters[:N_CURVES].tolist()), np.exp(yearly[:, 0]), yearly[:, 1:]

    def mortality(self, parameters: Floats) -> tuple[Floats, Floats]:
        """M = h·m and F = f·s, each (years, ages)."""
        curves, effort, young = self.split(parameters)
        natural = np.empty(self.log_abundance.shape)
        natural[:] = curves.natural(self.age)
        natural[:, : self.young] = young
        return natural, effort[:, None] * curves.selectivity(self.age)

    def residuals(self, natural: Floats, fishing: Floats) -> tuple[Floats, Floats]:
        """ω (years, ages − 1) by the year and age left, and ν (years, ages); NaN if unobserved."""
        omega = self._next_year - survivors(self.log_abundance, natural + fishing, self.plus_group)
        nu = self.log_catch - self.log_abundance - np.log(share_caught(natural, fishing))
        return omega, nu

    def observed(self) -> tuple[Bools, Bools]:
        """Where ω and ν exist."""
        ones = np.ones_like(self.log_abundance)
        omega, nu = self.residuals(ones, ones)
        return np.isfinite(omega), np.isfinite(nu)

    def jacobian(self, parameters: Floats) -> Floats:
        """Slopes of each year's ω and ν in the curves and in that year's own parameters."""
        curves, _, _ = self.split(parameters)
        natural, fishing = self.mortality(parameters)
        total = natural + fishing
        shape = (*total.shape, N_CURVES + 1 + self.young)
        d_natural, d_log_fishing = np.zeros(shape[1:]), np.zeros(shape[1:])
        d_natural[self.young :, :7] = _natural_slopes(self.age, curves)[self.young :]
        d_natural[: self.young, N_CURVES + 1 :] = np.eye(self.young)
        d_log_fishing[:, 7:9] = _log_selectivity_slopes(self.age, curves)
        d_log_fishing[:, N_CURVES] = 1
        d_total = d_natural + fishing[..., None] * d_log_fishing

        d_omega = d_total[:, :-1].copy()
        if self.plus_group:
            left = self.log_abundance - total
            stayed = np.nan_to_num(expit(left[:, -1] - left[:, -2]))[:, None]
            d_omega[:, -1] += stayed * (d_total[:, -1] - d_total[:, -2])
        total = np.maximum(total, 1e-6)
        d_nu = (1 / total - 1 / np.expm1(total))[..., None] * d_total - d_log_fishing
        return np.concatenate([d_omega, d_nu], axis=1)


def _natural_slopes(age: Floats, p: Curves) -> Floats:
    def arm(depth: Floats, height: float, power: float) -> tuple[Floats, Floats, Floats]:
        """Slopes of height·depth^power in the depth, the height and the power."""
        safe = np.where(depth > 0, depth, 1)
        value = np.where(depth > 0, safe**power, 0)
        return height * power * value / safe, value, height * value * np.log(safe)

    span = 1 - p.old_start
    young = arm(1 - age / p.young_end, p.young_height, p.young_power)
    old = arm((age - p.old_start) / span, p.old_height, p.old_power)
    by_old_start = old[0] * (age - 1) / span**2
    by_young_end = young[0] * age / p.young_end**2 + by_old_start * (1 - p.flat_share)
    by_flat_share = by_old_start * (1 - p.young_end)
    return np.array([np.ones_like(age), by_young_end, *young[1:], by_flat_share, *old[1:]]).T


def _log_selectivity_slopes(age: Floats, p: Curves) -> Floats:
    slope = (p.selectivity(age) - 1) / np.exp(p.log_selection_width)
    return np.array([slope, slope * (age - p.half_selected)]).T
