"""Pooling a stock's oldest ages into a younger plus group."""

from dataclasses import replace

import numpy as np
import pandas as pd

from baranov.arrays import Floats
from baranov.data.fleet import Fleet
from baranov.data.stock import STOCK_TABLES, Stock
from baranov.data.table import AgeTable
from baranov.errors import refusal


def with_plus_group(stock: Stock, age: int) -> Stock:
    """Catches are summed, and biology is averaged by the numbers caught. Surveys stay as they are.

    A sum with a missing part is missing. A year without a catch takes the nearest year's shares.
    """
    if not stock.ages[0] < age <= stock.ages[-1]:
        raise refusal("plus-group-age", age=age, first=stock.ages[0] + 1, last=stock.ages[-1])
    if age == stock.ages[-1]:
        return stock
    catches = [fleet for fleet in stock.fleets if not fleet.is_index]
    if stock.cannibalism or any(fleet.weights or fleet.correlations for fleet in catches):
        raise refusal("plus-group-not-formed")
    old = range(age, stock.ages[-1] + 1)
    caught = np.nansum([fleet.usable.at(stock.years, old) for fleet in catches], axis=0)
    numbers = AgeTable(stock.years[0], age, caught)
    tables = {key: _averaged(getattr(stock, key), numbers) for key in STOCK_TABLES}
    fleets = tuple(f if f.is_index else _pooled(f, stock.years, old) for f in stock.fleets)
    return replace(stock, fleets=fleets, **tables)  # type: ignore[arg-type]


def _pooled(fleet: Fleet, years: range, old: range) -> Fleet:
    table = fleet.observations
    if table.ages[-1] < old[0]:
        return fleet
    pooled = [age for age in old if age in table.ages]
    caught = np.nan_to_num(fleet.usable.at(years, old))
    landed = caught * fleet.landed_fraction.at(years, old) if fleet.landed_fraction else caught
    by_catch = AgeTable(years[0], old[0], caught)
    by_landings, by_discards = by_catch.with_values(landed), by_catch.with_values(caught - landed)
    return replace(
        fleet,
        observations=_with_last(table, old[0], table.at(table.years, pooled).sum(axis=1)),
        catch_weight=_averaged(fleet.catch_weight, by_catch),
        landed_fraction=_averaged(fleet.landed_fraction, by_catch),
        prop_f=_averaged(fleet.prop_f, by_catch),
        landing_weight=_averaged(fleet.landing_weight, by_landings),
        discard_weight=_averaged(fleet.discard_weight, by_discards),
    )


def _averaged(table: AgeTable | None, numbers: AgeTable) -> AgeTable | None:
    """With the mean over the ages of ``numbers`` at their first."""
    if table is None or table.ages[-1] < numbers.first_age:
        return table
    values = table.at(table.years, numbers.ages)
    weights = np.nan_to_num(numbers.at(table.years, numbers.ages))
    weights[~(weights > 0).any(axis=1)] = np.nan
    weights = pd.DataFrame(weights).ffill().bfill().to_numpy()
    weights = np.where(np.isfinite(values) & (weights > 0), weights, 0)
    total = weights.sum(axis=1)
    mean = (np.nan_to_num(values) * weights).sum(axis=1) / np.where(total > 0, total, 1)
    return _with_last(table, numbers.first_age, np.where(total > 0, mean, values[:, 0]))


def _with_last(table: AgeTable, age: int, last: Floats) -> AgeTable:
    first = min(table.first_age, age)
    younger = table.at(table.years, range(first, age))
    return AgeTable(table.first_year, first, np.column_stack([younger, last]))
