"""The whole of `baranov assess`, from process start to report, beside R's fit alone."""

import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import print_table, process_tree, r_fit, reference, whole_process

CASE = "barents-cod-2019-sam1"
JOBLIB_ALONE = """
import sys, joblib
from baranov.cli.main import main
from baranov.numerics import cores, tasks
def by_joblib(function, items, jobs, advance):
    return joblib.Parallel(-1)(joblib.delayed(tasks.attempt)(function, item) for item in items)
cores.map_on_cores, cores.standing_by = by_joblib, lambda: 1
cores.Batch.offer = lambda batch: None
cores.Batch.finish = lambda batch: by_joblib(batch._function, batch._items, None, None)
tasks.settle_collector()
sys.exit(main(sys.argv[1:]))
"""
"""The command with joblib's own pool for the refits and figures, in place of `numerics.cores`."""
COMMANDS = (
    ("`baranov assess`", ("-m", "baranov", "assess"), 3),
    ("`baranov assess --jobs 1`", ("-m", "baranov", "assess", "--jobs", 1), 1),
    ("`baranov assess` on joblib's own pool", ("-c", JOBLIB_ALONE, "assess"), 1),
    ("`baranov sam`", ("-m", "baranov", "sam"), 1),
)
"""Each with its number of timed runs."""


def rows(stock: Path) -> Iterator[list[str]]:
    peer = r_fit(stock)
    for name, command, repeats in COMMANDS:
        with tempfile.TemporaryDirectory() as out:
            arguments = *command, stock, "--out", out
            runs = [whole_process(*arguments) for _ in range(repeats)]
            seconds, alone = map(statistics.median, zip(*runs, strict=True))
            memory = process_tree(*arguments) if command[-1] == "assess" else (alone, alone)
        share = f"{seconds / peer['fit']:.2f}" if peer else "–"
        yield [name, f"{seconds:.1f}", share, *(f"{own:.0f}" for own in memory)]


def main() -> None:
    header = ["Command", "Whole process, s", "Share of R's fit"]
    print_table(
        [*header, "MB over all processes", "Their resident sizes added, MB"],
        rows(reference() / "sam" / CASE),
    )


if __name__ == "__main__":
    main()
