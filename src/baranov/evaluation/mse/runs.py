"""Shares the replicates among workers, in rounds between which finished ones are saved."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from time import perf_counter

import numpy as np

from baranov.arrays import Floats
from baranov.errors import InputError
from baranov.evaluation.mse.loop import Paths, Trial, Variant
from baranov.evaluation.mse.saved import Saved
from baranov.evaluation.mse.settings import Estimator
from baranov.parallel.map import Failure, Workers, parallel_map

Task = tuple[Variant, int, int]
"""A variant, and its replicates from one up to another."""

_REFITS_IN_A_TASK = 8
_SHORT_CUTS_IN_A_TASK = 1000
"""Fixed sizes, so that no number depends on how many workers there are."""
_ROUND_SECONDS = 15.0
"""Rounds double in size until they last this long, which keeps any number of workers busy."""
_MOST_VALUES_IN_A_ROUND = 4_000_000


@dataclass(frozen=True)
class Runs:
    trial: Trial
    workers: Workers
    saved: Saved

    def of(self, variants: Sequence[Variant]) -> Iterator[tuple[Variant, Paths]]:
        """Each variant's paths as soon as they are whole, so that a grid needs little memory."""
        settings = self.trial.settings
        size = _REFITS_IN_A_TASK if settings.estimator is Estimator.REFIT else _SHORT_CUTS_IN_A_TASK
        count = settings.replicates
        tasks = [(c, i, min(i + size, count)) for c in variants for i in range(0, count, size)]
        most = max(1, _MOST_VALUES_IN_A_ROUND // (min(size, count) * settings.years))
        blocks = []
        for (variant, _, stop), block in self._blocks(tasks, most):
            blocks.append(block)
            if stop == count:
                yield variant, Paths(*np.concatenate(blocks, axis=-1))
                blocks = []

    def _blocks(self, tasks: Sequence[Task], most: int) -> Iterator[tuple[Task, Floats]]:
        quiet = Workers(self.workers.jobs, self.workers.scheduler)
        done, size, finished = 0, 4, 0
        total = _replicates(task for task in tasks if task not in self.saved)
        with _progress(total, self.workers) as show:
            while batch := tasks[done : done + size]:
                began, new = perf_counter(), [task for task in batch if task not in self.saved]
                found = {}
                values = parallel_map(partial(_run, self.trial), new, quiet)
                for task, value in zip(new, values, strict=True):
                    if isinstance(value, Failure):
                        raise InputError(value.message)
                    found[task] = value
                self.saved.add(found)
                finished += _replicates(new)
                show(finished)
                yield from ((t, found[t] if t in found else self.saved[t]) for t in batch)
                done += size
                if len(new) == size and perf_counter() - began < _ROUND_SECONDS:
                    size = min(2 * size, most)


def _replicates(tasks: Iterable[Task]) -> int:
    return sum(stop - start for _, start, stop in tasks)


def _run(trial: Trial, task: Task) -> Floats:
    """A user's rule takes one stock at a time."""
    variant, start, stop = task
    size = 1 if trial.rule.function else stop - start
    blocks = [trial.run(variant, slice(first, first + size)) for first in range(start, stop, size)]
    return np.concatenate(blocks, axis=-1)


@contextmanager
def _progress(total: int, workers: Workers) -> Iterator[Callable[[int], None]]:
    """Gives the function to call with the number of replicates that are done."""
    if callable(tell := workers.progress):
        tell("Simulated futures", 0, total)
        yield lambda done: tell("Simulated futures", done, total)
        return
    from rich import progress
    from rich.console import Console

    columns = progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeRemainingColumn()
    with progress.Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        speed_estimate_period=3600,
        disable=not workers.progress,
    ) as bar:
        task = bar.add_task("", total=total)
        yield lambda done: bar.update(task, completed=done)
