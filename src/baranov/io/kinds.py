"""Which kind of data a path holds."""

from enum import StrEnum
from pathlib import Path

from baranov.errors import InputError
from baranov.io.age_tables import is_age_table, is_long
from baranov.io.cohorts import looks_like_cohorts
from baranov.io.folders import is_readme
from baranov.io.inland import looks_like_inland
from baranov.io.layout import has_column
from baranov.io.lowestoft.index import is_index_file
from baranov.io.lowestoft.lines import File
from baranov.io.lowestoft.surveys import is_survey_file
from baranov.io.lowestoft.tables import header_start
from baranov.io.results.format import MAIN_FILE
from baranov.io.rfit import is_r_file
from baranov.io.settings import inputs_file
from baranov.io.sheets import Sheet, read_sheets
from baranov.io.stock.find import data_files, has_biology, holds_stock, sheet_part
from baranov.io.text import Location, Log, read_bytes
from baranov.io.workbooks import is_workbook

_KINDS = (
    "catch, surveys and biology at age (a folder, an index file or a workbook); a table of year, "
    "catch and indices; abundance and catch by year and age (a folder or a workbook); or a table "
    "of age, number, weight and total mortality"
)


class Kind(StrEnum):
    STOCK = "stock at age"
    SERIES = "catch and indices"
    COHORTS = "abundance and catch at age"
    INLAND = "inland stock"


def kind_of(source: Location) -> tuple[Kind, Path]:
    """The kind, and where it is: a folder with just one table stands for that table."""
    path = Path(source)
    if not path.exists():
        raise InputError("there is no such file or folder", path)
    if not path.is_dir():
        return _file_kind(path), path
    if holds_stock(path) or inputs_file(path):
        return Kind.STOCK, path
    if looks_like_cohorts(path):
        return Kind.COHORTS, path
    if (path / MAIN_FILE).exists():
        raise InputError("this is a result folder; give the data that it was made from", path)
    tables = [file for file in data_files(path) if not is_readme(file)]
    if len(tables) == 1 and tables[0].is_file():
        return _file_kind(tables[0]), tables[0]
    raise InputError(f"no one set of data was found; give one of these: {_KINDS}", path)


def _file_kind(path: Path) -> Kind:
    if is_r_file(path) or path.suffix.casefold() == ".toml":
        return Kind.STOCK
    if not is_workbook(read_bytes(path)):
        file = File.read(path, Log())
        if is_index_file(file):
            return Kind.STOCK
        if header_start(file) is not None or is_survey_file(file):
            raise InputError("this is one file of a stock; give its folder or index file", path)
    sheets = read_sheets(path, Log())
    if has_biology(part for sheet in sheets if sheet.name and (part := sheet_part(sheet))):
        return Kind.STOCK
    if looks_like_cohorts(path):
        return Kind.COHORTS
    if looks_like_inland(path):
        return Kind.INLAND
    if any(map(_is_series, sheets)):
        return Kind.SERIES
    if any(is_age_table(sheet) for sheet in sheets):
        cause = "one table by year and age is not enough; give the folder or workbook with them all"
        raise InputError(cause, path)
    if any(has_column(sheet, "age") for sheet in sheets):
        return Kind.INLAND
    raise InputError(f"no header with 'year' or 'age' was found; give one of these: {_KINDS}", path)


def _is_series(sheet: Sheet) -> bool:
    """Indices may be headed by numbers, like ages; then the column of catch tells."""
    by_age = is_long(sheet) or (is_age_table(sheet) and not has_column(sheet, "catch"))
    return has_column(sheet, "year") and not by_age
