"""Tables of abundance and catch at age: two files, or one folder, workbook or long table."""

from pathlib import Path

from baranov import messages as msg
from baranov.data.cohorts import CohortData
from baranov.errors import InputError, refusal
from baranov.io.readers.inputs import Input
from baranov.io.tables.age_tables import Wanted, is_age_table, is_long
from baranov.io.tables.blocks import captions, joined, key_of, stated_role
from baranov.io.tables.headers import Topic, in_tonnes, is_rate, meaning, topics
from baranov.io.tables.layout import choose_sheet, read_table
from baranov.io.tables.left_out import leave_out
from baranov.io.tables.measures import Measure
from baranov.io.tables.quantities import read_quantity
from baranov.io.tables.sheets import Sheet
from baranov.io.text.files import Location, Log, located
from baranov.io.text.folders import entries_of, is_table_file
from baranov.io.text.stated import IGNORE, line_to_write

_PARTS = {"number": "abundance", "catch": "catch", "weight": "weight", "maturity": "maturity"}
_SYNONYMS = {
    "number": ("abundance at age", "numbers at age", "численность по возрастам"),
    "catch": ("catch at age", "catch numbers", "уловы по возрастам", "улов по возрастам"),
    "weight": ("weight at age", "catch weight", "catch weights", "масса по возрастам"),
    "maturity": ("maturity at age", "maturity ogive", "зрелость по возрастам"),
}
_OTHER_TABLES = {Topic.LIMIT, Topic.SPREAD, Topic.FISHING, Topic.MATURITY, Topic.DISCARDS}
_BY_AGE = ("weight", "maturity")
"""A single year of these holds in every year."""

Tables = dict[str, list[Sheet]]


def read_cohorts(
    abundance: Location,
    catch: Location | None = None,
    weight: Location | None = None,
    maturity: Location | None = None,
) -> CohortData:
    """Without ``catch``, the first argument holds all the tables, each under its name."""
    given = Input.of(abundance).without_parts()
    log, source = given.log, given.path
    if catch is None or Path(catch) == source:
        found, name = _tables(source, log), source.resolve().stem
        if lacking := [_PARTS[part] for part in ("number", "catch") if part not in found]:
            names = msg.listed(map(msg.term, lacking), " or ")
            raise refusal("cohort-table-missing", source, names=names)
    else:
        found = {"number": _only(source, "number", log), "catch": _only(catch, "catch", log)}
        is_generic = meaning(source.stem, _SYNONYMS) == "number"
        name = (is_generic and source.resolve().parent.name) or source.stem
    for part, path in zip(_BY_AGE, (weight, maturity), strict=True):
        if path is not None:
            found[part] = _only(path, part, log)
    tables, units = {}, {}
    for part, sheets in found.items():
        tables[part], units[part] = read_quantity(joined(sheets), _wanted(part, sheets[0]), log)
    for part, other in (("number", "catch"), ("catch", "number")):
        unit = units[other]
        if units[part] is None and unit is not None and unit.size != Measure.NUMBERS.value.size:
            sheet = found[part][0]
            line = line_to_write("units", key_of(sheet), unit.name)
            sheet.notice(msg.warning("unit-of-other-table", unit=unit.label, line=line), log)
    log.require_statements_met()
    numbers, caught = tables["number"], tables["catch"]
    weights, mature = map(tables.get, _BY_AGE)
    places = dict.fromkeys(str(path) for path in (abundance, catch) if path)
    with located(msg.listed(places, " and ")):
        return CohortData(given.name or name, numbers, caught, weights, log.origin(), mature)


def looks_like_cohorts(source: Location) -> bool:
    """Whether a folder or file names both an abundance and a catch table."""
    try:
        given = Input.of(source)
        if given.path.is_dir():
            return {"number", "catch"} <= set(_files(given.path, given.log).values())
        return {"number", "catch"} <= _by_part(given.blocks(), given.log).keys()
    except InputError:
        return False


def _wanted(part: str, block: Sheet) -> Wanted:
    name = block.stem
    is_stated = block.stated.unit(key_of(block))
    if meaning(name, _SYNONYMS) == part and in_tonnes(name) and not is_stated:
        what = msg.note("one-fish") if part == "weight" else msg.note("numbers-of-fish")
        raise block.error("name-says-tonnes", what=what)
    if part in _BY_AGE:
        measure = Measure.KILOGRAMS if part == "weight" else Measure.SHARE
        return Wanted(part, measure, part, named=name, years=range(1))
    return Wanted(_PARTS[part], Measure.NUMBERS, part, named=name)


