"""What ``[inputs]`` can state, and of what: for a form that offers the choices."""

from collections.abc import Iterator
from pathlib import Path

from baranov.errors import InputError
from baranov.io.formats.lowestoft.lines import File
from baranov.io.formats.lowestoft.surveys import is_survey_file
from baranov.io.formats.lowestoft.tables import header_start
from baranov.io.readers.kinds import Kind
from baranov.io.readers.stock.find import data_files
from baranov.io.tables.axes import key_of
from baranov.io.tables.blocks import blocks_of, captions
from baranov.io.tables.roles import Role
from baranov.io.tables.sheets import read_sheets
from baranov.io.tables.workbooks import is_workbook
from baranov.io.text.files import Location, Log, read_bytes
from baranov.io.text.stated import IGNORE

UNITS = (
    *("single fish", "thousands", "millions", "billions", "g", "kg", "tonnes", "thousand tonnes"),
    *("share", "percent", "instantaneous"),
)

_ROLES = {
    Kind.STOCK: tuple(role.value for role in Role if role is not Role.DERIVED),
    Kind.SERIES: ("catch", "index", "effort"),
    Kind.COHORTS: ("abundance", "catch", "weight"),
    Kind.INLAND: ("number", "weight", "total_mortality", "natural_mortality"),
}


def roles_for(kind: Kind) -> tuple[str, ...]:
    return (*_ROLES.get(kind, ()), "year", "age", IGNORE)


def names_in(source: Location) -> list[str]:
    """The files, sheets, titles and headings of an input, whether or not it can be used."""
    path = Path(source)
    files = data_files(path) if path.is_dir() else [path]
    names = [file.name for file in files if len(files) > 1]
    return list(dict.fromkeys([*names, *(name for file in files for name in _within(file))]))


def _within(file: Path) -> Iterator[str]:
    try:
        lines = None if is_workbook(read_bytes(file)) else File.read(file, Log())
        if lines and (header_start(lines) is not None or is_survey_file(lines)):
            return
        for sheet in read_sheets(file, Log()):
            for block in blocks_of(sheet):
                yield from [key_of(block)] * bool(block.name or block.is_one_of_several)
                yield from captions(block).corner
    except InputError:
        return
