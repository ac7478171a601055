"""Diagnostics of a fit."""

from collections.abc import Mapping
from typing import Any

from baranov.api.backtest import backtest_if_asked
from baranov.api.settings import Config, Given
from baranov.api.storage import as_result
from baranov.data.result import Result
from baranov.diagnostics.checks import checked
from baranov.diagnostics.run import run_diagnostics
from baranov.diagnostics.settings import NOTHING, DiagnosticSettings
from baranov.io.text.files import Location
from baranov.parallel.map import Workers, as_workers


def diagnose(
    result: Result | Location,
    settings: Config = None,
    *,
    workers: Workers | int | None = None,
    **changes: Any,
) -> Result:
    """Add residual statistics, a retrospective, leave-one-out runs and hindcast skill to a fit.

    By default all of these run that suit the model. A refit that fails is marked and counted,
    and a diagnostic that fails becomes a warning.

    Args:
        result: A fit of any model, or its result folder.
        settings: A mapping, or a TOML file with the section ``[diagnostics]``.
        workers: Where the refits run; on all local cores by default.
        changes: Single settings, such as ``retro=7``, ``hindcast=0`` or ``jitter=10``.
            ``backtest=10`` adds advice and its `backtest`.
    """
    chosen = Given.of(settings, "diagnostics").resolve(DiagnosticSettings, "diagnostics", changes)
    diagnosed = checked(run_diagnostics(as_result(result), chosen, as_workers(workers)))
    return backtest_if_asked(diagnosed, chosen, as_workers(workers))


def requested(given: Given, options: Mapping[str, Any]) -> DiagnosticSettings:
    """For a command: nothing but what its options, or a ``[diagnostics]`` section, ask for."""
    chosen = given.resolve(DiagnosticSettings, "diagnostics", options)
    named = chosen.model_fields_set
    if named & {"residuals_from", "residuals_to"}:
        named = named | {"residuals"}
    return chosen.changed(**{key: none for key, none in NOTHING.items() if key not in named})
