"""Runs the chosen diagnostics. One that fails becomes a warning and costs nothing else."""

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter

from baranov.data.dataset import Reducible
from baranov.data.result import Result
from baranov.diagnostics.hindcast import hindcast
from baranov.diagnostics.leave_one_out import leave_one_out
from baranov.diagnostics.residuals import Years, residual_statistics
from baranov.diagnostics.retrospective import retrospective
from baranov.diagnostics.settings import DiagnosticSettings
from baranov.diagnostics.stability import jitter, self_test
from baranov.errors import InputError
from baranov.numerics.cluster import ClusterError
from baranov.numerics.parallel import Workers


@dataclass(frozen=True)
class _Step:
    """``name`` is that of the setting. ``obstacle`` says why the step does not suit the result."""

    name: str
    obstacle: str | None
    run: Callable[[Result], Result]


def run_diagnostics(
    result: Result, settings: DiagnosticSettings, workers: Workers | None = None
) -> Result:
    """A step that does not suit is passed over, with a warning if the settings name it."""
    steps = [
        step
        for step in _steps(result, settings, workers)
        if getattr(settings, step.name)
        and (not step.obstacle or step.name in settings.model_fields_set)
    ]
    if steps and not result.converged:
        return result.extended(warnings=["The fit did not converge, so it was not diagnosed."])
    for step in steps:
        began = perf_counter()
        try:
            if step.obstacle:
                raise InputError(step.obstacle)
            result = step.run(result).extended(seconds={step.name: perf_counter() - began})
        except ClusterError:
            raise
        except Exception as error:
            cause = str(error) or type(error).__name__
            result = result.extended(warnings=[f"The diagnostic '{step.name}' failed: {cause}"])
    used = {"diagnostics_settings": settings.model_dump(mode="json")}
    return result.extended(values=used) if steps else result


def _steps(result: Result, chosen: DiagnosticSettings, workers: Workers | None) -> list[_Step]:
    def unless(condition: bool, obstacle: str) -> str | None:
        return None if condition else obstacle

    is_sam = result.model.name == "sam"
    only_sam = unless(is_sam, "only SAM has it")
    reducible = isinstance(result.data, Reducible) and "summary" in result.tables
    indices = len(result.data.index_names) if reducible else 0
    fewest = 1 if "leave_one_out" in chosen.model_fields_set else 2
    return [
        _Step(
            "residuals",
            unless(is_sam or "residuals" in result.tables, "the model has no residuals"),
            lambda r: _residuals(r, chosen.residual_years),
        ),
        _Step(
            "retro",
            unless(reducible, "the data are not a time series"),
            lambda r: retrospective(r, chosen.retro, chosen.lag, workers),
        ),
        _Step(
            "leave_one_out",
            unless(indices >= fewest, "the data have no index"),
            lambda r: leave_one_out(r, workers),
        ),
        _Step(
            "hindcast",
            unless(indices > 0 and "fitted" in result.tables, "the data have no index"),
            lambda r: hindcast(r, chosen.hindcast, workers),
        ),
        _Step("jitter", only_sam, lambda r: jitter(r, chosen.jitter, chosen.jitter_sd, workers)),
        _Step("self_test", only_sam, lambda r: self_test(r, chosen.self_test, workers)),
    ]


def _residuals(result: Result, years: Years) -> Result:
    """SAM works its residuals out on request; the other models have them from the fit."""
    if result.model.name == "sam":
        from baranov.models.sam.residuals import residuals

        result = residuals(result)
    return residual_statistics(result, years)
