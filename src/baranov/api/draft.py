"""What an input holds and still needs, and a draft of the ``[inputs]`` that say so."""

import json
import os
import re
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from baranov import messages as msg
from baranov.api.inputs import read
from baranov.data.dataset import Origin
from baranov.data.settings import mapped
from baranov.errors import InputError, refusal
from baranov.io.readers.choices import Listed, roles_for, tables_in
from baranov.io.readers.inputs import Input
from baranov.io.readers.kinds import Kind
from baranov.io.readers.settings import DATA_KEYS, inputs_of
from baranov.io.readers.stock.claims import NEEDED
from baranov.io.tables.roles import Role
from baranov.io.text.files import Location, reading_once
from baranov.io.text.new_files import write_files
from baranov.io.text.stated import IGNORE
from baranov.language import Translator
from baranov.messages import Message

_CANNOT_TELL = {
    *("no-one-data-set", "no-year-or-age", "one-age-table", "no-header", "no-length-table"),
    *("name-it", "or-add-up", "no-index", "name-the-index", "if-it-is-there", "table-missing"),
    *("rows-of-several", "several-catch-tables", "two-length-tables", "column-named-twice"),
}
_MOST_SHOWN = 25


class Undecided(InputError):
    """With the tables and columns of the input. ``brief`` is the error without them."""

    def __init__(self, cause: Message, brief: InputError) -> None:
        super().__init__(refusal(cause).cause, brief.file, brief.line)
        self.brief = brief


def with_contents(error: InputError, source: Location) -> InputError:
    """Where the readers cannot tell what is what, the error lists what there is to choose from."""
    with suppress(InputError):
        if error.cause.code in _CANNOT_TELL and (tables := tables_in(source)):
            lines: list[str] = [_line(table) for table in tables[:_MOST_SHOWN]]
            lines += ["…"] * (len(tables) > _MOST_SHOWN)
            if lacking := _lacking(tables):
                lines.append(msg.note("still-needed", roles=msg.listed(map(msg.term, lacking))))
            cause = msg.note("cannot-tell", cause=error.cause, tables=msg.listed(lines, "\n  "))
            return Undecided(cause, error)
    return error


@reading_once()
def write_draft(source: Location, file: Path, t: Translator) -> None:
    """Whatever is stated already stays. A line with no guess is written as a comment."""
    given, tables = Input.of(source), tables_in(source)
    stated = inputs_of(given.log.stated.file) if given.log.stated.file else {}
    stated = {key: value for key, value in stated.items() if key not in DATA_KEYS}
    if given.listed and given.log.stated.file:
        stated |= mapped(
            dict(given.listed), partial(_moved, beside=given.log.stated.file, file=file)
        )
    try:
        tables = _as_read(tables, read(source).origin)
    except InputError:
        tables = _of_one_stock(tables, stated)
    roles = ", ".join(roles_for(Kind.STOCK if _is_at_age(tables) else Kind.HISTORY))
    lines = [
        f"# {t('Each line says what a table or column is. These are guesses: check every one.')}",
        f"# {t('A line that starts with # is not in force. Take the # away to use it.')}",
        *textwrap.wrap(f"{t('Roles')}: {roles}", 96, initial_indent="# ", subsequent_indent="# "),
        "[inputs]",
        f"data = {_text(_moved(given.path.resolve().name, given.path.resolve(), file))}",
        *_statements(stated),
        *_guesses(tables, stated, t),
    ]
    write_files(file.parent, {file.name: "\n".join([*lines, ""]).encode()})


def _line(table: Listed) -> Message:
    columns = [
        msg.note("guessed-as", name=name, role=msg.term(role)) if role else name
        for name, role in list(table.columns.items())[:_MOST_SHOWN]
    ]
    role = msg.term(table.role or "role not known")
    return msg.placed(table.name, msg.listed(columns) if columns else role)


def _is_at_age(tables: Sequence[Listed]) -> bool:
    by_age = [table for table in tables if not table.columns and table.role in tuple(Role)]
    return len(by_age) > 1


def _lacking(tables: Sequence[Listed]) -> list[str]:
    roles = {role for table in tables for role in (table.role, *table.columns.values())}
    if _is_at_age(tables):
        return [role.value for role in NEEDED if role not in roles]
    if "lengths" in roles and len(tables) == 1:
        return []
    needs = {"catch": {"catch", "landings"}, "index": {"index", "effort"}}
    return [name for name, any_of in needs.items() if not roles & any_of]


