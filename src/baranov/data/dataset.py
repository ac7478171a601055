"""What every kind of input has in common."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from baranov import messages as msg
from baranov.data.last_years import Role, Yearly, last_year_mistakes
from baranov.data.table import AgeTable
from baranov.display import Shown
from baranov.messages import Message, Severity

TONNES, UNSTATED = "t", "catch units"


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
        of_table = (
            filled for filled in self.filled if (filled.table, filled.fleet) == (key, fleet)
        )
        cells = [cell for filled in of_table for cell in filled.cells if cell[0] in table.years]
        if not cells:
            return table
        values = table.values.copy()
        for year, age in cells:
            values[year - table.first_year, age - table.first_age] = np.nan
        known = np.flatnonzero(np.isfinite(values).any(axis=1))
        return table.with_values(values[: known[-1] + 1] if known.size else values)


class Dataset(Shown):
    """The input of a model: a frozen dataclass that `baranov.io.results.records` can store.

    Each kind answers for itself by overriding what is here. The diagnostics also look for
    ``years`` and ``peel``; and, where there are abundance indices, for ``index_names``,
    ``without``, ``hide_indices`` and ``index_observations``, as `baranov.data.stock.Stock` has.

    Attributes:
        ARGUMENT: The name and help of a command's argument that takes it.
        MADE_FROM: The other kinds of data that its models also take.
        ONE_TABLE: Whether a folder may stand for the only table in it.
    """

    ARGUMENT: ClassVar[tuple[str, str]]
    MADE_FROM: ClassVar[tuple[type, ...]] = ()
    ONE_TABLE: ClassVar[bool] = False

    name: str
    origin: Origin

    @property
    def unit(self) -> str:
        """Of its catch and biomass: ``t``, or the table's own, or `UNSTATED`."""
        caught = (r for r in self.origin.readings if r.role in ("catch", "landings"))
        read = (reading.unit or reading.written for reading in caught)
        unit = getattr(self, "catch_unit", "") or next(read, "") or UNSTATED
        return TONNES if unit == "tonnes" else unit

    def described(self) -> Iterable[Message]:
        """What it holds, in words."""
        return ()

    def mistakes(self) -> Iterable[Message]:
        """What is valid as it stands, but is likely to be a wrong unit, a slip or a gap."""
        return ()

    def yearly(self) -> Iterable[Yearly]:
        """Every input that has a value for each year, for the shared checks of the last years."""
        yield from (Yearly.table(name, Role.OTHER, t) for name, t in self.observed().items())
        if "catch" in (totals := self.totals()):
            yield Yearly.series(msg.term("catch"), Role.CATCH, totals["year"], totals["catch"])

    def obstacles(self) -> Iterable[Message]:
        """What only `check` need say, since a model says it in its own terms."""
        return ()

    def observed(self) -> Mapping[str, AgeTable]:
        """The tables of observations by name, in which a cell that is not above zero is missing."""
        return {}

    def totals(self) -> Mapping[str, ArrayLike]:
        """``year``, and whichever it has of `baranov.data.understood.TOTALS`."""
        return {"year": []}

    def forms(self) -> tuple[list["Dataset"], Message | None]:
        """The records that it holds, the preferred first; and why a better one is lacking."""
        return [self], None

    def warnings(self) -> tuple[Message, ...]:
        """What the reader had to guess, and the likely mistakes."""
        notices = map(msg.verbatim, self.origin.notices)
        guesses = [notice for notice in notices if notice.severity is Severity.WARNING]
        return (*guesses, *dict.fromkeys([*self.mistakes(), *last_year_mistakes(self.yearly())]))
