"""What an export makes, and what several of them need."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from baranov.arrays import Floats
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.data.table import AgeTable
from baranov.errors import refusal
from baranov.messages import Message


@dataclass(frozen=True)
class Files:
    """By their paths in the folder, with what the user should know about them."""

    contents: Mapping[str, bytes]
    notes: Sequence[Message] = ()


def stock_of(result: Result, format: str) -> Stock:
    if not isinstance(result.data, Stock):
        raise refusal("export-needs-ages", format=format, model=result.model.name)
    return result.data


def catch_at_age(stock: Stock, years: range, ages: range) -> dict[str, tuple[Floats, Floats]]:
    """Numbers and mean weights of the ``catch``, ``landings`` and ``discards`` of all fleets."""

    def at(table: AgeTable | None, otherwise: Floats | float) -> Floats:
        values = np.nan if table is None else table.at(years, ages)
        return np.asarray(np.where(np.isnan(values), otherwise, values))

    parts: dict[str, list[tuple[Floats, Floats]]] = {"catch": [], "landings": [], "discards": []}
    for fleet in stock.catch_fleets:
        caught = np.where(np.isin(ages, fleet.ages), fleet.observations.at(years, ages), 0)
        caught[np.isin(years, fleet.closed)] = 0
        caught[caught < 0] = np.nan
        weight, landed = at(fleet.catch_weight, np.nan), np.minimum(at(fleet.landed_fraction, 1), 1)
        parts["catch"].append((caught, weight))
        parts["landings"].append((caught * landed, at(fleet.landing_weight, weight)))
        parts["discards"].append((caught * (1 - landed), at(fleet.discard_weight, weight)))
    return {name: _summed(of_fleets) for name, of_fleets in parts.items()}


def _summed(fleets: Sequence[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    if len(fleets) == 1:
        return fleets[0]
    numbers, weights = (np.array(part) for part in zip(*fleets, strict=True))
    total, tonnes = numbers.sum(axis=0), np.where(numbers == 0, 0, numbers * weights).sum(axis=0)
    return total, np.where(
        total > 0, tonnes / np.where(total > 0, total, 1), np.fmax.reduce(weights)
    )
