"""The cells of earlier years that have changed by more than rounding."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.data.table import NO_AGE
from baranov.evaluation.yearly.tables import Key, known_years, tables_of, values_of
from baranov.messages import Message

COLUMNS = ["table", "fleet", "year", "age", "before", "after"]
_SAME = 1e-6
_MOST_ROUNDING = 5e-3
"""Fewer digits explain no larger a change: an M of 0.2 is not 0.24 rounded."""
_OTHER_UNIT = 100


def revisions(old: Any, new: Any) -> pd.DataFrame:
    """A value that the reader only carried forward was never given, so it cannot be revised."""
    filled = {(f.table, f.fleet, *cell) for f in old.origin.filled for cell in f.cells}
    after, rows = tables_of(new), []
    for key, before in tables_of(old).items():
        now = after.get(key, pd.DataFrame())
        rows += [row for row in _changed(key, before, now) if row[:4] not in filled]
    frame = pd.DataFrame(rows, columns=COLUMNS).astype({"before": float, "after": float})
    return frame.assign(age=frame["age"].astype(float).replace(NO_AGE, np.nan).convert_dtypes())


def is_rounding(before: float, after: float) -> bool:
    """Whether one is the other with fewer digits."""
    gap, size = abs(after - before), max(abs(before), abs(after))
    if not gap <= _MOST_ROUNDING * size:
        return False
    digits = (Decimal(f"{value:.12g}").normalize().as_tuple().exponent for value in (before, after))
    return bool(gap <= max(_SAME * size, 0.5000001 * 10.0 ** max(map(int, digits))))


def unit_doubts(revised: pd.DataFrame, old: Any) -> Iterator[Message]:
    """A whole table that is a hundred times larger or smaller is not a revision."""
    sizes = {key[:2]: int((values_of(f) > 0).sum().sum()) for key, f in tables_of(old).items()}
    both = revised[(revised["before"] > 0) & (revised["after"] > 0)]
    for (table, fleet), rows in both.groupby(["table", "fleet"]):
        ratio = float((rows["after"] / rows["before"]).median())
        if 2 * len(rows) > sizes[str(table), str(fleet)] and max(ratio, 1 / ratio) >= _OTHER_UNIT:
            what = msg.listed([msg.term(str(table)), *filter(None, [str(fleet)])])
            # An index has no unit of its own, though a setting may be in that unit.
            make = msg.caveat if table in ("survey", "index") else msg.doubt
            yield make("update-other-unit", what=what, ratio=ratio)


def _changed(key: Key, before: pd.DataFrame, after: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    known = known_years(key, before)
    if known.empty:
        return
    before, after = values_of(before).align(values_of(after))
    before, after = (frame.loc[: known.max()].mask(frame < 0) for frame in (before, after))
    was, now = before.to_numpy(float), after.to_numpy(float)
    for row, column in np.argwhere((was != now) & ~(np.isnan(was) & np.isnan(now))):
        pair = float(was[row, column]), float(now[row, column])
        if not is_rounding(*pair):
            year = before.index[row]
            year = int(year) if year == int(year) else float(year)
            yield key.table, key.fleet, year, before.columns[column], *pair
