"""One fit: its data and every setting are settled and checked first, and then it runs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from baranov import messages as msg
from baranov import registry
from baranov.advice.ability import gives_advice
from baranov.advice.forecast.plausible import scale_doubts
from baranov.advice.settings import AdviceSettings
from baranov.api.inputs import read_as
from baranov.api.settings import Config, Given, is_toml, stated_inputs, validated
from baranov.data.fits import History
from baranov.data.result import Model, Result, timed
from baranov.data.settings import merged
from baranov.data.stock import Stock
from baranov.diagnostics.checks import checked
from baranov.diagnostics.last_years import after_fit
from baranov.errors import InputError
from baranov.io.readers.settings import input_path, section_of
from baranov.io.text.files import Log, reading_once
from baranov.messages import Message
from baranov.models.abilities import FirstFit, OwnFormat
from baranov.models.fbar import usual_fbar_ages
from baranov.parallel.map import Workers


@dataclass(frozen=True)
class Job:
    """Nothing that follows from a job opens a file.

    Attributes:
        advice: The input's ``[advice]`` section. The result keeps it, so that agreed reference
            points reach the TAC also when the fit and the advice are separate commands.
    """

    model: Model
    data: Any
    settings: Any
    advice: dict[str, Any] | None = None
    warnings: tuple[Message, ...] = ()
    inputs: dict[str, Any] | None = None

    @classmethod
    def of(cls, model: Model, data: Any, given: Given, changes: Mapping[str, Any]) -> "Job":
        data, settings = model_settings(model, data, given, changes)
        shared = given if given.file else Given(source=given.source)
        advice = None
        if gives_advice(model) and (file := shared.find("advice")):
            advice = validated(AdviceSettings, file, "advice").stored()
        used = {model.name, "advice", "diagnostics", "tune"}
        is_unused = given.file and not used.intersection(given.sections)
        unused = (msg.warning("no-section", name=model.name),) if is_unused else ()
        return cls(model, data, settings, advice, unused, stated_inputs(given.source))

    def run(self, workers: Workers) -> Result:
        if first := self.model.ability(FirstFit):
            return self.completed(timed("fit", first.fit, self.data, self.settings, workers))
        return self.completed(timed("fit", self.model.fit, self.data, self.settings, None))

    def completed(self, fit: Result) -> Result:
        """With what every fit gets besides its model's own output."""
        of_data = fit.data.warnings()
        of_fit = [*after_fit(fit, of_data), *self.warnings, *scale_doubts(self.settings, fit)]
        fit = fit.extended(warnings=[*of_data, *of_fit])
        return checked(History(kept_advice=self.advice, inputs=self.inputs).added_to(fit))


def fitted(
    name: str,
    source: object,
    settings: Config,
    changes: Mapping[str, Any],
    workers: Workers | None = None,
    **tables: object,
) -> Result:
    """Read, check and fit. ``tables`` are further files for the reader."""
    model = registry.model_named(name)
    with reading_once():
        data = read_as(model.data_type, source, **tables)
        job = Job.of(model, data, Given.of(settings, name, source), changes)
    return job.run(workers or Workers())


def model_settings(
    model: Model, data: Any, given: Given, changes: Mapping[str, Any] | None = None
) -> tuple[Any, Any]:
    """The settings, after the data with any notices and checksums from reading them."""
    own_format, log = model.ability(OwnFormat), Log()
    found = given.find(model.name, own_format)
    if own_format and isinstance(found, str | PathLike) and not is_toml(found):
        found = own_format.read(Path(found), data, log)
    elif own_format and isinstance(found, str | PathLike):
        found = _on_its_base(model, own_format, Path(found), data, log)
    settings = validated(model.settings_type, found, model.name, changes)
    if isinstance(data, Stock) and getattr(settings, "fbar_ages", ()) is None:
        settings = _with_shared_ages(model, data, settings, given, log)
    notices = data.origin.notices
    if own_format and given.sections.get(model.name) is not None:
        notices = tuple(notice for notice in notices if not _is_about_other_settings(notice))
    notices = (*notices, *log.notices)
    if log.checksums or notices != data.origin.notices:
        checksums = {**data.origin.checksums, **log.checksums}
        data = replace(data, origin=replace(data.origin, checksums=checksums, notices=notices))
    return data, settings


def _is_about_other_settings(notice: str) -> bool:
    """Whether it points to another configuration beside the input. Given settings make it moot."""
    about_file = msg.verbatim(notice).arguments.get("message")
    return getattr(about_file, "code", None) == "other-configuration"


def _on_its_base(model: Model, own_format: OwnFormat, toml: Path, data: Any, log: Log) -> Config:
    """A section with ``base = "model.cfg"`` changes that file's settings, as an R script does."""
    section = dict(section_of(toml, model.name))
    if "base" not in section:
        return toml
    base = own_format.read(input_path(toml, "base", section.pop("base")), data, log)
    return model.settings_type.parse(merged(base.model_dump(mode="json"), section), toml)


def _with_shared_ages(model: Model, stock: Stock, settings: Any, given: Given, log: Log) -> Any:
    """With the default model's ages of mean F, so that an agreed F means the same in every model.

    They are settled here, so that no peel moves them.
    """
    default = registry.model_named(registry.names_for(Stock)[0])
    if default.name == model.name:
        return settings
    found, ages = given.find(default.name, default.ability(OwnFormat)), None
    file = found if isinstance(found, str | PathLike) else None
    try:
        ages = None if found is None else model_settings(default, stock, given)[1].fbar_ages
    except InputError:
        log.notice(msg.note("fbar-ages-not-taken"), file)
    if ages and file:
        log.notice(msg.note("fbar-ages-taken"), file)
    return settings.changed(fbar_ages=ages or usual_fbar_ages(stock))
