"""CPU time and memory of `check` on inputs at the size limits, beside pandas reading a CSV file.

python -m benchmarks.reading
"""

import gzip
import resource
import struct
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import xlsxwriter

import baranov
from benchmarks.harness import print_table

ROWS = 199_999
NULLS = 40_000_000


def inputs(folder: Path) -> dict[str, Path]:
    rng = np.random.default_rng(1)
    lengths = rng.normal(40, 6, ROWS).round(1)
    fish = {"year": rng.integers(2000, 2020, ROWS), "sex": rng.choice(["m", "f"], ROWS)}
    pd.DataFrame(fish | {"length": lengths, "weight": (lengths**3 / 100).round(1)}).to_csv(
        folder / "fish.csv", index=False
    )
    row = np.arange(ROWS)
    stocks = pd.DataFrame({"stock": [f"s{n}" for n in row // 50], "year": 1970 + row % 50})
    stocks = stocks.assign(catch=(lengths**3 / 100).round(1), index=lengths)
    stocks.to_csv(folder / "stocks.csv", index=False)
    with xlsxwriter.Workbook(folder / "stocks.xlsx", {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, cells in enumerate([tuple(stocks), *stocks.itertuples(index=False)]):
            sheet.write_row(number, 0, cells)
    with gzip.open(folder / "nulls.rds", "wb", compresslevel=1) as file:
        file.write(b"X\n" + struct.pack(">5i", 2, 0x40000, 0x20300, 19, NULLS))
        for _ in range(100):
            file.write(struct.pack(">i", 254) * (NULLS // 100))
    return {
        "A row for each fish, CSV": folder / "fish.csv",
        "4,000 stocks, CSV": folder / "stocks.csv",
        "4,000 stocks, xlsx": folder / "stocks.xlsx",
        "40 million NULLs, rds": folder / "nulls.rds",
    }


def rows(folder: Path) -> Iterator[list[str]]:
    files = inputs(folder)
    baranov.check(baranov.example("lengths", folder / "warm"))
    began = time.process_time()
    pd.read_csv(folder / "stocks.csv")
    plain = time.process_time() - began
    for name, file in files.items():
        began, outcome = time.process_time(), "Read"
        try:
            baranov.check(file)
        except baranov.InputError:
            outcome = "Refused"
        seconds = time.process_time() - began
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        yield [name, outcome, f"{seconds:.1f}", f"{seconds / plain:.0f}", f"{peak:.0f}"]


if __name__ == "__main__":
    with TemporaryDirectory() as temporary:
        header = ["Input", "Outcome", "CPU seconds", "Times pandas", "Peak so far, MB"]
        print_table(header, rows(Path(temporary)))
