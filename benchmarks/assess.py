"""The whole of `baranov assess`, from process start to report, beside R's fit alone."""

import statistics
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.harness import in_turn_with_r, print_table, process_tree, reference, whole_process

CASE = "barents-cod-2019-sam1"
COMMANDS = {
    "`baranov assess`": ("-m", "baranov", "assess"),
    "`baranov assess --jobs 1`": ("-m", "baranov", "assess", "--jobs", 1),
    "`baranov sam`": ("-m", "baranov", "sam"),
}


def rows(stock: Path) -> Iterator[list[str]]:
    def run(measure: Callable[..., tuple[float, float]], name: str) -> tuple[float, float]:
        with tempfile.TemporaryDirectory() as out:
            return measure(*COMMANDS[name], stock, "--out", out)

    turns, peer = in_turn_with_r(stock, lambda: [[run(whole_process, n) for n in COMMANDS]], 6)
    for name, runs in zip(COMMANDS, zip(*turns, strict=True), strict=True):
        seconds, alone = map(statistics.median, zip(*runs, strict=True))
        memory = run(process_tree, name) if "assess" in COMMANDS[name] else (alone, alone)
        share = f"{seconds / peer['fit']:.3f}" if peer else "–"
        yield [name, f"{seconds:.1f}", share, *(f"{own:.0f}" for own in memory)]


def main() -> None:
    header = ["Command", "Whole process, s", "Share of R's fit"]
    print_table(
        [*header, "MB over all processes", "Their resident sizes added, MB"],
        rows(reference() / "sam" / CASE),
    )


if __name__ == "__main__":
    main()
