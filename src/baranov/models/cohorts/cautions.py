"""What a user of the cohort model must be told."""

from collections.abc import Iterator

import numpy as np

from baranov import messages as msg
from baranov.arrays import Bools
from baranov.data.table import AgeTable, spans
from baranov.messages import Message
from baranov.models.cohorts.posterior import Posterior
from baranov.models.cohorts.separable import survivors
from baranov.models.cohorts.settings import Method
from baranov.models.cohorts.stage2 import Stochastic

_LISTED = 8


def cautions(model: Stochastic, posterior: Posterior) -> Iterator[Message]:
    if not model.fit.converged:
        yield msg.warning("stage-1-not-converged")
    yield from _missing(model, posterior)
    yield from _last_age(model)
    if cells := posterior.collapsed:
        ages = spans(model.data.ages[age] for _, age in cells)
        if model.settings.method is Method.GRID:
            yield msg.warning("grid-collapsed", count=len(cells), ages=ages)
        else:
            yield msg.warning("particles-collapsed", count=len(cells), ages=ages)
    count = int(np.isfinite(model.fit.omega).sum() + np.isfinite(model.fit.nu).sum())
    if 2 * model.fit.n_parameters > count:
        yield msg.caveat("stage-1-overfitted", parameters=model.fit.n_parameters, count=count)


def _missing(model: Stochastic, posterior: Posterior) -> Iterator[Message]:
    data = model.data
    for code, mask in {
        "cohort-catches-missing": np.isnan(data.log_catch),
        "cohort-abundances-missing": np.isnan(data.log_abundance),
        "cohort-cells-filled": np.isnan(posterior.median[: len(data.years)]),
        "cohort-catch-above-abundance": data.log_catch > data.log_abundance,
    }.items():
        if mask.any():
            yield msg.warning(code, count=mask.sum(), cells=_cells(data.catch, mask))
    if not np.isfinite(model.fit.nu[-1]).any():
        yield msg.caveat("cohort-last-f-copied", year=data.years[-1])


def _last_age(model: Stochastic) -> Iterator[Message]:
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
        age = model.data.ages[-1]
        yield msg.caveat("cohort-plus-group", grown=grown, count=seen.sum(), age=age)


def _cells(table: AgeTable, mask: Bools) -> str:
    """Each year with its ages in brackets."""
    rows = np.flatnonzero(mask.any(axis=1))
    ages = np.array(table.ages)
    listed = [f"{table.years[t]} ({spans(ages[mask[t]])})" for t in rows[:_LISTED]]
    return ", ".join(listed + ["…"] * (len(rows) > _LISTED))
