"""SAM's fit with standard errors, beside R's ``sam.fit``.

python -m benchmarks.sam [CASE ...]
"""

import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import baranov
from baranov.io.stock.write import write_stock
from baranov.models.sam.simulate import simulated_stock
from benchmarks.harness import has_peer, print_table, reference, run_r, whole_process

COD = "barents-cod-2019-sam1"
FIT_ONLY = "import sys, baranov; baranov.sam(sys.argv[1])"


def fit_seconds(folder: Path) -> float:
    return statistics.median(baranov.sam(folder).seconds["fit"] for _ in range(3))


def cases(folders: list[Path]) -> Iterator[list[object]]:
    peer = has_peer("stockassessment")
    for folder in folders:
        result, ours = baranov.sam(folder), fit_seconds(folder)
        row: list[object] = [folder.name, result.values["n_parameters"], f"{ours:.2f}"]
        if not peer:
            yield [*row, "", "", ""]
            continue
        r = run_r("sam.R", folder)
        gap = abs(result.values["nll"] - r["nll"])
        yield [*row, f"{r['fit']:.1f}", f"{r['fit'] / ours:.1f}×", f"{gap:.4f}"]


def sizes(scratch: Path) -> Iterator[list[object]]:
    folders = {COD: reference() / "sam" / COD}
    for years in (50, 500):
        folders[f"simulated, {years} years"] = scratch / str(years)
        write_stock(simulated_stock(years=years), scratch / str(years))
    for name, folder in folders.items():
        command = whole_process("-m", "baranov", "sam", folder, "--out", scratch / "out")
        alone = whole_process("-c", FIT_ONLY, folder)
        cells = [f"{seconds:.1f} s, {memory:.0f} MB" for seconds, memory in (alone, command)]
        yield [name, f"{fit_seconds(folder):.2f}", *cells]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        header = ["Stock", "Fit, s", "A process that fits", "`baranov sam`, with its report"]
        print_table(header, sizes(Path(scratch)))
    root = reference() / "sam"
    folders = [root / name for name in sys.argv[1:]] or sorted(root.iterdir())
    header = ["Case", "Parameters", "baranov, s", "R, s", "Faster by", "Gap in nll"]
    print_table(header, cases(folders))


if __name__ == "__main__":
    main()
