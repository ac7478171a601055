"""What ``[inputs]`` states about the data. A statement overrides whatever a reader would guess."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from baranov import messages as msg
from baranov.errors import refusal
from baranov.messages import Message

KEYS = (
    "roles",
    "units",
    "timing",
    "closed",
    "components",
    "keep_zeros",
    "use",
    "zero_as",
    "plus_group",
    "encoding",
    "tables",
    "rows",
    "sd_factor",
)
IGNORE = "ignore"
ANY = "*"
"""In place of a name: every series that has no statement of its own."""


@dataclass(frozen=True)
class Selection:
    """The first and last year and age of a fleet to use; None for all."""

    years: tuple[int, int] | None = None
    ages: tuple[int, int] | None = None


@dataclass(frozen=True, eq=False)
class Stated:
    """Statements by the name of a file, sheet, title, column or fleet, as the user wrote it.

    Attributes:
        file: The TOML file that holds them.
        timing: A survey's start and end, as fractions of the year.
        closed: The years in which a catch fleet did not fish.
        components: The surveys that each index one spawning component.
        keep_zeros: Whether every zero in the biology is a true value.
        use: The part of a fleet's observations to use.
        zero_as: The value that stands for a fleet's zeros.
        plus_group: The age into which older ones are pooled.
        encoding: That of every text file of the data.
        tables: The only files, sheets or R objects to read.
        rows: By the heading of a column, the values of it whose rows are read.
        sd_factor: For a series, what its standard deviation is multiplied by in each year.
        is_shared: Whether the statements may be meant for another file in the folder.
        met: The statements that a reader has come across, as (key, name).
        named_files: The files that other keys of ``[inputs]`` name.
    """

    file: Path | None = None
    roles: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    timing: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    closed: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    components: tuple[str, ...] = ()
    keep_zeros: bool = False
    use: Mapping[str, Selection] = field(default_factory=dict)
    zero_as: Mapping[str, float] = field(default_factory=dict)
    plus_group: int | None = None
    encoding: str | None = None
    tables: tuple[str, ...] = ()
    rows: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    sd_factor: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    is_shared: bool = False
    met: set[tuple[str, str]] = field(default_factory=set)
    named_files: set[Path] = field(default_factory=set)

    @classmethod
    def of(cls, inputs: Mapping[str, Any], file: Path) -> "Stated":
        """From the keys of an ``[inputs]`` section."""

        def entries(key: str, example: str, is_sound: Any) -> dict[str, Any]:
            given = inputs.get(key, {})
            if not isinstance(given, dict) or not all(map(is_sound, given.values())):
                raise refusal("input-form", file, key=key, example=example)
            return given

        roles = entries("roles", 'roles."Sheet1" = "catch_numbers"', _is_text)
        units = entries("units", 'units."Catch" = "millions"', _is_text)
        timing = entries("timing", 'timing."Survey" = [0.1, 0.2]', _is_timing)
        closed = entries("closed", "closed = { Catch = [2023, 2024] }", _is_years)
        use = entries(
            "use", 'use."Survey" = { years = [1995, 2024], ages = [1, 6] }', _is_selection
        )
        zero_as = entries("zero_as", 'zero_as."Catch" = 1', _is_positive)
        rows = entries("rows", 'rows."Stock" = "cod"', _is_choice)
        factors = entries("sd_factor", 'sd_factor."Catch" = { 2000-2007 = 2 }', _is_factors)
        tables = inputs.get("tables", [])
        if not isinstance(tables, list) or not all(map(_is_text, tables)):
            raise refusal("input-form", file, key="tables", example='tables = ["a.csv", "b.csv"]')
        components, keep_zeros = inputs.get("components", []), inputs.get("keep_zeros", False)
        if not isinstance(components, list) or not all(map(_is_text, components)):
            raise refusal("input-form", file, key="components", example='components = ["A", "B"]')
        if not isinstance(keep_zeros, bool):
            raise refusal("input-form", file, key="keep_zeros", example="keep_zeros = true")
        if type(inputs.get("plus_group", 0)) is not int:
            raise refusal("input-form", file, key="plus_group", example="plus_group = 10")
        try:
            "".encode(inputs.get("encoding", "utf-8"))
        except (LookupError, TypeError, ValueError):
            raise refusal(
                "input-form", file, key="encoding", example='encoding = "cp1251"'
            ) from None
        return cls(
            file,
            {name: role.strip() for name, role in roles.items()},
            units,
            {name: (float(start), float(end)) for name, (start, end) in timing.items()},
            {name: tuple(years) for name, years in closed.items()},
            tuple(components),
            keep_zeros,
            {
                name: Selection(**{k: tuple(v) for k, v in ends.items()})
                for name, ends in use.items()
            },
            zero_as,
            inputs.get("plus_group"),
            inputs.get("encoding"),
            tuple(tables),
            {name: tuple(map(str, _as_list(values))) for name, values in rows.items()},
            {
                name: {y: f for ys, f in by.items() for y in range(int(ys[:4]), int(ys[-4:]) + 1)}
                for name, by in factors.items()
            },
        )

    @property
    def stock_keys(self) -> list[str]:
        """The keys given that only a stock at age has."""
        keys = ("closed", "components", "use", "zero_as", "plus_group", "keep_zeros")
        return [key for key in keys if getattr(self, key)]

    def role(self, *names: str) -> str | None:
        """The role stated for the first of these names that has one."""
        name = self._find("roles", names)
        return None if name is None else self.roles[name]

    def peek(self, name: str) -> str | None:
        """The role stated for a name, without taking that statement as met."""
        if not self.roles:
            return None
        alike = (
            role
            for stated_name, role in self.roles.items()
            if _folded(stated_name) == _folded(name)
        )
        return self.roles.get(name) or next(alike, None)

    def unit(self, *names: str) -> str | None:
        name = self._find("units", names)
        return None if name is None else self.units[name]

    def survey_timing(self, *names: str) -> tuple[float, float] | None:
        name = self._find("timing", names)
        return None if name is None else self.timing[name]

    def about(self, key: str, *names: str) -> Any:
        """What ``rows``, ``use`` or ``sd_factor`` states for the first of these names, or None."""
        name = self._find(key, names)
        return None if name is None else getattr(self, key)[name]

    def unmet(self, *more: str) -> list[Message]:
        """The statements about something that the input does not have."""
        return [
            msg.warning("statement-unused", key=key, name=name)
            for key in ("roles", "units", "timing", "rows", "sd_factor", *more)
            for name in getattr(self, key)
            if (key, name) not in self.met and not self._is_of_unread_table(name)
        ]

    def _is_of_unread_table(self, name: str) -> bool:
        """A draft's lines for the columns of a table need not go when the table is left out."""
        table, _, column = name.partition(": ")
        is_unlisted = self.tables and ("tables", table) not in self.met
        return bool(column and (is_unlisted or self.peek(table) == IGNORE))

    def _find(self, key: str, names: tuple[str, ...]) -> str | None:
        stated: Mapping[str, object] = getattr(self, key)
        for name in filter(None, names if stated else ()):
            alike = (stated_name for stated_name in stated if _folded(stated_name) == _folded(name))
            if (found := name if name in stated else next(alike, None)) is not None:
                self.met.add((key, found))
                return found
        return None


