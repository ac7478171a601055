"""What a user of the cohort model must be told."""

from collections.abc import Iterator

import numpy as np

from baranov.arrays import Bools
from baranov.data.table import AgeTable, spans
from baranov.models.cohorts.posterior import Posterior
from baranov.models.cohorts.separable import survivors
from baranov.models.cohorts.settings import Method
from baranov.models.cohorts.stage2 import Stochastic

_LISTED = 8


def cautions(model: Stochastic, posterior: Posterior) -> Iterator[str]:
    if not model.fit.converged:
        yield "Stage 1 did not converge; try more starts or fewer adversity ages."
    yield from _missing(model, posterior)
    yield from _last_age(model)
    yield from _collapse(model, posterior)
    count = int(np.isfinite(model.fit.omega).sum() + np.isfinite(model.fit.nu).sum())
    if 2 * model.fit.n_parameters > count:
        yield (
            f"Stage 1 has {model.fit.n_parameters} parameters for {count} residuals, so it "
            "fits many of them exactly and the uncertainty is understated; take fewer "
            "adversity ages."
        )


def _missing(model: Stochastic, posterior: Posterior) -> Iterator[str]:
    data = model.data
    if (mask := np.isnan(data.log_catch)).any():
        yield (
            f"Zero, negative or missing catches skip the correction step ({mask.sum()} in all): "
            f"{_cells(data.catch, mask)}."
        )
    if (mask := np.isnan(data.log_abundance)).any():
        yield (
            f"Zero, negative or missing abundances are not used ({mask.sum()} in all): "
            f"{_cells(data.catch, mask)}."
        )
    if (mask := np.isnan(posterior.median[: len(data.years)])).any():
        yield (
            "Cells before a cohort's first observed abundance have no posterior, and their "
            f"numbers are filled in: {_cells(data.catch, mask)}."
        )
    if (mask := data.log_catch > data.log_abundance).any():
        yield (
            f"The catch is above the abundance ({mask.sum()} in all); check that both tables are "
            f"in one unit and in the right order: {_cells(data.catch, mask)}."
        )
    if not np.isfinite(model.fit.nu[-1]).any():
        yield (
            f"The last year, {data.years[-1]}, has no catch with an abundance, so its fishing "
            "mortality is copied from an earlier year."
        )


def _last_age(model: Stochastic) -> Iterator[str]:
    """Growth into the last age that is the rule, or that a plus group would explain."""
    if model.settings.plus_group:
        return
    x = model.data.log_abundance
    pooled = x[1:, -1] - survivors(x[:-1], model.total[: len(x) - 1], plus_group=True)[:, -1]
    growth = x[1:, -1] - x[:-1, -2]
    seen = np.isfinite(pooled)
    grown = int((growth[seen] > 0).sum())
    if not grown:
        return
    plain = model.fit.omega[:-1, -1]
    explained = np.median(np.abs(pooled[seen])) < np.median(np.abs(plain[seen])) / 2
    if explained or 2 * grown > seen.sum():
        yield (
            f"{grown} of {seen.sum()} cohorts grow into age {model.data.ages[-1]}, as they would "
            "if it were a plus group. If it is one, set plus_group (--plus-group); otherwise "
            "these jumps count as noise at every age."
        )


def _collapse(model: Stochastic, posterior: Posterior) -> Iterator[str]:
    if not posterior.collapsed:
        return
    data = model.data
    ages = spans(data.ages[age] for _, age in posterior.collapsed)
    count = len(posterior.collapsed)
    if model.settings.method is Method.PARTICLE:
        yield (
            f"The particle weights collapsed in {count} cells, at ages {ages}; states.csv marks "
            "them. Estimates for those cohorts and the log-likelihood are unreliable: use the "
            "method 'grid', or more particles."
        )
    else:
        yield (
            f"In {count} cells, at ages {ages}, no residual explains the catch, so the posterior "
            "is not exact there; states.csv marks them. Check those values, or widen the bandwidth."
        )


def _cells(table: AgeTable, mask: Bools) -> str:
    """Each year with its ages in brackets."""
    rows = np.flatnonzero(mask.any(axis=1))
    ages = np.array(table.ages)
    listed = [f"{table.years[t]} ({spans(ages[mask[t]])})" for t in rows[:_LISTED]]
    return ", ".join(listed + ["…"] * (len(rows) > _LISTED))
