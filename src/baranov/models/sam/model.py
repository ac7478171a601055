"""Fitting SAM, with restarts."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.result import Model, Result
from baranov.data.stock import Stock
from baranov.diagnostics.abilities import (
    FewerAges,
    Nests,
    OneStepResiduals,
    Predicts,
    Replicates,
    Restarts,
)
from baranov.errors import InputError, refusal
from baranov.models.abilities import Command, FirstFit, OwnFormat
from baranov.models.cannibalism import as_fitted, with_cannibalism
from baranov.models.histories import JointDraws
from baranov.models.sam import nesting, report
from baranov.models.sam import start as starts
from baranov.models.sam.assembly import Assembly
from baranov.models.sam.cfg_writer import cfg_text
from baranov.models.sam.constraints import box_of, pinned
from baranov.models.sam.example import EXAMPLE
from baranov.models.sam.fewer_ages import for_fewer_ages
from baranov.models.sam.fitted import predictions
from baranov.models.sam.future import STATE_SPACE
from baranov.models.sam.histories import histories
from baranov.models.sam.method import METHOD
from baranov.models.sam.r_settings import compared_with_r, holds_settings, read_settings
from baranov.models.sam.replicate import simulate
from baranov.models.sam.residuals import residuals
from baranov.models.sam.reuse import assembled
from baranov.models.sam.search import Attempt, search
from baranov.models.sam.settings import SamSettings
from baranov.models.sam.tables import tables_of
from baranov.models.sam.verdict import Status, scarce_catches, thin_data
from baranov.models.sam.warm import from_result
from baranov.numerics.box import Box
from baranov.parallel.map import Workers, counting
from baranov.parallel.threads import one_thread
from baranov.report.pages import Pages

_RESTARTS = 3
_RESTART_SD = 0.5

Start = tuple[Floats, Floats, Floats | None]
"""Parameters, a guess at the states, and what an earlier search learned of the curvature."""


def fit(stock: Stock, settings: SamSettings, start: Result | None = None) -> Result:
    """Fit from an earlier result if there is one, then from the data, then from random starts."""

    def candidates(model: Assembly) -> Iterator[Start]:
        if start is not None and "states" in start.tables:
            yield from_result(model, start)
        theta, x = starts.from_data(model)
        yield theta, x, None
        random = np.random.default_rng(settings.seed)
        for _ in range(_RESTARTS):
            yield theta + _RESTART_SD * random.standard_normal(len(theta)), x, None

    catch_start = min(fleet.years[0] for fleet in stock.catch_fleets)
    if settings.first_year is not None or stock.years[0] == catch_start:
        return _fit_from(stock, settings, start, candidates)

    # In the years before the catch, nothing may tell the ages that no survey covers.
    whole = None
    with suppress(InputError):
        whole = _fit_from(stock, settings, start, candidates)
        if whole.converged:
            return whole
    try:
        later = _fit_from(stock, settings.changed(first_year=catch_start), start, candidates)
    except InputError:
        if whole is None:
            raise
        return whole
    warning = msg.warning("sam-starts-with-catch", year=catch_start)
    return later.extended(warnings=[warning]) if later.converged or whole is None else whole


def jittered(result: Result, seed: int, sd: float = 0.25) -> Result:
    """One refit, without restarts, from the product's own start plus normal noise."""

    def candidates(model: Assembly) -> Iterator[Start]:
        theta, x = starts.from_data(model)
        yield theta + sd * np.random.default_rng(seed).standard_normal(len(theta)), x, None

    settings = result.settings.changed(intervals=False)
    return _fit_from(as_fitted(result), settings, result, candidates)