def _part_named(text: str) -> str | None:
    if (part := meaning(text, _SYNONYMS)) in _PARTS:
        return part
    about = topics(text)
    if Topic.MATURITY in about and not about & {Topic.NUMBER, Topic.WEIGHT, Topic.BIOMASS}:
        return "maturity"
    if about & _OTHER_TABLES or is_rate(text):
        return None
    if Topic.WEIGHT in about:
        return "weight"
    if about & {Topic.CATCH, Topic.LANDINGS}:
        return None if Topic.STOCK in about and Topic.NUMBER in about else "catch"
    return "number" if Topic.NUMBER in about else None


def _stated_part(role: str | None, name: str, log: Log) -> str | None:
    if role is None or role == IGNORE:
        return role
    if (part := meaning(role, _SYNONYMS)) not in _PARTS:
        raise log.stated.no_such_role(name, role, _PARTS.values())
    return part


def _files(folder: Path, log: Log) -> dict[Path, str | None]:
    """Each file's part. A name that is just that of a part comes before a longer one."""
    found = {}
    for path in filter(is_table_file, entries_of(folder)):
        stated = _stated_part(log.stated.role(path.name, path.stem), path.name, log)
        found[path] = stated or meaning(path.stem, _SYNONYMS)
    taken = set(found.values())
    for path in found:
        if found[path] not in (*_PARTS, IGNORE):
            part = _part_named(path.stem)
            found[path] = None if part in taken else part
    return found


def _tables(source: Path, log: Log) -> Tables:
    if not source.is_dir():
        blocks = Input(source, log).blocks()
        found = _by_part(blocks, log)
        used = [sheet.rows for listed in found.values() for sheet in listed]
        for block in blocks:
            if block.rows not in used:
                leave_out(block, log, "catch" if "catch" not in found else "")
        return found
    files, found = _files(source, log), {}
    if len(files) == 1:
        return _tables(next(iter(files)), log)
    for path, part in files.items():
        if part == IGNORE:
            log.notice(msg.note("ignored-as-stated"), path)
        elif part is None:
            try:
                leave_out(Input(path, log.trial()).blocks()[0], log)
            except InputError:
                log.notice(msg.note("file-name-unknown"), path)
        elif part in found:
            both = msg.listed((found[part][0].file.name, path.name), " and ")
            raise refusal("two-cohort-tables", source, both=both, what=msg.term(_PARTS[part]))
        else:
            found[part] = _only(path, part, log)
    return found


def _by_part(blocks: list[Sheet], log: Log) -> Tables:
    """By a table's columns if it is long, and else by its sheet's name or its title."""
    exact: Tables = {}
    loose: Tables = {}
    for block in blocks:
        if is_long(block) and len(columns := _long_columns(block, log)) > 1:
            for key, heading in columns.items():
                exact.setdefault(key, []).append(block.as_block(column=heading))
            continue
        around = captions(block)
        words = [*around.corner, *reversed(around.titles)]
        names = [*words, block.name] if block.is_one_of_several else [block.name, *words]
        part = _stated_part(stated_role(block), key_of(block), log) or meaning(names[0], _SYNONYMS)
        guess = next(filter(None, map(_part_named, names)), None)
        if part in _PARTS:
            exact.setdefault(str(part), []).append(block)
        elif guess and (is_age_table(block) or guess in _BY_AGE):
            loose.setdefault(guess, []).append(block)
    for part, found in loose.items():
        same_sheet = [b for b in found if part in exact and b.name == exact[part][0].name]
        exact[part] = [*exact[part], *same_sheet] if part in exact else found
    for found in exact.values():
        choose_sheet(list({b.name: b for b in found}.values()), (), lambda _: True)
    return exact


def _long_columns(block: Sheet, log: Log) -> dict[str, str]:
    table = read_table(block, log.trial(), synonyms=_SYNONYMS)
    found = {part: table.headings[at] for part in _PARTS if (at := table.find(part)) is not None}
    for at in table.others("year", "age", *_PARTS):
        if (part := _part_named(table.headings[at])) and part not in found:
            found[part] = table.headings[at]
    if len(found) > 1:
        table.leave_out(map(table.headings.index, found.values()), log, "year", "age")
    return found


def _only(path: Location, part: str, log: Log) -> list[Sheet]:
    """The table of a file that was named for it."""
    blocks = Input(Path(path), log).blocks()
    several = _by_part(blocks, log.trial())
    if part in several and (len(blocks) > 1 or len(several) > 1):
        chosen = several[part]
    else:
        by_sheet = list({block.name: block for block in reversed(blocks)}.values())[::-1]
        name = choose_sheet(by_sheet, (_PARTS[part],), is_age_table).name
        chosen = [block for block in blocks if block.name == name]
    known = [sheet.rows for listed in (chosen, *several.values()) for sheet in listed]
    for block in blocks:
        if block.rows not in known:
            leave_out(block, log)
    return chosen
