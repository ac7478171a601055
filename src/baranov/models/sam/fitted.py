"""Each observation beside its prediction."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from baranov.arrays import Floats
from baranov.data.result import Result
from baranov.errors import refusal
from baranov.models.sam.assembly import Assembly
from baranov.models.sam.observations import Observed, observed
from baranov.models.sam.settings import Likelihood
from baranov.models.sam.solution import Solution
from baranov.models.sam.year import Layout
from baranov.numerics.laplace.optimise import Optimum
from baranov.numerics.laplace.posterior import Posterior
from baranov.parallel.threads import one_thread


def fitted(model: Assembly, end: Solution, posterior: Posterior) -> pd.DataFrame:
    """With ``log_sd``, which joins the error of an observation with that of its prediction."""
    means, sds = [], []
    for fleet in model.fleets:
        mean, doubt = posterior.estimate(fleet.term, fleet.predicted)
        noise = np.full(mean.shape, np.nan)
        if fleet.series.settings.likelihood is not Likelihood.LOGISTIC_NORMAL:
            noise = fleet.term.evaluate(fleet.sd, end.x, end.theta)[:, :, 0]
        means.append(mean)
        sds.append(np.hypot(noise, doubt).ravel())
    cells = _cells(model.layout, model.fleets, means)
    return pd.DataFrame({**cells, "log_sd": np.concatenate(sds)})


def fitted_later(end: Solution) -> pd.DataFrame:
    """The errors of predictions need the factor of the Hessian, which is too large to keep."""
    model = Assembly(end.layout)
    with one_thread():
        if (point := model.problem.at(end.theta, end.x)) is None:
            raise refusal("stored-fit-mismatch")
        movement, _ = model.problem.sensitivity(point)
        optimum = Optimum(point, end.free, end.curvature, movement, True, end.learned)
        return fitted(model, end, Posterior(optimum))


def predictions(refit: Result) -> pd.DataFrame:
    """Without ``log_sd``, in a fifth of the time."""
    end = refit.solution
    assert isinstance(end, Solution)
    fleets = [observed(end.layout, series) for series in end.layout.inputs.series]
    means = [fleet.term.evaluate(fleet.predicted, end.x, end.theta)[:, :, 0] for fleet in fleets]
    return pd.DataFrame(_cells(end.layout, fleets, means))


def _cells(
    layout: Layout, fleets: Sequence[Observed], means: Sequence[Floats]
) -> dict[str, np.ndarray]:
    parameters, parts = layout.parameters, []
    for fleet, mean in zip(fleets, means, strict=True):
        series = fleet.series
        q = parameters.by_age("logFpar", series.name, series.ages)
        unknown = [k >= 0 and not parameters.entries[k].informed for k in q]
        parts.append(
            {
                "fleet": np.array([series.name], dtype=object).repeat(mean.size),
                "year": np.repeat(series.rows + layout.inputs.years[0], len(series.ages)),
                "age": np.tile(series.ages, len(mean)),
                "observed": np.exp(series.log_values).ravel(),
                "predicted": np.exp(np.where(unknown, np.nan, mean)).ravel(),
            }
        )
    return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
