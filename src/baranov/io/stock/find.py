"""Which file or sheet is which part of a stock."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from baranov import messages as msg
from baranov.errors import InputError, refusal
from baranov.io.folders import TABLE_SUFFIXES, entries_of
from baranov.io.headers import meaning
from baranov.io.lowestoft.index import is_index_file, listed_files
from baranov.io.lowestoft.lines import File
from baranov.io.lowestoft.surveys import is_survey_file
from baranov.io.lowestoft.tables import header_start, type_code
from baranov.io.sheets import Sheet
from baranov.io.stock.parts import Parts, Role, Source, part_named, short_name
from baranov.io.text import Log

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
"""What the second line of a file says it holds. An index lists 1 to 8 first, in order."""

_SUFFIXES = ("", ".prn", ".ind", ".idx", ".tun", *TABLE_SUFFIXES)
_BIOLOGY = (Role.NATURAL_MORTALITY, Role.MATURITY, Role.STOCK_WEIGHT)


def folder_parts(folder: Path, log: Log) -> Parts:
    """By file name or, where the names do not settle it, by the folder's one index file."""
    folder = _data_folder(folder)
    files = data_files(folder)
    prefix = _prefix(files, folder)
    named = [(_file_part(path, prefix), path) for path in files]
    roles = [part for part, _ in named if part]
    if (Role.CATCH, "") not in roles or (Role.LANDINGS, "") in roles or not has_biology(roles):
        indexes = [path for path in files if _is(path, "index")]
        if len(indexes) > 1:
            listed = ", ".join(path.name for path in indexes)
            raise refusal("several-index-files", folder, names=listed)
        if indexes:
            log.notice(msg.note("read-through-index"), indexes[0])
            return index_parts(File.read(indexes[0], log))
    parts = _collect(_dat_first([(part, path) for part, path in named if part], log))
    unused = [path for part, path in named if not part]
    if not any(role is Role.SURVEYS for role, _ in parts):
        _add_surveys(parts, unused, log)
    for path in unused:
        if path.stem.casefold().endswith(".weight"):
            raise refusal("weights-of-no-file", path)
        if path.suffix.casefold() == ".dat" and path not in parts.values():
            log.notice(msg.note("file-name-unknown"), path)
    return parts


def has_biology(parts: Iterable[tuple[Role, str]]) -> bool:
    """Whether these parts include biology, as only a stock at age has it."""
    return sum(role in _BIOLOGY for role in {role for role, _ in parts}) >= 2


def holds_stock(folder: Path) -> bool:
    files = data_files(_data_folder(folder))
    prefix = next(iter(_prefixes(files).most_common(1)), ("", 0))[0]
    parts = [part for path in files if (part := _file_part(path, prefix))]
    lowestoft = (_is(path, "index") or _is(path, "table") for path in files)
    return has_biology(parts) or any(lowestoft)


def index_parts(index: File) -> Parts:
    """The first eight files by their place in the list, and the rest by what they say."""
    listed = listed_files(index)
    files = {path: File.read(path, index.log) for path in listed if path is not None}
    codes = [type_code(files[path]) if path else None for path in listed[:8]]
    shuffled = sorted(code or 0 for code in codes) == list(range(1, 9))
    found: list[tuple[tuple[Role, str], Source]] = []
    for position, path in enumerate(listed, 1):
        if path is None:
            continue
        code = type_code(files[path]) if position > 8 or shuffled else position
        if is_survey_file(files[path]):
            found.append(((Role.SURVEYS, f"{position}"), path))
        elif code in TYPE_CODES and (position <= 8 or code > 8):
            found.append(((TYPE_CODES[code], ""), path))
        elif position > 10 and code != 21:
            raise refusal("no-type-code", path, 2)
    parts = _collect(found)
    beside = [path for path in data_files(index.path.parent) if path not in files]
    if not any(role is Role.SURVEYS for role, _ in parts):
        _add_surveys(parts, beside, index.log)
    for path in beside:
        if part_named(path.stem) == (Role.CANNIBALISM, ""):
            parts[Role.CANNIBALISM, ""] = path
    return parts


