"""The iteration of XSA: survivors as the weighted geometric mean of all their estimates."""

from dataclasses import dataclass, replace

import numpy as np

from baranov.arrays import Bools, Floats, Ints
from baranov.data.stock import Stock
from baranov.errors import refusal
from baranov.models.vpa.catches import Catches
from baranov.models.vpa.equations import numbers_from_catch
from baranov.models.xsa.catchability import Calibration, Tuning, taper
from baranov.models.xsa.cohorts import Cohorts, Population
from baranov.models.xsa.settings import XsaSettings

_PLAIN_ITERATIONS = 5
"""A power is fitted only after these, when the numbers are near enough to regress on."""

_DRIFT = 1e-3
"""Log survivors must move by less than this too: F also stops moving on its way to zero."""

_RUNAWAY = 40.0
"""Log survivors this far from their start will not come back."""


@dataclass(frozen=True, eq=False)
class Estimates:
    """Estimates of log survivors from one kind of source.

    ``variance`` is what each adds to the variance of the weighted sum.
    """

    year_class: Ints
    log_survivors: Floats
    weight: Floats
    variance: Floats


@dataclass(frozen=True, eq=False)
class Solution:
    """The last iteration. ``untuned`` marks year classes for which no source had an estimate."""

    population: Population
    calibration: Calibration
    from_indices: Estimates
    from_mean_f: Estimates
    from_mean_n: Estimates
    untuned: Bools
    iterations: int
    change: float
    converged: bool = False


