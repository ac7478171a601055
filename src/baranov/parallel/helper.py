"""A second Python process that answers calls.

It is not a fork and does not import the user's script again, so it is safe on every platform, in
notebooks, and in scripts without a ``__main__`` guard. loky's processes are as safe, but come with
two more that track resources, and with imports that delay a command by a quarter of a second.
"""

import os
import pickle
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from typing import IO, Any

import cloudpickle

from baranov.parallel.machine import spare_the_collector

IDLE_SECONDS = 60
_READY = b"baranov is ready\n"
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# Ctrl-C reaches every process of a terminal; only the caller should answer it.
_START = """
import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)
import pickle, sys
try:
    sys.path[:], modules = pickle.load(sys.stdin.buffer)
    from baranov.parallel.helper import serve
except Exception:
    sys.exit(1)
serve(modules)
"""


class Process:
    """It imports ``modules`` first, and ends by itself after `IDLE_SECONDS` without a call."""

    def __init__(self, modules: Sequence[str] = ()) -> None:
        command, pipe = [sys.executable or "", "-P", "-c", _START], subprocess.PIPE
        process = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=os.environ | ONE_THREAD)
        assert process.stdin and process.stdout
        self._calls, self._answers, self._is_ready = process.stdin, process.stdout, False
        self.stop = weakref.finalize(self, _end, process, os.getpid())
        _send(self._calls, (sys.path, list(modules)))

    def call(self, function: Callable[..., Any], *arguments: object) -> Any:
        """Raises if the process has ended, as it does when a call fails there."""
        _send(self._calls, cloudpickle.dumps((function, arguments)))
        while not self._is_ready:
            # Whatever Python prints as it starts comes first.
            if not (line := self._answers.readline()):
                raise EOFError
            self._is_ready = line.endswith(_READY)
        return pickle.loads(pickle.load(self._answers))


def serve(modules: Sequence[str]) -> None:
    """The whole life of the process."""
    spare_the_collector()
    try:
        answers = os.fdopen(os.dup(1), "wb")
        os.dup2(2 if sys.stderr else os.open(os.devnull, os.O_WRONLY), 1)
        answers.write(_READY)
        answers.flush()
        for module in modules:
            import_module(module)
        while True:
            idle = threading.Timer(IDLE_SECONDS, os._exit, [0])
            idle.start()
            message = pickle.load(sys.stdin.buffer)
            idle.cancel()
            function, arguments = pickle.loads(message)
            answer = cloudpickle.dumps(function(*arguments))
            if sys.stdout:
                sys.stdout.flush()
            _send(answers, answer)
    finally:
        os._exit(0)


def _send(stream: IO[bytes], value: object) -> None:
    stream.write(pickle.dumps(value))
    stream.flush()


def _end(process: "subprocess.Popen[bytes]", owner: int) -> None:
    if os.getpid() != owner:
        return  # A user's forked process leaves its parent's helpers alone.
    process.kill()
    process.wait()
    for stream in (process.stdin, process.stdout):
        with suppress(OSError):
            assert stream
            stream.close()
