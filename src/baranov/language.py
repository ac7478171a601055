"""Words and numbers in the reader's language."""

import math
import re
from collections.abc import Mapping
from copy import copy
from enum import StrEnum
from string import Formatter

from baranov.errors import refusal
from baranov.messages import Message, term
from baranov.messages.catalogue import english, russian
from baranov.messages.remedies import Place, box_of, for_page, for_python, is_flags, setting_fields

SPACE = "\N{NO-BREAK SPACE}"
MINUS = "\N{MINUS SIGN}"


class Language(StrEnum):
    ENGLISH = "en"
    RUSSIAN = "ru"


class Translator:
    """Called as ``t("SSB in {year}", year=2020)``. ``missing`` collects what it did not know.

    ``boxes`` collects the wording codes of the settings that it has named on the page.
    """

    def __init__(self, language: str = "en") -> None:
        if language not in list(Language):
            raise refusal("no-such-language", name=language, known=", ".join(Language))
        self.language = Language(language)
        self.missing: set[str] = set()
        self._unit = "catch units"
        self.place, self._section = Place.TERMINAL, ""
        self.boxes: set[str] = set()

    def at(self, place: Place, section: str = "") -> "Translator":
        """For another place. Where settings share a name, that of ``section`` is meant."""
        other = copy(self)
        other.place, other._section, other.boxes = place, section, set()
        return other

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
        return self._filled(self._remedied(self.label(label)), {"unit": self.unit, **values})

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
        if not isinstance(text, Message):
            return text
        given, is_english = text.arguments, self.language is Language.ENGLISH
        if text.code == "term":
            return text if is_english else russian().get(("", str(text)), text)
        if isinstance(items := given.get("items"), tuple):
            separator = str(given["separator"])
            separator = separator if is_english else russian().get(("", separator), separator)
            joined = separator.join(map(self.message, items))
            return text if joined == text else joined
        try:
            template, values = self._worded(text)
            if not is_english:
                return self._filled(template, values)
            shown = {k: self.message(v) if isinstance(v, str) else v for k, v in values.items()}
            # A stored message keeps its wording, unless that names a remedy.
            is_plain = template == for_python(template) == english(text.code) and shown == given
            is_plain = is_plain and not any(map(is_flags, given.values()))
            return text if is_plain else template.format(**shown)
        except (KeyError, ValueError, TypeError):  # From outside, or stored by another release.
            if not is_english:
                self.missing.add(text)
            return text

    def box(self, name: str) -> str | None:
        """The label of a setting on the page, in quotes; None if it has none."""
        if (code := box_of(name, self._section)) is None:
            return None
        self.boxes.add(code)
        return self.label("“{label}”").format(label=self._template(code).partition(" | ")[0])

    def _template(self, code: str) -> str:
        return english(code) if self.language is Language.ENGLISH else russian()[code, ""]

    def _remedied(self, template: str) -> str:
        if self.place is Place.PAGE:
            return for_page(template, self.box)
        return for_python(template) if self.place is Place.PYTHON else template

    def _worded(self, message: Message) -> tuple[str, dict[str, object]]:
        """Its template and arguments for this place."""
        code, given = message.code, message.arguments
        values = {k: self._remedied(str(v)) if is_flags(v) else v for k, v in given.items()}
        if code.startswith(("setting.", "choice.")):
            return self._template(code), dict(values)
        if self.place is not Place.PAGE:
            return self._remedied(self._template(code)), dict(values)
        template = self._template(f"{code}.page" if (f"{code}.page", "") in russian() else code)
        for field in setting_fields(code):
            if label := self.box(str(given[field])):
                values[field] = label
                template = re.sub(f"['«]({{{field}}})['»]", r"\1", template)
        if "[inputs] {key}" in template:
            values["key"] = self.box(f"inputs.{given['key']}") or given["key"]
        if type(line := given.get("line")) is str:
            values["line"] = self._statement(line)
        return self._remedied(template), dict(values)

    def _statement(self, line: str) -> str:
        """A line of ``[inputs]``, as the box or list that takes it."""
        found = re.fullmatch(r'(\w+)(?:\."(.*)")? = (.*)', line)
        if found is None or (label := self.box(f"inputs.{found[1]}")) is None:
            return line
        if found[2] is None:
            return f"{label} = {found[3]}"
        value = self.message(term(found[3].strip('"')))
        return self("{box} for “{name}”: {value}", box=label, name=found[2], value=value)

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
