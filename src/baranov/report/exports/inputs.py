"""Any kind of data as files that read back the same, with the ``[inputs]`` that they need."""

from dataclasses import fields
from typing import Any

import pandas as pd

from baranov.data.catch_history import CatchHistory
from baranov.data.dataset import TONNES
from baranov.data.fleet import FleetKind
from baranov.data.inland import InlandStock
from baranov.data.result import Result, flat
from baranov.data.stock import Stock
from baranov.data.table import AgeTable
from baranov.data.timed import CATCH, EFFORT, TimedSeries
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
    table = _table(data)
    if data.unit == TONNES and not isinstance(data, InlandStock):
        weights = [CATCH] if "series" in table else [name for name in _WEIGHTS if name in table]
        stated["units"] = dict.fromkeys(weights, "tonnes")
    made = {"data.csv": csv_bytes(table)}
    if isinstance(data, CatchHistory) and (sizes := data.lengths):
        heading = f"length, {sizes.unit}" if sizes.unit else "length"
        made["lengths.csv"] = csv_bytes(sizes.to_frame().rename_axis(heading).reset_index())
    return made, stated


def _statements(stock: Stock) -> dict[str, Any]:
    """What the files cannot say. Whatever zeros the reader left in the biology are meant."""
    closed = {fleet.name: list(fleet.closed) for fleet in stock.fleets if fleet.closed}
    components = [fleet.name for fleet in stock.fleets if fleet.kind is FleetKind.COMPONENT]
    stated = {"closed": closed, "components": components, "keep_zeros": True}
    return {key: value for key, value in stated.items() if value}


def _table(data: Any) -> pd.DataFrame:
    if isinstance(data, TimedSeries):
        series = {
            CATCH: data.catch,
            **data.indices,
            **({EFFORT: data.effort} if data.effort else {}),
        }
        rows = pd.concat(pd.DataFrame({"series": name, **vars(s)}) for name, s in series.items())
        return rows.rename(columns={"length": "duration"})
    if isinstance(data, InlandStock):
        columns = {
            "age": range(data.first_age, data.first_age + len(data.numbers)),
            "number, thousands": data.numbers,
            "weight, g": data.weights,
            "total mortality": data.total_mortality,
            "natural mortality": data.natural_mortality,
            "year": data.base_year,
        }
        return pd.DataFrame({name: values for name, values in columns.items() if values})
    if hasattr(data, "to_frame"):
        frame: pd.DataFrame = data.to_frame().reset_index()
        return frame
    details = {
        f"{name} {key}": v for key in ("timing", "cv") for name, v in getattr(data, key).items()
    }
    return pd.DataFrame({"year": data.years, "catch": data.catch, **data.indices, **details})
