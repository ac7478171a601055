"""Stage 2: each cohort as a hidden Markov chain about the stage-1 fit.

    x[a+1] = x[a] − Z[a] + ω,    log C[a] − log G[a] = x[a] + ν

x is log abundance. Cells are (year, age) positions, counted from the first of each.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import dropwhile

import numpy as np

from baranov.arrays import Floats
from baranov.data.cohorts import CohortData
from baranov.models.cohorts.numerics.chain import Filtered, Step
from baranov.models.cohorts.numerics.grid import grid_filter
from baranov.models.cohorts.numerics.kernel import BandwidthRule, KernelDensity, rule_of_thumb
from baranov.models.cohorts.numerics.particles import particle_filter
from baranov.models.cohorts.separable import Separable, share_caught, survivors
from baranov.models.cohorts.settings import LEAST_BANDWIDTH, CohortSettings, Method
from baranov.models.cohorts.stage1 import Deterministic

FEWEST_RESIDUALS = 5
"""An age with fewer residuals than this uses the density of all ages."""

YearAge = tuple[int, int]


@dataclass(frozen=True)
class Chain:
    """Known to be ``start`` in its first cell; one step leads to each later cell."""

    cells: tuple[YearAge, ...]
    start: float
    steps: tuple[Step, ...]


class Stochastic:
    """The chains that a stage-1 fit defines. Its tables run on to the horizon.

    Attributes:
        process: The density of ω, by the age left; ``noise`` is that of ν, by age.
        abundance: Observed log abundance.
        observations: The log abundance that each catch implies.
        total: Z. Future years repeat the last year's.
    """

    def __init__(self, data: CohortData, fit: Deterministic, settings: CohortSettings) -> None:
        self.data, self.fit, self.settings = data, fit, settings
        equations = Separable(data.log_abundance, data.log_catch, 0, settings.plus_group)
        omega, nu = equations.residuals(fit.natural, fit.fishing)
        self.process, self.noise = _densities(omega, settings), _densities(nu, settings)
        future = ((0, settings.horizon), (0, 0))
        implied = data.log_catch - np.log(share_caught(fit.natural, fit.fishing))
        self.abundance: Floats = np.pad(data.log_abundance, future, constant_values=np.nan)
        self.observations: Floats = np.pad(implied, future, constant_values=np.nan)
        self.total: Floats = np.pad(fit.natural + fit.fishing, future, mode="edge")

    @cached_property
    def deterministic(self) -> Floats:
        """Each cohort's first observed log abundance, carried on by Z alone."""
        path = self.abundance.copy()
        for t in range(len(path) - 1):
            later = survivors(path[t], self.total[t], self.settings.plus_group)
            path[t + 1, 1:] = np.where(np.isnan(later), path[t + 1, 1:], later)
        return path

    def cohorts(self) -> Iterator[Chain]:
        """Every cohort with an observed abundance, oldest first, up to any plus group."""
        n_years, n_ages = self.abundance.shape
        n_ages -= self.settings.plus_group
        for born in range(1 - n_ages, len(self.data.years)):
            path = [(born + age, age) for age in range(n_ages) if 0 <= born + age < n_years]
            if chain := self._chain(path, lambda t, age, x: x - self.total[t - 1, age - 1]):
                yield chain

    def plus_group(self, oldest: Floats) -> Chain | None:
        """The plus group through the years, given the log abundance at the age below it."""
        n_years, last = len(self.data.years), len(self.data.ages) - 1
        typical = np.nanmedian(oldest[:n_years]) if np.isfinite(oldest[:n_years]).any() else -np.inf
        entering = np.where(np.isnan(oldest), typical, oldest) - self.total[:, last - 1]

        def pooled(t: int, age: int, x: Floats) -> Floats:
            return np.asarray(np.logaddexp(entering[t - 1], x - self.total[t - 1, age]))

        return self._chain([(t, last) for t in range(len(oldest))], pooled)

    def filtered(self, method: Method, particles: int = 0) -> Iterator[tuple[Chain, Filtered]]:
        """One chain at a time, so that memory holds the particles of one cohort only."""

        def run(chain: Chain) -> Filtered:
            if method is Method.GRID:
                return grid_filter(chain.start, chain.steps)
            rng = np.random.default_rng([self.settings.seed, *chain.cells[0]])
            return particle_filter(chain.start, chain.steps, particles, rng)

        oldest = np.full(len(self.abundance), np.nan)
        for chain in self.cohorts():
            outcome = run(chain)
            yield chain, outcome
            year, age = chain.cells[-1]
            if self.settings.plus_group and age == len(self.data.ages) - 2:
                oldest[year] = outcome.states[-1].median if chain.steps else chain.start
        if self.settings.plus_group and (pooled := self.plus_group(oldest)):
            yield pooled, run(pooled)

    def log_likelihood(self, chain: Chain, outcome: Filtered) -> float:
        """Of all a chain's catches. The first is seen from the known start, before any step."""
        first = chain.cells[0]
        residual = np.array([self.observations[first] - chain.start])
        at_start = self.noise[first[1]].log_density(residual[np.isfinite(residual)]).sum()
        return float(at_start) + outcome.log_likelihood

    def exact_log_likelihood(self) -> float:
        return sum(self.log_likelihood(*pair) for pair in self.filtered(Method.GRID))

    def _chain(self, path: list[YearAge], drift: Callable[..., Floats]) -> Chain | None:
        """From the path's first observed cell on. ``drift(t, age, x)`` moves x into a cell."""
        cells = tuple(dropwhile(lambda cell: not np.isfinite(self.abundance[cell]), path))
        steps = tuple(
            Step(partial(drift, t, a), self.process[a - 1], self.observations[t, a], self.noise[a])
            for t, a in cells[1:]
        )
        return Chain(cells, self.abundance[cells[0]], steps) if cells else None


def _densities(residuals: Floats, settings: CohortSettings) -> list[KernelDensity]:
    def estimate(sample: Floats) -> KernelDensity:
        sample, width = sample[np.isfinite(sample)], settings.bandwidth
        if isinstance(width, BandwidthRule):
            width = max(rule_of_thumb(sample, width), LEAST_BANDWIDTH)
        return KernelDensity(sample, width)

    pooled = estimate(residuals)
    is_apart = settings.residuals_by_age & (np.isfinite(residuals).sum(axis=0) >= FEWEST_RESIDUALS)
    return [estimate(column) if is_apart[age] else pooled for age, column in enumerate(residuals.T)]
