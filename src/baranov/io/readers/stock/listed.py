"""The parts of a stock that a Lowestoft index file lists."""

import re
from pathlib import Path

from baranov import messages as msg
from baranov.errors import refusal
from baranov.io.formats.lowestoft.index import listed_files
from baranov.io.formats.lowestoft.lines import File
from baranov.io.formats.lowestoft.surveys import is_survey_file
from baranov.io.formats.lowestoft.tables import type_code
from baranov.io.readers.stock.claims import Certainty, Claim, stated_part
from baranov.io.tables.roles import ESTIMATES, Role, part_named, role_of_file
from baranov.io.text.stated import IGNORE, line_to_write
from baranov.messages import Message

TYPE_CODES = {
    1: Role.REPORTED_LANDINGS,
    2: Role.LANDINGS,
    3: Role.LANDING_WEIGHT,
    4: Role.STOCK_WEIGHT,
    5: Role.NATURAL_MORTALITY,
    6: Role.MATURITY,
    7: Role.PROP_F,
    8: Role.PROP_M,
    22: Role.DISCARDS,
    23: Role.DISCARD_WEIGHT,
    24: Role.REPORTED_CATCH,
    25: Role.CATCH,
    26: Role.CATCH_WEIGHT,
}
"""What the second line of a file says it holds. An index usually lists 1 to 8 first, in order."""

NOT_NEEDED = {9, 10, 12, 13, 21, 27, 28}
"""F and N from an earlier assessment, and the weight of the discards."""

_IN_ORDER = 8
_LAST_FIXED_PLACE = 10
_SAME_KIND = {
    Role.CATCH: Role.LANDINGS,
    Role.CATCH_WEIGHT: Role.LANDING_WEIGHT,
    Role.REPORTED_CATCH: Role.REPORTED_LANDINGS,
}


def index_claims(index: File) -> tuple[list[Claim], set[Path]]:
    """Each file's own type code decides. Where that says nothing, its place in the list does.

    Also returns all the files that are listed.
    """
    log = index.log
    listed = listed_files(index, _if_absent)
    files = {path: File.read(path, log) for path in listed if path is not None}
    codes = [type_code(files[path]) if path else None for path in listed]
    claims = []
    for position, (path, code) in enumerate(zip(listed, codes, strict=True), 1):
        if path is None:
            continue
        by_place = TYPE_CODES[position] if position <= _IN_ORDER else None
        if stated := log.stated.role(path.name, path.stem):
            if stated != IGNORE:
                claims.append(Claim(stated_part(stated, path.name, log), path, Certainty.STATED))
        elif is_survey_file(files[path]):
            claims.append(Claim((Role.SURVEYS, f"{position}"), path))
        elif role := _role(path, code, codes, by_place, index):
            claims.append(Claim((role, ""), path))
        elif position > _LAST_FIXED_PLACE and code not in NOT_NEEDED and not _is_output(path.name):
            line = line_to_write("roles", path.name, IGNORE)
            raise refusal("or-else", path, 2, cause=msg.note("no-type-code"), line=line)
        else:
            log.notice(msg.note("not-needed"), path)
    return claims, set(files)


def _role(
    path: Path, code: int | None, codes: list[int | None], by_place: Role | None, index: File
) -> Role | None:
    by_code = TYPE_CODES.get(code or 0)
    by_name = role_of_file(path.stem)
    if by_place is None:
        # A file of F or N is often a copy of another, with that one's code.
        is_copy = code is not None and code <= _IN_ORDER and codes.count(code) > 1
        return None if is_copy or _is_output(path.name) else by_code
    if by_code is by_place:
        return by_code
    if code in NOT_NEEDED and by_name not in (by_place, *_SAME_KIND):
        return None
    # A code that two files have, or that the file's name contradicts, was copied with a header.
    agreed = _kind(by_name) is by_place and _kind(by_code) is not by_place
    role = by_code if by_code and codes.count(code) == 1 and not agreed else by_place
    if by_code is not None and _kind(by_code) is not by_place:
        line = line_to_write("roles", path.name, role.value)
        arguments = {"code": by_code.label, "place": by_place.label, "what": role.label}
        is_clear = _kind(by_name) is _kind(role)
        text = (msg.note if is_clear else msg.warning)("code-and-place", **arguments, line=line)
        index.log.notice(text, path)
    return role


def _kind(role: Role | None) -> Role | None:
    return _SAME_KIND.get(role, role) if role else None


def _if_absent(position: int, name: str) -> Message | None:
    """The ninth and tenth places are for the F that a VPA starts from."""
    is_of_f = _IN_ORDER < position <= _LAST_FIXED_PLACE and re.search(r"(?i)f[a-z]?\.\w+$", name)
    if is_of_f or _is_output(name):
        return msg.note("absent-not-needed", name=name)
    if position > _IN_ORDER and role_of_file(Path(name).stem) in _SAME_KIND:
        return msg.warning("absent-derived", name=name)
    return None


def _is_output(name: str) -> bool:
    last_word = Path(name).stem.replace("_", "-").rpartition("-")[2]
    part = part_named(last_word)
    return part is not None and part[0] in ESTIMATES
