"""SAM's fit, residuals, five peels and leave-one-out runs beside R, and the parallel map.

python -m benchmarks.diagnostics [CASE ...]

R needs about five minutes for the cod. Both programs may use all cores.
"""

import json
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import has_peer, print_table, reference, run_r, whole_process

CASES = ("north-sea-cod", "barents-cod-2019-sam1")
STAGES = ("fit", "residuals", "retro", "leave_one_out")


def _command(*arguments: object) -> tuple[dict[str, float], float]:
    """The seconds by stage of a new ``baranov sam``, and those of its whole process."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "result"
        whole, _ = whole_process("-m", "baranov", "sam", *arguments, "--out", out)
        return json.loads((out / "result.json").read_text(encoding="utf-8"))["seconds"], whole


def _beside_r(case: str) -> list[list[object]]:
    folder = reference() / "sam" / case
    ours, whole = _command(folder, "--residuals", "--retro", 5, "--leave-one-out")
    total = sum(ours[stage] for stage in STAGES)
    times = [f"{ours[stage]:.2f}" for stage in STAGES]
    rows: list[list[object]] = [[case, "baranov", *times, f"{total:.2f}", f"{whole:.1f}", ""]]
    if has_peer("stockassessment"):
        began = time.perf_counter()
        peer = run_r("sam.R", folder, *STAGES[1:])
        whole, theirs = time.perf_counter() - began, sum(peer[stage] for stage in STAGES)
        times = [f"{peer[stage]:.1f}" for stage in STAGES]
        rows.append([case, "R", *times, f"{theirs:.1f}", f"{whole:.1f}", f"{theirs / total:.0f}×"])
    return rows


def _cores(case: str, refits: int) -> list[object]:
    arguments = reference() / "sam" / case, "--self-test", refits
    one, every = (_command(*arguments, *jobs)[0]["self_test"] for jobs in (("--jobs", 1), ()))
    return [case, refits, f"{one:.2f}", f"{every:.2f}", f"{one / every:.2f}×"]


def main() -> None:
    cases = sys.argv[1:] or CASES
    header = ["Stock", "Program", "Fit", "Residuals", "Peels", "Leave-one-out", "Sum"]
    print_table(
        [*header, "Whole process", "Sum over baranov's"],
        (row for case in cases for row in _beside_r(case)),
    )
    print_table(
        ["Stock", "Refits", "One core", "All cores", "Speed-up"],
        (_cores(case, refits) for case in cases for refits in (5, 50)),
    )


if __name__ == "__main__":
    main()
