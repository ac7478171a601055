"""One-step-ahead residuals of the observations, and residuals of the process."""

import time

import numpy as np
import pandas as pd

from baranov.arrays import Floats
from baranov.data.result import Result
from baranov.models.sam.assembly import Assembly
from baranov.models.sam.families import f_state_cells
from baranov.models.sam.stored import rebuilt
from baranov.numerics.laplace.filtering import Prior, one_step_residuals, whitened
from baranov.numerics.laplace.problem import Point
from baranov.parallel.threads import one_thread

_WIDE = 10.0
"""The standard deviation of the prior that starts the filter, as in R."""


def residuals(result: Result) -> Result:
    """The result with the tables ``residuals``, ``process_residuals`` and, for tags, theirs."""
    began = time.perf_counter()
    random = np.random.default_rng(result.settings.seed)
    with one_thread():
        model, point = rebuilt(result)
        sample = point.x + point.factor.colour(random.standard_normal(len(point.x)))
        tables = {
            "residuals": _one_step(model, point),
            "process_residuals": _process(model, sample, point.theta),
        }
        if model.recaptures:
            tables["tag_residuals"] = _tags(model, sample, point.theta, random)
    return result.extended(tables=tables, seconds={"residuals": time.perf_counter() - began})


def _one_step(model: Assembly, point: Point) -> pd.DataFrame:
    inputs, states = model.layout.inputs, model.layout.states
    vague = [gaps[gaps >= 0] for gaps in states.gaps.values()]
    vague.append(states.log_p[0])
    if not inputs.settings.initial_state:
        vague.append(states.log_n[0])
    if not len(model.layout.parameters.of("initF")):
        vague.append(states.log_f[0])
    precision = np.zeros(len(states))
    for index in vague:
        precision[index] = _WIDE**-2
    terms, prior = [observed.term for observed in model.fleets], Prior(point.x, precision)
    joint = model.problem.joint
    errors = one_step_residuals(joint, terms, states.times, prior, point.x, point.theta)
    parts = [
        pd.DataFrame(
            {
                "year": np.repeat(series.rows + inputs.years[0], len(series.ages)),
                "fleet": inputs.stock.fleet_names.index(series.name) + 1,
                "age": np.tile(series.ages, len(series.rows)),
                "residual": np.where(series.present, error, np.nan).ravel(),
                "fleet_name": series.name,
            }
        )
        for series, error in zip(inputs.series, errors, strict=True)
    ]
    return pd.concat(parts).sort_values(["year", "fleet", "age"], ignore_index=True)


def _process(model: Assembly, sample: Floats, theta: Floats) -> pd.DataFrame:
    """The whitened steps of one joint draw of the states (Thygesen et al. 2017).

    Steps of the estimates themselves would be too small, and correlated.
    """
    inputs = model.layout.inputs
    pieces = (model.recruitment, model.survival, model.fishing)
    steps = np.hstack([whitened(piece.term, sample, theta) for piece in pieces])
    labels = [("n", "", age) for age in inputs.ages]
    labels += [("f", cell.fleet, cell.age or 0) for cell in f_state_cells(inputs)]
    rows = [(year, *label) for year in inputs.years[1:] for label in labels]
    table = pd.DataFrame(rows, columns=["year", "quantity", "fleet_name", "age"])
    return table.assign(residual=steps.ravel())


def _tags(
    model: Assembly, sample: Floats, theta: Floats, random: np.random.Generator
) -> pd.DataFrame:
    """Randomised quantile residuals (Dunn and Smyth 1996), given the same draw of the states."""
    recaptures, tags = model.recaptures, model.layout.inputs.stock.tags
    assert recaptures and tags
    size, p = recaptures.distribution(sample, theta)
    count = tags.recaptured
    from scipy import special

    below = np.where(count >= 1, special.betainc(size, np.maximum(count, 1), p), 0.0)
    share = random.uniform(below, np.maximum(below, special.betainc(size, count + 1, p)))
    labels = ("release_year", "recapture_year", "year_class")
    table = pd.DataFrame({name: tags.columns()[name].astype(int) for name in labels})
    residual = special.ndtri(np.clip(share, 1e-15, 1 - 1e-15))
    return table.assign(observed=count, predicted=size * (1 - p) / p, residual=residual)