def _as_read(tables: list[Listed], origin: Origin) -> list[Listed]:
    """Left as it is, it gives the same numbers, and keeps the warnings of its guesses."""
    said = (msg.verbatim(notice) for notice in origin.notices if msg.bearing(notice))
    guessed = {text for notice in said for text in re.findall(r"'(.*?)'", notice)}
    readings = [
        replace(reading, role="index") if reading.role == "biomass" else reading
        for reading in origin.readings
        if reading.column not in guessed
    ]

    def role(table: Listed, heading: str) -> str:
        of_table = [r for r in readings if (table.label or table.name) in (r.sheet, r.file)]
        if table.columns.get(heading) == "year":
            # A statement about a table that is not read would name nothing, and be refused.
            return "year" if of_table else ""
        names = (heading, f"{table.label}: {heading}")
        return next((r.role for r in of_table if r.key in names and not r.name), "")

    return [
        replace(
            table,
            role=role(table, table.name),
            columns={heading: role(table, heading) for heading in table.columns},
            stocks=(),
        )
        for table in tables
    ]


def _of_one_stock(tables: list[Listed], stated: dict[str, Any]) -> list[Listed]:
    """The first list of an R file, and one catch: two that are stated would be added up."""
    lists = list(dict.fromkeys(t.name.rpartition("$")[0] for t in tables if "$" in t.name))
    if len(lists) > 1:
        stated["tables"] = lists[:1]
        tables = [table for table in tables if table.name.startswith(f"{lists[0]}$")]
    if not _is_at_age(tables):
        tables = [replace(table, role=table.role * bool(table.columns)) for table in tables]
    with_catch = [table for table in tables if "catch" in table.columns.values()]
    return [replace(t, role=IGNORE) if t in with_catch[1:] else t for t in tables]


def _guesses(tables: list[Listed], stated: dict[str, Any], t: Translator) -> Iterator[str]:
    roles, rows = set(stated.get("roles", ())), set(stated.get("rows", ()))
    if len(tables) > 1 and "tables" not in stated:
        yield f"# tables = {_text(list(dict.fromkeys(t.label or t.name for t in tables)))}"
    for table in tables:
        yield ""
        if table.name not in roles:
            roles.add(table.name)
            line = f"roles.{_text(table.name)} = {_text(table.role or IGNORE)}"
            yield line if table.role else f"# {line}"
        if table.stocks and table.stocks[0] not in rows and table.role != IGNORE:
            heading, first, *others = table.stocks
            rows.add(heading)
            more = " ".join(", ".join(others[:_MOST_SHOWN]).split())
            yield f"rows.{_text(heading)} = {_text(first)}  # {t('or')} {more}"
        for heading, role in table.columns.items():
            if not roles & {heading, f"{table.label}: {heading}"}:
                roles.add(table.key(heading, tables))
                line = f"roles.{_text(table.key(heading, tables))} = {_text(role or IGNORE)}"
                is_used = role and table.role != IGNORE
                yield f"{'# ' * (not is_used)}{line}  # {table.values[heading]}".rstrip("# ")
    if _is_at_age(tables):
        yield from ("", *(f'# {role} = "FILE"' for role in _lacking(tables) if role not in stated))
        surveys = (table for table in tables if table.role == Role.SURVEYS)
        yield from (f"# timing.{_text(Path(s.name).stem)} = [START, END]" for s in surveys)


def _statements(stated: dict[str, Any]) -> Iterator[str]:
    """With dotted keys, so that the guesses can add to the same tables."""
    for key, entry in stated.items():
        for name, value in entry.items() if isinstance(entry, dict) else [(None, entry)]:
            yield f"{key}{'' if name is None else '.' + _text(name)} = {_value(value)}"


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_text(k)} = {_value(v)}" for k, v in value.items()) + " }"
    return _text(value)


def _text(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _moved(written: Any, beside: Path, file: Path) -> Any:
    """A path that was relative to one file, as it is to another."""
    if not isinstance(written, str):
        return written
    path = (beside.parent / written).resolve()
    with suppress(ValueError):  # On another drive.
        path = Path(os.path.relpath(path, file.resolve().parent))
    return path.as_posix()
