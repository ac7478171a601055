"""Runs wait their turn, and each has a process of its own, so that it can be stopped at once."""

import os
import signal
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from threading import Lock
from typing import cast

from baranov.app.workspace import Run, read_json
from baranov.messages import Message
from baranov.messages.stored import loaded

PROGRESS, FAILURE, LOG = "progress.json", "failure.json", "log.txt"
_CANCELLED = "cancelled"
_AT_ONCE = 2
"""So that a long closed-loop test does not hold up an assessment."""


class State(StrEnum):
    """The values are their English names."""

    WAITING = "Waiting its turn"
    RUNNING = "Running"
    DONE = "Finished"
    FAILED = "Failed"
    CANCELLED = "Cancelled"
    INTERRUPTED = "Stopped before its end"

    @property
    def is_active(self) -> bool:
        return self in (State.WAITING, State.RUNNING)


@dataclass(frozen=True)
class Progress:
    """``total`` is 0 for a stage whose length is not known."""

    stage: str = "Starting"
    done: int = 0
    total: int = 0
    seconds: float = 0.0
    """From the start of the stage until ``done`` was reached."""

    @property
    def minutes_left(self) -> int:
        """At the pace so far; 0 if there is none yet."""
        return round(self.seconds * (self.total - self.done) / self.done / 60) if self.done else 0

    @classmethod
    def of(cls, run: Run) -> "Progress":
        with suppress(OSError, ValueError):
            return cls(**read_json(run.folder / PROGRESS))
        return cls()


class Runner:
    """``jobs`` is the number of cores for each run; None for all."""

    def __init__(self, jobs: int | None = None) -> None:
        self._jobs, self._lock = jobs, Lock()
        self._queue = ThreadPoolExecutor(_AT_ONCE)
        self._turns: dict[int, Future[None]] = {}
        self._processes: dict[int, subprocess.Popen[bytes]] = {}

    def state(self, run: Run) -> State:
        turn = self._turns.get(run.number)
        if turn and not turn.done():
            return State.RUNNING if turn.running() else State.WAITING
        marks = {run.result.name: State.DONE, _CANCELLED: State.CANCELLED, FAILURE: State.FAILED}
        found = (state for name, state in marks.items() if (run.folder / name).exists())
        return next(found, State.INTERRUPTED)

    def start(self, run: Run) -> None:
        with self._lock:
            if (state := self.state(run)).is_active or state is State.DONE:
                return
            for name in (_CANCELLED, FAILURE, PROGRESS):
                (run.folder / name).unlink(missing_ok=True)
            self._turns[run.number] = self._queue.submit(self._carry_out, run)

    def cancel(self, run: Run) -> None:
        """Returns when its processes have ended."""
        with self._lock:
            if not self.state(run).is_active:
                return
            (run.folder / _CANCELLED).touch()
            turn, process = self._turns[run.number], self._processes.get(run.number)
        if process:
            end_with_children(process.pid)
        if not turn.cancel():
            turn.exception()

    def close(self) -> None:
        self._queue.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            for process in self._processes.values():
                end_with_children(process.pid)

    def _carry_out(self, run: Run) -> None:
        # -P keeps the current folder, which may hold anybody's files, out of Python's imports.
        command = [sys.executable, "-P", "-m", "baranov.app.worker", str(run.folder)]
        with self._lock, (run.folder / LOG).open("wb") as log:
            if (run.folder / _CANCELLED).exists():
                return
            process = self._processes[run.number] = subprocess.Popen(
                [*command, str(self._jobs or 0), str(os.getpid())],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        process.wait()
        with self._lock:
            del self._processes[run.number]


def failure_of(run: Run) -> Message | None:
    file = run.folder / FAILURE
    return cast(Message, loaded(read_json(file))) if file.exists() else None


def end_with_children(pid: int) -> None:
    """A run's process, and those that it started for refits."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True, check=False)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
