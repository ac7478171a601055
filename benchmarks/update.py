"""Blue whiting's update from 2024 to 2025 beside a plain `assess` of 2025, in CPU time."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import print_table, reference


def cpu_seconds(*words: object) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, "-m", "baranov", *map(str, words), "--jobs", "1"]
    subprocess.run(command, check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def main() -> None:
    stock = reference() / "yearly" / "blue-whiting"
    with tempfile.TemporaryDirectory() as folder:
        last, out = Path(folder, "last"), Path(folder, "out")
        cpu_seconds("assess", stock / "2024", "--out", last)
        assess = cpu_seconds("assess", stock / "2025", "--out", out)
        update = cpu_seconds("update", last, stock / "2025", "--out", out)
    row = [f"{assess:.1f}", f"{update:.1f}", f"{update / assess:.2f}"]
    print_table(["`assess`, s", "`update`, s", "Ratio"], [row])


if __name__ == "__main__":
    main()
