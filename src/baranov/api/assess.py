"""The steps of `assess`: choose a method, fit, diagnose, advise."""

from collections.abc import Sequence
from dataclasses import replace

from baranov import messages as msg
from baranov import registry
from baranov.advice.ability import gives_advice
from baranov.advice.records import Withheld
from baranov.advice.settings import AdviceSettings, Quantity
from baranov.api.advice import advise, forecast
from baranov.api.inputs import Data, read, read_as
from baranov.api.job import Job
from baranov.api.settings import THE_MODEL, Config, Given
from baranov.data.result import Model, Result
from baranov.diagnostics.checks import checked
from baranov.diagnostics.run import run_diagnostics
from baranov.diagnostics.settings import DiagnosticSettings
from baranov.errors import refusal
from baranov.io.text import Location, reading_once
from baranov.models.abilities import OwnFormat
from baranov.numerics.parallel import Workers, as_workers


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
            settings, or else SAM. For a yearly table, ``production`` or ``spict``.
        seed: Replaces the seeds in the settings.
        workers: Where refits run; on all local cores by default.
    """
    workers, seeded = as_workers(workers), {} if seed is None else {"seed": seed}
    with reading_once():
        data = read(source)
        allowed = registry.models_for(type(data))
        given = Given.for_any(settings, allowed, source)
        chosen = _choose(model and model.lower(), allowed, given)
        if not isinstance(data, chosen.data_type):
            data = read_as(chosen.data_type, source)
        if THE_MODEL in given.sections:
            given = replace(given, sections={chosen.name: given.sections[THE_MODEL]})
        diagnostics = given.resolve(DiagnosticSettings, "diagnostics")
        advice = given.resolve(AdviceSettings, "advice", seeded)
        if not gives_advice(chosen) and advice.model_fields_set - {"seed"}:
            raise refusal("advice-not-for-model", model=chosen.name)
        job = Job.of(chosen, data, given, seeded)
    result = run_diagnostics(job.run(workers), diagnostics, workers)
    return checked(_advised(result, advice) if gives_advice(chosen) else result)


def _choose(asked: str | None, allowed: Sequence[Model], given: Given) -> Model:
    """The one asked for, or else the one with settings; the default if it has some too."""

    def either(names: Sequence[str]) -> str:
        return msg.listed(names, " or ")

    choices = {model.name: model for model in allowed if asked in (None, model.name)}
    if not choices:
        raise refusal("method-not-allowed", name=asked, known=either([m.name for m in allowed]))
    named = [name for name in registry.MODELS if name in given.sections]
    found = [name for name in named if name in choices]
    if named and not found and given.sections.keys() == set(named):
        raise refusal("settings-of-other-method", named=either(named), method=either([*choices]))
    if len(choices) > 1 and not found:
        found = [name for name, own in choices.items() if given.find(name, own.ability(OwnFormat))]
    default = next(iter(choices))
    if default in found or not found:
        return choices[default]
    if len(found) > 1:
        raise refusal("settings-of-two-methods", one=found[0], other=found[1])
    return choices[found[0]]


def _advised(result: Result, settings: AdviceSettings) -> Result:
    if not result.converged:
        return Withheld(msg.note("not-converged")).added_to(result)
    try:
        return advise(result, settings)
    except Exception as error:
        result = Withheld(msg.cause_of(error)).added_to(result)
        result = result.extended(warnings=[msg.warning("advice-failed", cause=error)])
    try:
        return forecast(result, settings, **{quantity.value: () for quantity in Quantity})
    except Exception as error:
        return result.extended(warnings=[msg.warning("forecast-failed", cause=error)])
