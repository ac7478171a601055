"""The whole of `baranov assess`, from process start to report, beside R's fit alone."""

import json
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import has_peer, print_table, reference, run_r, whole_process

CASE = "barents-cod-2019-sam1"
REPEATS = 3
COMMANDS = (("assess",), ("assess", "--jobs", "1"), ("sam",))


def rows(stock: Path, peer: float | None) -> Iterator[list[str]]:
    for command, *options in COMMANDS:
        with tempfile.TemporaryDirectory() as out:
            runs = []
            for _ in range(REPEATS):
                seconds, memory = whole_process(
                    "-m", "baranov", command, stock, "--out", out, *options
                )
                stages = json.loads(Path(out, "result.json").read_text(encoding="utf-8"))["seconds"]
                runs.append((seconds, sum(stages.values()), memory))
        seconds, computing, memory = map(statistics.median, zip(*runs, strict=True))
        yield [
            f"`baranov {' '.join([command, *options])}`",
            f"{seconds:.1f}",
            f"{computing:.1f}",
            f"{memory:.0f}",
            f"{seconds / peer:.2f}" if peer else "–",
        ]


def main() -> None:
    stock = reference() / "sam" / CASE
    peer = run_r("sam.R", stock)["fit"] if has_peer("stockassessment") else None
    if peer:
        print(f"R's `sam.fit` alone takes {peer:.1f} s on {CASE}.\n")
    header = ["Command", "Whole process, s", "Of which computing, s", "Main process, MB"]
    print_table([*header, "Share of R's fit"], rows(stock, peer))


if __name__ == "__main__":
    main()
