"""However a file is spoiled, a reader returns data or raises `InputError`."""

import lzma
import os
import random
from pathlib import Path

import pytest

from baranov.api.check import check
from baranov.api.example import example
from baranov.errors import InputError
from baranov.io.readers.stock.write import stock_files, stock_sheets
from baranov.io.text.writing import csv_bytes, workbook_bytes
from baranov.models.sam.simulate import simulated_stock

FIXTURES = Path(__file__).parent / "fixtures"
ROUNDS = int(os.environ.get("BARANOV_DAMAGE_ROUNDS", "60"))
PIECES = [
    *(b"", b"\n", b"\t", b" ", b",", b";", b'"', b"#", b"-", b"NA", b"0", b"-1", b".", b"+", b"%"),
    *(b"999999999", b"1e308", b"1e-320", b"year", b"age", b"Total", b"\0", b"\xff", b"\x1a"),
    *(b"\n#' @sumof\n#' 9:1\n", b"\n,,,\n", "Год".encode("cp866"), "²".encode(), b"\n1\n"),
]
EXTRAS = {
    "tag.dat": b"ReleaseY RecaptureY Yearclass Nscan R r Type\n2021 2022 2018 1000 50 1 1\n",
    "cn.weight.dat": b"t\n1 2\n2021 2024\n2 10\n3\n2\n",
    "la.csv": b"year,catch\n2021,5\n2022,6\n",
    "settings.toml": b'[inputs]\nstock = "."\nname = "x"\n[xsa]\nqage = 6\n',
}
STOCK = simulated_stock(years=4)


def spoiled(raw, rng):
    for _ in range(rng.randint(1, 3)):
        lines = raw.split(b"\n")
        at, line = rng.randrange(len(raw) + 1), rng.randrange(len(lines))
        at = min(at, rng.randrange(60)) if rng.random() < 0.3 else at
        raw = rng.choice(
            [
                raw[:at] + rng.choice(PIECES) + raw[at + rng.choice([0, 1, 5]) :],
                raw[:at] + rng.choice(PIECES) + raw[at + rng.choice([0, 1, 5]) :],
                raw[:at] + bytes([rng.randrange(256)]) + raw[at + 1 :],
                b"\n".join(lines[:line] + lines[line + 1 :]),
                b"\n".join(lines[: line + 1] + lines[line:]),
                b"\n".join([*lines[:line], rng.choice(PIECES), *lines[line + 1 :]]),
                raw[:at],
            ]
        )
    return raw


def files_of(kind, folder):
    if kind in ("production", "cohorts", "bream"):
        example(kind, folder)
        return {path.name: path.read_bytes() for path in sorted(folder.glob("*.csv"))}
    sheets = stock_sheets(STOCK)
    index = b"t\n1\n****\ncn.dat\ncw.dat\nsw.dat\nnm.dat\nmo.dat\n****\n****\n"
    return {
        "lowestoft": lambda: stock_files(STOCK) | EXTRAS,
        "index": lambda: {"a.ind": index} | stock_files(STOCK),
        "csv": lambda: {f"{name}.csv": csv_bytes(frame) for name, frame in sheets.items()},
        "xlsx": lambda: {"a.xlsx": workbook_bytes(sheets)},
        "xls": lambda: {"a.xls": (FIXTURES / "stock.xls").read_bytes()},
        "r": lambda: {"a.RData": lzma.decompress((FIXTURES / "fit.RData").read_bytes())},
    }[kind]()


@pytest.mark.parametrize(
    "kind", ["lowestoft", "index", "csv", "xlsx", "xls", "r", "production", "cohorts", "bream"]
)
def test_no_traceback(tmp_path, write, kind):
    rng, files, refused = random.Random(1), files_of(kind, tmp_path), 0
    paths = [write(raw, name) for name, raw in files.items()]
    source = paths[0] if paths[0].stem == "a" else tmp_path
    check(source)
    for _ in range(ROUNDS // 4 if kind == "r" else ROUNDS):
        path = source if source.is_file() else rng.choice(paths)
        path.write_bytes(spoiled(files[path.name], rng))
        try:
            check(source)
        except InputError as error:
            assert error.file, error
            refused += 1
        path.write_bytes(files[path.name])
    assert refused
