"""One map for all refits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

Item = TypeVar("Item")
Value = TypeVar("Value")


@dataclass(frozen=True)
class Workers:
    """Where tasks run: ``jobs`` local cores (None for all), or a Dask ``scheduler``."""

    jobs: int | None = None
    scheduler: str | None = None
    progress: bool = False


@dataclass(frozen=True)
class Failure:
    """Stands in for the value of a task that raised."""

    message: str


def parallel_map(
    function: Callable[[Item], Value],
    items: Sequence[Item],
    workers: Workers | None = None,
    label: str = "",
) -> list[Value | Failure]:
    """Apply a picklable function to each item, in order. One failure does not stop the rest."""
    return [_attempt(function, item) for item in items]


def _attempt(function: Callable[[Item], Value], item: Item) -> Value | Failure:
    try:
        return function(item)
    except Exception as error:
        return Failure(str(error) or type(error).__name__)
