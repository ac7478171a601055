"""A stock from a folder, an index file, a workbook or a TOML file that names its inputs."""

from pathlib import Path
from typing import Any

from baranov.data.stock import Stock
from baranov.errors import InputError, refusal
from baranov.io.lowestoft.index import is_index_file
from baranov.io.lowestoft.lines import File
from baranov.io.rfit import is_r_file
from baranov.io.settings import INPUTS, input_path, inputs_file, inputs_of
from baranov.io.sheets import read_sheets
from baranov.io.stock.assemble import assemble
from baranov.io.stock.find import folder_parts, index_parts, workbook_parts
from baranov.io.stock.parts import Parts, Role, part_named
from baranov.io.text import Location, Log, read_bytes
from baranov.io.workbooks import is_workbook


def read_stock(path: Location) -> Stock:
    path, log = Path(path), Log()
    if is_r_file(path):
        from baranov.io.rfit.fit import read_rfit

        return read_rfit(path).stock
    try:
        if path.suffix.casefold() == ".toml" and not path.is_dir():
            name, parts = _listed(path, path.stem, log)
        elif path.is_dir() and (listing := inputs_file(path)):
            name, parts = _listed(listing, _name(path), log)
        else:
            name, parts = _name(path), _parts(path, log)
        return assemble(name, parts, log)
    except InputError as error:
        raise (error if error.file else InputError(error.cause, path)) from None


def _name(path: Path) -> str:
    return path.resolve().name if path.is_dir() else path.stem


def _parts(path: Path, log: Log) -> Parts:
    if path.is_dir():
        return folder_parts(path, log)
    if not path.exists():
        raise refusal("no-such-path", path)
    if is_workbook(read_bytes(path)):
        return workbook_parts(read_sheets(path, log), log)
    file = File.read(path, log)
    if not is_index_file(file):
        raise refusal("not-a-stock", path)
    return index_parts(file)


def _listed(path: Path, name: str, log: Log) -> tuple[str, Parts]:
    """The parts of ``stock``, if that key is given, replaced by those named one by one."""
    inputs = inputs_of(path, log)
    name = inputs.pop("name", name)
    if not isinstance(name, str):
        raise refusal("name-not-text", path)
    parts = _parts(input_path(path, "stock", inputs.pop("stock")), log) if "stock" in inputs else {}
    for key, entry in inputs.items():
        part = part_named(key)
        if part is None or part[1]:
            known = ", ".join(("name", "stock", *Role))
            raise refusal("no-such-input", path, section=INPUTS, key=key, known=known)
        parts = {known: source for known, source in parts.items() if known[0] is not part[0]}
        for fleet, written in _by_fleet(entry).items():
            parts[part[0], fleet] = input_path(path, key, written)
    return name, parts


def _by_fleet(entry: Any) -> dict[str, Any]:
    if isinstance(entry, list):
        return {str(number): written for number, written in enumerate(entry, 1)}
    return entry if isinstance(entry, dict) else {"": entry}
