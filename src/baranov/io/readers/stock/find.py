"""Which file or sheet is which part of a stock."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from baranov import messages as msg
from baranov.errors import InputError, refusal
from baranov.io.formats.lowestoft.biomass import is_biomass_file
from baranov.io.formats.lowestoft.index import is_index_file
from baranov.io.formats.lowestoft.lines import File
from baranov.io.formats.lowestoft.surveys import is_survey_file
from baranov.io.formats.lowestoft.tables import is_lowestoft_table, type_code
from baranov.io.formats.projects import configurations, data_folder, usable_configurations
from baranov.io.readers.settings import section_of, settings_file
from baranov.io.readers.stock.claims import (
    NEEDED,
    Certainty,
    Claim,
    Part,
    settled,
    sheet_claims,
    stated_part,
)
from baranov.io.readers.stock.listed import NOT_NEEDED, index_claims
from baranov.io.tables.blocks import not_ignored
from baranov.io.tables.headers import meaning
from baranov.io.tables.left_out import has_numbers
from baranov.io.tables.roles import ESTIMATES, Parts, Role, part_named, role_in
from baranov.io.tables.sheets import Sheet, read_sheets
from baranov.io.tables.workbooks import is_workbook
from baranov.io.text.files import Log, read_bytes
from baranov.io.text.folders import TABLE_SUFFIXES, entries_of, is_readme
from baranov.io.text.stated import IGNORE, line_to_write

_SUFFIXES = ("", ".prn", ".ind", ".idx", ".tun", *TABLE_SUFFIXES)
_BIOLOGY = (Role.NATURAL_MORTALITY, Role.MATURITY, Role.STOCK_WEIGHT)
_ANY_PART = (None, Role.STOCK_NUMBERS)
"""What 'All numbers are in millions' seems to speak of."""
_LARGEST_LOOKED_INTO = 1_000_000
"""Bytes. A larger file of no known name is raw data, and is named without being opened."""


def folder_parts(root: Path, log: Log) -> Parts:
    """By file name or, where the names do not settle it, by the folder's one index file."""
    folder = data_folder(root, _holds_files, log)
    account_for_configurations(root, log)
    files = list(_not_ignored(data_files(folder), log))
    prefix = _prefix(files, folder)
    named = [_file_claim(path, prefix, log) for path in files]
    roles = [claim.part for claim in named if claim.part]
    if (Role.CATCH, "") not in roles or (Role.LANDINGS, "") in roles or not has_biology(roles):
        indexes = [path for path in files if _is(path, is_index_file)]
        if len(indexes) > 1:
            raise refusal("several-index-files", folder, names=", ".join(p.name for p in indexes))
        if indexes:
            log.notice(msg.note("read-through-index"), indexes[0])
            return index_parts(File.read(indexes[0], log))
    unused = [path for path, claim in zip(files, named, strict=True) if not claim.part]
    for path in unused:
        if path.stem.casefold().endswith(".weight"):
            raise refusal("weights-of-no-file", path)
    claims = list(_dat_first([claim for claim in named if claim.part], log))
    return settled([*claims, *_other_claims(unused, claims, log)], log)


def index_parts(index: File) -> Parts:
    log = index.log
    claims, listed = index_claims(index)
    beside = [path for path in data_files(index.path.parent) if path not in (*listed, index.path)]
    unused = []
    for path in _not_ignored(beside, log):
        claim = _file_claim(path, "", log)
        if claim.ground is Certainty.STATED or claim.part == (Role.CANNIBALISM, ""):
            claims.append(claim)
        else:
            unused.append(path)
    # What other index files list is another stock's, or another run's.
    for other in [path for path in unused if _is(path, is_index_file)]:
        with suppress(InputError):
            its_files = index_claims(File.read(other, log.trial()))[1] - listed
            unused = [path for path in unused if path not in its_files or _is(path, is_survey_file)]
    return settled([*claims, *_other_claims(unused, claims, log, may_guess=False)], log)


def workbook_parts(sheets: list[Sheet], log: Log) -> Parts:
    return settled(workbook_claims(sheets, log), log)


