"""Runs the chosen diagnostics. One that fails becomes a warning and costs nothing else."""

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter

from baranov import messages as msg
from baranov.data.fits import Fitted, History, Residuals, Series
from baranov.data.result import Result
from baranov.diagnostics.abilities import OneStepResiduals, Restarts, diagnostics_for
from baranov.diagnostics.hindcast import hindcast
from baranov.diagnostics.leave_one_out import leave_one_out
from baranov.diagnostics.residuals import Years, residual_statistics
from baranov.diagnostics.retrospective import Peels, retrospective
from baranov.diagnostics.settings import DiagnosticSettings
from baranov.diagnostics.stability import jitter, self_test
from baranov.errors import refusal
from baranov.parallel.cluster import ClusterError
from baranov.parallel.map import Workers, counting


@dataclass(frozen=True)
class _Step:
    """``name`` is that of the setting. ``obstacle`` says why the step does not suit the result."""

    name: str
    obstacle: str | None
    run: Callable[[Result], Result]


def run_diagnostics(
    result: Result,
    settings: DiagnosticSettings,
    workers: Workers | None = None,
    before_refits: Callable[[Result], None] | None = None,
    peels: Peels | None = None,
) -> Result:
    """A step that does not suit is passed over, with a warning if the settings name it.

    ``before_refits`` is shown the result once it has its residuals, if any refits follow.
    ``peels`` receives the retrospective's refits.
    """
    restarts = result.model.ability(Restarts)
    if restarts and restarts.usual_runs and "jitter" not in settings.model_fields_set:
        settings = settings.changed(jitter=restarts.usual_runs)
    steps = [
        step
        for step in _steps(result, settings, workers, peels)
        if getattr(settings, step.name)
        and (not step.obstacle or step.name in settings.model_fields_set)
    ]
    if steps and not result.converged:
        return result.extended(warnings=[msg.warning("not-diagnosed")])
    for step in steps:
        if before_refits and step.name != "residuals":
            before_refits(result)
            before_refits = None
        began = perf_counter()
        try:
            if step.obstacle:
                raise refusal(step.obstacle)
            result = step.run(result).extended(seconds={step.name: perf_counter() - began})
        except ClusterError:
            raise
        except Exception as error:
            result = result.extended(
                warnings=[msg.warning("diagnostic-failed", name=step.name, cause=error)]
            )
    return (
        History(diagnostics=settings.model_dump(mode="json")).added_to(result) if steps else result
    )


def _steps(
    result: Result, chosen: DiagnosticSettings, workers: Workers | None, peels: Peels | None
) -> list[_Step]:
    def unless(condition: bool, obstacle: str) -> str | None:
        return None if condition else obstacle

    can = diagnostics_for(result.model)
    reducible = "retro" in can and Series.find(result) is not None
    indices = len(result.data.index_names) if reducible and "hindcast" in can else 0
    has_residuals = result.model.ability(OneStepResiduals) or Residuals.find(result)
    unable = msg.note("model-cannot")
    fewest = 1 if "leave_one_out" in chosen.model_fields_set else 2
    return [
        _Step(
            "residuals",
            unless(bool(has_residuals), msg.note("model-has-no-residuals")),
            lambda r: _residuals(r, chosen.residual_years, workers),
        ),
        _Step(
            "retro",
            unless(reducible, msg.note("not-a-time-series")),
            lambda r: retrospective(r, chosen.retro, chosen.lag, workers, chosen.peeling, peels),
        ),
        _Step(
            "leave_one_out",
            unless(indices >= fewest, msg.note("data-have-no-index")),
            lambda r: leave_one_out(r, workers),
        ),
        _Step(
            "hindcast",
            unless(indices > 0 and bool(Fitted.find(result)), msg.note("data-have-no-index")),
            lambda r: hindcast(r, chosen.hindcast, workers),
        ),
        _Step(
            "jitter",
            unless("jitter" in can, unable),
            lambda r: jitter(r, chosen.jitter, chosen.jitter_sd, workers),
        ),
        _Step(
            "self_test",
            unless("self_test" in can, unable),
            lambda r: self_test(r, chosen.self_test, workers),
        ),
    ]


def _residuals(result: Result, years: Years, workers: Workers | None) -> Result:
    one_step = result.model.ability(OneStepResiduals)
    with counting("Residuals", workers):
        return residual_statistics(one_step.add(result) if one_step else result, years)
