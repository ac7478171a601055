"""Filters, predicts and smooths every cohort, and keeps a summary of each distribution."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from baranov.arrays import Floats
from baranov.errors import refusal
from baranov.limits import LIMITS
from baranov.models.cohorts.numerics.chain import smooth
from baranov.models.cohorts.numerics.particles import FEWEST_EFFECTIVE
from baranov.models.cohorts.settings import LEAST_BANDWIDTH, Method
from baranov.models.cohorts.stage2 import Stochastic, YearAge

QUANTILES = {"q025": 0.025, "q25": 0.25, "q75": 0.75, "q975": 0.975}
DENSITY_POINTS = 61
_MOST_PARTICLE_YEARS = 40 * LIMITS["particles"]


@dataclass(frozen=True, eq=False)
class Posterior:
    """Log abundance: smoothed within the data and predicted after it.

    Attributes:
        statistics: Tables of (years to the horizon, ages); NaN where no chain passes.
        densities: Points and the density at them, for the cells after each chain's start.
        collapsed: The cells where the filter could not follow the catch.
    """

    statistics: dict[str, Floats]
    densities: dict[YearAge, tuple[Floats, Floats]]
    log_likelihood: float
    collapsed: tuple[YearAge, ...]

    @property
    def median(self) -> Floats:
        return self.statistics["median"]


def posterior(model: Stochastic, method: Method, particles: int = 0) -> Posterior:
    if method is Method.PARTICLE:
        _require_memory(model, particles)
    names = ("median", "mad", *QUANTILES, "filtered", "effective_particles")
    tables = {name: np.full(model.abundance.shape, np.nan) for name in names}
    densities, collapsed, log_likelihood = {}, [], 0.0
    for chain, outcome in model.filtered(method, particles):
        log_likelihood += model.log_likelihood(chain, outcome)
        first, *later = chain.cells
        collapsed += [later[k] for k in outcome.collapsed]
        for name in ("median", "filtered", *QUANTILES):
            tables[name][first] = chain.start
        tables["mad"][first] = 0
        smoothed = smooth(chain.steps, outcome.states)
        for cell, filtered, state in zip(later, outcome.states, smoothed, strict=True):
            tables["median"][cell], tables["mad"][cell] = state.median, state.mad
            tables["filtered"][cell] = filtered.median
            for name, value in zip(QUANTILES, state.quantiles([*QUANTILES.values()]), strict=True):
                tables[name][cell] = value
            if method is Method.PARTICLE:
                size = min(filtered.effective_size, state.effective_size)
                tables["effective_particles"][cell] = size
            densities[cell] = state.density(DENSITY_POINTS, LEAST_BANDWIDTH)
    if method is Method.PARTICLE:
        # The backward pass can leave a few particles too, where the filter had many.
        few = tables["effective_particles"] < FEWEST_EFFECTIVE
        collapsed += [(int(t), int(age)) for t, age in np.argwhere(few)]
    return Posterior(tables, densities, log_likelihood, tuple(sorted(set(collapsed))))


def particle_check(model: Stochastic, counts: tuple[int, ...]) -> pd.DataFrame:
    """How far the medians from each particle count are from the exact ones."""
    exact = posterior(model, Method.GRID)
    estimated = exact.statistics["mad"] > 0
    rows = []
    for count in sorted(set(counts)):
        run = posterior(model, Method.PARTICLE, count)
        errors = np.abs(run.median - exact.median)[estimated]
        rows.append(
            {
                "particles": count,
                "median_error": np.median(errors),
                "mean_error": errors.mean(),
                "largest_error": errors.max(),
                "log_likelihood_error": run.log_likelihood - exact.log_likelihood,
                "collapsed_cells": len(run.collapsed),
            }
        )
    return pd.DataFrame(rows)


def _require_memory(model: Stochastic, particles: int) -> None:
    n_years, n_ages = model.abundance.shape
    longest = n_years if model.settings.plus_group else min(n_years, n_ages)
    if particles > (most := _MOST_PARTICLE_YEARS // longest):
        raise refusal("too-many-particles", particles=particles, years=longest, most=most)
