"""What `check` shows of a stock that came whole from one file."""

from dataclasses import replace
from pathlib import Path

from baranov.data.dataset import Reading
from baranov.data.fleet import CATCH_TABLES, Fleet, FleetKind
from baranov.data.stock import STOCK_TABLES, Stock
from baranov.data.table import AgeTable
from baranov.io.measures import reading
from baranov.io.stock.parts import Role
from baranov.io.stock.sources import MEASURES

_ROLES = {FleetKind.CATCH: Role.CATCH, FleetKind.SUM: Role.SUM}


def table_reading(file: Path, role: Role, table: AgeTable, name: str = "") -> Reading:
    """It has no key, since ``[inputs]`` cannot restate a table within another program's file."""
    return replace(reading(file, role.value, table, MEASURES.get(role)), name=name, key="")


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
