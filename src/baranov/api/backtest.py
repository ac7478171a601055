"""An assessment tested against its own past."""

from typing import Any

from baranov import messages as msg
from baranov.advice.ability import gives_advice, projection_of
from baranov.advice.records import Advice, Forecast
from baranov.advice.settings import AdviceSettings
from baranov.api.advice import advise, forecast
from baranov.api.imported import as_assessment
from baranov.api.settings import Config, Given
from baranov.data.fits import History
from baranov.data.result import Result
from baranov.diagnostics.backtest.amend import amended, settings_of
from baranov.diagnostics.backtest.run import backtested
from baranov.diagnostics.checks import checked
from baranov.diagnostics.settings import BACKTEST_YEARS, DiagnosticSettings
from baranov.errors import InputError, refusal
from baranov.io.text.files import Location, reading_once
from baranov.parallel.map import Workers, as_workers


def backtest(
    result: Result | Location,
    settings: Config = None,
    *,
    years: int | None = None,
    workers: Workers | int | None = None,
    **changes: Any,
) -> Result:
    """Redo the advice of past years, and allow for its misses in today's limits and risk.

    A forecast and advice that the result has keep their figures. With ``settings`` or ``changes``,
    or if it has no advice, it is advised first. Later forecasts and advice use the back-test too.

    Args:
        result: A result or its folder; or a file with the N and F of another assessment, which
            cannot be refitted and so gets the error that many stocks show.
        settings: A mapping, or a TOML file with the section ``[advice]``.
        years: How many past years to redo; ten by default.
        workers: Where the refits run; on all local cores by default.
        changes: Single settings of the advice, for this run alone.

    Returns:
        The result with the record ``backtest``. Its forecast has ``ssb_backtest_low`` and
        ``ssb_backtest_high``, or the like for biomass, and its advice has ``backtest_risk``
        and ``backtest_catch``.
    """
    fit = as_assessment(result, settings)
    with reading_once():
        given, asked = Given.of(settings, "advice"), {} if years is None else {"backtest": years}
        years = given.resolve(DiagnosticSettings, "diagnostics", asked).backtest
    projection_of(fit, AdviceSettings())  # A result that has no future is refused by name.
    if not fit.converged:
        raise refusal("backtest-not-converged")
    if settings is not None or changes:
        fit = (advise if gives_advice(fit.model) else forecast)(fit, settings, **changes)
    elif Advice.find(fit) is None:
        fit = _projected(fit)
    advice = Advice.find(fit)
    chosen, points = settings_of(advice or Forecast.of(fit)), advice.points if advice else None
    rule = changes.get("rule", getattr(settings, "rule", None))
    if advice and advice.rule != "user":
        chosen = chosen.changed(rule=advice.rule)
    elif callable(rule):
        chosen = chosen.changed(rule=rule)
    else:
        points = None  # A rule that is a function is not kept, so there are no past TACs.
    years = BACKTEST_YEARS if years is None else years
    return checked(amended(backtested(fit, chosen, points, years, as_workers(workers))))


def backtest_if_asked(result: Result, settings: DiagnosticSettings, workers: Workers) -> Result:
    """Where only the setting ``backtest`` brings one. A failure becomes a warning."""
    try:
        years = settings.backtest
        return backtest(result, years=years, workers=workers) if years else result
    except InputError as error:
        failure = msg.warning("diagnostic-failed", name="backtest", cause=error)
        return checked(result.extended(warnings=[failure]))


def _projected(fit: Result) -> Result:
    """Under the settings of its last forecast. Limits need no advice, so they come without it."""
    last = History.of(fit).last_advice or {}
    try:
        if gives_advice(fit.model):
            return advise(fit, **last)
    except InputError as error:
        fit = fit.extended(warnings=[msg.warning("advice-failed", cause=error)])
    return fit if Forecast.find(fit) else forecast(fit, **last)
