"""What every kind of input has in common."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol, Self, runtime_checkable

import pandas as pd


@dataclass(frozen=True)
class Origin:
    """Where data came from: SHA-256 by file name, and what the reader had to assume."""

    checksums: Mapping[str, str] = field(default_factory=dict)
    notices: tuple[str, ...] = ()


class Shown:
    """Gives a result or an input its tables and plots in a notebook."""

    def _repr_html_(self) -> str:
        from baranov.report.files import notebook_html

        return notebook_html(self)


class Dataset(Protocol):
    """The input of a model: a frozen dataclass that `baranov.io.records` can store."""

    @property
    def name(self) -> str: ...

    @property
    def origin(self) -> Origin: ...


@runtime_checkable
class Reducible(Dataset, Protocol):
    """Input that the shared diagnostics can cut down before a refit."""

    @property
    def years(self) -> range: ...

    @property
    def index_names(self) -> tuple[str, ...]:
        """The abundance indices, in file order."""

    def peel(self, years: int) -> Self:
        """The data as it stood ``years`` years earlier."""

    def without(self, index: str) -> Self:
        """Without one of `index_names`."""

    def hide_indices(self, after: int) -> Self:
        """With index values later than ``after`` missing. Their cells and the catch stay."""

    def index_observations(self) -> pd.DataFrame:
        """The usable index values: fleet, year, age, observed."""
