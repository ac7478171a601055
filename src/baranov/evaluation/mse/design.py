"""Settles a closed-loop test before it runs: the operating models, the estimator and the grid."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from baranov import messages as msg
from baranov.advice.ability import has_ages, projection_type, rule_for
from baranov.advice.forecast.projection import Projection
from baranov.advice.records import Advice
from baranov.advice.rules.rule import ControlRule, users_rule
from baranov.advice.settings import AdviceSettings, Quantity
from baranov.data.result import Result
from baranov.errors import refusal
from baranov.evaluation.mse.assessment_error import AssessmentError, assessment_error
from baranov.evaluation.mse.at_age import AgeOperatingModel
from baranov.evaluation.mse.biomass import BiomassOperatingModel
from baranov.evaluation.mse.estimators import Refit, ShortCut, light
from baranov.evaluation.mse.indicators import Indicators, prescribed
from baranov.evaluation.mse.loop import Trial
from baranov.evaluation.mse.operating_model import OperatingModel, RandomStreams, autocorrelated
from baranov.evaluation.mse.settings import BASE, EFFORT, Estimator, Intermediate, MseSettings
from baranov.messages import Message
from baranov.parallel.map import Workers

_OF_ONE_YEAR = (
    *(*Quantity, "biology", "base_year", "tac_year", "rho"),
    *("intermediate", "previous_tac", "previous_advice"),
)
"""Advice settings that say something about particular years, as does any table by year."""


@dataclass(frozen=True)
class Advised:
    """A result that has its `Advice`, with the settings behind that.

    ``convert`` makes its input from the operating model's data, if that is of another kind.
    With ``indicators``, an empirical rule sets the TAC in place of the result's model and rule.
    """

    result: Result
    settings: AdviceSettings
    convert: Callable[[Any], Any] | None = None
    indicators: Indicators | None = None

    @property
    def advice(self) -> Advice:
        return Advice.of(self.result)

    @property
    def kind(self) -> type[Projection]:
        kind = projection_type(self.result.model)
        assert kind is not None
        return kind

    @property
    def rule(self) -> ControlRule:
        if self.indicators:
            return users_rule(prescribed)
        return rule_for(self.result.model, self.settings)[1]

    @property
    def refitted(self) -> Result:
        """The real assessment by the method that sets the TAC."""
        return self.indicators.first if self.indicators else self.result

    @property
    def rule_name(self) -> str:
        return self.indicators.procedure.name if self.indicators else self.advice.rule


@dataclass(frozen=True)
class Design:
    trial: Trial
    ftargets: tuple[float, ...]
    btriggers: tuple[float, ...]
    assumes_tac: bool
    error: AssessmentError | None
    warnings: tuple[Message, ...]


def design_of(truth: Advised, assessed: Advised, settings: MseSettings, workers: Workers) -> Design:
    """``assessed`` is the assessment that is refitted, or whose rule the short cut applies."""
    streams = RandomStreams(settings.seed, settings.replicates)
    rule, points, operating = assessed.rule, assessed.advice.points, settings.operating_models
    models = {name: _operating_model(truth, each) for name, each in operating.items()}
    first_year, base = truth.advice.year, models[BASE]
    known = [*base.surveys, *[EFFORT] * bool(getattr(truth.result.data, "effort", None))]
    for name in {name for each in operating.values() for name in each.creeping or ()} - {*known}:
        raise refusal("no-such-index", index=name, known=", ".join(known) or "-")
    if first_year <= base.first_year:
        raise refusal("mse-tac-year", year=base.first_year + 1)
    given = truth.settings.intermediate
    assumes_tac = settings.intermediate is Intermediate.TAC
    if settings.intermediate is None:
        is_catch = (given.catch, given.landings, given.max_catch) != (None, None, None)
        assumes_tac = is_catch or settings.estimator is Estimator.PERFECT
    error, warnings = None, list(_cautions(truth, settings, base))
    if assessed.indicators:
        estimator: Refit | ShortCut | Indicators = assessed.indicators
        warnings += assessed.refitted.warnings
    elif settings.estimator is Estimator.REFIT:
        estimator = Refit(_quick(assessed, settings), assumes_tac, assessed.convert)
    else:
        error = assessment_error(truth.result, truth.settings, settings, workers)
        noise = streams.normal("assessment", settings.years + 1)
        logs = error.sd * autocorrelated(noise[1:], error.autocorrelation, noise[0])
        estimator = ShortCut(np.exp(logs), error.sd, assumes_tac)
        warnings += error.warnings
    slips = streams.normal("implementation", settings.years)
    implementation = {
        name: (1 + each.implementation_bias) * np.exp(each.implementation_sd * slips)
        for name, each in operating.items()
    }
    advice = _standing(assessed, settings)
    years_valid = assessed.indicators.procedure.years_valid if assessed.indicators else 1
    trial = Trial(
        models,
        estimator,
        rule,
        advice,
        points,
        settings,
        first_year,
        given,
        truth.settings.previous_tac,
        implementation,
        settings.tac_years or years_valid,
    )
    if assessed.indicators:
        return Design(trial, (0.0,), (0.0,), assumes_tac, error, tuple(warnings))
    if rule.target_setting:
        points = {**points, rule.target: rule.target_setting[0](advice)}
    ftargets = settings.ftarget or (_needed(points, rule.target),)
    btriggers = settings.btrigger or (_needed(points, rule.trigger),)
    return Design(trial, ftargets, btriggers, assumes_tac, error, tuple(warnings))


def _needed(points: dict[str, float], name: str) -> float:
    if name not in points:
        raise refusal("rule-needs-point", name=name)
    return points[name]


def _operating_model(truth: Advised, settings: MseSettings) -> OperatingModel:
    result = light(truth.result)
    horizon = truth.advice.year - int(result.summary.index[-1]) + settings.years + 2
    if has_ages(result.model):
        return AgeOperatingModel(result, truth.settings, settings, horizon)
    return BiomassOperatingModel(result, truth.settings, settings, horizon + 1)


def _quick(assessed: Advised, settings: MseSettings) -> Result:
    """Standard errors are skipped where the forecast draws nothing from them."""
    result = light(assessed.result)
    if has_ages(result.model) and not settings.forecast_draws:
        return result.refit(settings=result.settings.changed(intervals=False))
    return result


def _standing(assessed: Advised, settings: MseSettings) -> AdviceSettings:
    """The advice settings that can hold in every year."""
    advice, usual = assessed.settings, AdviceSettings()
    dated = [name for name, value in advice if name in _OF_ONE_YEAR or isinstance(value, dict)]
    changes: dict[str, Any] = {name: getattr(usual, name) for name in dated}
    for name in ("biology_years", "selection_years", "status_quo_years", "discard_years"):
        if isinstance(span := getattr(advice, name), tuple):
            changes[name] = span[1] - span[0] + 1
    if has_ages(assessed.result.model):
        changes["simulations"] = settings.forecast_draws
    return advice.model_copy(update=changes)


def _cautions(truth: Advised, settings: MseSettings, base: OperatingModel) -> Iterator[Message]:
    if not truth.result.converged:
        yield msg.warning("mse-not-converged")
    if settings.estimator is Estimator.REFIT and not base.surveys:
        yield msg.warning("mse-no-survey")
    if getattr(truth.result.data, "cannibalism", None) is not None:
        yield msg.warning("mse-cannibalism")
