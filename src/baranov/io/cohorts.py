"""Tables of abundance and catch at age: two files, or one folder, workbook or long table."""

from pathlib import Path

from baranov import messages as msg
from baranov.data.cohorts import CohortData
from baranov.data.table import AgeTable
from baranov.errors import InputError, refusal
from baranov.io.age_tables import is_age_table, is_long, long_cells, read_age_table
from baranov.io.folders import entries_of, is_table_file
from baranov.io.headers import in_tonnes, meaning
from baranov.io.layout import choose_sheet, read_table
from baranov.io.sheets import Sheet, read_sheets
from baranov.io.text import Location, Log

_PARTS = {"number": "abundance", "catch": "catch", "weight": "weight"}
_SYNONYMS = {
    "number": ("abundance at age", "numbers at age", "численность по возрастам"),
    "catch": ("catch at age", "catch numbers", "уловы по возрастам", "улов по возрастам"),
    "weight": ("weight at age", "catch weight", "catch weights", "масса по возрастам"),
}


def read_cohorts(
    abundance: Location, catch: Location | None = None, weight: Location | None = None
) -> CohortData:
    """Without ``catch``, the first argument holds all the tables, each under its name."""
    log, source = Log(), Path(abundance)
    if catch is None or Path(catch) == source:
        tables = _from_folder(source, log) if source.is_dir() else _from_file(source, log)
        name = source.resolve().stem
        if lacking := [_PARTS[part] for part in ("number", "catch") if part not in tables]:
            raise refusal(
                "cohort-table-missing", source, names=msg.listed(map(msg.term, lacking), " or ")
            )
    else:
        tables = {"number": _read(source, "number", log), "catch": _read(catch, "catch", log)}
        is_generic = meaning(source.stem, _SYNONYMS) == "number"
        name = (is_generic and source.resolve().parent.name) or source.stem
    if weight is not None:
        tables["weight"] = _read(weight, "weight", log)
    try:
        return CohortData(
            name, tables["number"], tables["catch"], tables.get("weight"), log.origin()
        )
    except InputError as error:
        place = msg.listed(dict.fromkeys(str(path) for path in (abundance, catch) if path), " and ")
        raise InputError(error.cause, place) from None


def looks_like_cohorts(source: Location) -> bool:
    """Whether a folder or file names both an abundance and a catch table."""
    path = Path(source)
    try:
        if path.is_dir():
            return {"number", "catch"} <= _files(path).keys()
        sheets = read_sheets(path, Log())
        named = {meaning(sheet.name, _SYNONYMS) for sheet in sheets}
        if len(sheets) == 1 and is_long(sheets[0]):
            named = set(read_table(sheets[0], Log(), synonyms=_SYNONYMS).meanings)
    except InputError:
        return False
    return {"number", "catch"} <= named


def _files(folder: Path) -> dict[str, list[Path]]:
    found: dict[str, list[Path]] = {}
    for path in filter(is_table_file, entries_of(folder)):
        if (part := meaning(path.stem, _SYNONYMS)) in _PARTS:
            found.setdefault(str(part), []).append(path)
    return found


def _from_folder(folder: Path, log: Log) -> dict[str, AgeTable]:
    tables = {}
    for part, paths in _files(folder).items():
        if len(paths) > 1:
            both = msg.listed((path.name for path in paths[:2]), " and ")
            raise refusal("two-cohort-tables", folder, both=both, what=msg.term(_PARTS[part]))
        tables[part] = _read(paths[0], part, log)
    return tables


def _from_file(path: Path, log: Log) -> dict[str, AgeTable]:
    sheets = read_sheets(path, log)
    if len(sheets) == 1 and is_long(sheets[0]):
        table = read_table(sheets[0], log, synonyms=_SYNONYMS)
        columns = {part: table.find(part) for part in _PARTS}
        return {part: long_cells(table, at) for part, at in columns.items() if at is not None}
    named = {meaning(sheet.name, _SYNONYMS) for sheet in sheets}
    return {part: _chosen(sheets, part, log) for part in _PARTS if part in named}


def _read(path: Location, part: str, log: Log) -> AgeTable:
    return _chosen(read_sheets(path, log), part, log)


def _chosen(sheets: list[Sheet], part: str, log: Log) -> AgeTable:
    named = [sheet for sheet in sheets if meaning(sheet.name, _SYNONYMS) == part]
    sheet = choose_sheet(named or sheets, (_PARTS[part],), is_age_table)
    name = sheet.name or sheet.file.stem
    if meaning(name, _SYNONYMS) == part and in_tonnes(name):
        what = msg.note("one-fish") if part == "weight" else msg.note("numbers-of-fish")
        raise sheet.error("name-says-tonnes", what=what)
    # A single year of weights holds in every year.
    return read_age_table(sheet, log, value=part, years=range(1) if part == "weight" else None)
