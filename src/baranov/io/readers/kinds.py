"""Which kind of data a path holds."""

from collections import Counter
from dataclasses import replace
from enum import StrEnum
from pathlib import Path

from baranov import messages as msg
from baranov.errors import InputError, refusal
from baranov.io.formats.lowestoft.index import is_index_file
from baranov.io.formats.lowestoft.lines import File
from baranov.io.formats.lowestoft.surveys import is_survey_file
from baranov.io.formats.lowestoft.tables import is_lowestoft_table
from baranov.io.formats.rfit import is_r_file
from baranov.io.readers.cohorts import looks_like_cohorts
from baranov.io.readers.data_limited.history import has_advice
from baranov.io.readers.data_limited.one_series import holds_catches_alone, holds_survey_biomass
from baranov.io.readers.data_limited.seasons import has_periods
from baranov.io.readers.inland import looks_like_inland
from baranov.io.readers.inputs import Input
from baranov.io.readers.series import Series
from baranov.io.readers.series_tables import columns_of, is_series
from baranov.io.readers.stock.find import data_files, has_biology, holds_stock, workbook_claims
from baranov.io.readers.stock.foreign import is_foreign
from baranov.io.readers.timed import is_timed
from baranov.io.results.format import MAIN_FILE
from baranov.io.tables.age_tables import is_age_table, is_long
from baranov.io.tables.blocks import LONGEST_LAID_OUT, blocks_of
from baranov.io.tables.layout import has_column
from baranov.io.tables.length_tables import holds_lengths
from baranov.io.tables.roles import Role, part_named
from baranov.io.tables.sheets import Sheet
from baranov.io.tables.workbooks import is_workbook
from baranov.io.text.files import Location, Log, read_bytes, reading_once
from baranov.io.text.folders import entries_of, is_readme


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


_OF_STOCK = {role.value for role in Role} - {Role.NATURAL_MORTALITY}
_SS3 = ("starter.ss", "ss_summary.sso", "report.sso")


@reading_once()
def kind_of(source: Location) -> tuple[Kind, Path]:
    """The kind, and what to give its reader: a folder with one table stands for that table."""
    path = Path(source)
    if not path.exists():
        raise refusal("no-such-path", path)
    given = Input.of(path)
    data, log = given.path, given.log
    if kind := _stated_kind(given):
        return kind, path
    if not data.is_dir():
        return _file_kind(given, path), path
    if not log.stated.tables and (holds_stock(data, log) or is_foreign(data)):
        return Kind.STOCK, path
    if looks_like_cohorts(path):
        return Kind.COHORTS, path
    if (data / MAIN_FILE).exists():
        raise refusal("is-result-folder", data)
    if any(file.name.casefold() in _SS3 for file in entries_of(data)):
        raise refusal("stock-synthesis", data)
    tables = [file for file in data_files(data) if not is_readme(file) and file.is_file()]
    is_sole = len(tables) == 1 and tables[0].suffix
    if only := given.only_table() or (tables[0] if is_sole and not given.files() else None):
        path = only if log.stated.file is None else path
        return _file_kind(replace(given, path=only), path), path
    blocks = given.blocks() if given.files() else []
    # Several workbooks of several tables each are several inputs, such as the templates.
    if sum(count > 1 for count in Counter(b.file for b in blocks if b.name).values()) > 2:
        raise refusal("no-one-data-set", data, kinds=msg.note("kinds-of-data"))
    if sum(is_age_table(b) and not is_series(b) and not holds_lengths(b) for b in blocks) > 2:
        return Kind.STOCK, path
    if kind := _kind_by_time(given, blocks):
        return kind, path
    raise refusal("no-one-data-set", data, kinds=msg.note("kinds-of-data"))


def _stated_kind(given: Input) -> Kind | None:
    """Roles that only one kind of data has decide, whatever the files look like."""
    stated = given.log.stated
    roles = set() if stated.is_shared else {r.partition(" (")[0] for r in stated.roles.values()}
    if "abundance" in roles and not given.listed:
        return Kind.COHORTS
    if given.listed or (roles & _OF_STOCK and given.path.is_dir()):
        return Kind.STOCK
    if {"number", "weight"} <= roles and "length" not in roles:
        return Kind.INLAND
    if roles & {"lengths", "fish"} or ("index" in roles and roles & {"catch", "landings"}):
        return _kind_by_time(given, given.blocks())
    return None


def _file_kind(given: Input, source: Path) -> Kind:
    """``source`` is what the user gave, which may be a TOML file that names the file."""
    path, log = given.path, given.log
    if path.suffix.casefold() in (".ss", ".sso", ".ss_new"):
        raise refusal("stock-synthesis", path)
    if is_foreign(path) or _is_lowestoft_index(path, log):
        return Kind.STOCK
    sheets, blocks = given.sheets(), given.blocks()
    if len(blocks) == 1 and holds_lengths(blocks[0]) and not is_timed(blocks[0]):
        return Kind.LENGTHS
    by_age = any(is_age_table(b) or has_column(b, "age") for b in blocks if not is_series(b))
    if (by_age or len(sheets) > 1 or any(map(is_long, blocks))) and _is_stock(sheets, log):
        return Kind.STOCK
    if (by_age or len(blocks) > 1) and looks_like_cohorts(source if source.is_file() else path):
        return Kind.COHORTS
    if not any(map(holds_lengths, blocks)) and looks_like_inland(source):
        return Kind.INLAND
    if kind := _kind_by_time(given, blocks):
        return kind
    if len(blocks[0].rows) == len(blocks) == 1:
        raise blocks[0].error("no-data-under-header", blocks[0].rows[0][0].line)
    if any(map(is_age_table, blocks)):
        raise refusal("one-age-table", path)
    if any(has_column(block, "age") for block in blocks):
        return Kind.INLAND
    raise refusal("no-year-or-age", path, kinds=msg.note("kinds-of-data"))


def _kind_by_time(given: Input, blocks: list[Sheet]) -> Kind | None:
    """Of catch, indices, advice and lengths, the kind that loses none of those given."""
    has_lengths = any(map(holds_lengths, blocks))
    if not has_lengths and any(map(has_periods, blocks)):
        return Kind.SEASONS
    if any(map(is_timed, blocks)):
        return Kind.TIMED
    if not any(is_series(block) and not is_long(block) for block in blocks):
        return Kind.LENGTHS if has_lengths else None
    columns = columns_of(trial := given.trial())
    if has_lengths or has_advice(columns):
        return Kind.HISTORY
    series = Series.of(trial, columns)
    if series.needs_times:
        return Kind.TIMED
    if holds_catches_alone(series.found):
        return Kind.CATCHES
    return Kind.SURVEY if holds_survey_biomass(series.found) else Kind.SERIES


def _is_lowestoft_index(path: Path, log: Log) -> bool:
    """Any other Lowestoft file is refused."""
    raw = read_bytes(path)
    if is_r_file(path) or is_workbook(raw) or raw.count(b"\n") > 4 * LONGEST_LAID_OUT:
        return False
    if is_index_file(file := File.read(path, Log())):
        return True
    if (is_lowestoft_table(file) or is_survey_file(file)) and not _has_header(path, log):
        raise refusal("one-file-of-stock", path)
    return False


def _has_header(path: Path, log: Log) -> bool:
    """Whole numbers under a header may look like the first lines of a Lowestoft file."""
    block = Input(path, log).blocks()[0]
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
