"""The parallel map on a Dask cluster. Dask gives the tasks of a lost worker to the others."""

import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from threadpoolctl import threadpool_limits

from baranov import __version__
from baranov import messages as msg
from baranov.errors import InputError
from baranov.parallel.pool import map_on_cores
from baranov.parallel.tasks import Failure, Item, Value, attempt

CONNECT_SECONDS = 10.0
WORKER_SECONDS = 60.0
"""How long a cluster may be without workers, as it is while a batch system starts them."""

_POLL_SECONDS = 0.02
# CasADi and the BLAS limit are shared by a process, so a worker's threads must take turns.
_one_at_a_time = threading.Lock()
_has_answered: set[str] = set()


class ClusterError(InputError):
    """The cluster cannot be used at all."""


def map_on_cluster(
    function: Callable[[Item], Value],
    items: Sequence[Item],
    scheduler: str,
    advance: Callable[[], None],
) -> list[Value | Failure]:
    """If a cluster that has answered before goes away, what it leaves undone is done here."""
    values: dict[int, Value | Failure] = {}
    try:
        with connect(scheduler) as client:
            _has_answered.add(scheduler)
            for position, value in _results(client, function, items):
                values[position] = value
                advance()
    except ClusterError:
        if scheduler not in _has_answered:
            raise
    if undone := sorted(set(range(len(items))) - set(values)):
        warnings.warn(msg.warning("cluster-gone", scheduler=scheduler), stacklevel=1)
        here = map_on_cores(function, [items[position] for position in undone], None, advance)
        values |= dict(zip(undone, here, strict=True))
    return [values[position] for position in range(len(items))]


def _results(
    client: Any, function: Callable[[Item], Value], items: Sequence[Item]
) -> Iterator[tuple[int, Value | Failure]]:
    """Each task's position and value as it ends, for as long as the cluster lives."""
    from distributed.protocol.pickle import dumps

    # As bytes, which the scheduler passes on without importing any model.
    packed = dumps(function)
    futures = {
        position: client.submit(_run, packed, dumps(item), __version__, pure=False)
        for position, item in enumerate(items)
    }
    last_sign_of_life = time.monotonic()
    while futures and client.status == "running":
        for position in [position for position, future in futures.items() if future.done()]:
            future = futures.pop(position)
            value = _collect(future)
            # Any other status means that the value was lost with its worker.
            if future.status in ("finished", "error"):
                yield position, value
        if time.monotonic() - last_sign_of_life > WORKER_SECONDS:
            if not _threads(client):
                return
            last_sign_of_life = time.monotonic()
        time.sleep(_POLL_SECONDS)


def connect(scheduler: str) -> Any:
    """A client of a cluster that has at least one worker."""
    try:
        from distributed import Client
    except ImportError:
        raise ClusterError(msg.note("needs-dask")) from None
    if not scheduler.strip():
        raise ClusterError(msg.note("scheduler-empty"))
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise ClusterError(msg.note("no-scheduler", scheduler=scheduler, cause=error)) from None
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except OSError:
        client.close()
        raise ClusterError(msg.note("no-workers", scheduler=scheduler)) from None
    return client


def _threads(client: Any) -> int:
    """Those of all workers; none if the scheduler does not answer."""
    try:
        return int(sum(client.nthreads().values()))
    except OSError:
        return 0


def _collect(future: Any) -> Any:
    from concurrent.futures import CancelledError

    try:
        return future.result(timeout=WORKER_SECONDS)
    except (Exception, CancelledError) as error:
        return Failure.of(error)


def _run(function: bytes, item: bytes, version: str) -> object:
    import pickle

    if version != __version__:
        return Failure(msg.note("worker-version", found=__version__, version=version))
    with _one_at_a_time:
        # Unpickled first, so that the limit finds the libraries that this loads.
        task, argument = pickle.loads(function), pickle.loads(item)
        with threadpool_limits(1):
            return attempt(task, argument)
