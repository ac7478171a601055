"""SAM's fit, residuals, five peels and leave-one-out runs beside R, and the parallel map.

python -m benchmarks.diagnostics [CASE ...]

R needs five to ten minutes for the cod. Both programs may use all cores.
"""

import json
import sys
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.harness import (
    has_peer,
    in_turn,
    print_table,
    r_fit,
    reference,
    run_r,
    whole_process,
)

CASES = ("north-sea-cod", "barents-cod-2019-sam1")
STAGES = ("fit", "residuals", "retro", "leave_one_out")
AS_IN_R = '[diagnostics]\npeeling = "each-fleet"\nhindcast = 0\n'


def _command(*arguments: object) -> dict[str, float]:
    """The seconds by stage of a new ``baranov`` command."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "result"
        whole_process("-m", "baranov", *arguments, "--out", out)
        return json.loads((out / "result.json").read_text(encoding="utf-8"))["seconds"]


def _beside_r(case: str) -> list[list[object]]:
    folder = reference() / "sam" / case
    with tempfile.TemporaryDirectory() as scratch:
        config = Path(scratch) / "peels.toml"
        config.write_text(AS_IN_R, encoding="utf-8")
        asked = "--residuals", "--retro", 5, "--leave-one-out"
        command = "sam", folder, *asked, "--config", config
        in_r = partial(run_r, "sam.R", folder, *STAGES[1:]) if has_peer("stockassessment") else None
        turns, peers = in_turn(lambda: [_command(*command) for _ in range(5)], in_r, 1)
    ours = {stage: median(run[stage] for turn in turns for run in turn) for stage in STAGES}
    total = sum(ours[stage] for stage in STAGES)
    times = [f"{ours[stage]:.2f}" for stage in STAGES]
    rows: list[list[object]] = [[case, "baranov", *times, f"{total:.2f}", ""]]
    if peers:
        peer = peers[0] | r_fit(folder)
        theirs = sum(peer[stage] for stage in STAGES)
        times = ["", *(f"{peer[stage]:.1f}" for stage in STAGES[1:])]
        rows.append([case, "R", *times, f"{theirs:.1f}", f"{theirs / total:.0f}×"])
    return rows


def _cores(case: str, refits: int) -> list[object]:
    arguments = "sam", reference() / "sam" / case, "--self-test", refits
    one, every = (_command(*arguments, *jobs)["self_test"] for jobs in (("--jobs", 1), ()))
    return [case, refits, f"{one:.2f}", f"{every:.2f}", f"{one / every:.2f}×"]


def stages(cases: Sequence[str]) -> None:
    header = ["Stock", "Program", "Fit", "Residuals", "Peels", "Leave-one-out", "Sum"]
    rows = (row for case in cases for row in _beside_r(case))
    print_table([*header, "Sum over baranov's"], rows)


def main() -> None:
    cases = sys.argv[1:] or CASES
    stages(cases)
    header = ["Stock", "Refits", "One core", "All cores", "Speed-up"]
    print_table(header, (_cores(case, 100) for case in cases))


if __name__ == "__main__":
    main()
