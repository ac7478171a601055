"""One program at a time works in a folder. A second one is given the address of the first."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

_LOCK, _ADDRESS = "in-use", "address.txt"
_PATIENCE = 5.0
"""Seconds for a first program that is still starting to give its address."""


@contextmanager
def sole_use(folder: Path) -> Iterator[str | None]:
    """None if the folder is now ours; otherwise the address of the program that has it.

    SQLite's lock is the one in the standard library that ends with its process on every system.
    """
    folder.mkdir(parents=True, exist_ok=True)
    address = folder / _ADDRESS
    with closing(sqlite3.connect(folder / _LOCK, timeout=0, isolation_level=None)) as lock:
        try:
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                yield _published(address)
                return
        address.unlink(missing_ok=True)
        try:
            yield None
        finally:
            address.unlink(missing_ok=True)


def publish(folder: Path, address: str) -> None:
    """For its owner's eyes alone, since it has the token."""
    unfinished = (folder / _ADDRESS).with_suffix(".partial")
    unfinished.touch(mode=0o600)
    unfinished.write_text(address, encoding="ascii")
    unfinished.replace(folder / _ADDRESS)


def _published(address: Path) -> str:
    deadline = time.monotonic() + _PATIENCE
    while not address.exists() and time.monotonic() < deadline:
        time.sleep(0.1)
    return address.read_text(encoding="ascii")
