"""The index observations that several results have in common.

An index counts if every result has one of that name with the same values, in any unit. Where one
model reads it by age and another as a total, the ages are added up, as numbers or as biomass.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from baranov.data.fits import Fitted
from baranov.data.result import Result
from baranov.data.table import NO_AGE
from baranov.diagnostics.hindcast import indices_as_fitted
from baranov.errors import refusal

TARGET = ["fleet", "year", "target_age"]

_ROUNDING = 0.01
_FEWEST_YEARS = 3


def shared_cells(results: Mapping[str, Result]) -> dict[str, pd.DataFrame]:
    """For each result, the cells that add up to the shared observations.

    Columns: fleet, year, age, observed, the ``target_age`` that the cell counts towards, and the
    ``factor`` by which it does so, in the unit of one of the results.
    """
    for name, result in results.items():
        if Fitted.find(result) is None:
            raise refusal("weights-no-prediction", name=name)
    observed = {name: _predictable(result) for name, result in results.items()}
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in results}
    for fleet in next(iter(observed.values()))["fleet"].unique():
        of_fleet = {name: cells[cells["fleet"] == fleet] for name, cells in observed.items()}
        for name, cells in _matched(of_fleet, results).items():
            parts[name].append(cells)
    if not all(parts.values()):
        raise refusal("weights-nothing-shared")
    return {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}


def totals(cells: pd.DataFrame, column: str) -> "pd.Series[float]":
    """A column added up by target; NaN where a cell has no value."""
    amounts = cells.assign(amount=cells[column] * cells["factor"]).groupby(TARGET)["amount"]
    return amounts.sum().where(amounts.count() == amounts.size())


def _predictable(result: Result) -> pd.DataFrame:
    fitted = Fitted.of(result).cells
    cells = fitted.loc[fitted["predicted"] > 0, ["fleet", "year", "age"]]
    return indices_as_fitted(result).merge(cells)


def _matched(
    of_fleet: dict[str, pd.DataFrame], results: Mapping[str, Result]
) -> dict[str, pd.DataFrame]:
    """One index's cells in each result; nothing if they are not the same observations."""
    if any(cells.empty for cells in of_fleet.values()):
        return {}
    whole = [name for name, cells in of_fleet.items() if (cells["age"] == NO_AGE).all()]
    first = of_fleet[whole[0]] if whole else next(iter(of_fleet.values()))
    standard = totals(first.assign(target_age=first["age"], factor=1.0), "observed")
    matched, common = {}, standard.index
    for name, cells in of_fleet.items():
        for reading in _readings(cells, results[name], added=bool(whole) and name not in whole):
            ratio = (standard / totals(reading, "observed")).dropna()
            same = ratio[np.abs(ratio / ratio.median() - 1) < _ROUNDING]
            if len(same) >= max(0.8 * len(ratio), _FEWEST_YEARS):
                matched[name] = reading.assign(factor=reading["factor"] * ratio.median())
                common = common.intersection(same.index)
                break
        else:
            return {}
    keys = common.to_frame(index=False)
    return {name: cells.merge(keys) for name, cells in matched.items()} if len(keys) else {}


def _readings(cells: pd.DataFrame, result: Result, added: bool) -> Iterator[pd.DataFrame]:
    """The ways in which these cells could make up the shared observations."""
    yield cells.assign(target_age=NO_AGE if added else cells["age"], factor=1.0)
    if added and (table := getattr(result.data, "stock_weight", None)):
        labels = zip(cells["year"], cells["age"].clip(upper=table.ages[-1]), strict=True)
        weights = [table.at([year], [age]).item() for year, age in labels]
        yield cells.assign(target_age=NO_AGE, factor=weights)