def workbook_parts(sheets: list[Sheet], log: Log) -> Parts:
    found = []
    for sheet in sheets:
        part = sheet_part(sheet)
        if part is not None and len(sheet.rows) == 1:
            sheet.notice(msg.note("sheet-only-header"), log)
        elif part is not None:
            found.append((part, sheet))
        elif meaning(sheet.name) != "note":
            sheet.notice(msg.note("sheet-name-unknown"), log)
    return _collect(found)


def sheet_part(sheet: Sheet) -> tuple[Role, str] | None:
    return (Role.NATURAL_MORTALITY, "") if sheet.name in ("M", "М") else part_named(sheet.name)


def data_files(folder: Path) -> list[Path]:
    """The files that may hold data; a cannibalism folder counts."""
    return [
        path
        for path in entries_of(folder)
        if path.suffix.casefold() in _SUFFIXES
        and (not path.is_dir() or part_named(path.name) == (Role.CANNIBALISM, ""))
    ]


def _data_folder(folder: Path) -> Path:
    """An assessment from stockassessment.org has the subfolders ``data`` and ``conf``."""
    is_project = (folder / "data").is_dir() and (folder / "conf").is_dir()
    return folder / "data" if is_project else folder


def _dat_first(
    found: list[tuple[tuple[Role, str], Path]], log: Log
) -> Iterator[tuple[tuple[Role, str], Path]]:
    """Assessors keep their working spreadsheets beside the .dat files made from them."""
    official = {role: path for (role, _), path in found if path.suffix.casefold() == ".dat"}
    for part, path in found:
        if part[0] in official and path.suffix.casefold() != ".dat":
            log.notice(msg.note("other-file-read", name=official[part[0]].name), path)
        else:
            yield part, path


def _collect(found: Iterable[tuple[tuple[Role, str], Source]]) -> Parts:
    parts: Parts = {}
    for (role, fleet), source in found:
        for (other_role, other_fleet), other in parts.items():
            if role is other_role and fleet.casefold() == other_fleet.casefold():
                both = msg.note("both-names", one=short_name(other), other=short_name(source))
                home = source.file if isinstance(source, Sheet) else source.parent
                raise refusal("two-give-one-table", home, both=both, what=role.label)
        parts[role, fleet] = source
    return parts


def _prefixes(files: list[Path]) -> Counter[str]:
    """For each start of a name, how many kinds of part the files that share it give."""
    found = {
        (path.stem[:cut].casefold(), part[0])
        for path in files
        for cut in range(len(path.stem))
        if path.stem[cut].isalpha() and (part := part_named(path.stem[cut:]))
    }
    return Counter(prefix for prefix, _ in sorted(found))


def _prefix(files: list[Path], folder: Path) -> str:
    counts = _prefixes(files)
    complete = [prefix for prefix, count in counts.items() if count >= 5]
    if "" in complete or not counts:
        return ""
    if len(complete) > 1:
        listed = " and ".join(f"'{prefix}'" for prefix in complete[:2])
        raise refusal("several-stocks", folder, names=listed)
    return counts.most_common(1)[0][0]


def _file_part(path: Path, prefix: str) -> tuple[Role, str] | None:
    stem = path.stem
    part = part_named(stem[len(prefix) :] if stem.casefold().startswith(prefix) else stem)
    if part and re.search(r"(?i)\b(copy|копия)\b", part[1]):
        return None
    if part and part[1] and path.suffix.casefold() != ".dat" and part[0] is Role.SURVEYS:
        return part if path.suffix.casefold() != ".txt" or _is(path, "survey") else None
    return part


def _add_surveys(parts: Parts, candidates: list[Path], log: Log) -> None:
    found = [path for path in candidates if _is(path, "survey")]
    if len(found) > 1:
        listed = ", ".join(path.name for path in found)
        raise refusal("several-survey-files", found[0].parent, names=listed)
    for path in found:
        log.notice(msg.note("surveys-from-this-file"), path)
        parts[Role.SURVEYS, ""] = path


def _is(path: Path, kind: str) -> bool:
    try:
        file = File.read(path, Log())
    except InputError:
        return False
    if kind == "table":
        return header_start(file) is not None
    return is_index_file(file) if kind == "index" else is_survey_file(file)
