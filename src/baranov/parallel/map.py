"""One map for all refits. The values do not depend on where the tasks run."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING

from baranov.errors import refusal
from baranov.parallel.tasks import Failure, Item, Value, attempt, inside_task, on_step

if TYPE_CHECKING:
    from baranov.parallel.pool import Batch

__all__ = [
    "Failure",
    "Workers",
    "as_workers",
    "aside",
    "begun",
    "counting",
    "has_helper",
    "map_or_raise",
    "parallel_map",
    "stage_name",
]


@dataclass(frozen=True)
class Workers:
    """Where tasks run: ``jobs`` local cores (None for all), or a Dask ``scheduler``.

    ``progress`` shows a bar, or is a function that is told each stage's name, tasks done and total.
    """

    jobs: int | None = None
    scheduler: str | None = None
    progress: bool | Callable[[str, int, int], None] = False

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise refusal("jobs", jobs=self.jobs)


stage_name: ContextVar[Callable[[str], str]] = ContextVar("stage_name", default=str)
"""Turns the name of a stage into what its progress bar shows."""


def as_workers(given: Workers | int | None) -> Workers:
    """A number stands for so many local cores."""
    if isinstance(given, Workers):
        return given
    if not isinstance(given, int | None):
        raise refusal("workers-type", kind=type(given).__name__)
    return Workers(given)


def parallel_map(
    function: Callable[[Item], Value],
    items: Sequence[Item],
    workers: Workers | None = None,
    label: str = "",
) -> list[Value | Failure]:
    """Apply a picklable function to each item, in order. One failure does not stop the rest."""
    if inside_task.get() or not len(items):
        return [attempt(function, item) for item in items]
    workers = workers or Workers()
    with _progress(label, len(items), workers.progress) as advance:
        if workers.scheduler is not None:
            from baranov.parallel.cluster import map_on_cluster

            return map_on_cluster(function, items, workers.scheduler, advance)
        from baranov.parallel.pool import map_on_cores

        return map_on_cores(function, items, workers.jobs, advance)


def map_or_raise(
    function: Callable[[Item], Value], items: Sequence[Item], workers: Workers, label: str = ""
) -> list[Value]:
    """`parallel_map`, where a task that failed runs again in the caller, to raise its own error."""
    found = zip(items, parallel_map(function, items, workers, label), strict=True)
    return [function(item) if isinstance(value, Failure) else value for item, value in found]


def has_helper(workers: Workers | None = None) -> bool:
    """Whether the command keeps a helper process that this work may use."""
    from baranov.parallel.pool import standing_by

    return bool(standing_by()) and not inside_task.get() and not (workers and workers.jobs == 1)


def begun(function: Callable[[Item], Value], items: Sequence[Item]) -> "Batch[Item, Value]":
    """Begin a map on the helper process, if `has_helper`, while the caller goes on.

    With the batch's ``finish`` the caller joins in, and gets the values.
    """
    from baranov.parallel.pool import Batch

    batch = Batch(function, items, lambda: None)
    batch.offer()
    return batch


def aside(task: Callable[[], Value], workers: Workers | None = None) -> Callable[[], Value]:
    """`begun` for one picklable task. Returns the function that gives its value.

    A task that no helper has begun by then, or that failed there, runs in the caller, so that an
    exception is the task's own.
    """
    if not has_helper(workers):
        return task
    batch = begun(_called, [task])

    def value() -> Value:
        (outcome,) = batch.finish()
        return task() if isinstance(outcome, Failure) else outcome

    return value


def _called(task: Callable[[], Value]) -> Value:
    return task()


@contextmanager
def counting(label: str, workers: Workers | None) -> Iterator[None]:
    """Shows the steps of one long piece of work, whose number is not known beforehand."""
    with _progress(label, 0, workers is not None and workers.progress is True) as advance:
        token = on_step.set(advance)
        try:
            yield
        finally:
            on_step.reset(token)


@contextmanager
def _progress(
    label: str, total: int, shown: bool | Callable[[str, int, int], None]
) -> Iterator[Callable[[], None]]:
    """Gives the function to call when a task is done."""
    if callable(shown):
        done = count(1)
        shown(label, 0, total)
        yield lambda: shown(label, next(done), total)
        return
    if not shown:
        yield lambda: None
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=4,
    ) as bar:
        task = bar.add_task(stage_name.get()(label), total=total or None)
        yield lambda: bar.advance(task)
