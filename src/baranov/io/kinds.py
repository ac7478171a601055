"""Which kind of data a path holds."""

from enum import StrEnum
from pathlib import Path

from baranov import messages as msg
from baranov.errors import refusal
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


class Kind(StrEnum):
    STOCK = "stock at age"
    SERIES = "catch and indices"
    COHORTS = "abundance and catch at age"
    INLAND = "inland stock"


def kind_of(source: Location) -> tuple[Kind, Path]:
    """The kind, and where it is: a folder with just one table stands for that table."""
    path = Path(source)
    if not path.exists():
        raise refusal("no-such-path", path)
    if not path.is_dir():
        return _file_kind(path), path
    if holds_stock(path) or inputs_file(path):
        return Kind.STOCK, path
    if looks_like_cohorts(path):
        return Kind.COHORTS, path
    if (path / MAIN_FILE).exists():
        raise refusal("is-result-folder", path)
    tables = [file for file in data_files(path) if not is_readme(file)]
    if len(tables) == 1 and tables[0].is_file():
        return _file_kind(tables[0]), tables[0]
    raise refusal("no-one-data-set", path, kinds=msg.note("kinds-of-data"))


def _file_kind(path: Path) -> Kind:
    if is_r_file(path) or path.suffix.casefold() == ".toml":
        return Kind.STOCK
    if not is_workbook(read_bytes(path)):
        file = File.read(path, Log())
        if is_index_file(file):
            return Kind.STOCK
        if header_start(file) is not None or is_survey_file(file):
            raise refusal("one-file-of-stock", path)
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
        raise refusal("one-age-table", path)
    if any(has_column(sheet, "age") for sheet in sheets):
        return Kind.INLAND
    raise refusal("no-year-or-age", path, kinds=msg.note("kinds-of-data"))


def _is_series(sheet: Sheet) -> bool:
    """Indices may be headed by numbers, like ages; then the column of catch tells."""
    by_age = is_long(sheet) or (is_age_table(sheet) and not has_column(sheet, "catch"))
    return has_column(sheet, "year") and not by_age
