"""TOML files: the settings of each method, and the inputs they name."""

from collections.abc import Iterable
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from baranov import registry
from baranov.errors import refusal
from baranov.io.formats.projects import usable_configurations
from baranov.io.text.files import Location, Log, read_toml
from baranov.io.text.folders import entries_if_any

INPUTS = "inputs"
DATA_KEYS = ("stock", "data")
"""Either names the file or folder of data."""

SHARED_FILE = "settings.toml"


def sections_of(path: Location) -> dict[str, dict[str, Any]]:
    """A file's sections; none if it is flat, holding the keys of one method."""
    return _sections(read_toml(path), path)


def section_of(path: Location, section: str) -> dict[str, Any]:
    """One section, empty if the file has only others; or the whole of a flat file."""
    document = read_toml(path)
    sections = _sections(document, path)
    return sections.get(section, {}) if sections else document


def inputs_of(path: Path, log: Log | None = None) -> dict[str, Any]:
    sections = _sections(read_toml(path, log), path)
    if INPUTS not in sections:
        raise refusal("no-inputs-section", path)
    return sections[INPUTS]


def inputs_file(folder: Path) -> Path | None:
    """The folder's ``settings.toml``, if that names the inputs."""
    return next((p for p in _named(folder, [SHARED_FILE]) if INPUTS in sections_of(p)), None)


def input_path(toml: Path, key: str, written: object) -> Path:
    """A path that a TOML file names, relative to that file."""
    if not isinstance(written, str) or not written or "\0" in written:
        raise refusal("input-not-a-path", toml, key=key)
    path = toml.parent / written.replace("\\", "/")
    with suppress(OSError):
        if path.exists():
            return path
    raise refusal("input-not-found", toml, key=key, path=written)


def settings_file(source: object, section: str, *names: str) -> Path | None:
    """The file beside the input that holds a method's settings, if there is one.

    It is the input itself, if that is TOML with the section. Otherwise it is one of ``names``,
    ``<section>.toml``, or a ``settings.toml`` with the section, in any letter case.
    """
    if not isinstance(source, str | Path):
        return None
    path = Path(source)
    if path.suffix.casefold() == ".toml" and path.is_file():
        sections = sections_of(path)
        if section in sections:
            return path
        for key in [key for key in DATA_KEYS if key in sections.get(INPUTS, {})][:1]:
            path = input_path(path, key, sections[INPUTS][key])
    folder = path if path.is_dir() else path.parent
    found = _named(folder, (*names, f"{section}.toml"))
    project = folder.resolve().parent if folder.resolve().name == "data" else folder
    if not found and (project / "data").is_dir():  # The layout of stockassessment.org.
        found = _named(project / "conf", names)
    for shared in _named(folder, [SHARED_FILE]):
        sections = sections_of(shared)
        if not sections and read_toml(shared):
            raise refusal("needs-heading", shared, section=section)
        found += [shared] if section in sections else []
    if not found and any(name.endswith(".cfg") for name in names):
        beside = inputs_file(folder)
        stated = inputs_of(beside).get("roles", {}) if beside else {}
        found = [cfg for cfg in usable_configurations(folder) if cfg.name not in stated]
        found = [cfg for cfg in found if cfg.name.casefold() in names] or found
    # A section with a base builds on the other file.
    tomls = (path for path in found if path.suffix.casefold() == ".toml")
    found = [toml for toml in tomls if "base" in section_of(toml, section)] or found
    if len(found) > 1:
        raise refusal("two-settings-files", folder, one=found[0].name, other=found[1].name)
    return found[0] if found else None


def _named(folder: Path, names: Iterable[str]) -> list[Path]:
    """Files with one of these names; a name that is not TOML may have a prefix."""
    files, found = entries_if_any(folder), []
    for name in names:
        exact = [path for path in files if path.name.casefold() == name]
        prefixed = [path for path in files if path.name.casefold().endswith(name)]
        found += exact or ([] if name.endswith(".toml") else prefixed)
    return found


def _sections(document: dict[str, Any], path: Location) -> dict[str, dict[str, Any]]:
    known = registry.sections()
    headings = (*known, "forecast", "assess")
    sections = {k: v for k, v in document.items() if k in known and isinstance(v, dict)}
    for key, value in document.items():
        # A flat file has tables of its own, such as [fleets], but none named like a section.
        meant = isinstance(value, dict) and get_close_matches(key.lower(), headings, cutoff=0.75)
        if key not in sections and (sections or meant):
            listed = ", ".join(f"[{name}]" for name in known)
            raise refusal("not-in-a-section", path, key=key, known=listed)
    return sections
