"""The parallel map on this machine's cores.

Starting a process takes longer than many whole batches. So the calling process works through the
tasks itself, and helper processes join in: they start only when there is enough work to repay
that, take tasks only once they are ready, and stay for later batches. A command that knows it will
have such work starts one at once, so that it imports while the caller does.

The helpers are loky's. They are not forks and do not import the user's script again, so they are
safe on every platform, in notebooks, and in scripts without a ``__main__`` guard.
"""

import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from time import perf_counter
from typing import Any, ClassVar, Generic

from baranov.numerics.tasks import Failure, Item, Value, attempt, importing, settle_collector

START_SECONDS = 2.0
"""Work that justifies one more process: about twice what it takes to import the libraries."""

IDLE_SECONDS = 60
_POLL_SECONDS = 0.005
_SWITCH_SECONDS = 0.0005
"""A task reaches a helper through three threads, and each waits this long for the caller's."""
_NO_PROCESSES = (OSError, ImportError, NotImplementedError)
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def map_on_cores(
    function: Callable[[Item], Value],
    items: Sequence[Item],
    jobs: int | None,
    advance: Callable[[], None],
) -> list[Value | Failure]:
    batch = Batch(function, items, advance)
    if len(items) > 1:
        batch.share(jobs)
    return batch.finish()


@contextmanager
def helper_started(modules: Sequence[str]) -> Iterator[None]:
    """With a helper that imports these modules meanwhile. All helpers end with the block."""
    earlier = set(threading.enumerate())
    if _cores() > 1:
        with suppress(*_NO_PROCESSES):
            helper = _Helper()
            helper.send(_import, modules)
            _Helper.resting.append(helper)
            _Helper.standing = True
    try:
        yield
    finally:
        _Helper.standing = False
        while helpers := [*_Helper.resting, *_Helper.busy]:
            _Helper.resting.clear()
            _Helper.busy.clear()
            for helper in helpers:
                helper.stop(wait=True)
        # These threads free the helpers' locks, and one that the exit cuts short causes a warning.
        for thread in set(threading.enumerate()) - earlier:
            if thread.name == "QueueFeederThread":
                thread.join(1)


def standing_by() -> int:
    """The number of helpers that `helper_started` keeps."""
    return len(_Helper.resting) + len(_Helper.busy) if _Helper.standing else 0


class _Helper:
    """One process. It ends by itself after `IDLE_SECONDS` without work."""

    resting: ClassVar[deque["_Helper"]] = deque()
    busy: ClassVar[set["_Helper"]] = set()
    standing: ClassVar[bool] = False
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

    def send(self, function: Callable[..., Any], *arguments: object) -> Any:
        return self._executor.submit(function, *arguments)

    def call(self, function: Callable[..., Any], *arguments: object) -> Any:
        value = self.send(function, *arguments).result()
        self.last_used = perf_counter()
        return value

    def stop(self, wait: bool = False) -> None:
        self._executor.shutdown(wait=wait, kill_workers=True)


if hasattr(os, "register_at_fork"):
    # A user's forked process would wait for ever on its parent's helpers.
    os.register_at_fork(after_in_child=_Helper.resting.clear)
    os.register_at_fork(after_in_child=_Helper.busy.clear)


class Batch(Generic[Item, Value]):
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

    def share(self, jobs: int | None) -> None:
        """Let helpers begin, so that at most ``jobs`` processes work."""
        if jobs != 1:
            threading.Thread(target=self._recruit, args=(jobs,), daemon=True).start()

    def offer(self) -> bool:
        """Let the helpers at hand begin, if any, while the caller goes on with something else."""
        helpers = [helper for _ in self._items if (helper := _Helper.rested())]
        for helper in helpers:
            self._engage(helper)
        return bool(helpers)

    def finish(self) -> list[Value | Failure]:
        """Work in this process until every task has a value."""
        from baranov.numerics.threads import one_thread

        began, usual = perf_counter(), sys.getswitchinterval()
        sys.setswitchinterval(min(usual, _SWITCH_SECONDS))
        try:
            with one_thread():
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
            sys.setswitchinterval(usual)
        _Helper.worked_alone += perf_counter() - began
        return [self._values[position] for position in range(len(self._items))]

    def _recruit(self, jobs: int | None) -> None:
        """Bring in the resting helpers, then new ones while the work left repays them."""
        helping = 0
        while not self._over.is_set():
            wanted = _Helper.resting or self._repays(helping)
            if wanted and helping + 1 >= min(jobs or _cores(), len(self._items)):
                return
            # A helper that is busy with an offered task has its core, and joins in afterwards.
            if not wanted or len(_Helper.busy) + 1 >= (jobs or _cores()):
                self._over.wait(_POLL_SECONDS)
                continue
            try:
                helper = _Helper.rested() or (_Helper() if self._repays(helping) else None)
            except _NO_PROCESSES:
                return  # This platform refuses new processes, so the caller does all the work.
            if helper is not None:
                helping += 1
                self._engage(helper)

    def _engage(self, helper: _Helper) -> None:
        self._busy.add(helper)
        _Helper.busy.add(helper)
        threading.Thread(target=self._serve, args=(helper,), daemon=True).start()

    def _repays(self, helping: int) -> bool:
        each = (perf_counter() - self._began) / (self._done_here + 1)
        work = each * len(self._waiting) + _Helper.worked_alone / 2
        return len(self._waiting) > helping and work > START_SECONDS * (helping + 1)

    def _serve(self, helper: _Helper) -> None:
        """Pass tasks to a helper. If it dies or they do not pickle, the others do them."""
        position = None
        try:
            helper.call(_prepare, self._function)
            while (position := self._take(wait=False)) is not None:
                self._store(position, helper.call(_run, self._items[position]))
        except BaseException:
            if position is not None:
                self._hand_back(position)
            helper.stop()
            _Helper.busy.discard(helper)
        else:
            _Helper.busy.discard(helper)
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


_in_hand: list[Callable[[Any], Any]] = []
"""In a helper, the function of its present batch, which is sent only once."""


def _prepare(function: Callable[[Any], Any]) -> None:
    """Unpickling ``function`` has also made the helper import what the tasks need."""
    _in_hand[:] = [function]


def _run(item: object) -> object:
    return attempt(_in_hand[0], item)


def _import(modules: Sequence[str]) -> None:
    settle_collector()
    with importing():
        for module in modules:
            import_module(module)


@cache
def _cores() -> int:
    """The cores that this process may use, within a container's limits."""
    from joblib import cpu_count

    return int(cpu_count())
