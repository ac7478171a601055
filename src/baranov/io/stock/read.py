"""A stock from a folder, an index file, a workbook or a TOML file that names its inputs."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from baranov.data.fleet import Fleet, FleetKind
from baranov.data.stock import Stock
from baranov.errors import InputError, refusal
from baranov.io.inputs import Input
from baranov.io.lowestoft.index import is_index_file
from baranov.io.lowestoft.lines import File
from baranov.io.numbers import quoted
from baranov.io.rfit import is_r_file
from baranov.io.settings import INPUTS, input_path
from baranov.io.sheets import read_sheets
from baranov.io.stated import KEYS, Stated
from baranov.io.stock.assemble import assemble
from baranov.io.stock.find import folder_parts, index_parts, workbook_parts
from baranov.io.stock.parts import Parts, Role, part_named
from baranov.io.text import Location, Log, read_bytes
from baranov.io.workbooks import is_workbook


def read_stock(path: Location) -> Stock:
    given = Input.of(path)
    try:
        if is_r_file(given.path):
            from baranov.io.rfit.fit import read_rfit

            stock = read_rfit(given.path).stock
        else:
            stock = assemble(*_named_parts(given), given.log)
        given.log.stated.require_met()
        return _as_declared(stock, given.log.stated)
    except InputError as error:
        raise (error if error.file else InputError(error.cause, path)) from None


def stock_parts(path: Location, log: Log) -> tuple[str, Parts]:
    """A stock's name and its files or sheets. The log learns what ``[inputs]`` states."""
    given = Input.of(path)
    log.stated = given.log.stated
    log.checksums |= given.log.checksums
    return _named_parts(replace(given, log=log))


def _as_declared(stock: Stock, stated: Stated) -> Stock:
    """With the closed years and the component surveys of ``[inputs]``."""
    fleets = {fleet.name: fleet for fleet in stock.fleets}
    for name, years in stated.closed.items():
        fleet = _fleet_named(name, stock.catch_fleets, "closed", stated)
        fleets[fleet.name] = replace(fleet, closed=years)
    for name in stated.components:
        fleet = _fleet_named(name, stock.surveys, "components", stated)
        periods = replace(fleet.observations, first_age=0)
        fleets[fleet.name] = replace(fleet, kind=FleetKind.COMPONENT, observations=periods)
    is_changed = stated.closed or stated.components
    return replace(stock, fleets=tuple(fleets.values())) if is_changed else stock


def _fleet_named(name: str, fleets: tuple[Fleet, ...], key: str, stated: Stated) -> Fleet:
    found = [fleet for fleet in fleets if fleet.name == name]
    found = found or [fleet for fleet in fleets if fleet.name.casefold() == name.casefold()]
    if len(found) != 1:
        known = ", ".join(quoted(fleet.name) for fleet in fleets)
        raise refusal("statement-of-no-fleet", stated.file, key=key, name=name, known=known)
    return found[0]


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


def _named_parts(given: Input) -> tuple[str, Parts]:
    """The parts of the data, replaced by those that ``[inputs]`` names one by one."""
    path, toml = given.path, given.log.stated.file or given.path
    listed: Parts = {}
    for key, entry in given.listed:
        part = part_named(key)
        if part is None or part[1]:
            known = ", ".join(("name", "stock", "data", *KEYS, *Role))
            raise refusal("no-such-input", toml, section=INPUTS, key=key, known=known)
        for fleet, written in _by_fleet(entry).items():
            listed[part[0], fleet] = input_path(toml, key, written)
    roles = {role for role, _ in listed}
    stands_alone = not given.has_data_key and roles & {Role.CATCH, Role.LANDINGS}
    found = {} if stands_alone else _parts(path, given.log)
    parts = {part: source for part, source in found.items() if part[0] not in roles} | listed
    return given.name or (path.resolve().name if path.is_dir() else path.stem), parts


def _by_fleet(entry: Any) -> dict[str, Any]:
    if isinstance(entry, list):
        return {str(number): written for number, written in enumerate(entry, 1)}
    return entry if isinstance(entry, dict) else {"": entry}
