"""Diagnostics of a fit."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from baranov.api.inputs import resolve_settings, settings_file
from baranov.data.result import Result
from baranov.diagnostics.run import run_diagnostics
from baranov.diagnostics.settings import NOTHING, DiagnosticSettings
from baranov.errors import InputError
from baranov.io.settings import sections_of
from baranov.io.text import Location
from baranov.numerics.parallel import Workers


def diagnose(
    result: Result | Location,
    settings: DiagnosticSettings | Mapping[str, Any] | Location | None = None,
    workers: Workers | None = None,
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
    return run_diagnostics(as_result(result), chosen, workers)


def requested(source: Path, config: Path | None, options: Mapping[str, Any]) -> DiagnosticSettings:
    """For a command: nothing but what its options, or a ``[diagnostics]`` section, ask for."""
    file = file_with("diagnostics", source, config)
    chosen = resolve_settings(DiagnosticSettings, file, options, section="diagnostics")
    named = chosen.model_fields_set
    if named & {"residuals_from", "residuals_to"}:
        named = named | {"residuals"}
    return chosen.changed(**{key: off for key, off in NOTHING.items() if key not in named})


def file_with(section: str, source: object, config: object) -> Path | None:
    """The model's settings file if it has this section, or else a file beside the input."""
    if isinstance(config, str | PathLike):
        path = Path(config)
        if path.suffix.casefold() == ".toml" and section in sections_of(path):
            return path
    return settings_file(source, section)


def as_result(given: Result | Location) -> Result:
    """A result as it is, or the one in a folder."""
    if isinstance(given, Result):
        return given
    if not isinstance(given, str | PathLike):
        raise InputError(f"a result or its folder is needed, not {type(given).__name__}")
    from baranov.api.storage import load

    return load(given)
