"""Diagnostics of a fit."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from baranov.api.settings import Config, file_with, resolve_settings
from baranov.api.storage import as_result
from baranov.data.result import Result
from baranov.diagnostics.run import run_diagnostics
from baranov.diagnostics.settings import NOTHING, DiagnosticSettings
from baranov.io.text import Location
from baranov.numerics.parallel import Workers, as_workers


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
    """
    chosen = resolve_settings(DiagnosticSettings, settings, changes, section="diagnostics")
    return run_diagnostics(as_result(result), chosen, as_workers(workers))


def requested(source: Path, config: Path | None, options: Mapping[str, Any]) -> DiagnosticSettings:
    """For a command: nothing but what its options, or a ``[diagnostics]`` section, ask for."""
    file = file_with("diagnostics", source, config)
    chosen = resolve_settings(DiagnosticSettings, file, options, section="diagnostics")
    named = chosen.model_fields_set
    if named & {"residuals_from", "residuals_to"}:
        named = named | {"residuals"}
    return chosen.changed(**{key: off for key, off in NOTHING.items() if key not in named})
