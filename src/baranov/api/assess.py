"""The steps of `assess`: choose a method, fit, diagnose, advise."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from baranov import messages as msg
from baranov.advice.ability import gives_advice
from baranov.advice.advise import Estimated, advise, estimated_points
from baranov.advice.records import Withheld
from baranov.advice.settings import AdviceSettings, Quantity
from baranov.api.advice import forecast
from baranov.api.backtest import backtest_if_asked
from baranov.api.choice import Methods
from baranov.api.inputs import read
from baranov.api.job import Job
from baranov.api.settings import THE_MODEL, Config, Given
from baranov.data.dataset import Dataset
from baranov.data.fits import History
from baranov.data.result import Method, Result
from baranov.diagnostics.backtest.run import backtested
from baranov.diagnostics.checks import checked
from baranov.diagnostics.retrospective import Peels
from baranov.diagnostics.run import run_diagnostics
from baranov.diagnostics.settings import DiagnosticSettings
from baranov.errors import InputError, refusal
from baranov.io.text.files import Location, reading_once
from baranov.parallel.cluster import ClusterError
from baranov.parallel.map import Workers, as_workers, aside
from baranov.report.ahead import draw_ahead


def assess(
    source: Location | Dataset,
    settings: Config = None,
    *,
    model: str | None = None,
    seed: int | None = None,
    workers: Workers | int | None = None,
) -> Result:
    """Fit the method that the data allow, diagnose and back-test it, forecast, and recommend a TAC.

    A diagnostic or advice that fails becomes a warning. A fit that does not converge gets no
    advice.
    Where a production model cannot carry advice, the empirical rule's figure stands beside it.

    Args:
        source: Data of any kind, or its path.
        settings: A TOML file or a mapping, with sections such as ``sam``, ``diagnostics`` and
            ``advice``; or the settings of the model alone, such as a ``model.cfg``. A section
            that is not given comes from the file beside ``source``, if there is one.
        model: For a stock at age, ``sam``, ``xsa`` or ``tisvpa``. By default the one that has
            settings, or else SAM. For a yearly table, ``production`` or ``spict``.
        seed: Replaces the seeds in the settings.
        workers: Where refits run; on all local cores by default.
    """
    workers, seeded = as_workers(workers), {} if seed is None else {"seed": seed}
    with reading_once():
        methods = Methods.of(read(source), source)
        given = Given.for_any(settings, methods.allowed, source)
        chosen, reason = methods.choose(model and model.lower(), given)
        if THE_MODEL in given.sections:
            given = replace(given, sections={chosen.name: given.sections[THE_MODEL]})
        diagnostics = given.resolve(DiagnosticSettings, "diagnostics")
        advice = given.resolve(AdviceSettings, "advice", seeded)
        if not gives_advice(chosen):
            _require_no_advice(chosen, advice)
        job = Job.of(chosen, methods.data_for(chosen), given, seeded)
        fallback = methods.fallback(chosen, given, advice)
    try:
        fit = job.run(workers)
    except InputError as error:
        other, reason = fallback.instead_of(chosen, error)
        if model:
            raise refusal("only-other-method", cause=error, other=other.model.name) from error
        return methods.noted(other, reason)
    fit = methods.noted(fit, reason)
    if not gives_advice(fit.model):
        _require_no_advice(fit.model, advice)
        result = checked(fallback.beside(run_diagnostics(fit, diagnostics, workers, draw_ahead)))
        return backtest_if_asked(result, diagnostics, workers)
    # Reference points rest on the fit alone, so they are worked out beside the diagnostics.
    points = aside(partial(estimated_points, fit, advice), workers) if fit.converged else None
    peels: Peels = {}
    result = run_diagnostics(fit, diagnostics, workers, draw_ahead, peels)
    if points and diagnostics.backtest_years:
        points = cache(points)
        result = _backtested(result, advice, points, diagnostics.backtest_years, workers, peels)
    draw_ahead(result)
    return checked(fallback.beside(_advised(result, advice, points)))


def _require_no_advice(model: Method, advice: AdviceSettings) -> None:
    if advice.model_fields_set - {"seed"}:
        raise refusal("advice-not-for-model", model=model.name)


def _backtested(
    result: Result,
    settings: AdviceSettings,
    points: Callable[[], Estimated],
    years: int,
    workers: Workers,
    peels: Peels,
) -> Result:
    """Whatever keeps the stock from being projected or advised, the advice itself reports."""
    values = None
    with suppress(Exception):
        values = points()[0].values
    try:
        return backtested(result, settings, values, years, workers, peels)
    except InputError:
        return result
    except ClusterError:
        raise
    except Exception as error:
        failure = msg.warning("diagnostic-failed", name="backtest", cause=error)
        return result.extended(warnings=[failure])


def _advised(
    result: Result, settings: AdviceSettings, points: Callable[[], Estimated] | None
) -> Result:
    if not result.converged:
        return Withheld(msg.note("not-converged")).added_to(result)
    try:
        return advise(History(kept_advice=settings.stored()).added_to(result), settings, (), points)
    except Exception as error:
        result = Withheld(msg.cause_of(error)).added_to(result)
        result = result.extended(warnings=[msg.warning("advice-failed", cause=error)])
    try:
        return forecast(result, settings, **{quantity.value: () for quantity in Quantity})
    except Exception as error:
        return result.extended(warnings=[msg.warning("forecast-failed", cause=error)])
