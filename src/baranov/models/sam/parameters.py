"""The parameter vector: R's names, and the fleets, ages and years that each entry serves."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from baranov import messages as msg
from baranov.arrays import Ints
from baranov.data.table import NO_AGE, spans
from baranov.errors import refusal
from baranov.numerics.laplace.term import ABSENT


class Usage(NamedTuple):
    """One use of a parameter. ``place`` counts those that no age or year tells apart."""

    fleet: str = ""
    age: int | None = None
    year: int | None = None
    place: int | None = None


@dataclass
class Parameter:
    """``informed`` is false if no observation or state bears on it; it is then not estimated."""

    name: str
    index: int
    start: float
    informed: bool = False
    cells: list[Usage] = field(default_factory=list)

    @property
    def serves(self) -> str:
        """Its fleets, ages and years, such as 'IBTS 2-5'."""
        parts = []
        for fleet in dict.fromkeys(cell.fleet for cell in self.cells):
            of_fleet = [cell for cell in self.cells if cell.fleet == fleet]
            ages = spans(c.age for c in of_fleet if c.age is not None and c.age != NO_AGE)
            years = spans(c.year for c in of_fleet if c.year is not None)
            parts.append(" ".join(filter(None, [fleet, ages, years and f"({years})"])))
        return "; ".join(parts)

    @property
    def label(self) -> str:
        return f"{self.name}[{self.index}]" + (f" ({self.serves})" if self.serves else "")


class Parameters:
    """All parameters, added family by family."""

    def __init__(self) -> None:
        self.entries: list[Parameter] = []
        self.places: dict[tuple[str, Usage], int] = {}

    def __len__(self) -> int:
        return len(self.entries)

    def add(
        self,
        name: str,
        keys: Mapping[Usage, int],
        start: float,
        informed: Collection[Usage] | None = None,
    ) -> None:
        """A family with keys from 0. A key is informed if any of its cells is."""
        first, count = len(self.entries), max(keys.values(), default=-1) + 1
        self.entries += [Parameter(name, k, start) for k in range(count)]
        for cell, key in keys.items():
            self.places[name, cell] = first + key
            entry = self.entries[first + key]
            entry.cells.append(cell)
            entry.informed |= informed is None or cell in informed

    def add_each(self, name: str, cells: Iterable[Usage], start: float) -> None:
        """A family with a parameter for each cell."""
        self.add(name, {cell: key for key, cell in enumerate(cells)}, start)

    def of(self, name: str, fleet: str | None = None) -> Ints:
        """A whole family, or its entries for one fleet."""
        found = [
            k
            for k, entry in enumerate(self.entries)
            if entry.name == name and fleet in (None, entry.cells[0].fleet)
        ]
        return np.array(found, dtype=np.int64)

    def by_age(self, name: str, fleet: str, ages: Sequence[int], needed: bool = False) -> Ints:
        """The parameter of each age; `ABSENT` where there is none, unless one is ``needed``."""
        found = [self.places.get((name, Usage(fleet, age)), ABSENT) for age in ages]
        if needed and ABSENT in found:
            lacking = spans(age for age, k in zip(ages, found, strict=True) if k == ABSENT)
            owner = msg.note("fleet-prefix", fleet=fleet) if fleet else ""
            raise refusal("parameter-switched-off", owner=owner, name=name, ages=lacking)
        return np.array(found, dtype=np.int64)

    def by_year(self, name: str, fleet: str, years: Iterable[int], ages: Sequence[int]) -> Ints:
        """(years, ages), `ABSENT` where there is none."""
        get = self.places.get
        return np.array([[get((name, (fleet, a, y, None)), ABSENT) for a in ages] for y in years])  # type: ignore[arg-type]
