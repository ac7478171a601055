"""What ``[inputs]`` states about the data. A statement overrides whatever a reader would guess."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, cast

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    StrictBool,
    StrictInt,
    TypeAdapter,
    ValidationError,
    with_config,
)

from baranov import messages as msg
from baranov.errors import InputError, refusal
from baranov.messages import Message

_EXAMPLES = {
    "roles": 'roles."Sheet1" = "catch_numbers"',
    "units": 'units."Catch" = "millions"',
    "timing": 'timing."Survey" = [0.1, 0.2]',
    "closed": "closed = { Catch = [2023, 2024] }",
    "components": 'components = ["A", "B"]',
    "keep_zeros": "keep_zeros = true",
    "use": 'use."Survey" = { years = [1995, 2024], ages = [1, 6] }',
    "zero_as": 'zero_as."Catch" = 1',
    "plus_group": "plus_group = 10",
    "encoding": 'encoding = "cp1251"',
    "tables": 'tables = ["a.csv", "b.csv"]',
    "rows": 'rows."Stock" = "cod"',
    "sd_factor": 'sd_factor."Catch" = { 2000-2007 = 2 }',
}
KEYS = tuple(_EXAMPLES)
IGNORE = "ignore"
ANY = "*"
"""In place of a name: every series that has no statement of its own."""


def _in_order(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise ValueError
    return ends


def _as_texts(choice: object) -> list[object]:
    items = choice if isinstance(choice, list) else [choice]
    return [str(item) if type(item) is int else item for item in items]


Text = Annotated[str, Field(pattern=r"\S")]
Positive = Annotated[float, Field(strict=True, gt=0, allow_inf_nan=False)]
PartOfYear = Annotated[float, Field(strict=True, ge=0, le=1)]
Timing = Annotated[tuple[PartOfYear, PartOfYear], AfterValidator(_in_order)]
Choice = Annotated[tuple[Text, ...], Field(min_length=1), BeforeValidator(_as_texts)]
Years = Annotated[str, Field(pattern=r"^[0-9]{4}(-[0-9]{4})?$")]


@with_config({"extra": "forbid"})
@dataclass(frozen=True)
class Selection:
    """The first and last year and age of a fleet to use; None for all."""

    years: tuple[StrictInt, StrictInt] | None = None
    ages: tuple[StrictInt, StrictInt] | None = None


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
        sd_factor: For a series, what its standard deviation is multiplied by, by span of years.
        is_shared: Whether the statements may be meant for another file in the folder.
        met: The statements that a reader has come across, as (key, name).
        named_files: The files that other keys of ``[inputs]`` name.
    """

    file: Path | None = None
    roles: Mapping[str, Annotated[Text, AfterValidator(str.strip)]] = field(default_factory=dict)
    units: Mapping[str, Text] = field(default_factory=dict)
    timing: Mapping[str, Timing] = field(default_factory=dict)
    closed: Mapping[str, tuple[StrictInt, ...]] = field(default_factory=dict)
    components: tuple[Text, ...] = ()
    keep_zeros: StrictBool = False
    use: Mapping[str, Selection] = field(default_factory=dict)
    zero_as: Mapping[str, Positive] = field(default_factory=dict)
    plus_group: StrictInt | None = None
    encoding: str | None = None
    tables: tuple[Text, ...] = ()
    rows: Mapping[str, Choice] = field(default_factory=dict)
    sd_factor: Mapping[str, Mapping[Years, Positive]] = field(default_factory=dict)
    is_shared: bool = False
    met: set[tuple[str, str]] = field(default_factory=set)
    named_files: set[Path] = field(default_factory=set)

    @classmethod
    def of(cls, inputs: Mapping[str, Any], file: Path) -> "Stated":
        """From the keys of an ``[inputs]`` section."""
        try:
            given = {key: inputs[key] for key in KEYS if key in inputs}
            stated = TypeAdapter(cls).validate_python(given | {"file": file})
            "".encode(inputs.get("encoding", "utf-8"))
        except (LookupError, ValueError) as error:
            key = "encoding"
            if isinstance(error, ValidationError):
                key = str(error.errors()[0]["loc"][0])
            raise refusal("input-form", file, key=key, example=_EXAMPLES[key]) from None
        return stated

    @property
    def stock_keys(self) -> list[str]:
        """The keys given that only a stock at age has."""
        keys = ("closed", "components", "use", "zero_as", "plus_group", "keep_zeros")
        return [key for key in keys if getattr(self, key)]

    def role(self, *names: str) -> str | None:
        """The role stated for the first of these names that has one."""
        return cast("str | None", self.about("roles", *names))

    def peek(self, name: str) -> str | None:
        """The role stated for a name, without taking that statement as met."""
        return self.roles.get(_as_spelt(name, self.roles)) if self.roles else None

    def unit(self, *names: str) -> str | None:
        return cast("str | None", self.about("units", *names))

    def survey_timing(self, *names: str) -> tuple[float, float] | None:
        return cast("Timing | None", self.about("timing", *names))

    def about(self, key: str, *names: str) -> Any:
        """What a key states for the first of these names that it has, or None."""
        stated = getattr(self, key)
        for name in filter(None, names if stated else ()):
            if (found := _as_spelt(name, stated)) in stated:
                self.met.add((key, found))
                return stated[found]
        return None

    def no_such_role(self, name: str, role: str, known: Iterable[str]) -> InputError:
        listed = ", ".join((*known, IGNORE))
        return refusal("no-such-role", self.file, role=role, name=name, known=listed)

    def no_such_name(self, key: str, name: str, known: Iterable[str]) -> InputError:
        listed = ", ".join(known)
        return refusal("statement-of-no-fleet", self.file, key=key, name=name, known=listed)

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


def line_to_write(key: str, name: str, value: object) -> Message:
    """The statement that settles a guess, ready to paste."""
    name_text, value_text = (json.dumps(part, ensure_ascii=False) for part in (name, value))
    return msg.note("line-to-write", line=f"{key}.{name_text} = {value_text}")


def _as_spelt(name: str, stated: Mapping[str, object]) -> str:
    """As a statement writes it, which may be in another case or spacing."""
    alike = (other for other in stated if _folded(other) == _folded(name))
    return name if name in stated else next(alike, name)


def _folded(name: str) -> str:
    """In Russian tables 'CPUE, m' is the error of 'CPUE, M', so that letter keeps its case."""
    return " ".join(name.casefold().replace("ё", "е").split()) + "!" * name.endswith(", m")
