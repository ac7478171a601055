"""Last year's settings, moved on, under whatever the user states for this year."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from baranov import messages as msg
from baranov.data.settings import Options
from baranov.data.years import BY_YEAR, JUDGED, LAPSES, MOVES, ONE_YEAR, Dated
from baranov.errors import InputError
from baranov.messages import Message

S = TypeVar("S", bound=Options)

RECENT = 2
"""A span that ends no more than this before the last catch counts from the last year."""
LONGEST_WINDOW = 10
"""A longer span keeps its first year, as one from the start of a regime does."""


@dataclass
class Carrier:
    """Moves settings on by ``years``, and gathers what it did and what it must ask.

    Attributes:
        last_catch: The last year of catch when the settings were made.
        advised: The year that they advised for.
    """

    years: int
    last_catch: int
    advised: int
    notes: dict[str, Message] = field(default_factory=dict)
    questions: dict[str, Message] = field(default_factory=dict)

    def moved(self, settings: S, prefix: str = "") -> S:
        if not self.years:
            return settings
        values = {}
        for name in settings.model_fields_set:
            value, mark = getattr(settings, name), mark_of(type(settings), name)
            if isinstance(value, Options):
                value = self.moved(value, f"{prefix}{name}.")
            elif mark is JUDGED:
                if not isinstance(value, str | None):
                    facts = {"name": prefix + name, "value": text_of(value)}
                    self.questions[prefix + name] = msg.caveat("ask-judged", **facts)
            elif mark is MOVES and value is not None:
                value = self._later(prefix + name, value)
            elif mark and not _is_empty(value) and (mark is not BY_YEAR or isinstance(value, dict)):
                value = self._remaining(prefix + name, value, mark)
                if value is None:
                    continue
            values[name] = value
        return settings.parse(values)

    def _later(self, name: str, value: Any) -> Any:
        later = value
        if isinstance(value, tuple):
            first, last = value
            if last < self.last_catch - RECENT:
                self.notes[name] = msg.note("setting-stays", name=name, value=text_of(value))
                return value
            later = first + self.years * (last - first < LONGEST_WINDOW), last + self.years
        elif value > self.last_catch / 2:  # A smaller number is a count of the last years.
            later = value + self.years
        if later != value:
            self.notes[name] = msg.note(
                "setting-moved", name=name, before=text_of(value), after=text_of(later)
            )
        return later

    def _remaining(self, name: str, value: Any, mark: Dated) -> Any:
        """Of a table by year, the years that are still to come."""
        kept = None
        if isinstance(value, dict):
            first = min(*value, self.advised) + self.years
            kept = {year: item for year, item in value.items() if year >= first} or None
        if mark is LAPSES:
            self.notes[name] = msg.note("setting-lapsed", name=name, value=text_of(value))
        elif kept:
            years = text_of(kept)
            self.questions[name] = msg.caveat("ask-kept-years", name=name, years=years)
        else:
            self.questions[name] = msg.caveat("ask-this-year", name=name, value=text_of(value))
        return kept

    def answered(self, stated: Mapping[str, Any], prefix: str = "") -> None:
        """Forget what was said about the settings that the user has stated."""
        for name, value in stated.items():
            if isinstance(value, Mapping) and name not in _ONE_CHOICE:
                self.answered(value, f"{prefix}{name}.")
            for said in (self.notes, self.questions):
                for key in [key for key in said if _is_settled(key, f"{prefix}{name}")]:
                    del said[key]

    def copied(
        self, last: Options, now: Options, stated: Iterable[str], prefix: str = ""
    ) -> Iterator[Message]:
        """This year's statements that repeat last year's, though they belong to a year."""
        for name in sorted(stated) if self.years else ():
            value, mark = getattr(now, name), mark_of(type(now), name)
            if isinstance(value, Options) and isinstance(getattr(last, name), Options):
                inner = value.model_fields_set
                yield from self.copied(getattr(last, name), value, inner, f"{prefix}{name}.")
            elif not _is_empty(value) and value == getattr(last, name):
                trial = Carrier(self.years, self.last_catch, self.advised)
                if mark is ONE_YEAR or (mark is MOVES and trial._later(name, value) != value):
                    yield msg.caveat("ask-copied", name=prefix + name, value=text_of(value))


_ONE_CHOICE = ("intermediate",)
"""Groups whose members exclude each other, so that a new one replaces the old whole."""


def _is_settled(key: str, stated: str) -> bool:
    return key == stated or (stated in _ONE_CHOICE and key.startswith(f"{stated}."))


def mark_of(kind: type[Options], name: str) -> Dated | None:
    return next((m for m in kind.model_fields[name].metadata if isinstance(m, Dated)), None)


def under(carried: S, stated: Mapping[str, Any], file: Any = None) -> S:
    """What is stated wins, key by key. A single carried setting that excludes it is dropped."""
    if not stated:
        return carried
    values = {name: getattr(carried, name) for name in carried.model_fields_set}
    with suppress(InputError):
        carried.parse(stated)
        for name in [n for n, value in values.items() if not isinstance(value, Options | dict)]:
            try:
                carried.parse({name: values[name], **stated})
            except InputError:
                del values[name]
    return carried.parse(_merged(values, stated), file)


def _merged(base: Mapping[Any, Any], stated: Mapping[str, Any]) -> dict[Any, Any]:
    merged = dict(base)
    for name, value in stated.items():
        old = base.get(name)
        if isinstance(old, Options):
            old = {key: getattr(old, key) for key in old.model_fields_set}
        is_group = isinstance(old, Mapping) and all(isinstance(key, str) for key in old)
        if old and is_group and isinstance(value, Mapping) and name not in _ONE_CHOICE:
            value = _merged(old, value)
        merged[name] = value
    return merged


def text_of(value: Any) -> str:
    """A table by year is known by its years."""
    if isinstance(value, dict | tuple):
        return f"[{', '.join(map(text_of, value))}]"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _is_empty(value: object) -> bool:
    return value is None or value in ((), {})
