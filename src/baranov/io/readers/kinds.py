"""Which kind of data a path holds."""

from enum import StrEnum
from pathlib import Path

from baranov import messages as msg
from baranov.errors import InputError, refusal
from baranov.io.formats.lowestoft.index import is_index_file
from baranov.io.formats.lowestoft.lines import File
from baranov.io.formats.lowestoft.surveys import is_survey_file
from baranov.io.formats.lowestoft.tables import header_start
from baranov.io.readers.cohorts import looks_like_cohorts
from baranov.io.readers.data_limited.kinds import holds_history, holds_only_lengths
from baranov.io.readers.data_limited.one_series import holds_catches_alone, holds_survey_biomass
from baranov.io.readers.data_limited.seasons import has_periods
from baranov.io.readers.inland import looks_like_inland
from baranov.io.readers.inputs import Input
from baranov.io.readers.series import has_yearly_catch, is_series
from baranov.io.readers.stock.find import data_files, has_biology, holds_stock, workbook_claims
from baranov.io.readers.stock.foreign import is_foreign
from baranov.io.readers.timed import is_timed
from baranov.io.results.format import MAIN_FILE
from baranov.io.tables.age_tables import is_age_table, is_long
from baranov.io.tables.blocks import blocks_of, read_blocks
from baranov.io.tables.layout import has_column
from baranov.io.tables.roles import Role, part_named
from baranov.io.tables.sheets import Sheet, read_sheets
from baranov.io.tables.workbooks import is_workbook
from baranov.io.text.files import Location, Log, read_bytes
from baranov.io.text.folders import is_readme


class Kind(StrEnum):
    """The values are keys of `baranov.registry.DATA`."""

    STOCK = "Stock"
    SERIES = "CatchSeries"
    TIMED = "TimedSeries"
    COHORTS = "CohortData"
    INLAND = "InlandStock"
    LENGTHS = "LengthFrequencies"
    HISTORY = "CatchHistory"
    CATCHES = "Catches"
    SURVEY = "SurveyBiomass"
    SEASONS = "SeasonCatches"


def kind_of(source: Location) -> tuple[Kind, Path]:
    """The kind, and what to give its reader: a folder with one table stands for that table."""
    path = Path(source)
    if not path.exists():
        raise refusal("no-such-path", path)
    given = Input.of(path)
    data, log = given.path, given.log
    if given.listed:
        return Kind.STOCK, path
    if not data.is_dir():
        return _file_kind(data, path, log), path
    if holds_stock(data, log) or is_foreign(data):
        return Kind.STOCK, path
    if looks_like_cohorts(path):
        return Kind.COHORTS, path
    if (data / MAIN_FILE).exists():
        raise refusal("is-result-folder", data)
    if holds_history(data):
        return Kind.HISTORY, path
    tables = [file for file in data_files(data) if not is_readme(file) and file.is_file()]
    if only := given.only_table() or (tables[0] if len(tables) == 1 else None):
        path = only if log.stated.file is None else path
        return _file_kind(only, path, log), path
    raise refusal("no-one-data-set", data, kinds=msg.note("kinds-of-data"))


def _file_kind(path: Path, source: Path, log: Log) -> Kind:
    """``source`` is what the user gave, which may be a TOML file that names ``path``."""
    if is_foreign(path):
        return Kind.STOCK
    if not is_workbook(read_bytes(path)):
        file = File.read(path, Log())
        if is_index_file(file):
            return Kind.STOCK
        is_lowestoft = header_start(file) is not None or is_survey_file(file)
        if is_lowestoft and not _has_header(path, log):
            raise refusal("one-file-of-stock", path)
    sheets = read_sheets(path, log)
    if _is_stock(sheets, log):
        return Kind.STOCK
    if any(map(has_periods, sheets)):
        return Kind.SEASONS
    if looks_like_cohorts(source if source.is_file() else path):
        return Kind.COHORTS
    if holds_history(path):
        return Kind.HISTORY
    blocks = read_blocks(path, log)
    if holds_only_lengths(path) and not any(map(has_yearly_catch, blocks)):
        return Kind.LENGTHS
    if looks_like_inland(source):
        return Kind.INLAND
    if any(map(is_timed, sheets)):
        return Kind.TIMED
    kind = _by_axes(blocks, path)
    return _yearly_kind(source) if kind is Kind.SERIES else kind


def _yearly_kind(source: Path) -> Kind:
    if holds_catches_alone(source):
        return Kind.CATCHES
    return Kind.SURVEY if holds_survey_biomass(source) else Kind.SERIES


def _by_axes(blocks: list[Sheet], path: Path) -> Kind:
    if any(is_series(block) and not is_long(block) for block in blocks):
        return Kind.SERIES
    if any(map(is_age_table, blocks)):
        raise refusal("one-age-table", path)
    if any(has_column(block, "age") for block in blocks):
        return Kind.INLAND
    raise refusal("no-year-or-age", path, kinds=msg.note("kinds-of-data"))


def _has_header(path: Path, log: Log) -> bool:
    """Whole numbers under a header may look like the first lines of a Lowestoft file."""
    block = read_blocks(path, log)[0]
    return block.separator != " " and has_column(block, "year") and has_column(block, "catch")


def _is_stock(sheets: list[Sheet], log: Log) -> bool:
    """A table for a TAC may have columns of biology too, but it has no catch at age."""
    if has_biology(part for sheet in sheets if (part := part_named(sheet.name))):
        return True
    try:
        parts = [claim.part for claim in workbook_claims(sheets, log) if claim.part]
    except InputError:  # Roles of another kind of data are stated.
        return False
    by_year = any(is_age_table(block) for sheet in sheets for block in blocks_of(sheet))
    fishing = (Role.CATCH, Role.LANDINGS, Role.REPORTED_CATCH, Role.FISHING_MORTALITY)
    return has_biology(parts) and by_year and any(role in fishing for role, _ in parts)
