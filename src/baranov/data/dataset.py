"""What every kind of input has in common."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol, Self, runtime_checkable


@dataclass(frozen=True)
class Origin:
    """Where data came from: SHA-256 by file name, and what the reader had to assume."""

    checksums: Mapping[str, str] = field(default_factory=dict)
    notices: tuple[str, ...] = ()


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