def _fit_from(
    stock: Stock,
    settings: SamSettings,
    earlier: Result | None,
    candidates: Callable[[Assembly], Iterator[Start]],
) -> Result:
    began = time.perf_counter()
    if earlier is not None:
        dropped = set(earlier.data.fleet_names) - set(stock.fleet_names)
        kept = {name: fleet for name, fleet in settings.fleets.items() if name not in dropped}
        settings = settings.model_copy(update={"fleets": kept})
    inherited = earlier.settings.constraints if earlier else ()
    with assembled(stock, settings) as model, one_thread():
        settings, parameters = model.layout.inputs.settings, model.layout.parameters
        constraints = pinned(settings.constraints, parameters, inherited)
        best = _best(model, box_of(constraints, parameters), candidates(model))
        result = _result(settings.model_copy(update={"constraints": constraints}), best)
    return replace(result, seconds={"fit": time.perf_counter() - began})


def _best(model: Assembly, box: Box, candidates: Iterator[Start]) -> Attempt:
    """The first attempt that converges, or else the one with the highest likelihood."""
    attempts = []
    for theta, x, learned in candidates:
        if attempt := search(model, box, theta, x, learned):
            if attempt.verdict.converged:
                return attempt
            attempts.append(attempt)
    if not attempts:
        cause = scarce_catches(model.layout.inputs)
        raise refusal("sam-no-start-scarce", cause=cause[0]) if cause else refusal("sam-no-start")
    return min(attempts, key=lambda attempt: attempt.optimum.point.value)


def _result(settings: SamSettings, best: Attempt) -> Result:
    model, point = best.model, best.optimum.point
    inputs = model.layout.inputs
    count = sum(status is not Status.FIXED for status in best.verdict.status)
    recaptures = len(model.recaptures.order) if model.recaptures else 0
    supplied = sum(int((fleet.observations.values > 0).sum()) for fleet in inputs.stock.fleets)
    values = {
        "nll": point.value,
        "n_parameters": count,
        "aic": 2 * (point.value + count),
        "n_observations": sum(int(series.present.sum()) for series in inputs.series) + recaptures,
        "n_observations_supplied": supplied + recaptures,
        "max_gradient": float(np.abs(point.gradient[best.optimum.free]).max(initial=0)),
        "fbar_ages": list(settings.fbar_ages or ()),
        "plus_group": inputs.plus_group,
    }
    solution = best.solution()
    tables = tables_of(model, solution, best.posterior)
    summary = tables["summary"] if settings.intervals else None
    warnings = (*best.verdict.warnings, *thin_data(inputs, summary), *inputs.warnings)
    converged = best.verdict.converged
    if not converged:
        warnings = (*scarce_catches(inputs), *warnings)
    return Result(
        MODEL, inputs.stock, settings, converged, values, tables, warnings, solution=solution
    )


def with_cfg(result: Result) -> Result:
    """With the settings as a ``model.cfg`` for R, where that format can hold them."""
    try:
        text = cfg_text(result.settings, result.data)
    except InputError as error:
        return result.extended(warnings=[msg.warning("no-model-cfg", cause=error.cause)])
    return result.extended(files={"model.cfg": text.encode()})


def _first_fit(stock: Stock, settings: SamSettings, workers: Workers) -> Result:
    with counting("Fit", workers):
        return with_cfg(compared_with_r(MODEL.fit(stock, settings, None)))


_ABILITIES = (
    METHOD,
    Command(
        "A model.cfg in the stock's folder is used unless --config has settings for SAM.",
        ["sam my-stock --residuals --retro 5 --out my-result"],
    ),
    FirstFit(_first_fit),
    OwnFormat(["model.cfg"], read_settings, holds_settings),
    OneStepResiduals(residuals),
    Predicts(predictions),
    Restarts(jittered),
    Replicates(simulate),
    JointDraws(histories),
    Nests(nesting.same_density, nesting.is_nested, nesting.prior_cost),
    FewerAges(for_fewer_ages),
    Pages(report.sections, fits_catch=True),
    STATE_SPACE,
    EXAMPLE,
)
MODEL = Model("sam", Stock, SamSettings, with_cannibalism(fit), _ABILITIES)
