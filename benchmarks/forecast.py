"""The forecast beside R's: speed, memory and agreement; and the TAC of the two cod models."""

import tempfile
from pathlib import Path

import pandas as pd

from baranov.api.advice import advise, forecast
from baranov.api.methods import sam
from baranov.api.storage import save
from benchmarks.harness import (
    has_peer,
    median_seconds,
    print_table,
    reference,
    run_r,
    whole_process,
)

COD = ("barents-cod-2019-sam0", "barents-cod-2019-sam1")
STATUS_QUO = {"f_multiplier": [1, 1, 1, 1], "simulations": 5001}


def speed(fit, folder):
    theirs = run_r("sam.R", folder, "forecast")["forecast"] if has_peer("stockassessment") else None
    ours = median_seconds(lambda: forecast(fit, **STATUS_QUO))
    with tempfile.TemporaryDirectory() as scratch:
        stored = save(fit, Path(scratch, "fit"), report=False)
        code = "import sys; from baranov.cli.main import main; sys.exit(main())"
        command, memory = whole_process(
            "-c", code, "forecast", stored, "--out", Path(scratch, "out")
        )
    rows = [("R's `forecast`", f"{theirs:.2f}", "1", "")] if theirs else []
    rows += [
        ("`baranov.forecast`", f"{ours:.3f}", f"{theirs / ours:.0f}" if theirs else "", ""),
        ("The command, with loading and the report", f"{command:.2f}", "", f"{memory:.0f}"),
    ]
    print_table(["Cod, 5,001 draws, four years", "Seconds", "Times faster", "Peak MB"], rows)


def agreement(fits, folder):
    def rows():
        for case, fit in fits.items():
            theirs = pd.read_csv(folder / case / "expected" / "forecast.csv")
            ours = forecast(fit, **STATUS_QUO).tables["forecast"][theirs.columns]
            worst = 100 * (ours / theirs - 1).abs().max()
            limits = worst[["ssb_low", "ssb_high", "catch_low", "catch_high"]].max()
            yield case, *(f"{value:.1f}%" for value in (worst["ssb"], worst["catch"], limits))

    print_table(["Largest difference from R", "Median SSB", "Median catch", "Their limits"], rows())


def cod_tacs(fits):
    def rows():
        for years in (1, 3, 5):
            assumed = {"rule": "cod", "previous_tac": 725_000, "biology_years": years}
            old, new = (advise(fits[case], assumed).values["advice"]["tac"] for case in COD)
            yield (
                f"`biology_years = {years}`",
                f"{old / 1e3:.1f}",
                f"{new / 1e3:.1f}",
                f"{new / old:.3f}",
            )
        yield "Vasilyev, Kovalev and Chetyrkin (2020)", 689.7, 766.7, f"{766.7 / 689.7:.3f}"

    print_table(["Cod TAC for 2020", "SAM0, kt", "SAM1, kt", "Ratio"], rows())


def main():
    folder = reference() / "sam"
    cases = sorted(path.parents[1].name for path in folder.glob("*/expected/forecast.csv"))
    fits = {case: sam(folder / case) for case in cases}
    speed(fits[COD[1]], folder / COD[1])
    agreement(fits, folder)
    cod_tacs(fits)


if __name__ == "__main__":
    main()
