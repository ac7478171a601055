"""Words and numbers in the reader's language.

A catalogue maps English text, with ``{placeholders}``, to its translation. The catalogue of a
language is all the files in ``locale/<code>/``.
"""

from __future__ import annotations

import math
import re
import tomllib
from collections.abc import Mapping
from enum import StrEnum
from functools import cache
from importlib.resources import files
from string import Formatter

from baranov.errors import InputError

SPACE = "\N{NO-BREAK SPACE}"
MINUS = "\N{MINUS SIGN}"
_NUMBER = re.compile(r"[-+]?(\d{1,3}(,\d{3})+|\d+)(\.\d+)?(e[-+]?\d+)?%?")


class Language(StrEnum):
    ENGLISH = "en"
    RUSSIAN = "ru"


@cache
def catalogue(language: Language) -> Mapping[str, str]:
    """Every translation into a language. Words that several topics use are in ``common.toml``."""
    if language is Language.ENGLISH:
        return {}
    folder = files("baranov.report") / "locale" / language.value
    merged: dict[str, str] = {}
    for file in sorted(folder.iterdir(), key=lambda file: file.name):
        if file.name.endswith(".toml"):
            merged |= tomllib.loads(file.read_text(encoding="utf-8"))
    return merged


class Translator:
    """Called as ``t("SSB in {year}", year=2020)``. ``missing`` collects what it did not know."""

    def __init__(self, language: str = "en") -> None:
        if language not in list(Language):
            known = ", ".join(Language)
            raise InputError(f"there is no language '{language}'; the languages are {known}")
        self.language = Language(language)
        self.missing: set[str] = set()

    def __call__(self, template: str, /, **values: object) -> str:
        """Translate, then fill in. A float is written by `number` unless it has a format."""
        text = []
        for literal, name, spec, _ in Formatter().parse(self._look_up(template)):
            text += [literal, "" if name is None else self._field(values[name], spec or "")]
        return "".join(text)

    def number(self, value: float, decimals: int | None = None) -> str:
        """With ``decimals``, or else three significant digits and all whole ones. NaN is a dash.

        Digits are grouped from 10,000 on, so that years are left alone.
        """
        if math.isnan(value):
            return "\N{EN DASH}"
        if math.isinf(value):
            return "\N{INFINITY}" if value > 0 else MINUS + "\N{INFINITY}"
        if abs(value) >= 1e15 or (decimals is None and 0 < abs(value) < 1e-5):
            return self._localise(f"{value:.3g}")
        places = decimals_for(value) if decimals is None else decimals
        grouping = "," if abs(value) >= 9999.5 else ""
        return self._localise(f"{value:z{grouping}.{places}f}")

    def yes_or_no(self, value: object) -> str:
        return self("yes") if value else self("no")

    def message(self, text: str) -> str:
        """Translate finished English, such as a stored warning, by finding its template."""
        if self.language is Language.ENGLISH:
            return text
        if found := self._match(text):
            return found
        place, _, rest = text.partition(": ")
        if found := self._match(rest):
            return f"{place}: {found}"
        self.missing.add(text)
        return text

    def _look_up(self, template: str) -> str:
        found = catalogue(self.language).get(template)
        if found is None and self.language is not Language.ENGLISH:
            self.missing.add(template)
        return template if found is None else found

    def _field(self, value: object, spec: str) -> str:
        if isinstance(value, str):
            return format(value, spec)
        if spec:
            return self._localise(format(value, spec))
        return self.number(value) if isinstance(value, float) else str(value)

    def _localise(self, number: str) -> str:
        if self.language is Language.RUSSIAN:
            number = number.replace(",", SPACE).replace(".", ",")
        return MINUS + number[1:] if number.startswith("-") else number

    def _match(self, text: str) -> str | None:
        known = catalogue(self.language)
        if text in known and "{" not in text:
            return known[text]
        for anchor, pattern, template in _patterns(self.language):
            if anchor in text and (match := pattern.fullmatch(text)):
                parts = {
                    name: part if f"'{{{name}}}'" in template else self._part(part)
                    for name, part in match.groupdict().items()
                }
                pieces = Formatter().parse(known[template])
                return "".join(literal + parts.get(name or "", "") for literal, name, *_ in pieces)
        return None

    def _part(self, text: str) -> str:
        """What filled a placeholder: a number, another message, a list of them, or a name."""
        if _NUMBER.fullmatch(text):
            return self._localise(text)
        for separator in ("; ", ", "):
            pieces = text.split(separator)
            found = [self._match(piece) for piece in pieces] if len(pieces) > 1 else [None]
            if all(found):
                return separator.join(map(str, found))
        return self._match(text) or text


def decimals_for(size: float) -> int:
    """The decimals that show three significant digits of a number of this size."""
    if size == 0 or not math.isfinite(size):
        return 0
    return max(0, 2 - math.floor(math.log10(abs(size))))


@cache
def _patterns(language: Language) -> list[tuple[str, re.Pattern[str], str]]:
    """Each template's longest literal and its regular expression, the most exact first."""
    found = []
    for template in catalogue(language):
        pieces = list(Formatter().parse(template))
        pattern, seen = "", set()
        for literal, name, *_ in pieces:
            pattern += re.escape(literal)
            if name:
                pattern += f"(?P={name})" if name in seen else f"(?P<{name}>.*?)"
                seen.add(name)
        literals = [piece[0] for piece in pieces]
        if seen and any(literals):
            compiled = re.compile(pattern, re.DOTALL)
            found.append((-len("".join(literals)), max(literals, key=len), compiled, template))
    return [entry[1:] for entry in sorted(found, key=lambda entry: entry[0])]
