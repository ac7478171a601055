"""Typed records, of which a result's ``values`` and ``tables`` are the stored and public view."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import MISSING, Field, dataclass, field, fields, is_dataclass
from functools import cache
from typing import Any, ClassVar, Self, get_args, get_type_hints

import pandas as pd

from baranov.data.result import Result, flat
from baranov.data.table import AgeTable


def stored(name: str, default: Any = MISSING) -> Any:
    """A field whose table, or top-level value, has this name and not the field's."""
    return field(default=default, metadata={"name": name})


@dataclass(frozen=True, eq=False)
class Record:
    """A field that is a frame or an `AgeTable` is a table, and any other is a value.

    Values stand at the top level, or together under the key ``HOME``. A field whose default is
    None is optional, and is not stored while it is None.
    """

    HOME: ClassVar[str] = ""

    @classmethod
    def find(cls, result: Result) -> Self | None:
        """The result's record of this kind, if it has one."""
        found: dict[str, Any] = {}
        for member, name, kinds, home in cls._places():
            holder = result.values.get(home, {}) if home else result.values
            if _is_table(kinds) and name in result.tables:
                found[member.name] = (
                    result.by_age(name) if AgeTable in kinds else result.tables[name]
                )
            elif not _is_table(kinds) and name in holder:
                found[member.name] = _typed(holder[name], kinds)
            elif member.default is MISSING and member.default_factory is MISSING:
                return None
        return cls(**found)

    @classmethod
    def of(cls, result: Result) -> Self:
        """For a record that the result is known to have."""
        record = cls.find(result)
        if record is None:
            raise LookupError(f"this {result.model.name} result has no {cls.__name__}")
        return record

    def added_to(self, result: Result) -> Result:
        values: dict[str, Any] = {}
        tables = {}
        for member, name, kinds, home in self._places():
            value = getattr(self, member.name)
            if value is None and member.default is None:
                continue
            if _is_table(kinds):
                tables[name] = flat(value) if isinstance(value, AgeTable) else value
            elif home:
                values.setdefault(home, dict(result.values.get(home, {})))[name] = _plain(value)
            else:
                values[name] = _plain(value)
        return result.extended(values=values, tables=tables)

    @classmethod
    def _places(cls) -> Iterator[tuple[Field[Any], str, tuple[Any, ...], str]]:
        """Each field with its stored name, its types, and the key that holds it if any."""
        for member in fields(cls):
            kind, name = _hints(cls)[member.name], member.metadata.get("name")
            yield member, name or member.name, (kind, *get_args(kind)), "" if name else cls.HOME


_hints: Callable[[type], dict[str, Any]] = cache(get_type_hints)


def _is_table(kinds: tuple[Any, ...]) -> bool:
    return pd.DataFrame in kinds or AgeTable in kinds


def _typed(value: Any, kinds: tuple[Any, ...]) -> Any:
    inner = next((kind for kind in kinds if isinstance(kind, type) and is_dataclass(kind)), None)
    if inner is None or value is None:
        return value
    return inner(**value) if isinstance(value, Mapping) else [inner(**item) for item in value]


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {member.name: getattr(value, member.name) for member in fields(value)}
    return list(map(_plain, value)) if isinstance(value, list) else value