def workbook_claims(sheets: list[Sheet], log: Log) -> list[Claim]:
    """Each table also learns what a sheet of notes says of its kind."""
    claims = [claim for sheet in not_ignored(sheets, log) for claim in sheet_claims(sheet, log)]
    notes = [" ".join(c.text for c in row) for s in sheets if _is_notes(s) for row in s.rows]
    sentences = [text for line in notes[:200] for text in re.split(r"(?<=\w{4})[.;] ", line)]
    for i, claim in enumerate(claims):
        about = (claim.part[0], *_ANY_PART) if claim.part else ()
        said = tuple(sentence for sentence in sentences if about and role_in(sentence) in about)
        if said and isinstance(sheet := claim.source, Sheet):
            blocks = tuple(b.as_block(context=(*b.context, *said)) for b in sheet.blocks)
            claims[i] = replace(claim, source=replace(sheet, blocks=blocks))
    return claims


def has_biology(parts: Iterable[Part]) -> bool:
    """Whether these parts include biology, as only a stock at age has it."""
    return sum(role in _BIOLOGY for role in {role for role, _ in parts}) >= 2


def holds_stock(folder: Path, log: Log | None = None) -> bool:
    return _holds_files(data_folder(folder, _holds_files), log)


def data_files(folder: Path) -> list[Path]:
    """The files that may hold data; a cannibalism folder counts."""
    return [
        path
        for path in entries_of(folder)
        if path.suffix.casefold() in _SUFFIXES
        and (not path.is_dir() or part_named(path.name) == (Role.CANNIBALISM, ""))
    ]


def survey_files(files: list[Path]) -> list[Path]:
    return [path for path in files if _is(path, is_survey_file)]


def _holds_files(folder: Path, log: Log | None = None) -> bool:
    files = data_files(folder)
    prefix = next(iter(_prefixes(files).most_common(1)), ("", 0))[0]
    parts = []
    for path in files:
        stated = part_named(log.stated.peek(path.name) or "") if log else None
        by_words = role_in(path.stem) if path.suffix else None
        parts.append(stated or _file_part(path, prefix) or (by_words and (by_words, "")))
    found = [part for part in parts if isinstance(part, tuple)]
    has_usual_name = any(path.stem.casefold() in ("catage", "canum", "cn") for path in files)
    is_at_age = has_usual_name and {Role.CATCH, Role.CATCH_WEIGHT} <= {role for role, _ in found}
    lowestoft = (_is(path, is_index_file) or _is(path, is_lowestoft_table) for path in files)
    return has_biology(found) or is_at_age or any(lowestoft)


def _is_notes(sheet: Sheet) -> bool:
    return meaning(sheet.name) == "note" or not (part_named(sheet.name) or has_numbers(sheet))


def _not_ignored(files: Iterable[Path], log: Log) -> Iterator[Path]:
    for path in files:
        is_unnamed = log.stated.tables and path.name not in log.stated.tables
        if log.stated.role(path.name, path.stem) == IGNORE or is_unnamed:
            log.notice(msg.note("ignored-as-stated"), path)
        elif not is_readme(path):
            yield path


def _file_claim(path: Path, prefix: str, log: Log) -> Claim:
    if role := log.stated.role(path.name, path.stem):
        return Claim(stated_part(role, path.stem, log), path, Certainty.STATED)
    return Claim(_file_part(path, prefix), path)


def _other_claims(
    files: list[Path], known: list[Claim], log: Log, *, may_guess: bool = True
) -> Iterator[Claim]:
    """Files of no known name: the only survey file, a table that is lacking, or else unused."""
    files = [path for path in files if path.resolve() not in log.stated.named_files]
    roles = {claim.part[0] for claim in known if claim.part}
    surveys = [] if Role.SURVEYS in roles else survey_files(files)
    if len(surveys) > 1:
        listed = ", ".join(path.name for path in surveys)
        raise refusal("several-survey-files", surveys[0].parent, names=listed)
    for path in files:
        if path in surveys:
            log.notice(msg.note("surveys-from-this-file"), path)
            yield Claim((Role.SURVEYS, ""), path)
            continue
        for claim in _claims_within(path, log):
            role = claim.part[0] if claim.part else None
            is_lacking = may_guess and role in (*NEEDED, *ESTIMATES)
            is_kept = is_lacking or claim.ground is Certainty.STATED or role in ESTIMATES
            ground = Certainty.STATED if claim.ground is Certainty.STATED else Certainty.WORDS
            yield Claim(claim.part if is_kept else None, claim.source, ground)


