"""How the columns of a table are rounded and written."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from baranov.language import Translator, decimals_for
from baranov.report.blocks import Table

Entry = float | str
_LONGEST_UNBROKEN = 26
_PAGE_WIDTH = 92
"""Characters across a printed page, at the usual size of a table's type."""


@dataclass(frozen=True)
class Column:
    """``values`` are unrounded, and ``cells`` as shown. ``decimals`` is None where none are set."""

    heading: str
    values: list[Entry]
    cells: list[str]
    decimals: Sequence[int | None]
    is_text: bool

    @property
    def wraps(self) -> bool:
        return self.is_text and max(map(len, self.cells)) > _LONGEST_UNBROKEN

    @property
    def least_width(self) -> int:
        """In characters, with the space around it."""
        pieces = " ".join(self.cells).split(" ") if self.wraps else self.cells
        return 2 + max(map(len, [*pieces, *self.heading.split(" ")]))


_written: WeakKeyDictionary[Table, tuple[Translator, list[Column]]] = WeakKeyDictionary()


def columns_of(table: Table, t: Translator) -> list[Column]:
    """Worked out once for the page, the workbook and the Word report."""
    if table not in _written or _written[table][0] is not t:
        _written[table] = t, _columns(table, t)
    return _written[table][1]


def _columns(table: Table, t: Translator) -> list[Column]:
    """Limits are rounded like the column that they follow."""
    columns: list[Column] = []
    for position, heading in enumerate(table.frame.columns):
        values = [_cell(value, t) for value in table.frame.iloc[:, position].tolist()]
        asked = table.decimals if isinstance(table.decimals, int) else table.decimals.get(heading)
        if asked is None and heading in (t("Low"), t("High")):
            asked = columns[-1].decimals[0] if values else None
        if asked is None:
            asked = _decimals([value for value in values if isinstance(value, float)])
        decimals = asked if isinstance(asked, Sequence) else [asked] * len(values)
        cells = [
            value if isinstance(value, str) else t.number(value, places)
            for value, places in zip(values, decimals, strict=True)
        ]
        is_text = any(isinstance(v, str) and any(map(str.isalpha, v)) for v in values)
        columns.append(Column(str(heading), values, cells, decimals, is_text))
    return columns


def type_size(columns: list[Column]) -> int:
    """The percentage of the usual size at which a table fits across the page."""
    width = sum(column.least_width for column in columns)
    return max(60, min(100, 100 * _PAGE_WIDTH // max(width, 1)))


def _cell(value: object, t: Translator) -> Entry:
    if type(value) is float:
        return value
    if isinstance(value, bool | np.bool_):
        return t.yes_or_no(value)
    if value is None or value is pd.NA:
        return np.nan
    return float(value) if isinstance(value, Real) else str(value)


def _decimals(numbers: list[float]) -> int | None:
    """Three digits for the typical value, unless that would hide the small ones."""
    sizes = np.abs(numbers)
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if np.array_equal(sizes, sizes.round()):
        return 0
    decimals = decimals_for(float(np.median(sizes)))
    return None if decimals > 7 or (decimals < 2 and sizes.min() < 10**-decimals) else decimals
