"""A stock from a folder, an index file, a workbook or a TOML file that names its inputs."""

from dataclasses import replace
from pathlib import Path

from baranov import messages as msg
from baranov.data.stock import Stock
from baranov.errors import refusal
from baranov.io.formats.admb import read_admb
from baranov.io.formats.lowestoft.index import is_index_file
from baranov.io.formats.lowestoft.lines import File
from baranov.io.formats.projects import usable_configurations
from baranov.io.formats.rfit import is_r_file
from baranov.io.readers.inputs import Input
from baranov.io.readers.settings import input_path
from baranov.io.readers.stock import find
from baranov.io.readers.stock.assemble import assemble
from baranov.io.readers.stock.declared import as_declared, pooled
from baranov.io.readers.stock.foreign import is_foreign, read_foreign
from baranov.io.tables.numbers import number_text
from baranov.io.tables.roles import Parts, Role, Source, notice, part_named, short_name
from baranov.io.tables.sheets import Cell, Sheet, read_sheets
from baranov.io.tables.workbooks import is_workbook
from baranov.io.text.files import Location, Log, located, read_bytes
from baranov.io.text.stated import KEYS


def read_stock(path: Location) -> Stock:
    given = Input.of(path)
    with located(path):
        if _is_foreign(given):
            stock = read_foreign(given.path, _foreign_surveys(given), given.log)
        else:
            stock = assemble(*_named_parts(given), given.log)
        given.log.require_statements_met()
        notices = dict.fromkeys((*stock.origin.notices, *given.log.notices))
        stock = replace(stock, origin=replace(stock.origin, notices=tuple(notices)))
        return _as_configured(as_declared(stock, given.log.stated), given)


def stock_parts(path: Location, log: Log) -> tuple[str, Parts]:
    """A stock's name and its files or sheets. The log learns what ``[inputs]`` states."""
    given = Input.of(path)
    log.stated = given.log.stated
    log.checksums |= given.log.checksums
    return _named_parts(replace(given, log=log))


def _as_configured(stock: Stock, given: Input) -> Stock:
    """SAM's first version took its plus group from the configuration, and pooled the data to it."""
    stated = given.log.stated
    files = usable_configurations(given.path) if given.path.is_dir() else []
    files = [path for path in files if stated.peek(path.name) is None]
    blocks = read_admb(files[0]) if len(files) == 1 else None
    if blocks is None or stated.plus_group is not None or not blocks["maxAgePlusGroup"][0][0]:
        return stock
    age, last = int(blocks["maxAge"][0][0]), stock.ages[-1]
    text = msg.caveat("plus-group-of-configuration", age=age, last=last, name=files[0].name)
    return pooled(stock, age, text) if age < last else stock


def _is_foreign(given: Input) -> bool:
    path = given.path
    is_own = path.is_dir() and (given.listed or find.holds_stock(path, given.log))
    return not is_own and path.exists() and is_foreign(path)


def _foreign_surveys(given: Input) -> Path | None:
    """The only table that can be named beside another program's stock."""
    toml = given.log.stated.file or given.path
    for key, _ in given.listed:
        if key != Role.SURVEYS:
            raise given.no_such_key(key, "stock", "data", Role.SURVEYS, "closed", "components")
    return next((input_path(toml, key, entry) for key, entry in given.listed), None)


def _parts(given: Input) -> Parts:
    path, log = given.path, given.log
    if path.is_dir():
        if find.holds_stock(path, log) or (only := given.only_table()) is None:
            return find.folder_parts(path, log)
        path = only
    if not path.exists():
        raise refusal("no-such-path", path)
    if is_r_file(path) or is_workbook(read_bytes(path)):
        return find.workbook_parts(replace(given, path=path).sheets(), log)
    file = File.read(path, log)
    if is_index_file(file):
        find.account_for_configurations(path.parent, log)
        return find.index_parts(file)
    parts = find.workbook_parts(read_sheets(path, log), log)
    if not find.has_biology(parts):
        raise refusal("not-a-stock", path)
    return parts


def _source(toml: Path, key: str, written: object, log: Log) -> Source:
    """A file, or one value for all years and ages."""
    if isinstance(written, int | float) and not isinstance(written, bool):
        row = (Cell(key, 1), Cell(number_text(written), 1, float(written)))
        return Sheet(toml, "", (row,), stated=log.stated)
    path = input_path(toml, key, written)
    log.stated.named_files.add(path.resolve())
    return path


def _named_parts(given: Input) -> tuple[str, Parts]:
    """The parts of the data, replaced by those that ``[inputs]`` names one by one."""
    path, toml = given.path, given.log.stated.file or given.path
    listed: Parts = {}
    for key, entry in given.listed:
        part = part_named(key)
        if part is None or part[1]:
            raise given.no_such_key(key, "stock", "data", *KEYS, *Role)
        if isinstance(entry, list):
            entry = {str(number): written for number, written in enumerate(entry, 1)}
        for fleet, written in entry.items() if isinstance(entry, dict) else [("", entry)]:
            listed[part[0], fleet] = _source(toml, key, written, given.log)
    roles = {role for role, _ in listed}
    stands_alone = not given.has_data_key and roles & {Role.CATCH, Role.LANDINGS}
    found = {} if stands_alone else _parts(given)
    for (role, _), source in found.items():
        is_named = isinstance(source, Path) and source.resolve() in given.log.stated.named_files
        if role in roles and not is_named:
            name = short_name(next(entry for part, entry in listed.items() if part[0] is role))
            notice(msg.note("other-file-read", name=name), source, given.log)
    parts = {part: source for part, source in found.items() if part[0] not in roles} | listed
    return given.name or (path.resolve().name if path.is_dir() else path.stem), parts
