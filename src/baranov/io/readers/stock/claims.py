"""Which part of a stock each table claims to be, and which claims hold."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import chain
from pathlib import Path

from baranov import messages as msg
from baranov.errors import InputError, refusal
from baranov.io.tables.blocks import blocks_of, captions, joined, key_of, stated_role
from baranov.io.tables.headers import Topic, meaning, topics
from baranov.io.tables.layout import has_column, read_table
from baranov.io.tables.left_out import has_numbers, leave_out, unread
from baranov.io.tables.numbers import excerpt, is_number
from baranov.io.tables.roles import (
    AS_THEY_ARE,
    ESTIMATES,
    FLR_TOTALS,
    Parts,
    Role,
    Source,
    notice,
    part_named,
    role_in,
    short_name,
)
from baranov.io.tables.sheets import Cell, Sheet
from baranov.io.tables.table import Table, is_label
from baranov.io.text.files import Log
from baranov.io.text.stated import IGNORE, line_to_write

Part = tuple[Role, str]

NEEDED = (Role.CATCH, Role.CATCH_WEIGHT, Role.STOCK_WEIGHT, Role.MATURITY, Role.NATURAL_MORTALITY)
_STANDS_IN = {Role.CATCH: Role.LANDINGS, Role.CATCH_WEIGHT: Role.LANDING_WEIGHT}
_WEIGHTS = (Role.CATCH_WEIGHT, Role.STOCK_WEIGHT)
_MOST_KINDS = 40


class Certainty(IntEnum):
    """Why a table is taken for a part. A stronger ground beats a weaker."""

    WORDS = 1
    """Words in its name or title suggest it."""
    NAME = 2
    STATED = 3


@dataclass(frozen=True)
class Claim:
    """``part`` is None for a table that says nothing of what it holds."""

    part: Part | None
    source: Source
    ground: Certainty = Certainty.NAME


def stated_part(role: str, name: str, log: Log) -> Part:
    """A survey is a part of its own, so that it joins the others."""
    part = part_named(role)
    if part is None:
        raise log.stated.no_such_role(name, role, Role)
    return (Role.SURVEYS, part[1] or name) if part[0] is Role.SURVEYS else part


def sheet_claims(sheet: Sheet, log: Log) -> list[Claim]:
    """By what is stated, the sheet's name, each table's title, or the headings of its columns."""
    role = sheet.stated.role(sheet.name)
    name = sheet.name.rpartition("$")[2]
    named = stated_part(role, sheet.name, log) if role else part_named(name)
    if named and named[0] in AS_THEY_ARE:
        return [Claim(named, sheet, Certainty.STATED if role else Certainty.NAME)]
    if named and len(sheet.rows) == 1 and sum(is_number(c.text) for c in sheet.rows[0]) != 1:
        sheet.notice(msg.note("sheet-only-header"), log)
        return []
    if meaning(sheet.name) == "note":
        return []
    grouped: dict[object, list[Claim]] = {}
    for block in blocks_of(sheet):
        for claim in _block_claims(block, named, log):
            grouped.setdefault(claim.part or block, []).append(claim)
    return [
        replace(claims[0], source=joined(c.source for c in claims if isinstance(c.source, Sheet)))
        for claims in grouped.values()
    ]


def settled(claims: Iterable[Claim], log: Log) -> Parts:
    """The parts. Every claim that does not hold is accounted for."""
    ranked = sorted(claims, key=lambda claim: -claim.ground)
    held: dict[Part, Claim] = {}
    for claim in ranked:
        if claim.part is None:
            continue
        role, fleet = claim.part
        rivals = [o for (known, _), o in held.items() if known in (role, _STANDS_IN.get(role))]
        same = [o for (r, f), o in held.items() if r is role and f.casefold() == fleet.casefold()]
        if claim.ground is Certainty.WORDS and any(o.ground > Certainty.WORDS for o in rivals):
            continue
        must_be_one = role in NEEDED or (claim.ground > Certainty.WORDS and role not in ESTIMATES)
        if same and same[0].ground is claim.ground and must_be_one:
            raise _two_give_one(same[0].source, claim.source, role)
        if not same:
            held[claim.part] = claim
    _share_one_weight(held, ranked, log)
    for claim in ranked:
        if not any(claim.source is other.source for other in held.values()):
            _leave_out(claim, held, log)
        elif claim.ground is Certainty.WORDS and claim.part:
            name, role = _key(claim.source), claim.part[0]
            line = line_to_write("roles", name, role.value)
            text = msg.note("role-by-words", what=role.label, name=excerpt(name), line=line)
            notice(text, claim.source, log)
    return {part: claim.source for part, claim in held.items()}


def _block_claims(block: Sheet, named: Part | None, log: Log) -> Iterator[Claim]:
    if role := stated_role(block):
        yield Claim(stated_part(role, key_of(block), log), block, Certainty.STATED)
        return
    table = None if named and named[0] is Role.SURVEYS else _table(block, log)
    if table and (by_rows := list(_by_rows(table, named, log))):
        yield from by_rows
        return
    if table and len(by_columns := list(_by_columns(table, log))) > (1 if named else 0):
        used = [c.source.column for c in by_columns if isinstance(c.source, Sheet)]
        table.leave_out(map(table.headings.index, used), log, "year", "age")
        yield from by_columns
        return
    around = captions(block)
    words = [*around.corner, *reversed(around.titles)]
    exact = (part[0] for part in map(part_named, reversed(around.titles)) if part and not part[1])
    titled = next(chain(exact, filter(None, map(role_in, words))), None)
    if named and (not block.is_one_of_several or titled in (None, named[0])):
        yield Claim(named, block)
    elif titled or (titled := role_in(block.stem)):
        fleets = (part[1] for part in map(part_named, around.titles) if part and part[0] is titled)
        fleet = next(fleets, "") if block.is_one_of_several else ""
        yield Claim((titled, fleet), block, Certainty.WORDS)
    else:
        yield Claim(None, block, Certainty.WORDS)


def _table(block: Sheet, log: Log) -> Table | None:
    for key in ("year", "age"):
        if has_column(block, key):
            try:
                return read_table(block, log.trial(), key)
            except InputError:
                return None
    return None


def _by_columns(table: Table, log: Log) -> Iterator[Claim]:
    """Several quantities beside one column of ages, or of years and ages."""
    if any(map(is_label, table.headings)) or "age" not in table.meanings:
        return
    for i in table.others("year", "age", "fleet", "unit", "value"):
        heading = table.headings[i]
        role = table.sheet.role(heading)
        above = table.units[i]
        part = stated_part(role, heading, log) if role else _part_of_heading(heading, above)
        is_weight = meaning(heading) == "weight"
        if (part or is_weight) and any(map(is_number, table.texts(i))):
            ground = Certainty.STATED if role else Certainty.NAME
            yield Claim(part, table.sheet.as_block(column=heading), ground)


def _part_of_heading(heading: str, above: str) -> Part | None:
    if topics(heading) & {Topic.SPREAD, Topic.BOUND}:
        return None
    role = role_in(f"{above} {heading}")
    return part_named(heading) or (role and (role, ""))  # type: ignore[return-value]


def _by_rows(table: Table, named: Part | None, log: Log) -> Iterator[Claim]:
    """A column of text may name each row's quantity, as FLR's 'slot' does, or its fleet."""
    for i in table.others("year", "age", "unit"):
        if not table.rows[0][i].text or any(map(is_number, table.texts(i))):
            continue
        texts = table.filled_down(i).texts(i)
        kinds = list(dict.fromkeys(texts))[:_MOST_KINDS]
        parts = {text: _part_of_row(text, table, i, log) for text in kinds}
        if named and table.meanings[i] == "fleet" and len(kinds) > 1:
            parts = {text: (named[0], text) for text in kinds}
        if len(set(parts.values()) - {None}) < 2:
            continue
        for text, part in parts.items():
            if part is None and table.sheet.stated.role(text) == IGNORE:
                continue
            rows = [table.header, *table.where(other == text for other in texts).rows]
            body = [(*row[:i], *row[i + 1 :]) for row in rows]
            sheet = replace(table.sheet, is_one_of_several=True)
            if named is not None and table.meanings[i] == "fleet":
                above = [row for row in sheet.rows if row[0].line < table.header[0].line]
                yield Claim(part, sheet.as_block(rows=(*above, *body)))
            else:
                title, context = (Cell(text, table.header[0].line),), captions(sheet).titles
                yield Claim(part, sheet.as_block(rows=(title, *body), context=context))
        return


def _part_of_row(text: str, table: Table, column: int, log: Log) -> Part | None:
    if role := table.sheet.stated.role(text):
        return None if role == IGNORE else stated_part(role, text, log)
    if meaning(table.headings[column]) == "slot" and text in FLR_TOTALS:
        return FLR_TOTALS[text], ""
    return _part_of_heading(text, "")


def _share_one_weight(held: dict[Part, Claim], claims: list[Claim], log: Log) -> None:
    """A table that is just 'weight' stands for the weights that no other table gives."""
    roles = {role for role, _ in held}
    lacking = [role for role in _WEIGHTS if not {role, _STANDS_IN.get(role)} & roles]
    weights = [c for c in claims if c.part is None and _is_just_weight(c.source)]
    if lacking and len(weights) == 1:
        (claim,) = weights
        held |= {(role, ""): claim for role in lacking}
        what = msg.listed((role.label for role in lacking), " and ")
        line = line_to_write("roles", _key(claim.source), lacking[0].value)
        # Beside the stock's own weights, those that go with the catch need no other name.
        made = msg.note if lacking == [Role.CATCH_WEIGHT] else msg.caveat
        notice(made("one-weight", what=what, line=line), claim.source, log)


def _is_just_weight(source: Source) -> bool:
    if not isinstance(source, Sheet):
        return False
    names = [source.column] if source.column else [key_of(source), source.stem]
    return any(topics(name) - {Topic.AGE, Topic.YEAR} == {Topic.WEIGHT} for name in names)


def _leave_out(claim: Claim, held: dict[Part, Claim], log: Log) -> None:
    source, role = claim.source, claim.part[0] if claim.part else None
    lacking = [role for role in (*NEEDED, Role.SURVEYS) if all(role is not r for r, _ in held)]
    offered = (role or next(iter(lacking), Role.SURVEYS)).value
    if role in ESTIMATES:
        notice(msg.note("estimates-left-out"), source, log)
    elif claim.part in held and held[claim.part].ground is Certainty.STATED:
        name = short_name(held[claim.part].source)
        notice(msg.note("other-file-read", name=name), source, log)
    elif not isinstance(source, Sheet):
        log.notice(unread(source.name, offered), source)
    elif source.name or has_numbers(source):
        leave_out(source, log, offered)
    else:
        source.notice(msg.note("file-name-unknown"), log)


def _two_give_one(one: Source, other: Source, role: Role) -> InputError:
    both = msg.note("both-names", one=short_name(one), other=short_name(other))
    home: Path = other.file if isinstance(other, Sheet) else other.parent
    cause = msg.note("two-give-one-table", both=both, what=role.label)
    return refusal("or-else", home, cause=cause, line=line_to_write("roles", _key(other), IGNORE))


def _key(source: Source) -> str:
    return key_of(source) if isinstance(source, Sheet) else source.name
