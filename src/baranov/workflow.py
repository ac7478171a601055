"""The steps of `assess`: choose a method, fit, diagnose, advise."""

from collections.abc import Mapping
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from baranov.advice.settings import AdviceSettings, Quantity
from baranov.api.advice import advise
from baranov.api.diagnostics import diagnose
from baranov.api.forecast import forecast
from baranov.api.inputs import METHODS, Data, read
from baranov.api.settings import (
    Config,
    file_beside,
    is_silent_on,
    require_no_inputs,
    resolve_settings,
)
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.diagnostics.settings import DiagnosticSettings
from baranov.errors import InputError
from baranov.io.settings import SECTIONS, sections_of
from baranov.io.text import Location
from baranov.numerics.parallel import Workers, as_workers
from baranov.registry import model_named

_GIVE_THEIR_OWN_ADVICE = ("cohorts", "tac")
_THE_MODEL = ""
"""Stands for the section of settings that do not say which model they are for."""


def assess(
    source: Location | Data,
    settings: Config = None,
    *,
    model: str | None = None,
    seed: int | None = None,
    workers: Workers | int | None = None,
) -> Result:
    """Fit the method that the data allow, diagnose it, forecast, and recommend a TAC.

    A diagnostic or advice that fails becomes a warning. A fit that does not converge gets no
    advice.

    Args:
        source: Data of any kind, or its path.
        settings: A TOML file or a mapping, with sections such as ``sam``, ``diagnostics`` and
            ``advice``; or the settings of the model alone, such as a ``model.cfg``. A section
            that is not given comes from the file beside ``source``, if there is one.
        model: For a stock at age, ``sam``, ``xsa`` or ``tisvpa``. By default the one that has
            settings, or else SAM.
        seed: Replaces the seeds in the settings.
        workers: Where refits run; on all local cores by default.
    """
    data, workers = read(source), as_workers(workers)
    require_no_inputs(source, settings)
    given = _by_section(settings, METHODS[type(data)])
    name = _choose(model and model.lower(), data, source, given)
    seeded = {} if seed is None else {"seed": seed}

    # The later steps' settings are checked first, so that a misspelt key does not cost a fit.
    diagnostics = resolve_settings(
        DiagnosticSettings, given.get("diagnostics"), section="diagnostics", source=source
    )
    advice = resolve_settings(
        AdviceSettings, given.get("advice"), seeded, section="advice", source=source
    )
    if name in _GIVE_THEIR_OWN_ADVICE and advice.model_fields_set - {"seed"}:
        raise InputError(f"the [advice] settings do not apply to the method '{name}'")

    # A file without the method's section still goes to it: a VPA takes SAM's ages of mean F.
    own = settings if is_silent_on(name, settings) else given.get(name, given.get(_THE_MODEL))
    result = _fit(name, source, own, seeded, workers)
    result = diagnose(result, diagnostics, workers=workers)
    return result if name in _GIVE_THEIR_OWN_ADVICE else _advised(result, advice)


def _by_section(settings: Config, models: tuple[str, ...]) -> dict[str, Any]:
    """What to hand to each step as its settings."""
    if settings is None:
        return {}
    if isinstance(settings, Mapping):
        sectioned = any(key in SECTIONS for key in settings)
        for key in settings.keys() - set(SECTIONS) if sectioned else ():
            raise InputError(f"'{key}' is not a section of the settings: {', '.join(SECTIONS)}")
        return dict(settings) if sectioned or not settings else {_THE_MODEL: settings}
    if isinstance(settings, str | PathLike):
        path = Path(settings)
        if path.suffix.casefold() != ".toml":
            return {"sam" if "sam" in models else _THE_MODEL: path}
        stem = path.stem.casefold()
        named = stem if stem in (*models, "advice", "diagnostics") else _THE_MODEL
        return dict.fromkeys(sections_of(path) or [named], path)
    if isinstance(settings, AdviceSettings):
        return {"advice": settings}
    fitting = (name for name in models if isinstance(settings, model_named(name).settings_type))
    return {next(fitting, _THE_MODEL): settings}


def _choose(asked: str | None, data: Data, source: object, given: Mapping[str, Any]) -> str:
    allowed = METHODS[type(data)]
    if asked is not None and asked not in allowed:
        raise InputError(f"'{asked}' is not a method for these data; they allow {_or(allowed)}")
    choices = (asked,) if asked else allowed
    named = [name for models in METHODS.values() for name in models if name in given]
    found = [name for name in named if name in choices]
    if named and not found and given.keys() == set(named):
        raise InputError(f"the settings are for {_or(named)}, but the method is {_or(choices)}")
    if len(choices) == 1:
        return choices[0]
    found = found or [name for name in choices if file_beside(source, name)]
    if "sam" in found or not found:
        return "sam"
    if len(found) > 1:
        raise InputError("there are settings for both xsa and tisvpa; choose one with --model")
    return found[0]


def _or(names: tuple[str, ...] | list[str]) -> str:
    return " or ".join(names)


def _fit(
    name: str, source: object, settings: Config, changes: dict[str, Any], workers: Workers | None
) -> Result:
    """Call the public function of that name."""
    function = getattr(import_module(f"baranov.api.{name}"), name)
    more = {"workers": workers} if name == "tisvpa" else {}
    result: Result = function(source, settings=settings, **more, **changes)
    return result


def _advised(result: Result, settings: AdviceSettings) -> Result:
    if not result.converged:
        return result.extended(values={"advice_withheld": "the fit did not converge"})
    try:
        return advise(result, settings)
    except Exception as error:
        cause = str(error) or type(error).__name__
        result = result.extended(
            values={"advice_withheld": cause}, warnings=[f"The advice step failed: {cause}"]
        )
    if not isinstance(result.data, Stock):
        return result
    try:
        no_targets: dict[str, Any] = {quantity.value: () for quantity in Quantity}
        return forecast(result, settings, **no_targets)
    except Exception as error:
        return result.extended(warnings=[f"The forecast failed: {error}"])
