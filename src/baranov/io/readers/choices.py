"""What ``[inputs]`` can state, and of what: for a draft, and a form with lists to choose from."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from baranov.errors import InputError
from baranov.io.formats.lowestoft.lines import File
from baranov.io.formats.lowestoft.surveys import is_survey_file
from baranov.io.formats.lowestoft.tables import is_lowestoft_table
from baranov.io.formats.rfit import is_r_file
from baranov.io.readers.data_limited.history import has_advice, history_role
from baranov.io.readers.inputs import Input, sheets_in
from baranov.io.readers.kinds import Kind
from baranov.io.readers.series_columns import ROLES, Column, Use, by_words
from baranov.io.readers.series_details import marked
from baranov.io.readers.series_tables import is_series
from baranov.io.readers.series_times import table_by_time, telling_column
from baranov.io.readers.stock.find import data_files
from baranov.io.readers.timed import is_timed
from baranov.io.tables.age_tables import is_age_table, is_long
from baranov.io.tables.blocks import blocks_of, key_of
from baranov.io.tables.headers import Topic, meaning, topics
from baranov.io.tables.headings import header_of, with_headings
from baranov.io.tables.layout import read_table
from baranov.io.tables.length_tables import ROLES as LENGTH_ROLES
from baranov.io.tables.length_tables import holds_lengths, stocks_in
from baranov.io.tables.numbers import excerpt, is_missing, is_number
from baranov.io.tables.roles import Role, part_named, role_in, role_of_file
from baranov.io.tables.sheets import Row, Sheet
from baranov.io.tables.table import Table, is_label
from baranov.io.tables.workbooks import is_workbook
from baranov.io.text.files import Location, Log, read_bytes, reading_once
from baranov.io.text.folders import is_readme
from baranov.io.text.stated import IGNORE, Stated

UNITS = (
    *("single fish", "thousands", "millions", "billions", "g", "kg", "tonnes", "thousand tonnes"),
    *("share", "percent", "instantaneous"),
)

_LARGEST_LOWESTOFT = 300_000
_ROLES = {
    Kind.STOCK: tuple(role.value for role in Role if role is not Role.DERIVED),
    **dict.fromkeys((Kind.SERIES, Kind.TIMED, Kind.CATCHES, Kind.SURVEY), ROLES[1:]),
    Kind.HISTORY: (*ROLES[1:], *LENGTH_ROLES[:-1]),
    Kind.LENGTHS: LENGTH_ROLES,
    Kind.COHORTS: ("abundance", "catch", "weight"),
    Kind.INLAND: ("number", "weight", "total_mortality", "natural_mortality"),
}


def roles_for(kind: Kind) -> tuple[str, ...]:
    return (*_ROLES.get(kind, ()), "year", "age", IGNORE)


@dataclass(frozen=True)
class Listed:
    """A table of an input, whether or not it can be used. A guess is empty where there is none.

    Attributes:
        label: The name of its sheet or file, which it may share with other tables.
        role: The guess for it as a whole.
        columns: The guess for each heading; none for a table by age, which is one quantity.
        values: The first of each column.
        stocks: The heading and the values of a column that tells several stocks apart.
    """

    name: str
    role: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, str] = field(default_factory=dict)
    stocks: tuple[str, ...] = ()
    label: str = ""

    def key(self, heading: str, tables: Sequence["Listed"]) -> str:
        """By which ``[inputs]`` names a column."""
        return f"{self.label}: {heading}" if len(tables) > 1 else heading


@reading_once()
def tables_in(source: Location, *, every: bool = False) -> list[Listed]:
    """With ``every``, also the tables and rows that ``[inputs]`` passes over."""
    given = Input.of(source)
    stated = Stated(encoding=given.log.stated.encoding) if every else given.log.stated
    given = replace(given, log=Log(stated))
    others = data_files(given.path) if given.path.is_dir() and not stated.tables else []
    files = dict.fromkeys([*given.files(), *(f for f in others if f.suffix and f.is_file())])
    return [table for file in files if not is_readme(file) for table in _within(file, given)]


def _within(file: Path, given: Input) -> Iterator[Listed]:
    try:
        raw = read_bytes(file)
        is_text = not (is_r_file(file) or is_workbook(raw)) and len(raw) < _LARGEST_LOWESTOFT
        lines = File.read(file, Log()) if is_text else None
        if lines and (is_lowestoft_table(lines) or is_survey_file(lines)):
            yield Listed(file.name, _role_of(file.stem))
            return
        for sheet in filter(given.names, sheets_in(file, given.log)):
            yield from map(_listed, blocks_of(sheet))
    except InputError:
        yield Listed(file.name)


def _role_of(name: str) -> str:
    role = (part_named(name) or (None,))[0] or role_in(name) or role_of_file(name)
    return role.value if role else ""


def _listed(block: Sheet) -> Listed:
    name, is_lengths = key_of(block), holds_lengths(block) and not is_timed(block)
    by_age = is_age_table(block) and not (is_long(block) or is_lengths or is_timed(block))
    if is_series(block):
        with suppress(InputError):
            table = table_by_time(block, Log(block.stated))
            return _with_guesses(_with_columns(block, table.header, table.rows), table)
    elif by_age:
        return Listed(name, _role_of(block.name.rpartition("$")[2] or block.file.stem))
    headed = with_headings(block)
    listed = _with_columns(block, headed.rows[top := header_of(headed)], headed.rows[top + 1 :])
    if is_lengths:
        listed = replace(listed, role="lengths")
        with suppress(InputError):
            return replace(listed, stocks=stocks_in(read_table(block, Log(block.stated))))
    return listed


def _with_columns(block: Sheet, header: Row, rows: Sequence[Row]) -> Listed:
    values = {}
    for j, cell in enumerate(header):
        texts = [r[j].text for r in rows[:200] if j < len(r) and not is_missing(r[j].text)]
        if cell.text and not is_label(cell.text):
            values[cell.text] = ", ".join(map(excerpt, texts[:3]))
    return Listed(key_of(block), "", dict.fromkeys(values, ""), values, label=block.label)


def _with_guesses(listed: Listed, table: Table) -> Listed:
    """Of several catches only the likeliest is one, since those that are stated are added up."""
    columns = [Column(name, "", table, i, {}) for i, name in enumerate(table.headings)]
    numeric = [c for c in columns if any(map(is_number, table.texts(c.position)[:500]))]
    uses = {c.name: by_words(c, columns, Log()) for c in numeric if not marked(c.name)}
    guesses = {name: use.value for name, use in uses.items() if use in (Use.INDEX, Use.EFFORT)}
    catches = [name for name, use in uses.items() if use is Use.CATCH]
    catches.sort(key=lambda name: (Topic.TOTAL not in topics(name), meaning(name) != "catch"))
    guesses |= dict.fromkeys(catches[:1], "catch")
    if has_advice(numeric):
        guesses = {name: role for name, role in guesses.items() if role != "catch"}
        guesses |= {c.name: key for c in numeric if (key := history_role(c)) in ROLES[2:]}
    guesses |= {name: "" for name in guesses if name.casefold().startswith("time")}
    year = table.headings[table.meanings.index("year")]
    if table.meanings.count("year") == 1 and meaning(year) == "year":
        guesses[year] = "year"
    if (at := telling_column(table)) is not None and table.meanings[at] not in ("fleet", "age"):
        listed = replace(listed, stocks=(table.headings[at], *dict.fromkeys(table.texts(at))))
    return replace(listed, columns={name: guesses.get(name, "") for name in listed.columns})
