"""What every kind of input has in common."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol, Self, runtime_checkable

import numpy as np

from baranov.data.table import AgeTable


@dataclass(frozen=True)
class Reading:
    """How one table or column of the input was understood.

    Attributes:
        file: With ``sheet`` and ``column``, where it is; the last two may be empty.
        role: What it was used as, such as ``catch_numbers`` or ``index``.
        name: The fleet, survey or index that it belongs to, if any.
        unit: The unit of the values as they are used.
        written: The unit as the input states it; empty if it was assumed.
        factor: What the input's values were multiplied by.
        years: As text, such as ``1990-2024``; empty if it has none. Likewise ``ages``.
        values: The first values of its last year, or the last values of a series, as used.
        key: The name under which ``[inputs]`` can state its role or unit.
    """

    file: str
    sheet: str
    column: str
    role: str
    name: str = ""
    unit: str = ""
    written: str = ""
    factor: float = 1.0
    years: str = ""
    ages: str = ""
    values: tuple[float, ...] = ()
    key: str = ""


@dataclass(frozen=True)
class Filled:
    """The (year, age) cells of a table of biology that the reader filled from other years."""

    table: str
    fleet: str
    cells: tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Origin:
    """Where data came from: SHA-256 by file name, and what the reader understood and assumed."""

    checksums: Mapping[str, str] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    readings: tuple[Reading, ...] = ()
    filled: tuple[Filled, ...] = ()

    def as_given(self, key: str, table: AgeTable, fleet: str = "") -> AgeTable:
        """A table without what the reader filled in, for a model that estimates those cells."""
        own = (filled for filled in self.filled if (filled.table, filled.fleet) == (key, fleet))
        cells = [cell for filled in own for cell in filled.cells if cell[0] in table.years]
        if not cells:
            return table
        values = table.values.copy()
        for year, age in cells:
            values[year - table.first_year, age - table.first_age] = np.nan
        known = np.flatnonzero(np.isfinite(values).any(axis=1))
        return table.with_values(values[: known[-1] + 1] if known.size else values)


class Dataset(Protocol):
    """The input of a model: a frozen dataclass that `baranov.io.results.records` can store."""

    @property
    def name(self) -> str: ...

    @property
    def origin(self) -> Origin: ...


@runtime_checkable
class Reducible(Dataset, Protocol):
    """Input that the shared diagnostics can cut down before a refit.

    If it has abundance indices, it also has ``index_names``, ``without``, ``hide_indices`` and
    ``index_observations``, as `baranov.data.stock.Stock` does.
    """

    @property
    def years(self) -> range: ...

    def peel(self, years: int) -> Self:
        """The data as it stood ``years`` years earlier."""