class Analysis:
    """One stock with its settings, ready to iterate."""

    def __init__(self, stock: Stock, catches: Catches, settings: XsaSettings) -> None:
        if settings.rage >= (oldest := catches.true_ages[-1]):
            raise refusal("xsa-rage", oldest=oldest)
        self.settings = settings
        self.cohorts = cohorts = Cohorts(catches)
        self.tuning = Tuning(stock, catches, settings)
        self._open = ~catches.closed
        self._taper = taper(catches, settings)
        self._unfinished = cohorts.last[1] < len(catches.true_ages) - 1
        self._recruit_ages = np.flatnonzero(np.array(catches.true_ages) <= settings.rage)
        # The last cell of each year class that has a catch; its last cell if none has.
        rows, columns = cohorts.last[0].copy(), cohorts.last[1].copy()
        caught = np.nonzero(cohorts.catch)
        _, latest = np.unique(cohorts.index[caught][::-1], return_index=True)
        row, column = caught[0][::-1][latest], caught[1][::-1][latest]
        rows[cohorts.index[row, column]], columns[cohorts.index[row, column]] = row, column
        self._last_caught = rows, columns
        self._caught_last = np.flatnonzero(cohorts.catch[cohorts.last] > 0)

    def solve(self) -> Solution:
        catch = self.cohorts.catch
        start = np.where(catch > 0, catch, np.median(catch[catch > 0]))[self._last_caught]
        survivors = start
        recent: list[Floats] = []
        for iteration in range(1, self.settings.maxit + 1):
            with_power = iteration > _PLAIN_ITERATIONS
            solution, updated = self._step(survivors, with_power, iteration)
            ratio = updated[updated > 0] / start[updated > 0]
            recent = [*recent[-2:], solution.population.f[-1]]
            moved = float(np.mean((recent[-1] - recent[0]) ** 2))
            if not self._open[-1]:
                # F is zero whatever the survivors, so they must settle themselves.
                moved = solution.change**2
            if with_power and moved <= self.settings.tol and solution.change <= _DRIFT:
                return replace(solution, converged=True)
            if not np.all(np.isfinite(updated)) or np.abs(np.log(ratio)).max() > _RUNAWAY:
                break
            survivors = updated
        return solution

    def _step(self, survivors: Floats, with_power: bool, iteration: int) -> tuple[Solution, Floats]:
        population = self.cohorts.population(survivors)
        calibration = self.tuning.calibrate(population.n, population.f + self.cohorts.m, with_power)
        at_mean_f = self._survivors_at_mean_f(population.f)
        sources = (
            self._from_indices(population, calibration),
            self._from_mean_f(at_mean_f),
            self._from_mean_n(population.n),
        )
        total, weight = np.zeros((2, self.cohorts.count))
        for each in sources:
            total += np.bincount(each.year_class, each.weight * each.log_survivors, total.size)
            weight += np.bincount(each.year_class, each.weight, total.size)
        untuned = weight == 0
        updated = np.exp(np.minimum(total / np.where(untuned, 1, weight), 600))
        if untuned.any():
            updated[untuned] = self._last_resort(at_mean_f, population.n)[untuned]
        both = (updated > 0) & (survivors > 0)
        change = float(np.abs(np.log(updated[both] / survivors[both])).max())
        return Solution(population, calibration, *sources, untuned, iteration, change), updated

    def _from_indices(self, population: Population, calibration: Calibration) -> Estimates:
        """Each estimate of N carried forward to the survivors.

        Its weight is taper / (se² exp(later F)): fishing since then magnifies its error.
        """
        cell = self.tuning.cell
        year_class = self.cohorts.index[cell]
        later_z = np.log(population.n[cell] / population.survivors[year_class])
        escaped = np.exp(self.cohorts.later_m[cell] - later_z)
        se = np.maximum(calibration.se, max(self.settings.min_nse, 1e-6))
        weight = self.tuning.taper * escaped / se**2
        return Estimates(year_class, calibration.log_n - later_z, weight, weight * escaped)

    def _survivors_at_mean_f(self, f: Floats) -> Floats:
        """Survivors if a year class's last catch was taken at the mean F.

        The mean is over the open years before the last, or at the oldest age over the ages below.
        """
        rows, columns = self._last_caught
        over_years = _positive_mean(f[self._open][-1 - self.settings.shk_yrs : -1])
        mean = np.where(self._unfinished, over_years[columns], self.f_below_oldest(f)[rows])
        cohorts = self.cohorts
        n = numbers_from_catch(cohorts.catch[rows, columns], mean, cohorts.m[rows, columns])
        return np.asarray(n * np.exp(-mean - cohorts.later_m[rows, columns]))

    def f_below_oldest(self, f: Floats) -> Floats:
        """By year, the mean F of the ``shk_ages`` ages below the oldest true age."""
        return _positive_mean(f[:, -1 - self.settings.shk_ages : -1].T)

    def _from_mean_f(self, survivors: Floats) -> Estimates:
        chosen = self._caught_last[(survivors[self._caught_last] > 0) & self.settings.shk_f]
        weight = np.full(chosen.size, self.settings.fse**-2)
        return Estimates(chosen, np.log(survivors[chosen]), weight, weight)

    def _from_mean_n(self, n: Floats) -> Estimates:
        """For recruits, the tapered geometric mean of the numbers one age older."""
        ages = self._recruit_ages if self.settings.shk_n else self._recruit_ages[:0]
        if not ages.size:
            return Estimates(ages, *np.empty((3, 0)))
        mean, precision = self._log_mean(n[:, ages + 1])
        return Estimates(self.cohorts.index[-1, ages], mean, precision, precision)

    def _log_mean(self, n: Floats) -> tuple[Floats, Floats]:
        """The tapered mean of log numbers by age, and one over their variance."""
        weight = self._taper[:, None] * (n > 0)
        logs = np.log(np.where(n > 0, n, 1))
        total = np.maximum(weight.sum(axis=0), 1e-12)
        mean = (weight * logs).sum(axis=0) / total
        squares = (weight * (logs - mean) ** 2).sum(axis=0)
        return mean, np.maximum(total - 1, 0) / np.maximum(squares, 1e-12)

    def _last_resort(self, at_mean_f: Floats, n: Floats) -> Floats:
        """The mean F; and for a year class not yet caught at all, the mean numbers."""
        older = np.minimum(self.cohorts.last[1] + 1, n.shape[1] - 1)
        usual = np.exp(self._log_mean(n)[0])[older]
        ever_caught = self.cohorts.catch[self._last_caught] > 0
        otherwise = np.where(self._unfinished | ever_caught, usual, 0)
        return np.where(at_mean_f > 0, at_mean_f, otherwise)


def _positive_mean(f: Floats) -> Floats:
    """The mean over the first axis, leaving out zeros."""
    return np.asarray(f.sum(axis=0) / np.maximum((f > 0).sum(axis=0), 1))
