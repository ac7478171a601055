"""From what a user gives, and the files beside the input, to validated settings."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from baranov.data.settings import Options
from baranov.errors import InputError
from baranov.io.rfit import is_r_file
from baranov.io.settings import INPUTS, SHARED_FILE, section_of, sections_of, settings_file
from baranov.io.text import Location

S = TypeVar("S", bound=Options)

Config = Options | Mapping[str, Any] | Location | None
"""Settings as an earlier result holds them, a mapping, or a file."""


def resolve_settings(
    kind: type[S],
    settings: Config,
    changes: Mapping[str, Any] | None = None,
    *,
    section: str,
    source: object = None,
) -> S:
    """Validated settings, with ``changes`` on top.

    Args:
        settings: The object, a mapping, or a TOML file that is flat or has the ``section``.
            If None, or a file with only other sections, the file beside ``source`` is used, or
            else the defaults.
    """
    if is_silent_on(section, settings):
        settings = file_beside(source, section) or {}
    if isinstance(settings, str | PathLike):
        settings = kind.parse(section_of(settings, section), settings)
    elif isinstance(settings, Mapping):
        settings = kind.parse(settings)
    if not isinstance(settings, kind):
        raise InputError(f"{kind.__name__} is needed here, not {type(settings).__name__}")
    return settings.changed(**changes) if changes else settings


def file_beside(source: object, section: str) -> Path | None:
    """The file that an input brings with it for a section. For SAM that may be one of R's."""
    if not isinstance(source, str | PathLike):
        return None
    if section != "sam":
        return settings_file(Path(source), section)
    return Path(source) if is_r_file(source) else settings_file(Path(source), "sam", "model.cfg")


def file_with(section: str, source: object, config: object) -> Path | None:
    """For a step other than the fit: the fit's ``config`` if it has the section, or one beside."""
    path = _toml(config)
    return path if path and section in sections_of(path) else file_beside(source, section)


def require_no_inputs(source: object, config: object) -> None:
    """A settings file cannot replace a table of the input, so it must not seem to."""
    path = _toml(config)
    if path is None or not isinstance(source, str | PathLike):
        return
    named = sections_of(path).get(INPUTS, {}).keys() - {"name", "stock"}
    own = Path(source) / SHARED_FILE if Path(source).is_dir() else Path(source)
    if named and not (own.exists() and own.samefile(path)):
        cause = f"its [{INPUTS}] count only if the file is given in place of the stock's folder"
        raise InputError(cause, path)


def is_silent_on(section: str, settings: object) -> bool:
    """Whether these are no settings at all, or a TOML file with only other sections."""
    if path := _toml(settings):
        sections = sections_of(path)
        return bool(sections) and section not in sections
    return settings is None


def _toml(given: object) -> Path | None:
    if isinstance(given, str | PathLike) and Path(given).suffix.casefold() == ".toml":
        return Path(given)
    return None
