"""Fits side by side."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from baranov.api.imported import as_assessment
from baranov.api.settings import Config, Given
from baranov.data.result import Result
from baranov.diagnostics.checks import checked
from baranov.errors import refusal
from baranov.evaluation.compare.model import comparison
from baranov.evaluation.compare.settings import CompareSettings
from baranov.io.results.format import MAIN_FILE
from baranov.io.text.files import Location
from baranov.parallel.map import Workers, as_workers


def compare(
    results: Mapping[str, Result | Location] | Iterable[Result | Location],
    settings: Config = None,
    *,
    workers: Workers | int | None = None,
    **changes: Any,
) -> Result:
    """Compare fits of any models, and weigh them by how well they forecast the same indices.

    AIC is compared only among fits to the same data, and likelihood ratios are tested only for
    fits that are nested.

    Args:
        results: Fits, their result folders, or files with the N and F of other assessments; in a
            list or by name.
        settings: A mapping, or a TOML file with the section ``[compare]``.
        workers: Where the refits run; on all local cores by default.
        changes: Single settings, such as ``retro=7`` or ``weight_years=0``.
    """
    if isinstance(results, str | PathLike | Result):
        raise refusal("compare-needs-list")
    chosen = Given.of(settings, "compare").resolve(CompareSettings, "compare", changes)
    if isinstance(results, Mapping):
        named = {str(name): as_assessment(given) for name, given in results.items()}
    else:
        listed = list(results)
        fits = [as_assessment(given) for given in listed]
        named = dict(zip(_distinct([_name(given) for given in listed]), fits, strict=True))
    return checked(comparison(named, chosen, as_workers(workers)))


def _name(given: Result | Location) -> str:
    if isinstance(given, Result):
        return given.model.name
    path = Path(given).resolve()
    if path.name == MAIN_FILE:
        return path.parent.name
    return path.stem if path.is_file() else path.name


def _distinct(names: list[str]) -> list[str]:
    """Where names repeat, every name gets its place in the list."""
    if len(set(names)) == len(names):
        return names
    return [f"{place}. {name}" for place, name in enumerate(names, start=1)]
