"""What the benchmarks share: reference data, peers in R, measuring and printing."""

import compileall
import json
import re
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

import baranov

HERE = Path(__file__).resolve().parent
Value = TypeVar("Value")
Peer = TypeVar("Peer")
_MEASURED = """
import os, subprocess, sys, time
start = time.perf_counter()
process = subprocess.Popen([sys.executable, *sys.argv[1:]], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(process.pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss, flush=True)
os._exit(status != 0)
"""
"""A child's peak memory starts from its parent's, so a small process stands between."""


def reference() -> Path:
    """The reference data beside the project; exits if it is not there."""
    folder = HERE.parents[1] / "shared" / "reference"
    if not folder.is_dir():
        sys.exit("This benchmark needs the reference data in ../shared/reference.")
    return folder


@cache
def has_peer(package: str) -> bool:
    """Whether R has this package. Says so when it does not."""
    command = ["Rscript", "-e", f"library({package})"]
    if shutil.which("Rscript") and subprocess.run(command, capture_output=True).returncode == 0:
        return True
    print(f"The R package {package} is not installed, so there are no ratios to it.\n")
    return False


def run_r(script: str, *arguments: object) -> dict[str, Any]:
    """Run a script of this folder, whose last line of output is a JSON object."""
    command = ["Rscript", str(HERE / script), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{script} failed:\n{done.stderr}")
    return json.loads(done.stdout.strip().splitlines()[-1])


_r_fits: dict[Path, dict[str, Any] | None] = {}


def r_fit(folder: Path) -> dict[str, Any] | None:
    """The seconds and ``nll`` of R's ``sam.fit``, as last measured in this run."""
    return _r_fits[folder] if folder in _r_fits else in_turn_with_r(folder, list, 1)[1]


def in_turn(
    ours: Callable[[], Value], theirs: Callable[[], Peer] | None, turns: int, seconds: float = 0
) -> tuple[list[Value], list[Peer]]:
    """What ``ours`` measures before, between and after the peer's turns; and what those measure.

    A shared machine's speed drifts, and so both programs meet the same spells. A short job takes
    further turns with a peer until ``seconds`` have passed, or one spell would decide its median.
    """
    measured, peers, end = [ours()], [], time.perf_counter() + seconds
    while len(measured) <= turns or (theirs and time.perf_counter() < end):
        peers += [theirs()] if theirs else []
        measured.append(ours())
    return measured, peers


def in_turn_with_r(
    folder: Path, ours: Callable[[], list[Value]], turns: int, seconds: float = 0
) -> tuple[list[Value], dict[str, Any] | None]:
    """`in_turn` with R's fit: all our measures in one list, and R's median."""
    fit = partial(run_r, "sam.R", folder) if has_peer("stockassessment") else None
    measured, fits = in_turn(ours, fit, turns, seconds)
    middle = statistics.median(fit["fit"] for fit in fits) if fits else None
    _r_fits[folder] = fits[0] | {"fit": middle} if fits else None
    return [own for turn in measured for own in turn], _r_fits[folder]


def median_seconds(job: Callable[[], object], repeats: int = 3) -> float:
    """Median wall time of a call."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def whole_process(*arguments: object) -> tuple[float, float]:
    """Wall seconds and peak memory in MB of a new ``python ARGUMENTS``. Needs Linux or macOS."""
    _compiled()
    command = [sys.executable, "-c", _MEASURED, *map(str, arguments)]
    seconds, peak = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.split()
    return float(seconds), int(peak) / (1e6 if sys.platform == "darwin" else 1e3)


def process_tree(*arguments: object) -> tuple[float, float]:
    """Peak MB of ``python ARGUMENTS`` with all its child processes. Needs Linux.

    The first figure counts the pages that they share once; the second adds up each one's
    resident size. Sampling slows the run, so it is not timed.
    """
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    peaks = [0.0, 0.0]
    while process.poll() is None:
        with suppress(OSError, TypeError):
            texts = [Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in _family(process.pid)]
            for k, key in enumerate(("Pss", "Rss")):
                total = sum(int(re.search(rf"\n{key}: +(\d+)", text)[1]) for text in texts)
                peaks[k] = max(peaks[k], total * 1024 / 1e6)
        time.sleep(0.03)
    return peaks[0], peaks[1]


def _family(pid: int) -> list[int]:
    parents = {}
    for file in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError, IndexError):
            parents[int(file.parent.name)] = int(file.read_text().rpartition(")")[2].split()[1])
    family = [pid]
    for member in family:
        family += [child for child, parent in parents.items() if parent == member]
    return family


@cache
def _compiled() -> None:
    """An installed package has its bytecode; a checkout may not."""
    compileall.compile_dir(Path(baranov.__file__).parent, quiet=1)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, printed row by row."""
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
