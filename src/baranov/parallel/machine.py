"""This process's cores and memory. It imports nothing heavy, since a command asks first."""

import atexit
import gc
import math
import os
from contextlib import suppress
from pathlib import Path

_QUOTAS = (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"])
"""Where each version of Linux's control groups gives a container's time and its period."""


def usable_cores(groups: Path = Path("/sys/fs/cgroup")) -> int:
    """Within the process's affinity and a container's quota."""
    affinity = getattr(os, "sched_getaffinity", None)
    count = len(affinity(0)) if affinity else os.cpu_count() or 1
    for names in _QUOTAS:
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((groups / n).read_text() for n in names).split())
            if quota > 0 and period > 0:
                count = min(count, math.ceil(quota / period))
    return count


def spare_the_collector() -> None:
    """For a process of our own, and not a user's. It saves a fifth of the time of `assess`."""
    gc.set_threshold(100_000, 10, 100)
    # The last search for cycles would only free memory that the exit frees anyway.
    atexit.register(gc.freeze)
