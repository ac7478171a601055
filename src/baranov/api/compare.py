"""Fits side by side."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from baranov import registry
from baranov.advice.ability import gives_advice, has_ages
from baranov.advice.settings import AdviceSettings
from baranov.api.imported import as_assessment
from baranov.api.job import Job
from baranov.api.settings import Config, Given, validated
from baranov.data.fits import History
from baranov.data.result import Result, timed
from baranov.data.series import CatchSeries
from baranov.diagnostics.checks import checked
from baranov.errors import refusal
from baranov.evaluation.advised import settings_behind
from baranov.evaluation.compare.advice import for_other_family, pooled_advice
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
    fits that are nested. Each fit gets its TAC, and `advise` gives one TAC from them all.

    Args:
        results: Fits, their result folders, or files with the N and F of other assessments; in a
            list or by name.
        settings: A mapping, or a TOML file with the section ``[compare]``.
        workers: Where the refits run; on all local cores by default.
        changes: Single settings, such as ``retro=7``, ``weight_years=0`` or ``join=["spict"]``.
    """
    if isinstance(results, str | PathLike | Result):
        raise refusal("compare-needs-list")
    sections = Given.of(settings, "compare")
    chosen = sections.resolve(CompareSettings, "compare", changes)
    if isinstance(results, Mapping):
        named = {str(name): as_assessment(given) for name, given in results.items()}
    else:
        listed = list(results)
        fits = [as_assessment(given) for given in listed]
        named = dict(zip(_distinct([_name(given) for given in listed]), fits, strict=True))
    pool = as_workers(workers)
    for name in chosen.join:
        named[name if name not in named else f"{len(named) + 1}. {name}"] = _joined(
            name, named, sections, pool
        )
    return checked(timed("compare", comparison, named, chosen, pool))


def advise_comparison(result: Result, settings: Config, changes: dict[str, Any]) -> Result:
    """``weights`` may be among the ``changes``, or under ``[compare]`` in a file of settings."""
    given = Given.of(settings, "advice")
    chosen = result.settings
    if (section := given.find("compare")) is not None:
        stated = validated(CompareSettings, section, "compare")
        chosen = stated if "weights" in stated.model_fields_set else chosen
    if "weights" in changes:
        chosen = chosen.changed(weights=changes.pop("weights"))
    found = given.find("advice")
    advice = None if found is None else validated(AdviceSettings, found, "advice")
    return checked(pooled_advice(result, advice, changes, chosen.weights))


def _joined(name: str, fits: Mapping[str, Result], given: Given, workers: Workers) -> Result:
    """A model without ages, fitted to the catch and surveys in weight of the first stock at age."""
    models = {m.name: m for m in registry.models_for(CatchSeries) if gives_advice(m)}
    if name not in models:
        raise refusal("no-such-model", name=name, known=", ".join(models))
    source = next((fit for fit in fits.values() if has_ages(fit.model)), None)
    if source is None:
        raise refusal("join-needs-ages", name=name)
    job = Job.of(models[name], source.data.as_series(), given, {})
    # What is wrong with the stock's data is wrong with their totals too.
    fit = job.run(workers).extended(warnings=source.data.warnings())
    shared = AdviceSettings.parse(for_other_family(settings_behind(source), fit))
    return checked(History(kept_advice=shared.stored()).added_to(fit))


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
