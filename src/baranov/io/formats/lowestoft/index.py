"""Lowestoft index files, which list the other files of a stock."""

import re
from collections.abc import Callable
from pathlib import Path

from baranov import messages as msg
from baranov.io.formats.lowestoft.lines import File, Line
from baranov.io.tables.numbers import excerpt

Absence = Callable[[int, str], msg.Message | None]
"""What to say of an absent file, by its place in the list and its name; None if it is needed."""

_PLACEHOLDER = re.compile(r"[*\-]+|NA|none", re.IGNORECASE)


def is_index_file(file: File) -> bool:
    """A title, a code and then lines that are mostly file names."""
    names = [line.name() for line in _entries(file)]
    like_files = sum(bool(re.search(r"\w\.[A-Za-z]\w{0,3}$", name)) for name in names)
    return like_files >= 4 and 2 * like_files > len(names)


def listed_files(file: File, if_absent: Absence) -> list[Path | None]:
    """The file on each line, None for a placeholder such as ``****``."""
    return [_find(file, line, n, if_absent) for n, line in enumerate(_entries(file), 1)]


def _entries(file: File) -> list[Line]:
    lines = [line for line in file.lines[:100] if not line.is_comment]
    for i, line in enumerate(lines[:6]):
        if line.numbers == line.words and line.integers():
            return lines[i + 1 :]
    return []


def _find(file: File, line: Line, place_in_list: int, if_absent: Absence) -> Path | None:
    """The path as written, or else the same name in any letter case beside the index."""
    written = line.name()
    if _PLACEHOLDER.fullmatch(written):
        return None
    *folders, name = re.split(r"[\\/]|^[A-Za-z]:", written)
    home = file.path.parent
    # An absolute path comes last: a copied set must not read the files it was copied from.
    absolute = bool(folders) and not folders[0]
    places = [home] if absolute else [home.joinpath(*folders), home]
    for place in [*places, *([Path(written).parent] if absolute else [])]:
        if found := _named(place, name):
            if folders and place == home and folders != ["."]:
                text = msg.note("taken-from-index-folder", path=excerpt(written))
                file.log.notice(text, file.path)
            return found
    if " " in written and not re.search(r"\.\w{1,4}$", written):
        return None
    if absence := if_absent(place_in_list, name):
        file.log.notice(absence, file.path)
        return None
    raise file.error("listed-file-missing", line, name=excerpt(written))


def _named(folder: Path, name: str) -> Path | None:
    try:
        if (folder / name).is_file():
            return folder / name
        matches = [path for path in folder.iterdir() if path.name.casefold() == name.casefold()]
    except OSError:
        return None
    return matches[0] if len(matches) == 1 else None
