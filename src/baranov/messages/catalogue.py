"""The gettext catalogues: a ``ru.po`` in each folder of the package that has text.

A message's entry has its code as the context, its English as the source text, and its Russian as
the translation. A label, such as a caption or a line of help, has no context. Run-time English
comes from the same entries, so that the two languages cannot drift apart.
"""

from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

import polib


class Entry(NamedTuple):
    """``code`` is empty for a label."""

    code: str
    english: str
    russian: str


@cache
def english(code: str) -> str:
    """A code's template. Only its own entry, which ends at an empty line, is parsed."""
    found = (text.partition(f'\nmsgctxt "{code}"\n') for text in _catalogues())
    lines = next((head + rest.partition("\n\n")[0] for _, head, rest in found if head), "")
    return {entry.code: entry.english for entry in _parsed(lines)}[code]


@cache
def russian() -> Mapping[tuple[str, str], str]:
    """Every translation: a message's by ``(code, "")``, and a label's by ``("", text)``."""
    return {(e.code, "" if e.code else e.english): e.russian for e in entries()}


def entries() -> Iterator[Entry]:
    for text in _catalogues():
        yield from _parsed(text)


@cache
def _catalogues() -> list[str]:
    files = sorted(Path(__file__).parents[1].rglob("ru.po"))
    return [file.read_text(encoding="utf-8") for file in files]


def _parsed(text: str) -> list[Entry]:
    return [Entry(entry.msgctxt or "", entry.msgid, entry.msgstr) for entry in polib.pofile(text)]
