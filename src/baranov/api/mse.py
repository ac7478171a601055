"""Closed-loop tests of control rules."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

from baranov import registry
from baranov.advice import rule_test
from baranov.advice.ability import gives_advice, has_ages
from baranov.advice.advise import advise
from baranov.advice.empirical import require_a_stock
from baranov.advice.forecast.plausible import scale_doubts
from baranov.advice.records import Advice
from baranov.advice.settings import AdviceSettings
from baranov.api.imported import as_assessment
from baranov.api.job import Job
from baranov.api.mse_members import base_and_others, with_other_truths
from baranov.api.settings import Config, Given, validated
from baranov.data.fits import AsStock, AtAge, History
from baranov.data.result import Model, Result
from baranov.data.series import CatchSeries
from baranov.data.stock import Stock
from baranov.diagnostics.abilities import can_refit
from baranov.diagnostics.checks import checked
from baranov.diagnostics.records import Comparison
from baranov.errors import refusal
from baranov.evaluation.mse.design import Advised
from baranov.evaluation.mse.indicators import Indicators
from baranov.evaluation.mse.model import evaluate
from baranov.evaluation.mse.records import ClosedLoop
from baranov.evaluation.mse.settings import Estimator, MseSettings
from baranov.io.text.files import Location, reading_once
from baranov.models.cannibalism import as_fitted
from baranov.models.procedure import RunsInLoop
from baranov.parallel.map import Workers, as_workers


def mse(
    result: Result | Location,
    settings: Config = None,
    *,
    workers: Workers | int | None = None,
    resume: Location | None = None,
    **changes: Any,
) -> Result:
    """Test control rules in a closed loop, on a stock that is conditioned on a result.

    Args:
        result: An age-structured or production result, or its folder. The rule and the reference
            points are those of its advice. Of a comparison, the first member is the base, and the
            others are alternative operating models.
        settings: A mapping, or a TOML file with the section ``[mse]``. An ``[advice]`` section in
            that file takes the place of the result's own.
        workers: Where the replicates run; on all local cores by default.
        resume: A folder for finished replicates. A later call with the same one skips them.
        changes: Single settings, such as ``ftarget=[0.2, 0.3]``, ``btrigger=150_000``,
            ``replicates=1000``, ``years=20`` or ``estimator="shortcut"``. ``rule`` may be a
            function, as in `advise`.

    Returns:
        A result with the tables ``performance`` and ``trajectories``, and with the best rule in
        ``values["mse"]["chosen"]``.
    """
    own_rule = changes.pop("rule") if callable(changes.get("rule")) else None
    with reading_once():
        fit, given = as_assessment(result, settings), Given.of(settings, "mse")
        chosen = given.resolve(MseSettings, "mse", changes)
        fit, others, left_out = base_and_others(fit) if Comparison.find(fit) else (fit, {}, [])
        require_a_stock(fit.model)
        if not gives_advice(fit.model) or not hasattr(fit.data, "years"):
            raise refusal("nothing-to-advise", model=fit.model.name)
        rule = {"rule": own_rule or chosen.rule, "tac_change": chosen.tac_change}
        rule = {name: value for name, value in rule.items() if value is not None}
        advice = _advice_settings(fit, given, rule)
        indicators = _indicators(fit, given, chosen, rule)
        job, convert = (None, None) if indicators else _assessment(fit, given, chosen)
    pool = as_workers(workers)
    if convert:
        # Its biomass and F are on another scale, so it sets its own points.
        assert job is not None
        assessed = _advised(job.run(pool), AdviceSettings.parse(rule), convert)
        truth = _advised(fit, advice.changed(rule=None))
    else:
        assessed = truth = _advised(fit, advice)
        if indicators:
            assessed = Advised(truth.result, advice.changed(tac_change=None), indicators=indicators)
        if job is not None:
            assessed = Advised(truth.advice.added_to(job.run(pool)), advice)
    if not assessed.result.converged and fit.converged:
        raise refusal("mse-assessment-not-converged", model=assessed.result.model.name)
    doubts = [*scale_doubts(chosen, assessed.result), *scale_doubts(advice, fit)]
    tested = evaluate(truth, assessed, chosen, pool, Path(resume) if resume else None)
    if others:
        tested = with_other_truths(tested, others, truth, assessed, pool)
    return checked(tested.extended(warnings=[*doubts, *left_out]))


def with_rule_test(advised: Result, settings: AdviceSettings) -> Result:
    """With a quick short-cut test of the rule that gave its advice."""
    size = {"years": rule_test.YEARS, "replicates": rule_test.REPLICATES, "seed": settings.seed}
    tested = Advised(advised, settings)
    if not has_ages(advised.model):
        size["replicates"] = min(size["replicates"], tested.kind(advised, settings).draws)
    quick = MseSettings.parse({"estimator": Estimator.SHORTCUT, **size})
    years = ClosedLoop.of(evaluate(tested, tested, quick, Workers(), None)).trajectories
    years = years.drop(columns=["ftarget", "btrigger", "operating_model"]).iloc[1:]
    return rule_test.RuleTest(years.reset_index(drop=True)).added_to(advised)


def _advice_settings(fit: Result, given: Given, rule: dict[str, Any]) -> AdviceSettings:
    """Those of the file; or else those behind the advice that the result shows."""
    history, advice = History.of(fit), Advice.find(fit)
    found = given.find("advice")
    if found is None:
        found = dict((history.last_advice if advice else history.kept_advice) or {})
        if advice and advice.rule == "user" and found.pop("rule", None) and "rule" not in rule:
            raise refusal("mse-rule-not-kept")
    return validated(AdviceSettings, found, "advice", rule)


def _advised(
    fit: Result, settings: AdviceSettings, convert: Callable[[Any], Any] | None = None
) -> Advised:
    is_current = Advice.find(fit) and History.of(fit).last_advice == settings.stored()
    is_current = is_current and not callable(settings.rule)
    # Only the points themselves are needed.
    quick = settings.changed(plausible_range=False) if has_ages(fit.model) else settings
    return Advised(fit if is_current else advise(fit, quick), settings, convert)


def _model(fit: Result, settings: MseSettings) -> Model:
    """The one that sets the TAC in the loop."""
    return registry.model_named(settings.model) if settings.model else cast("Model", fit.model)


def _indicators(
    fit: Result, given: Given, settings: MseSettings, rule: dict[str, Any]
) -> Indicators | None:
    """The empirical rule that takes the place of an assessment, if ``model`` names one."""
    model = _model(fit, settings)
    if not model.ability(RunsInLoop) or settings.estimator is not Estimator.REFIT:
        if settings.lengths.model_fields_set:
            raise refusal("mse-lengths-unused")
        return None
    aims = ("ftarget", "btrigger", "search", "banking", "intermediate", "forecast_draws")
    for name in (*rule, *(name for name in aims if getattr(settings, name))):
        raise refusal("mse-not-for-empirical", name=name, model=model.name)
    data = as_fitted(fit)
    if not hasattr(data, "as_series"):
        raise refusal("mse-model-unsuited", model=model.name, truth=fit.model.name)
    rule_settings = given.resolve(model.settings_type, model.name, settings.assessment)
    return Indicators.of(model, data, rule_settings, settings.lengths, settings.seed)


def _assessment(
    fit: Result, given: Given, settings: MseSettings
) -> tuple[Job | None, Callable[[Any], Any] | None]:
    """The first fit of the model that is refitted, unless that is the result itself."""
    if settings.estimator is not Estimator.REFIT:
        for name in (name for name in ("model", "assessment") if getattr(settings, name)):
            raise refusal("mse-setting-needs-refit", name=name)
        return None, None
    model = _model(fit, settings)
    if not can_refit(model):
        raise refusal("mse-cannot-refit", model=model.name)
    data = as_fitted(fit)
    if model.name == fit.model.name:
        data = fit.data if model.ability(AsStock) else data
        if not settings.assessment and data is fit.data:
            return None, None
        return Job(model, data, fit.settings.changed(**settings.assessment)), None
    is_pooled = has_ages(fit.model) and model in registry.models_for(CatchSeries)
    convert = Stock.as_series if is_pooled else None
    if not gives_advice(model) or not (convert or model in registry.models_for(type(data))):
        raise refusal("mse-model-unsuited", model=model.name, truth=fit.model.name)
    at_age = None if convert else AtAge.find(fit)
    # An F must mean the same to the rule as to the operating model.
    ages = {"fbar_ages": tuple(at_age.fbar_ages)} if at_age else {}
    return Job.of(
        model, convert(data) if convert else data, given, {**settings.assessment, **ages}
    ), convert
