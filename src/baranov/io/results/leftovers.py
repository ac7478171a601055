"""Clearing what a save left beside its folder when the process was killed."""

import os
import re
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from baranov import messages as msg
from baranov.io.results.format import MAIN_FILE, checksum, main_document
from baranov.messages import Message

_LONGEST_SAVE = 3600
"""Seconds. Where a folder cannot be locked, one that is older is no longer being written."""


@contextmanager
def in_use(folder: Path) -> Iterator[bool]:
    """Lock a folder until the block or the process ends. False if it may be another's."""
    if sys.platform != "win32":
        import fcntl

        descriptor = os.open(folder, os.O_RDONLY)
        try:
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                is_free = True
            except OSError as error:
                is_free = not isinstance(error, BlockingIOError) and _is_old(folder)
            yield is_free
        finally:
            os.close(descriptor)
    else:
        yield _is_old(folder)


def clear_leftovers(target: Path) -> list[Message]:
    """Remove half-written results, and put back an earlier one that was moved aside."""
    name, notes = re.escape(target.name[:100]), []
    for path in sorted(target.parent.iterdir()) if target.parent.is_dir() else ():
        is_partial = re.fullmatch(rf"\.{name}\.partial-[0-9a-f]{{8}}", path.name)
        is_earlier = re.fullmatch(rf"{name}\.earlier-[0-9a-f]{{8}}", path.name)
        if not (is_partial or is_earlier) or path.is_symlink() or not path.is_dir():
            continue
        try:
            with in_use(path) as is_free:
                if not is_free:
                    continue
                if is_earlier and not target.exists():
                    path.rename(target)
                elif is_partial or _is_all_in(path, target):
                    shutil.rmtree(path)
                else:
                    notes.append(msg.warning("earlier-result-left", folder=path))
        except OSError:
            continue  # Another run has just cleared it, or it is not this user's.
    return notes


def _is_all_in(earlier: Path, target: Path) -> bool:
    """Whether each of its files is as it was saved, or was carried over."""
    try:
        saved = set(main_document(earlier)["storage"]["checksums"].values())
    except (ValueError, TypeError, LookupError, AttributeError):
        saved = set()
    kept = saved | {checksum(path.read_bytes()) for path in target.rglob("*") if path.is_file()}
    files = (path for path in earlier.rglob("*") if path.is_file() and path.name != MAIN_FILE)
    return all(checksum(path.read_bytes()) in kept for path in files)


def _is_old(folder: Path) -> bool:
    return time.time() - folder.stat().st_mtime > _LONGEST_SAVE
