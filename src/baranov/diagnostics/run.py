"""Runs the chosen diagnostics. One that fails becomes a warning and costs nothing else."""

from collections.abc import Callable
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
from baranov.messages import Message
from baranov.parallel.cluster import ClusterError
from baranov.parallel.map import Workers, counting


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
    obstacles = _obstacles(result, settings)
    named = settings.model_fields_set
    asked = [n for n in obstacles if getattr(settings, n) and (n in named or not obstacles[n])]
    if not asked:
        return result
    if not result.converged:
        return result.extended(warnings=[msg.warning("not-diagnosed")])
    steps: dict[str, Callable[[Result], Result]] = {
        "residuals": lambda r: _residuals(r, settings.residual_years, workers),
        "retro": lambda r: retrospective(
            r, settings.retro, settings.lag, workers, settings.peeling, peels
        ),
        "leave_one_out": lambda r: leave_one_out(r, workers),
        "hindcast": lambda r: hindcast(r, settings.hindcast, workers),
        "jitter": lambda r: jitter(r, settings.jitter, settings.jitter_sd, workers),
        "self_test": lambda r: self_test(r, settings.self_test, workers),
    }
    for name in asked:
        if before_refits and name != "residuals":
            before_refits(result)
            before_refits = None
        began = perf_counter()
        try:
            if obstacle := obstacles[name]:
                raise refusal(obstacle)
            result = steps[name](result).extended(seconds={name: perf_counter() - began})
        except ClusterError:
            raise
        except Exception as error:
            failure = msg.warning("diagnostic-failed", name=name, cause=error)
            result = result.extended(warnings=[failure])
    return History(diagnostics=settings.model_dump(mode="json")).added_to(result)


def _obstacles(result: Result, settings: DiagnosticSettings) -> dict[str, Message | None]:
    """By the name of each step's setting, in order: why it does not suit the result, if so."""
    can = diagnostics_for(result.model)
    reducible = "retro" in can and Series.find(result) is not None
    indices = len(result.data.index_names) if reducible and "hindcast" in can else 0
    has_residuals = result.model.ability(OneStepResiduals) or Residuals.find(result)
    fewest = 1 if "leave_one_out" in settings.model_fields_set else 2
    return {
        "residuals": None if has_residuals else msg.note("model-has-no-residuals"),
        "retro": None if reducible else msg.note("not-a-time-series"),
        "leave_one_out": None if indices >= fewest else msg.note("data-have-no-index"),
        "hindcast": None if indices and Fitted.find(result) else msg.note("data-have-no-index"),
        "jitter": None if "jitter" in can else msg.note("model-cannot"),
        "self_test": None if "self_test" in can else msg.note("model-cannot"),
    }


def _residuals(result: Result, years: Years, workers: Workers | None) -> Result:
    one_step = result.model.ability(OneStepResiduals)
    with counting("Residuals", workers):
        return residual_statistics(one_step.add(result) if one_step else result, years)
