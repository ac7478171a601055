"""Errors, warnings and notices: each is a code with arguments, worded only when it is shown.

The wording of every code, in English and Russian, is in the ``ru.po`` of the folder that uses it.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from enum import StrEnum
from numbers import Integral, Real
from typing import Any, cast

from baranov.messages.catalogue import english
from baranov.messages.remedies import for_python, is_flags

Argument = str | int | float | tuple[str, ...]
VERDICT = "verdict"


class Severity(StrEnum):
    NOTE = "note"
    WARNING = "warning"
    """It may mean a wrong number."""
    ERROR = "error"


class Message(str):
    """As a string it is its English text, as Python shows it. An argument may be a message."""

    code: str
    severity: Severity
    arguments: Mapping[str, Argument]

    def __new__(
        cls, code: str, severity: Severity, arguments: Mapping[str, Any], text: str | None = None
    ) -> Message:
        """``text`` is for a stored message, which keeps the wording that it was saved with."""
        plain = {name: _plain(value) for name, value in arguments.items()}
        if text is None:
            shown = {k: for_python(str(v)) if is_flags(v) else v for k, v in plain.items()}
            text = for_python(english(code)).format(**shown)
        self = super().__new__(cls, text)
        self.code, self.severity, self.arguments = code, severity, plain
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.code, self.severity, self.arguments, str(self))


def note(code: str, /, **arguments: object) -> Message:
    """A notice, or a phrase for use inside another message or a table."""
    return Message(code, Severity.NOTE, arguments)


def warning(code: str, /, **arguments: object) -> Message:
    return Message(code, Severity.WARNING, arguments)


def doubt(code: str, /, **arguments: object) -> Message:
    """A warning that makes any TAC of its result not reliable."""
    return Message(code, Severity.WARNING, {**arguments, VERDICT: "doubt"})


def caveat(code: str, /, **arguments: object) -> Message:
    """A warning that could move the TAC, and so is said beside it."""
    return Message(code, Severity.WARNING, {**arguments, VERDICT: "caveat"})


def plain(message: Message) -> Message:
    """The same, with no bearing on a verdict."""
    return warning(message.code, **{k: v for k, v in message.arguments.items() if k != VERDICT})


def bearing(text: str) -> str | None:
    """``doubt`` or ``caveat``, if the message was made as one."""
    arguments = verbatim(text).arguments
    inner = arguments.get("message")
    return (
        bearing(inner) if isinstance(inner, Message) else cast("str | None", arguments.get(VERDICT))
    )


def term(name: str) -> Message:
    """A word of the product's own, such as ``stock_weight``, to be translated like a label."""
    text = name.replace("_", " ")
    return Message("term", Severity.NOTE, {"text": text}, text)


def listed(items: Iterable[str], separator: str = ", ") -> Message:
    """Messages or names in a row. The separator is translated too, if it is a word."""
    texts = tuple(items)
    arguments = {"items": texts, "separator": separator}
    return Message("list", Severity.NOTE, arguments, separator.join(texts))


def verbatim(text: str, severity: Severity = Severity.NOTE) -> Message:
    """Text from outside, such as a library's error, which has no translation."""
    return text if isinstance(text, Message) else Message("verbatim", severity, {}, text)


def placed(place: str, message: Message) -> Message:
    """With a file, sheet or column in front."""
    return Message("placed", message.severity, {"place": place, "message": message})


def cause_of(error: BaseException) -> Message:
    """An error's own message, or else its text."""
    return verbatim(getattr(error, "message", None) or str(error) or type(error).__name__)


def _plain(value: object) -> Argument:
    """In a form that JSON can hold."""
    if isinstance(value, BaseException):
        return cause_of(value)
    if isinstance(value, Message) or (isinstance(value, tuple) and all(map(_is_text, value))):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    return str(value)


def _is_text(value: object) -> bool:
    return isinstance(value, str)
