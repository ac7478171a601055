"""Fitting SAM, with restarts."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from baranov.arrays import Floats
from baranov.data.result import Model, Result
from baranov.data.stock import Stock
from baranov.errors import InputError
from baranov.models.cannibalism import as_fitted, with_cannibalism
from baranov.models.sam import start as starts
from baranov.models.sam.assembly import Assembly, layout_of
from baranov.models.sam.constraints import box_of, pinned
from baranov.models.sam.defaults import resolved
from baranov.models.sam.search import Attempt, search
from baranov.models.sam.settings import SamSettings
from baranov.models.sam.tables import tables_of
from baranov.models.sam.verdict import Status, thin_data
from baranov.numerics.laplace.optimise import Box

_RESTARTS = 3
_RESTART_SD = 0.5

Start = tuple[Floats, Floats]
"""Parameters, and a guess at the states."""


def fit(stock: Stock, settings: SamSettings, start: Result | None = None) -> Result:
    """Fit from an earlier result if there is one, then from the data, then from random starts."""

    def candidates(model: Assembly) -> Iterator[Start]:
        if start is not None and "states" in start.tables:
            yield starts.from_result(model, start)
        theta, x = starts.from_data(model)
        yield theta, x
        random = np.random.default_rng(settings.seed)
        for _ in range(_RESTARTS):
            yield theta + _RESTART_SD * random.standard_normal(len(theta)), x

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
    warning = f"SAM cannot estimate the years before the catch, so 'first_year' is {catch_start}."
    return later.extended(warnings=[warning]) if later.converged or whole is None else whole


def jittered(result: Result, seed: int, sd: float = 0.25) -> Result:
    """One refit, without restarts, from the product's own start plus normal noise."""

    def candidates(model: Assembly) -> Iterator[Start]:
        theta, x = starts.from_data(model)
        yield theta + sd * np.random.default_rng(seed).standard_normal(len(theta)), x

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
        kept = {name: own for name, own in settings.fleets.items() if name not in dropped}
        settings = settings.model_copy(update={"fleets": kept})
    settings = resolved(settings, stock)
    layout = layout_of(stock, settings)
    inherited = earlier.settings.constraints if earlier else ()
    constraints = pinned(settings.constraints, layout.parameters, inherited)
    settings = settings.model_copy(update={"constraints": constraints})
    model = Assembly(layout)
    with threadpool_limits(1):
        best = _best(model, box_of(constraints, layout.parameters), candidates(model))
        result = _result(settings, best)
    return replace(result, seconds={"fit": time.perf_counter() - began})


def _best(model: Assembly, box: Box, candidates: Iterator[Start]) -> Attempt:
    """The first attempt that converges, or else the one with the highest likelihood."""
    attempts = []
    for theta, x in candidates:
        attempt = search(model, box, theta, x)
        if attempt and attempt.verdict.converged:
            return attempt
        attempts += [attempt] if attempt else []
    if not attempts:
        raise InputError(
            "SAM found no numbers and F that explain these data from any start; check that "
            "every age and fleet has observations, and any fixed parameters"
        )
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
    tables = tables_of(model, point, best.posterior, best.verdict)
    warnings = (*best.verdict.warnings, *thin_data(inputs, tables["summary"]), *inputs.warnings)
    return Result(MODEL, inputs.stock, settings, best.verdict.converged, values, tables, warnings)


MODEL = Model("sam", Stock, SamSettings, with_cannibalism(fit))
