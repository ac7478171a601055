"""Messages in ``result.json``, and the codes of the finished English that format 1 holds."""

import re
from collections.abc import Mapping
from functools import cache
from string import Formatter
from typing import Any

from baranov.messages import Message, Severity, listed, term, verbatim
from baranov.messages.catalogue import entries, russian

_NUMBER = re.compile(r"[-+]?(\d{1,3}(,\d{3})+|\d+)(\.\d+)?(e[-+]?\d+)?%?")
_FORMAT_1_WARNINGS = ("percent-divided", "grams-assumed", "unit-from-title", "error-cells")
"""The notices of format 1 that may mean a wrong number."""


RETIRED = (
    "weights-years-left-out",
    "flr-harvest-rate",
    "only-sam",
    "recruits-too-early",
    "column-converted",
    "itrigger-far",
    "setting-far-from-usual",
)
"""Codes that only earlier releases wrote. The old wording of a reworded message joins them."""


def dumped(value: object) -> Any:
    if isinstance(value, Message):
        arguments = {name: dumped(argument) for name, argument in value.arguments.items()}
        return {
            "text": str(value),
            "code": value.code,
            "severity": value.severity.value,
            "arguments": arguments,
        }
    return list(map(dumped, value)) if isinstance(value, tuple) else value


def loaded(stored: Any) -> Any:
    if isinstance(stored, Mapping):
        arguments = {name: loaded(argument) for name, argument in stored["arguments"].items()}
        return Message(stored["code"], Severity(stored["severity"]), arguments, stored["text"])
    return tuple(map(loaded, stored)) if isinstance(stored, list) else stored


def recognised(text: str, severity: Severity = Severity.NOTE) -> Message:
    """The message whose English this is. It is used once, when a format-1 result is loaded."""
    return _matched(text, severity) or verbatim(text, severity)


def _matched(text: str, severity: Severity = Severity.NOTE) -> Message | None:
    for anchor, pattern, code, template in _patterns():
        if anchor in text and (match := pattern.fullmatch(text)):
            formats = {name: spec for _, name, spec, _ in Formatter().parse(template)}
            arguments = {
                name: part if f"'{{{name}}}'" in template else _argument(part, formats[name])
                for name, part in match.groupdict().items()
            }
            if any(
                formats[name] and isinstance(argument, str) for name, argument in arguments.items()
            ):
                continue
            inner = [
                argument.severity
                for argument in arguments.values()
                if isinstance(argument, Message)
            ]
            grave = code in _FORMAT_1_WARNINGS or Severity.WARNING in inner
            return Message(code, Severity.WARNING if grave else severity, arguments, text)
    return None


def _argument(text: str, spec: str | None) -> str | float:
    """What filled a placeholder: a number, another message, a list of them, or a name."""
    if spec and _NUMBER.fullmatch(text):
        number = float(text.replace(",", "").removesuffix("%")) / (100 if "%" in text else 1)
        return int(number) if spec.endswith(("d", ",")) else number
    pieces = [_matched(piece) for piece in text.split("; ")]
    if len(pieces) > 1 and all(pieces):
        return listed(filter(None, pieces), "; ")
    return _matched(text) or (term(text) if ("", text) in russian() else text)


@cache
def _patterns() -> list[tuple[str, re.Pattern[str], str, str]]:
    """Each template's longest literal and its regular expression, the most exact first."""
    found = []
    for code, template, _ in (entry for entry in entries() if entry.code):
        pattern, seen, literals = "", set(), []
        for literal, name, *_ in Formatter().parse(template):
            pattern += re.escape(literal)
            literals.append(literal)
            if name:
                pattern += f"(?P={name})" if name in seen else f"(?P<{name}>.*?)"
                seen.add(name)
        size = len("".join(literals))
        # A template of next to no words would match anything.
        if size > 2 or code == "placed":
            compiled = re.compile(pattern, re.DOTALL)
            found.append((size, max(literals, key=len), compiled, code, template))
    return [entry[1:] for entry in sorted(found, key=lambda entry: -entry[0])]
