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


def agreement(stored: Result, rerun: Result) -> pd.DataFrame:
    """A row for each figure, and for the cell of each table that differs most."""
    rows = [(*row, bool(row[-1] <= TOLERANCE)) for row in _rows(stored, rerun)]
    return pd.DataFrame(rows, columns=COLUMNS)


def _rows(stored: Result, rerun: Result) -> Iterator[tuple[str, float, float, float]]:
    then, now = _figures(stored), _figures(rerun)
    for name, value in then.items():
        yield name, *_largest(name, np.array([value]), np.array([now.get(name, np.nan)]))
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
        cells = [_largest(str(c), old[c].to_numpy(float), new[c].to_numpy(float)) for c in old]
        yield name, *max(cells, key=lambda cell: cell[-1])


def _figures(result: Result) -> dict[str, float]:
    figures: dict[str, Any] = {"converged": result.converged}
    if advice := tac_of(result):
        figures |= {"tac": advice.tac, "tac_year": advice.year}
    for name in _VALUES:
        value = result.values.get(name)
        inner = value.items() if isinstance(value, dict) else ()
        figures |= {f"{name}.{key}": item for key, item in inner} or {name: value}
    return {name: float(value) for name, value in figures.items() if value is not None}


def _largest(name: str, old: np.ndarray, new: np.ndarray) -> tuple[float, float, float]:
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