def _claims_within(path: Path, log: Log) -> list[Claim]:
    try:
        if path.is_dir() or path.stat().st_size > _LARGEST_LOOKED_INTO:
            raise refusal("file-name-unknown")
        file = None if is_workbook(read_bytes(path)) else File.read(path, Log())
        if file and (is_index_file(file) or type_code(file) in NOT_NEEDED):
            log.notice(msg.note("not-needed"), path)
            return []
        if file and (is_survey_file(file) or is_biomass_file(file)):
            return [Claim(None, path)]
        if file and is_lowestoft_table(file):
            if role := role_in(path.stem):
                return [Claim((role, ""), path)]
            raise refusal("file-name-unknown")
        return workbook_claims(read_sheets(path, log.trial()), log.trial())
    except (InputError, OSError):
        log.notice(msg.note("file-name-unknown"), path)
        return []


def account_for_configurations(folder: Path, log: Log) -> None:
    """A fit takes ``model.cfg``, or else the only configuration."""
    files = [path for path in configurations(folder) if log.stated.role(path.name) != IGNORE]
    usable = usable_configurations(folder)
    beside = (path for path in files if path.parent == folder or path.parent.name == "conf")
    usual = [path for path in beside if path.name.casefold().endswith("model.cfg")]
    taken = usual or [path for path in usable if path.name.casefold() == "model.cfg"] or usable
    # SAM's settings may be in a TOML file that builds on no configuration.
    toml = settings_file(folder, "sam") if usable and not usual else None
    if toml and "base" not in section_of(toml, "sam"):
        taken = []
    contents = {read_bytes(path) for path in taken[:1]}
    for path in files:
        if read_bytes(path) not in contents and (path not in usable or len(taken) < 2):
            code = "other-configuration" if path in usable else "configuration-unreadable"
            log.notice(msg.warning(code), path)


def _dat_first(found: list[Claim], log: Log) -> Iterator[Claim]:
    """Assessors keep their working spreadsheets beside the .dat files made from them."""
    paths = [(claim, Path(str(claim.source))) for claim in found]
    official = {c.part: path for c, path in paths if path.suffix.casefold() == ".dat"}
    roles = {part[0] for part in official if part}
    parts = {claim.part for claim in found}
    for claim, path in paths:
        assert claim.part is not None
        role, fleet = claim.part
        if claim.ground is Certainty.STATED:
            yield claim
        elif path.suffix.casefold() != ".dat" and role in roles:
            name = next(claim.name for part, claim in official.items() if part and part[0] is role)
            text = msg.note("other-file-read", name=name)
            if role is Role.SURVEYS and claim.part not in official:  # It may be one more survey.
                line = line_to_write("roles", path.name, IGNORE)
                text = msg.caveat("if-that-is-right", cause=text, line=line)
            log.notice(text, path)
        elif fleet == "raw" and (role, "") in parts and role is not Role.CATCH:
            name = next(path.name for other, path in paths if other.part == (role, ""))
            log.notice(msg.note("other-file-read", name=name), path)  # Before it was smoothed.
        elif fleet == "full" and (role, "") in parts:
            log.notice(msg.note("before-plus-group"), path)  # TAF's name for such a table.
        else:
            yield claim


def _prefixes(files: list[Path]) -> Counter[str]:
    """For each start of a name, how many kinds of part the files that share it give."""
    found = {
        (path.stem[:cut].casefold(), part[0])
        for path in files
        for cut in range(len(path.stem) - 1)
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


def _file_part(path: Path, prefix: str) -> Part | None:
    stem = path.stem
    part = part_named(stem[len(prefix) :] if stem.casefold().startswith(prefix) else stem)
    if part and re.search(r"(?i)\b(copy|копия)\b", part[1]):
        return None
    if part and part[1] and path.suffix.casefold() != ".dat" and part[0] is Role.SURVEYS:
        return part if path.suffix.casefold() != ".txt" or _is(path, is_survey_file) else None
    return part


def _is(path: Path, kind: Callable[[File], bool]) -> bool:
    try:
        return kind(File.read(path, Log()))
    except InputError:
        return False
