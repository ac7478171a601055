"""The names and units of a stock's tables, as `check` shows them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from baranov import messages as msg
from baranov.data.dataset import Reading
from baranov.data.fleet import CATCH_TABLES, Fleet, FleetKind
from baranov.data.stock import STOCK_TABLES, Stock
from baranov.data.table import AgeTable
from baranov.errors import InputError
from baranov.io.tables.measures import Measure, reading
from baranov.io.tables.roles import Role
from baranov.io.text.files import Log

SHARES = (Role.MATURITY, Role.LANDED_FRACTION, Role.PROP_F, Role.PROP_M)
TOTALS = (Role.REPORTED_CATCH, Role.REPORTED_LANDINGS)
_NUMBERS = (Role.CATCH, Role.SUM, Role.LANDINGS, Role.DISCARDS, Role.STOCK_NUMBERS)
WEIGHTS = (Role.CATCH_WEIGHT, Role.LANDING_WEIGHT, Role.DISCARD_WEIGHT, Role.STOCK_WEIGHT)
MEASURES = {
    **dict.fromkeys(_NUMBERS, Measure.NUMBERS),
    **dict.fromkeys(WEIGHTS, Measure.KILOGRAMS),
    **dict.fromkeys(SHARES, Measure.SHARE),
    **dict.fromkeys(TOTALS, Measure.TONNES),
    **dict.fromkeys((Role.NATURAL_MORTALITY, Role.FISHING_MORTALITY), Measure.RATE),
}
_ROLES = {FleetKind.CATCH: Role.CATCH, FleetKind.SUM: Role.SUM}


def table_reading(file: Path, role: Role, table: AgeTable, name: str = "") -> Reading:
    """It has no key, since ``[inputs]`` cannot restate a table within another program's file."""
    return reading(file, role.value, table, MEASURES.get(role), name=name, key="")


def fleet_reading(file: Path, fleet: Fleet) -> Reading:
    return table_reading(file, _ROLES.get(fleet.kind, Role.SURVEYS), fleet.observations, fleet.name)


def stock_readings(file: Path, stock: Stock) -> list[Reading]:
    owners = [(fleet, CATCH_TABLES, fleet.name) for fleet in stock.catch_fleets]
    tables = [
        table_reading(file, Role(key), table, name)
        for owner, keys, name in (*owners, (stock, STOCK_TABLES, ""))
        for key in keys
        if (table := getattr(owner, key))
    ]
    return [*(fleet_reading(file, fleet) for fleet in stock.fleets), *tables]


def named_apart(fleets: Sequence[Fleet], log: Log) -> tuple[Fleet, ...]:
    names = distinct_names([fleet.name for fleet in fleets], log)
    return tuple(replace(fleet, name=name) for fleet, name in zip(fleets, names, strict=True))


def with_surveys(stock: Stock, read: Callable[[], list[Fleet]], log: Log) -> Stock:
    """Beside an assessment made elsewhere, a closed loop needs surveys for its refits.

    They must neither move nor stop the advice, so they end with the stock's own years.
    """
    try:
        surveys = filter(None, (survey.until(stock.years[-1]) for survey in read()))
        return replace(stock, fleets=named_apart([*stock.fleets, *surveys], log))
    except InputError as error:
        log.notice(msg.note("imported-surveys-unread", cause=error))
        return stock


def distinct_names(names: list[str], log: Log) -> list[str]:
    """R allows two fleets one name, but settings here go by name."""
    distinct: list[str] = []
    for given in names:
        name, count = given, 1
        while name in distinct:
            count += 1
            name = f"{given} ({count})"
        if name != given:
            log.notice(msg.note("fleet-renamed", given=given, name=name))
        distinct.append(name)
    return distinct
