"""SPiCT as a model of the registry: its fit, its command and its abilities."""

from dataclasses import replace
from time import perf_counter

import numpy as np
from threadpoolctl import threadpool_limits

from baranov.advice.ability import NeedsContrast, Projects
from baranov.data.fits import Fitted, Likelihood, Series
from baranov.data.record import Record
from baranov.data.result import Model, Result
from baranov.data.series import CatchSeries
from baranov.data.timed import CATCH, EFFORT, TimedSeries
from baranov.diagnostics.abilities import Nests, OneStepResiduals, OwnChecks, Replicates, Restarts
from baranov.errors import refusal
from baranov.models.abilities import Command, Flag, Requires
from baranov.models.spict import checks, report, tables
from baranov.models.spict.layout import Layout
from baranov.models.spict.management import management
from baranov.models.spict.method import METHOD
from baranov.models.spict.projection import SpictProjection
from baranov.models.spict.records import Estimates
from baranov.models.spict.residuals import add_residuals
from baranov.models.spict.search import GUESSES, Search, is_sound, start_from
from baranov.models.spict.settings import SpictSettings
from baranov.numerics.laplace.optimise import Optimum
from baranov.numerics.laplace.posterior import Posterior
from baranov.report.pages import Pages


def _require_enough(data: TimedSeries | CatchSeries, settings: SpictSettings) -> None:
    checks.require_enough(Layout(TimedSeries.of(data), settings))


def fit(
    data: TimedSeries | CatchSeries, settings: SpictSettings, start: Result | None = None
) -> Result:
    """It takes no values from ``start``, so a refit ends where a first fit would.

    A start at the whole series' optimum is twice as quick, but can hold a peel in a worse optimum:
    for South Atlantic swordfish less five years, B/Bmsy is then 0.99 in place of 0.67.
    """
    began, data = perf_counter(), TimedSeries.of(data)
    if start is None:
        checks.require_known_indices(data, settings)
    layout = Layout(data.with_timing(settings.index_timing), settings)
    checks.require_enough(layout)
    with threadpool_limits(1), np.errstate(all="ignore"):
        search = Search(layout)
        result = _result(search, search.best())
    return result.extended(seconds={"fit": perf_counter() - began})


def _result(search: Search, optimum: Optimum | None) -> Result:
    if optimum is None:
        raise refusal("spict-no-start")
    layout, converged = search.layout, is_sound(optimum)
    posterior = Posterior(optimum) if converged else None
    fit_tables = tables.Tables(layout, optimum, posterior)
    estimates, nll = fit_tables.estimates(), optimum.point.value
    count = int((search.box.low < search.box.high).sum())
    observations = sum(map(len, layout.observed.values()))
    records: list[Record] = [
        Likelihood(nll, count, 2 * nll + 2 * count, observations),
        Series(fit_tables.summary()),
        estimates,
        Fitted(tables.fitted(estimates.observations, layout.indices)),
    ]
    if posterior and layout.settings.intervals:
        records.append(management(search, optimum.point, estimates))
    warnings = (*checks.about_fit(search, optimum, estimates), *checks.about_data(layout))
    values = tables.headline(estimates)
    result = Result(MODEL, layout.data, layout.settings, converged, values, {}, warnings)
    for record in records:
        result = record.added_to(result)
    return result


def restarted(result: Result, seed: int, sd: float) -> Result:
    """From one of the usual guesses, disturbed: a start near the optimum would prove little."""
    rng, search = np.random.default_rng(seed), Search(Layout(result.data, result.settings))
    theta, x = start_from(search.layout, GUESSES[rng.integers(len(GUESSES))])
    with threadpool_limits(1), np.errstate(all="ignore"):
        return _result(search, search.descend(theta + sd * rng.standard_normal(len(theta)), x))


def replicate(result: Result, seed: int) -> TimedSeries:
    """New observations about the fitted B and F."""
    rng, fit = np.random.default_rng(seed), Estimates.of(result)
    layout, series = Layout(result.data, result.settings), dict(result.data.series)
    for name, rows in layout.rows.items():
        error_name = {CATCH: ("catch_sd",), EFFORT: ("effort_sd",)}.get(name, ("index_sd", name))
        sd = np.exp(fit.theta[layout.place(*error_name)]) * rows.sd_factor
        predicted = fit.observations["predicted"][fit.observations["series"] == name].to_numpy()
        drawn = predicted * np.exp(sd * rng.standard_normal(len(rows)))
        values = series[name].value.copy()
        values[-len(rows) :] = np.where(rows.is_known, drawn, rows.value)
        series[name] = replace(series[name], value=values)
    catch, effort = series.pop(CATCH), series.pop(EFFORT, None)
    return replace(layout.data, catch=catch, indices=series, effort=effort)


def _same_priors(one: Result, other: Result) -> bool:
    """The objective holds the priors, so it compares only fits that share them."""
    return bool(one.settings.priors == other.settings.priors)


def _never(simple: Result, full: Result) -> bool:
    """With priors in it, a difference of objectives is not χ²."""
    return False


_COMMAND = Command(
    "Assesses a stock from catch and indices or effort with SPiCT, a production model in "
    "continuous time.",
    ["example production my-series", "spict my-series/simulated.csv --retro 5"],
    [
        Flag("shape", "N", "Hold the shape n of the production curve; 2 is Schaefer's.", float),
        Flag("seasons", "N", "Seasons of F in a year. By default as the catches allow.", int),
        Flag("reference_points", "stochastic|deterministic", "The kind of MSY, Bmsy and Fmsy."),
    ],
    always=["residuals"],
)
_ABILITIES = (
    METHOD,
    Requires(enough=_require_enough),
    *(_COMMAND, Projects(SpictProjection), Pages(report.sections), OwnChecks(checks.checklist)),
    *(OneStepResiduals(add_residuals), Restarts(restarted, usual_runs=4), Replicates(replicate)),
    report.SpictPages(),
    Nests(_same_priors, _never),
    NeedsContrast(checks.obstacle, too_little=["spict-too-short"]),
)
MODEL = Model("spict", TimedSeries, SpictSettings, fit, _ABILITIES)
