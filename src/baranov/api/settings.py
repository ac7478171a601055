"""From what a user gives, and the files beside the input, to validated settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from baranov import registry
from baranov.data.result import Model
from baranov.data.settings import Options
from baranov.errors import refusal
from baranov.io.readers.inputs import Input
from baranov.io.readers.settings import (
    DATA_KEYS,
    INPUTS,
    inputs_of,
    section_of,
    sections_of,
    settings_file,
)
from baranov.io.text.files import Location
from baranov.io.text.stated import KEYS
from baranov.models.abilities import OwnFormat

S = TypeVar("S", bound=Options)

Config = Options | Mapping[str, Any] | Location | None
"""Settings as an earlier result holds them, a mapping, or a file."""

THE_MODEL = ""
"""Stands for the section of settings that do not say which model they are for."""


@dataclass(frozen=True)
class Given:
    """The user's settings by section. One that is not given comes from beside ``source``.

    Attributes:
        file: The TOML file with headings, if that is what was given.
    """

    sections: Mapping[str, Config] = field(default_factory=dict)
    source: object = None
    file: Path | None = None

    @classmethod
    def of(cls, settings: Config, owner: str, source: object = None) -> "Given":
        """Anything but a TOML file with headings is for the section ``owner``."""
        if is_toml(settings) and (sections := sections_of(path := Path(str(settings)))):
            _require_no_inputs(path, sections.get(INPUTS, {}), source)
            return cls(dict.fromkeys(sections, path), source, path)
        return cls({} if settings is None else {owner: settings}, source)

    @classmethod
    def for_any(cls, settings: Config, models: Sequence[Model], source: object) -> "Given":
        """Where the model is still to be chosen, the settings' form tells what they are for."""
        from baranov.advice.settings import AdviceSettings

        known = registry.sections()
        if isinstance(settings, Mapping) and (
            not settings or any(key in known for key in settings)
        ):
            for key in settings.keys() - set(known):
                raise refusal("no-such-section", name=key, known=", ".join(known))
            return cls(dict(settings), source)
        if is_toml(settings):
            names = (*(model.name for model in models), "advice", "diagnostics")
            owners = [name for name in names if name == Path(str(settings)).stem.casefold()]
        elif isinstance(settings, str | PathLike):
            owners = [model.name for model in models if model.ability(OwnFormat)]
        else:
            kinds = {"advice": AdviceSettings} | {m.name: m.settings_type for m in models}
            owners = [name for name, kind in kinds.items() if isinstance(settings, kind)]
        return cls.of(settings, next(iter(owners), THE_MODEL), source)

    def find(self, section: str, own_format: OwnFormat | None = None) -> Config:
        """A section as it was given, or the file that has it; None if there is neither."""
        if (given := self.sections.get(section)) is not None:
            return given
        if not isinstance(self.source, str | PathLike):
            return None
        if own_format and own_format.is_in(Path(self.source)):
            return Input.of(self.source).path if is_toml(self.source) else Path(self.source)
        return settings_file(Path(self.source), section, *(own_format.names if own_format else ()))

    def resolve(self, kind: type[S], section: str, changes: Mapping[str, Any] | None = None) -> S:
        return validated(kind, self.find(section), section, changes)


def validated(
    kind: type[S], settings: Config, section: str, changes: Mapping[str, Any] | None = None
) -> S:
    """With ``changes`` on top. A file is flat or has the ``section``; None gives the defaults."""
    if isinstance(settings, str | PathLike):
        settings = kind.parse(section_of(settings, section), settings)
    elif settings is None or isinstance(settings, Mapping):
        settings = kind.parse(settings or {})
    if not isinstance(settings, kind):
        raise refusal("other-settings", needed=kind.__name__, given=type(settings).__name__)
    return settings.changed(**changes) if changes else settings


def is_toml(given: object) -> bool:
    return isinstance(given, str | PathLike) and Path(given).suffix.casefold() == ".toml"


def _require_no_inputs(path: Path, inputs: Mapping[str, Any], source: object) -> None:
    """A settings file cannot replace a table of the input, so it must not seem to."""
    if isinstance(source, str | PathLike) and inputs.keys() - {"name", *DATA_KEYS}:
        stating = Input.of(source).log.stated.file
        if not (stating and stating.samefile(path)):
            raise refusal("inputs-in-config", path)


def stated_inputs(source: object) -> dict[str, Any] | None:
    """The ``[inputs]`` that hold for any year: statements, and tables that are one number."""
    file = Input.of(source).log.stated.file if isinstance(source, str | PathLike) else None
    inputs = inputs_of(file) if file else {}
    return {k: v for k, v in inputs.items() if k in KEYS or isinstance(v, int | float)} or None
