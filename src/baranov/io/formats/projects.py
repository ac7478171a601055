"""Where a project keeps its data and its configuration: TAF and stockassessment.org."""

import re
from collections.abc import Callable
from pathlib import Path

from baranov import messages as msg
from baranov.errors import InputError
from baranov.io.formats.admb import admb_blocks
from baranov.io.text.files import Log, read_text
from baranov.io.text.folders import entries_if_any, entries_of

_TAF = ("boot/data", "bootstrap/data", "boot/initial/data", "bootstrap/initial/data")
_USUAL = ("data", "input_data", "input", "dat")
_CONFIGURATION = ("conf", "config")


def data_folder(folder: Path, holds_data: Callable[[Path], bool], log: Log | None = None) -> Path:
    """The folder itself, unless it is the root of a project with the data further in."""
    inner = _data_within(folder, holds_data)
    if inner and log and is_taf(folder):
        log.notice(msg.caveat("taf-data", folder=inner.relative_to(folder).as_posix()))
    return inner or folder


def _data_within(root: Path, holds_data: Callable[[Path], bool]) -> Path | None:
    if (root / "data").is_dir() and (root / "conf").is_dir():
        return root / "data"
    places = [root / name for name in (*_TAF, *_USUAL) if (root / name).is_dir()]
    for place in places if places and not holds_data(root) else ():
        within = [inner for inner in entries_of(place) if inner.is_dir() and holds_data(inner)]
        if holds_data(place) or len(within) == 1:
            return place if holds_data(place) else within[0]
    return None


def is_taf(folder: Path) -> bool:
    return any((folder / name).is_dir() for name in _TAF)


def configurations(folder: Path) -> list[Path]:
    """The ``.cfg`` files that belong to the data in a folder or project, the nearest first."""
    is_data = folder.resolve().name == "data"
    places = [folder, *(folder / name for name in _CONFIGURATION)]
    places += [folder.resolve().parent / "conf"] * is_data
    for inner in (folder / name for name in (*_TAF, *_USUAL)):
        places += [inner, *(entries_if_any(inner) if inner.name == "data" else ())]
    if is_taf(folder):
        found = (path for depth in range(5) for path in folder.glob("*/" * depth + "*.cfg"))
        places += sorted({path.parent for path in found})
    files = (path for place in places for path in entries_if_any(place))
    return list(dict.fromkeys(p for p in files if p.suffix.casefold() == ".cfg" and p.is_file()))


def usable_configurations(folder: Path) -> list[Path]:
    """Those in a form that SAM saves. Of copies of one file, the first."""
    found: dict[str, Path] = {}
    for path in configurations(folder):
        try:
            text = read_text(path)
        except InputError:
            continue
        if re.search(r"^\s*\$\w+", text, re.MULTILINE) or admb_blocks(text):
            found.setdefault(text, path)
    return list(found.values())
