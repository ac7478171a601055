"""Which R files make up one input."""

import re
from pathlib import Path

from baranov.errors import InputError
from baranov.io.formats.rfit import is_r_file
from baranov.io.text.folders import entries_of

_ROLES = re.compile(
    r"(?i)(?<![a-z])(fl)?(stk|stock|idx|inds?|index|indices|tun|tuning|surveys?"
    r"|ctrl|control|conf|sam|xsa|fit|model|dat|data)(?![a-z])|[\W_]"
)


def stem(name: str) -> str:
    """A name without its role: ``TUR``, ``TUR.tun`` and ``turConf`` have the same."""
    return _ROLES.sub("", re.sub("(?<=[a-z])(?=[A-Z])", "_", name)).casefold()


def r_files(folder: Path) -> list[Path]:
    """On stockassessment.org, ``model.RData`` is the fit and the others are made from it."""
    files = [path for path in entries_of(folder) if is_r_file(path) and path.is_file()]
    return [path for path in files if path.name == "model.RData"] or files


def companions(file: Path, *roles: str) -> list[Path]:
    """The R files beside this one whose names differ from its own only in their role.

    With ``roles``, those named for one of them whose name is otherwise the start of its own.
    """
    try:
        others = [path for path in entries_of(file.parent) if is_r_file(path) and path != file]
    except InputError:
        return []
    name_stem = stem(file.stem)
    if not roles:
        return [path for path in others if stem(path.stem) == name_stem]
    named = re.compile(rf"(?i)(?<![a-z])({'|'.join(roles)})(?![a-z])")
    return [
        path for path in others if named.search(path.stem) and name_stem.startswith(stem(path.stem))
    ]
