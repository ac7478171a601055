"""Any kind of data as files that read back the same, with the ``[inputs]`` that they need."""

from dataclasses import fields
from typing import Any

from baranov.data.dataset import TONNES
from baranov.data.fleet import FleetKind
from baranov.data.result import Result, flat
from baranov.data.stock import Stock
from baranov.data.table import AgeTable
from baranov.data.timed import CATCH
from baranov.diagnostics.abilities import can_refit
from baranov.io.readers.stock.write import stock_files
from baranov.io.text.writing import csv_bytes
from baranov.report.exports.lowestoft import estimate_files

Inputs = tuple[dict[str, bytes], dict[str, Any]]
_WEIGHTS = ("catch", "discards", "advice", "advice_discards")


def input_files(result: Result) -> Inputs:
    data = result.data
    if isinstance(data, Stock):
        estimates = {} if can_refit(result.model) else estimate_files(result)
        return stock_files(data) | estimates, _statements(data)
    members = {member.name: getattr(data, member.name) for member in fields(data)}
    by_age = {name: table for name, table in members.items() if isinstance(table, AgeTable)}
    if by_age:
        return {f"{name}.csv": csv_bytes(flat(table)) for name, table in by_age.items()}, {}
    indices = [*members.get("indices", ()), *members.get("biomass", ())]
    stated: dict[str, Any] = {"roles": dict.fromkeys(indices, "index")} if indices else {}
    table = data.to_frame().reset_index()
    weights = [CATCH] if "series" in table else [name for name in _WEIGHTS if name in table]
    if weights and data.unit == TONNES:
        stated["units"] = dict.fromkeys(weights, "tonnes")
    made = {"data.csv": csv_bytes(table)}
    sizes: Any = members.get("lengths")
    if hasattr(sizes, "to_frame"):
        heading = f"length, {sizes.unit}" if sizes.unit else "length"
        made["lengths.csv"] = csv_bytes(sizes.to_frame().rename_axis(heading).reset_index())
    return made, stated


def _statements(stock: Stock) -> dict[str, Any]:
    """What the files cannot say. Whatever zeros the reader left in the biology are meant."""
    closed = {fleet.name: list(fleet.closed) for fleet in stock.fleets if fleet.closed}
    components = [fleet.name for fleet in stock.fleets if fleet.kind is FleetKind.COMPONENT]
    stated = {"closed": closed, "components": components, "keep_zeros": True}
    return {key: value for key, value in stated.items() if value}
