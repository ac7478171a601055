"""Tables of abundance and catch at age: two files, or one folder, workbook or long table."""

from pathlib import Path

import numpy as np

from baranov.data.cohorts import CohortData
from baranov.data.table import AgeTable
from baranov.errors import InputError
from baranov.io.age_tables import from_cells, is_age_table, is_long, long_cells, read_age_table
from baranov.io.headers import meaning
from baranov.io.sheets import Sheet, read_sheets
from baranov.io.tables import choose_sheet, has_column, read_table
from baranov.io.text import Location, Log
from baranov.io.workbooks import WORKBOOK_SUFFIXES

_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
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
            raise InputError(
                f"there is no {' or '.join(lacking)} table; give two files, or a folder or "
                "workbook with files or sheets named 'abundance' and 'catch'",
                source,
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
        place = " and ".join(dict.fromkeys(str(path) for path in (abundance, catch) if path))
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
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"the folder cannot be read: {error.strerror}", folder) from None
    for path in paths:
        part = meaning(path.stem, _SYNONYMS)
        hidden = path.name.startswith((".", "~"))
        if part in _PARTS and path.suffix.casefold() in _SUFFIXES and not hidden:
            found.setdefault(str(part), []).append(path)
    return found


def _from_folder(folder: Path, log: Log) -> dict[str, AgeTable]:
    tables = {}
    for part, paths in _files(folder).items():
        if len(paths) > 1:
            both = " and ".join(path.name for path in paths[:2])
            raise InputError(f"{both} could each be the {_PARTS[part]} table; keep one", folder)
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
    sheet = choose_sheet(sheets, (_PARTS[part], part, *_SYNONYMS[part]), is_age_table, log)
    if part == "weight" and not is_age_table(sheet) and has_column(sheet, "age"):
        # One weight for each age, which then holds in every year.
        table = read_table(sheet, log, "age", synonyms=_SYNONYMS)
        ages = table.ages()
        return from_cells([0] * len(ages), ages, np.asarray(table.numbers("weight")))
    return read_age_table(sheet, log, value=part)
