"""The parallel map on this machine's cores.

Starting a process takes longer than many whole batches. So the calling process works through the
tasks itself, and helper processes join in: they start only when there is enough work to repay
that, take tasks only once they are ready, and stay for later batches. A command that knows it will
have such work starts one at once, so that it imports while the caller does.
"""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from time import perf_counter, sleep
from typing import Any, ClassVar, Generic

from baranov.parallel.helper import IDLE_SECONDS, ONE_THREAD, Process
from baranov.parallel.machine import usable_cores
from baranov.parallel.tasks import Failure, Item, Value, attempt

START_SECONDS = 2.0
"""Work that justifies one more process: about twice what it takes to import the libraries."""

_POLL_SECONDS = 0.005
_SWITCH_SECONDS = 0.0005
"""A task reaches a helper through a thread, which waits this long for the caller's."""
_cores = cache(usable_cores)
_offered: deque["Batch[Any, Any]"] = deque()
"""The batches that wait for a helper to come free."""
_handing_over = threading.Lock()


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
    if _cores() > 1:
        # BLAS's threads spin while they wait, and would take the helper's core.
        os.environ.update(ONE_THREAD | os.environ)
        with suppress(OSError):
            _Helper.resting.append(_Helper(modules))
            _Helper.standing = True
    try:
        with _quick_switches():
            yield
    finally:
        _Helper.standing = False
        with _handing_over:
            _offered.clear()
        while helpers := [*_Helper.resting, *_Helper.busy]:
            _Helper.resting.clear()
            _Helper.busy.clear()
            for helper in helpers:
                helper.stop()


@contextmanager
def _quick_switches() -> Iterator[None]:
    usual = sys.getswitchinterval()
    sys.setswitchinterval(min(usual, _SWITCH_SECONDS))
    try:
        yield
    finally:
        sys.setswitchinterval(usual)


def standing_by() -> int:
    """The number of helpers that `helper_started` keeps."""
    with _handing_over:
        return len(_Helper.resting) + len(_Helper.busy) if _Helper.standing else 0


class _Helper(Process):
    """A process that is kept for later batches."""

    resting: ClassVar[deque["_Helper"]] = deque()
    busy: ClassVar[set["_Helper"]] = set()
    standing: ClassVar[bool] = False
    worked_alone: ClassVar[float] = 0.0
    """Seconds of earlier batches since the last start: many short ones also repay a helper."""

    def __init__(self, modules: Sequence[str] = ()) -> None:
        super().__init__(modules)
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
        value = super().call(function, *arguments)
        self.last_used = perf_counter()
        return value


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

    def offer(self) -> None:
        """Let the helpers begin while the caller goes on. If all are busy, this comes next."""
        with _handing_over:
            helpers = [helper for _ in self._items if (helper := _Helper.rested())]
            for helper in helpers:
                self._engage(helper)
            if not helpers:
                _offered.append(self)

    @property
    def waiting(self) -> int:
        """The tasks that nobody has begun."""
        return len(self._waiting)

    def leave_to_helpers(self) -> None:
        """Wait for as long as they have tasks of it to begin."""
        while self._waiting:
            with _handing_over:
                if not self._busy and not (self in _offered and _Helper.busy):
                    return
            sleep(_POLL_SECONDS)

    def finish(self) -> list[Value | Failure]:
        """Work in this process until every task has a value."""
        from baranov.parallel.threads import one_thread

        began = perf_counter()
        try:
            with one_thread(), _quick_switches():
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
            except OSError:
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
            with _handing_over:
                if _offered:
                    _offered.popleft()._engage(helper)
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
