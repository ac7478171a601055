"""What every kind of input has in common."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from baranov import messages as msg
from baranov.arrays import Floats, frozen
from baranov.data.last_years import Role, Yearly, last_year_mistakes
from baranov.data.table import AgeTable
from baranov.display import Shown
from baranov.errors import refusal
from baranov.limits import require_within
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
    Sensitivity runs look for ``with_catch_times`` and ``since``.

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


class Tabular(Dataset):
    """Data whose fields are arrays. Two are equal if their names and their numbers are."""

    to_frame: Callable[..., pd.DataFrame]

    @property
    def _compared(self) -> tuple[object, ...]:
        return (self.to_frame(),)

    def _freeze(self, *names: str) -> None:
        """Make these fields read-only copies. Each is an array, arrays by name, or None."""
        for name in names:
            if isinstance(given := getattr(self, name), Mapping):
                object.__setattr__(self, name, {key: frozen(v) for key, v in given.items()})
            elif given is not None:
                object.__setattr__(self, name, frozen(given))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)) or self.name != other.name:
            return False
        return all(map(_same, self._compared, other._compared))

    def __hash__(self) -> int:
        return hash(self.name)


class YearlyCatch(Tabular):
    """Data with a catch for each year from ``first_year``."""

    first_year: int
    catch: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "first_year", int(self.first_year))
        object.__setattr__(self, "catch", frozen(self.catch))
        if self.catch.ndim != 1 or not self.catch.size:
            raise refusal("catch-not-a-list")
        require_within("years", len(self.catch))

    def _require_every_catch(self, but: int | None = None) -> None:
        for year, catch in zip(self.years, self.catch, strict=True):
            if np.isnan(catch) and year != but:
                raise refusal("catch-missing", year=year)
            if catch < 0 or np.isinf(catch):
                raise refusal("catch-negative", year=year, catch=catch)

    def _require_series(self, name: str, values: Floats, is_weight: bool) -> None:
        """A value for each year, or NaN. An index may mark a gap by a negative value too."""
        if values.shape != self.catch.shape:
            raise refusal("series-length", name=name, count=values.size, years=len(self.catch))
        for i in np.flatnonzero(np.isinf(values) | ((values < 0) & is_weight)):
            raise refusal("series-value-bad", name=name, year=self.years[i], value=values[i])

    @property
    def years(self) -> range:
        return range(self.first_year, self.first_year + len(self.catch))

    @property
    def known_catch(self) -> Floats:
        """The catch without a last year that is still open."""
        return self.catch[:-1] if np.isnan(self.catch[-1]) else self.catch

    def totals(self) -> dict[str, ArrayLike]:
        return {"year": self.years, "catch": self.catch}


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray):
        return isinstance(other, np.ndarray) and np.array_equal(one, other, equal_nan=True)
    return bool(one.equals(other) if isinstance(one, pd.DataFrame) else np.all(one == other))
