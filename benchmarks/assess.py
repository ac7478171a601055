"""The whole of `baranov assess`, from process start to report, beside R's fit alone."""

import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import print_table, process_tree, r_fit, reference, whole_process

CASE = "barents-cod-2019-sam1"
COMMANDS = {("assess",): 3, ("assess", "--jobs", "1"): 1, ("sam",): 1}
"""Each with its number of timed runs."""


def rows(stock: Path) -> Iterator[list[str]]:
    peer = r_fit(stock)
    for (command, *options), repeats in COMMANDS.items():
        with tempfile.TemporaryDirectory() as out:
            arguments = "-m", "baranov", command, stock, "--out", out, *options
            runs = [whole_process(*arguments) for _ in range(repeats)]
            seconds, alone = map(statistics.median, zip(*runs, strict=True))
            memory = process_tree(*arguments) if repeats > 1 else (alone, alone)
        share = f"{seconds / peer['fit']:.2f}" if peer else "–"
        name = " ".join([command, *options])
        yield [f"`baranov {name}`", f"{seconds:.1f}", share, *(f"{own:.0f}" for own in memory)]


def main() -> None:
    header = ["Command", "Whole process, s", "Share of R's fit"]
    print_table(
        [*header, "MB over all processes", "Their resident sizes added, MB"],
        rows(reference() / "sam" / CASE),
    )


if __name__ == "__main__":
    main()
