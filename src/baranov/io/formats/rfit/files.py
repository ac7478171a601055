"""Which R files make up one input."""

import bz2
import gzip
import io
import lzma
import re
import struct
import zlib
from pathlib import Path
from typing import Any

from baranov.io.formats.rfit import is_r_file
from baranov.io.text.files import read_bytes
from baranov.io.text.folders import entries_if_any, entries_of
from baranov.limits import LIMITS, require_within

_ROLES = re.compile(
    r"(?i)(?<![a-z])(fl)?(stk|stock|idx|inds?|index|indices|tun|tuning|surveys?"
    r"|ctrl|control|conf|sam|xsa|fit|model|dat|data)(?![a-z])|[\W_]"
)
_PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}

DAMAGE = (
    *(ValueError, TypeError, LookupError, AttributeError, AssertionError, ArithmeticError),
    *(RuntimeError, NameError, EOFError, OSError, struct.error, zlib.error, lzma.LZMAError),
)
"""What a cut or altered file can raise."""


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
    others = [path for path in entries_if_any(file.parent) if is_r_file(path) and path != file]
    base = stem(file.stem)
    if not roles:
        return [path for path in others if stem(path.stem) == base]
    named = re.compile(rf"(?i)(?<![a-z])({'|'.join(roles)})(?![a-z])")
    return [path for path in others if named.search(path.stem) and base.startswith(stem(path.stem))]


def mentions(path: Path, *words: str) -> bool:
    """Whether an R file has one of these names anywhere. That is quicker than reading it."""
    try:
        content = unpacked(read_bytes(path), path)
    except DAMAGE:
        return False
    return any(word.encode() in content for word in words)


def unpacked(raw: bytes, path: Path) -> bytes:
    for mark, opener in _PACKERS.items():
        if raw.startswith(mark):
            with opener(io.BytesIO(raw)) as stream:
                raw = stream.read(LIMITS["bytes in an unpacked file"] + 1)
            require_within("bytes in an unpacked file", len(raw), path)
            break
    return raw
