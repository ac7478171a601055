"""The codes of a result's English text, which ``result.json`` lists apart from that text."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from baranov import messages as msg
from baranov.data.result import Result, with_messages
from baranov.messages import Message, Severity
from baranov.messages.stored import dumped, loaded, recognised

_KEYS = (
    *("basis", "year_basis", "warnings", "steps", "advice_withheld", "finding", "detail"),
    *("reasons", "caveats", "questions", "carried"),
)
_COLUMNS = ("basis", "message")
"""The values, at any depth, and the columns of tables whose text is messages."""


def messages_in(result: Result) -> list[dict[str, Any]]:
    found: dict[str, Message] = {}

    def collect(text: str) -> str:
        if isinstance(text, Message):
            found.setdefault(text, text)
        return text

    _mapped(result, collect)
    return list(map(dumped, found.values()))


def with_codes(result: Result, stored: Sequence[Mapping[str, Any]] | None) -> Result:
    """Format 1 stored no codes, so they are recognised from its English."""
    known = {message: message for message in map(loaded, stored or ())}

    def coded(text: str) -> str:
        if stored is None and text not in known:
            severity = Severity.WARNING if text in result.warnings else Severity.NOTE
            known[text] = recognised(text, severity)
        return msg.verbatim(known.get(text, text))

    return _mapped(result, coded)


def _mapped(result: Result, change: Callable[[str], Any]) -> Result:
    def within(value: Any, is_message: bool) -> Any:
        if isinstance(value, Mapping):
            return {key: within(item, key in _KEYS) for key, item in value.items()}
        if isinstance(value, list):
            return [within(item, is_message) for item in value]
        return change(value) if is_message and isinstance(value, str) and value else value

    tables = dict(result.tables)
    for name, table in result.tables.items():
        for column in (column for column in _COLUMNS if column in table):
            tables[name] = with_messages(tables[name], column, within(list(table[column]), True))
    warnings = tuple(map(change, result.warnings))
    origin = replace(result.data.origin, notices=tuple(map(change, result.data.origin.notices)))
    data, values = replace(result.data, origin=origin), within(result.values, False)
    return replace(result, data=data, values=values, tables=tables, warnings=warnings)
