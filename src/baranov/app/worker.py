"""The process of one run: ``python -m baranov.app.worker FOLDER CORES SERVER_PID``."""

import os
import shutil
import sys
import time
import traceback
from contextlib import suppress
from dataclasses import asdict
from inspect import signature
from pathlib import Path
from threading import Thread
from typing import Any

import baranov
from baranov import messages as msg
from baranov.app.runner import FAILURE, PROGRESS, Progress, end_with_children
from baranov.app.workspace import Run, write_json
from baranov.data.fits import History
from baranov.messages.stored import dumped


def carry_out(run: Run, jobs: int | None) -> None:
    """Leaves a result folder, or else the cause of the failure."""
    tell, function = _Teller(run), getattr(baranov, run.function)
    unfinished = run.folder / "replicates"
    offered = {"workers": baranov.Workers(jobs, progress=tell), "resume": unfinished}
    options = {k: v for k, v in offered.items() if k in signature(function).parameters}
    try:
        tell("Calculating")
        result = function(*_sources(run), run.settings, **options, **run.keywords)
        result = History([*(History.of(result).commands or ()), run.command]).added_to(result)
        tell("Writing the report")
        baranov.save(result, run.result, lang=run.language)
        shutil.copy(run.settings, run.result)
        shutil.rmtree(unfinished, ignore_errors=True)
    except Exception as error:
        traceback.print_exc()
        write_json(run.folder / FAILURE, dumped(msg.cause_of(error)))


def _sources(run: Run) -> list[Any]:
    if run.function == "compare":
        return [dict(zip(run.labels, run.paths, strict=True)) if run.labels else run.paths]
    return [baranov.load(run.paths[0]), *run.paths[1:]] if run.parent else run.paths


class _Teller:
    def __init__(self, run: Run) -> None:
        self._file, self._began = run.folder / PROGRESS, time.monotonic()

    def __call__(self, stage: str, done: int = 0, total: int = 0) -> None:
        if not done:
            self._began = time.monotonic()
        progress = Progress(stage, done, total, time.monotonic() - self._began)
        if 0 < total == done:
            progress = Progress("Calculating")
        with suppress(PermissionError):  # Windows, while the page is reading the file.
            write_json(self._file, asdict(progress))


def _end_with(server: int) -> None:
    """On Windows, closing the server's window ends its runs too."""
    while os.getppid() == server:
        time.sleep(0.5)
    end_with_children(os.getpid())


if __name__ == "__main__":
    if sys.platform != "win32":
        Thread(target=_end_with, args=[int(sys.argv[3])], daemon=True).start()
    carry_out(Run.at(Path(sys.argv[1])), int(sys.argv[2]) or None)