def line_to_write(key: str, name: str, value: object) -> Message:
    """The statement that settles a guess, ready to paste."""
    name_text, value_text = (json.dumps(part, ensure_ascii=False) for part in (name, value))
    return msg.note("line-to-write", line=f"{key}.{name_text} = {value_text}")


def _folded(name: str) -> str:
    return re.sub(r"\s+", " ", name.casefold().replace("ё", "е")).strip()


def _is_text(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip())


def _as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def _is_choice(value: object) -> bool:
    return value != [] and all(_is_text(item) or type(item) is int for item in _as_list(value))


def _is_factors(value: object) -> bool:
    return isinstance(value, dict) and all(
        re.fullmatch(r"\d{4}(-\d{4})?", years) and _is_positive(factor)
        for years, factor in value.items()
    )


def _is_years(value: object) -> bool:
    return isinstance(value, list) and all(type(year) is int for year in value)


def _is_selection(value: object) -> bool:
    if not isinstance(value, dict) or not value.keys() <= {"years", "ages"}:
        return False
    return all(_is_years(ends) and len(ends) == 2 for ends in value.values())


def _is_positive(value: object) -> bool:
    return isinstance(value, int | float) and value is not True and 0 < value < math.inf


def _is_timing(value: object) -> bool:
    if not isinstance(value, list) or len(value) != 2:
        return False
    return all(type(end) in (int, float) for end in value) and 0 <= value[0] <= value[1] <= 1
