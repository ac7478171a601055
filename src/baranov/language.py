"""Words and numbers in the reader's language."""

import math
from collections.abc import Mapping
from copy import copy
from enum import StrEnum
from string import Formatter

from baranov.errors import refusal
from baranov.messages import Message, term
from baranov.messages.catalogue import russian

SPACE = "\N{NO-BREAK SPACE}"
MINUS = "\N{MINUS SIGN}"


class Language(StrEnum):
    ENGLISH = "en"
    RUSSIAN = "ru"


class Translator:
    """Called as ``t("SSB in {year}", year=2020)``. ``missing`` collects what it did not know."""

    def __init__(self, language: str = "en") -> None:
        if language not in list(Language):
            raise refusal("no-such-language", name=language, known=", ".join(Language))
        self.language = Language(language)
        self.missing: set[str] = set()
        self._unit = "catch units"

    def in_unit(self, unit: str) -> "Translator":
        """For data whose catch and biomass are in this unit."""
        other = copy(self)
        other._unit = unit
        return other

    @property
    def unit(self) -> str:
        """It fills the field ``{unit}`` of any label that is not given one."""
        return self.message(term(self._unit))

    def __call__(self, label: str, /, **values: object) -> str:
        """Translate, then fill in. A float is written by `number` unless it has a format."""
        return self._filled(self.label(label), {"unit": self.unit, **values})

    def label(self, text: str) -> str:
        """Translate, and fill nothing in."""
        found = text if self.language is Language.ENGLISH else russian().get(("", text))
        if found is None:
            self.missing.add(text)
        return found or text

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
        """A message in this language. Any other text, such as a user's name, stays as it is."""
        if self.language is Language.ENGLISH or not isinstance(text, Message):
            return text
        given = text.arguments
        if text.code == "term":
            return russian().get(("", str(text)), text)
        if isinstance(items := given.get("items"), tuple):
            separator = str(given["separator"])
            return russian().get(("", separator), separator).join(map(self.message, items))
        try:
            return self._filled(russian()[text.code, ""], given)
        except (KeyError, ValueError, TypeError):  # From outside, or stored by another release.
            self.missing.add(text)
            return text

    def _filled(self, template: str, values: Mapping[str, object]) -> str:
        text = []
        for literal, name, spec, _ in Formatter().parse(template):
            text += [literal, "" if name is None else self._field(values[name], spec or "")]
        return "".join(text)

    def _field(self, value: object, spec: str) -> str:
        if isinstance(value, str):
            return format(self.message(value), spec)
        if spec:
            return self._localise(format(value, spec))
        return self.number(value) if isinstance(value, float) else str(value)

    def _localise(self, number: str) -> str:
        if self.language is Language.RUSSIAN:
            number = number.replace(",", SPACE).replace(".", ",")
        return MINUS + number[1:] if number.startswith("-") else number


def decimals_for(size: float) -> int:
    """The decimals that show three significant digits of a number of this size."""
    if size == 0 or not math.isfinite(size):
        return 0
    return max(0, 2 - math.floor(math.log10(abs(size))))
