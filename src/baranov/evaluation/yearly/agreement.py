"""Whether a rerun gives the figures that a result holds."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from baranov.advice.tac import tac_of
from baranov.data.result import Result

TOLERANCE = 1e-4
"""Another machine's arithmetic ends an optimiser's search a little elsewhere."""
COLUMNS = ["item", "stored", "rerun", "difference", "agrees"]

_VALUES = ("nll", "reference_points", "mohn_rho", "mase", "msy")
_TABLES = {
    **dict.fromkeys(("summary", "numbers", "fishing_mortality", "forecast"), "year"),
    **{"tac_by_year": "year", "scenarios": "basis"},
}
"""With the column that names a row."""
_FROM_ZERO = ("mohn_rho", "biomass_change", "tac_change", "advice_change", "catch_change", "risk")
"""A change or a share may be near zero, so its difference is not taken relative to itself."""
_LEAST_SIZE = 1e-6

Pair = tuple[float, float, float]
"""A stored value, the rerun's, and the share by which they differ."""


def agreement(stored: Result, rerun: Result) -> pd.DataFrame:
    """A row for each figure, and for the cell of each table that differs most."""
    worst: dict[str, Pair] = {}
    for item, _, pair in _pairs(stored, rerun):
        worst[item] = max(worst.get(item, pair), pair, key=lambda pair: pair[-1])
    rows = [(item, *pair, bool(pair[-1] <= TOLERANCE)) for item, pair in worst.items()]
    return pd.DataFrame(rows, columns=COLUMNS)


def differences(one: Result, other: Result) -> "pd.Series[float]":
    """By item and column, so that a column of draws cannot hide one that has none."""
    return pd.Series({(item, column): pair[-1] for item, column, pair in _pairs(one, other)})


def _pairs(stored: Result, rerun: Result) -> Iterator[tuple[str, str, Pair]]:
    then, now = _figures(stored), _figures(rerun)
    for name, value in then.items():
        yield name, "", _largest(name, np.array([value]), np.array([now.get(name, np.nan)]))
    for name, label in _TABLES.items():
        if name not in stored.tables:
            continue
        old, new = (
            result.tables.get(name, pd.DataFrame({label: []}))
            .drop_duplicates(label)
            .set_index(label)
            for result in (stored, rerun)
        )
        old = old.select_dtypes("number").filter(regex="^(?!.*backtest)")
        new = new.reindex(index=old.index, columns=old.columns)
        for column in map(str, old):
            values = old[column].to_numpy(float), new[column].to_numpy(float)
            yield name, column, _largest(column, *values)


def _figures(result: Result) -> dict[str, float]:
    figures: dict[str, Any] = {"converged": result.converged}
    if advice := tac_of(result):
        figures |= {"tac": advice.tac, "tac_year": advice.year}
    for name in _VALUES:
        value = result.values.get(name)
        inner = value.items() if isinstance(value, dict) else ()
        figures |= {f"{name}.{key}": item for key, item in inner} or {name: value}
    return {name: float(value) for name, value in figures.items() if value is not None}


def _largest(name: str, old: np.ndarray, new: np.ndarray) -> Pair:
    """The pair that differs most, and by what share. A value against none differs without end."""
    size = np.maximum(np.abs(old), _LEAST_SIZE * np.nanmax(np.abs(old), initial=_LEAST_SIZE))
    if name.partition(".")[0] in _FROM_ZERO:
        size = np.maximum(size, 100 if name.endswith("change") else 1)
    with np.errstate(invalid="ignore"):
        gaps = np.abs(new - old) / (1 if name in ("tac_year", "converged") else size)
    is_same = (old == new) | (np.isnan(old) & np.isnan(new))
    gaps = np.where(is_same, 0, np.where(np.isnan(gaps), np.inf, gaps))
    worst = int(np.argmax(gaps))
    return float(old[worst]), float(new[worst]), float(gaps[worst])
