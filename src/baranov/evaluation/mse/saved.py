"""Finished replicates on disk, from which an interrupted run resumes."""

import hashlib
from collections.abc import Hashable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from baranov.arrays import Floats

_PREFIX = "replicates-"


class Saved:
    """Only files of the same ``design`` are read. Without a folder nothing is kept."""

    def __init__(self, folder: Path | None, design: str) -> None:
        self._folder, self._stem = folder, f"{_PREFIX}{design}-"
        self._blocks: dict[str, Floats] = {}
        for path in folder.glob(f"{self._stem}*.npz") if folder else ():
            # A file that was cut short is worked out again.
            with suppress(ValueError, OSError, EOFError, BadZipFile), np.load(path) as blocks:
                self._blocks |= dict(blocks)

    def __contains__(self, task: Hashable) -> bool:
        return _name(task) in self._blocks

    def __getitem__(self, task: Hashable) -> Floats:
        return self._blocks[_name(task)]

    def add(self, blocks: Mapping[Any, Floats]) -> None:
        if self._folder and blocks:
            named: dict[str, Any] = {_name(task): block for task, block in blocks.items()}
            self._folder.mkdir(parents=True, exist_ok=True)
            path = self._folder / f"{self._stem}{next(iter(named))}.npz"
            np.savez(path, **named)


def discard(folder: Path) -> None:
    """Remove the saved replicates, and the folder if it holds nothing else."""
    for path in folder.glob(f"{_PREFIX}*.npz"):
        path.unlink()
    with suppress(OSError):
        folder.rmdir()


def _name(task: Hashable) -> str:
    return hashlib.sha256(repr(task).encode()).hexdigest()[:20]
