"""The parallel map on this machine's cores.

Starting a process takes longer than many whole batches. So the calling process works through the
tasks itself, and helper processes join in: they start only when there is enough work to repay
that, take tasks only once they are ready, and stay for later batches.

The helpers are loky's. They are not forks and do not import the user's script again, so they are
safe on every platform, in notebooks, and in scripts without a ``__main__`` guard.
"""

import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from time import perf_counter
from typing import Any, ClassVar, Generic

from threadpoolctl import threadpool_limits

from baranov.numerics.tasks import Failure, Item, Value, attempt

START_SECONDS = 2.0
"""Work that justifies one more process: about twice what it takes to import the libraries."""

IDLE_SECONDS = 60
_POLL_SECONDS = 0.02
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def map_on_cores(
    function: Callable[[Item], Value],
    items: Sequence[Item],
    jobs: int | None,
    advance: Callable[[], None],
) -> list[Value | Failure]:
    batch = _Batch(function, items, advance)
    if jobs != 1 and len(items) > 1:
        threading.Thread(target=batch.recruit, args=(jobs,), daemon=True).start()
    with threadpool_limits(1):
        return batch.finish()


class _Helper:
    """One process. It ends by itself after `IDLE_SECONDS` without work."""

    resting: ClassVar[deque["_Helper"]] = deque()
    worked_alone: ClassVar[float] = 0.0
    """Seconds of earlier batches since the last start: many short ones also repay a helper."""

    def __init__(self) -> None:
        from joblib.externals.loky import ProcessPoolExecutor

        # Ctrl-C reaches every process of a terminal; only the caller should answer it.
        deaf = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
        self._executor = ProcessPoolExecutor(1, timeout=IDLE_SECONDS, env=_ONE_THREAD, **deaf)
        self.last_used = perf_counter()
        _Helper.worked_alone = 0.0

    @classmethod
    def rested(cls) -> "_Helper | None":
        """A helper of an earlier batch whose process is still there."""
        with suppress(IndexError):
            while True:
                helper = cls.resting.pop()
                if perf_counter() - helper.last_used < IDLE_SECONDS:
                    return helper
                helper.stop()
        return None

    def call(self, function: Callable[..., Any], *arguments: object) -> Any:
        value = self._executor.submit(function, *arguments).result()
        self.last_used = perf_counter()
        return value

    def stop(self) -> None:
        self._executor.shutdown(wait=False, kill_workers=True)


if hasattr(os, "register_at_fork"):
    # A user's forked process would wait for ever on its parent's helpers.
    os.register_at_fork(after_in_child=_Helper.resting.clear)


class _Batch(Generic[Item, Value]):
    """Tasks in a queue from which the caller and the helpers take."""

    def __init__(
        self, function: Callable[[Item], Value], items: Sequence[Item], advance: Callable[[], None]
    ) -> None:
        self._function, self._items, self._advance = function, items, advance
        self._waiting = deque(range(len(items)))
        self._values: dict[int, Value | Failure] = {}
        self._changed = threading.Condition()
        self._busy: set[_Helper] = set()
        self._over = threading.Event()
        self._began = perf_counter()
        self._done_here = 0

    def finish(self) -> list[Value | Failure]:
        """Work in this process until every task has a value."""
        try:
            while (position := self._take(wait=True)) is not None:
                self._store(position, attempt(self._function, self._items[position]))
                self._done_here += 1
        except BaseException:
            self._waiting.clear()
            for helper in list(self._busy):
                helper.stop()
            raise
        finally:
            self._over.set()
        _Helper.worked_alone += perf_counter() - self._began
        return [self._values[position] for position in range(len(self._items))]

    def recruit(self, jobs: int | None) -> None:
        """Bring in the resting helpers, then new ones while the work left repays them."""
        helping = 0
        while not self._over.is_set():
            if not (_Helper.resting or self._repays(helping)):
                self._over.wait(_POLL_SECONDS)
                continue
            if helping + 1 >= min(jobs or _cores(), len(self._items)):
                return
            try:
                helper = _Helper.rested() or (_Helper() if self._repays(helping) else None)
            except (OSError, ImportError, NotImplementedError):
                return  # This platform refuses new processes, so the caller does all the work.
            if helper is not None:
                helping += 1
                threading.Thread(target=self._serve, args=(helper,), daemon=True).start()

    def _repays(self, helping: int) -> bool:
        each = (perf_counter() - self._began) / (self._done_here + 1)
        work = each * len(self._waiting) + _Helper.worked_alone / 2
        return len(self._waiting) > helping and work > START_SECONDS * (helping + 1)

    def _serve(self, helper: _Helper) -> None:
        """Pass tasks to a helper. If it dies or they do not pickle, the others do them."""
        position = None
        self._busy.add(helper)
        try:
            helper.call(_prepare, self._function)
            while (position := self._take(wait=False)) is not None:
                self._store(position, helper.call(attempt, self._function, self._items[position]))
        except BaseException:
            if position is not None:
                self._hand_back(position)
            helper.stop()
        else:
            _Helper.resting.append(helper)
        finally:
            self._busy.discard(helper)

    def _take(self, *, wait: bool) -> int | None:
        with self._changed:
            while wait and not self._waiting and len(self._values) < len(self._items):
                # With a timeout, so that Ctrl-C gets through on Windows.
                self._changed.wait(0.2)
            return self._waiting.popleft() if self._waiting else None

    def _hand_back(self, position: int) -> None:
        with self._changed:
            self._waiting.appendleft(position)
            self._changed.notify_all()

    def _store(self, position: int, value: Value | Failure) -> None:
        with self._changed:
            self._values[position] = value
            self._advance()
            self._changed.notify_all()


def _prepare(function: object) -> None:
    """Nothing: unpickling ``function`` has made the helper import what the tasks need."""


@cache
def _cores() -> int:
    """The cores that this process may use, within a container's limits."""
    from joblib import cpu_count

    return int(cpu_count())
