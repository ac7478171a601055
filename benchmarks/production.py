"""The production ensemble beside SPiCT: time and memory on albacore, and MSY on three stocks."""

import json
import statistics
import tempfile
from pathlib import Path

from baranov.api.methods import production
from baranov.parallel.pool import helper_started
from benchmarks.harness import (
    has_peer,
    in_turn,
    median_seconds,
    print_table,
    process_tree,
    reference,
    run_r,
    whole_process,
)

# The data come without growth parameters. These are plausible ones, to let all four models run.
GROWTH = {"rho": 0.9, "omega": 0.6, "recruitment_age": 4}


def speed(table):
    def ours():
        alone = median_seconds(lambda: production(table, workers=1, **GROWTH), 1)
        with helper_started(["baranov.models.production.model"]):
            production(table, **GROWTH)
            shared = median_seconds(lambda: production(table, **GROWTH))
        return shared, alone, whole_process("-m", "baranov", *command)[0]

    def spict():
        peer = run_r("production_spict.R", table)
        return peer["fit"] + peer["peels"]

    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder) / "production.toml"
        config.write_text("".join(f"{key} = {value}\n" for key, value in GROWTH.items()))
        command = ("production", table, "--config", config, "--out", Path(folder) / "result")
        turns, peers = in_turn(ours, spict if has_peer("spict") else None, 5)
        memory = process_tree("-m", "baranov", *command)[0]
    shared, alone, whole = map(statistics.median, zip(*turns, strict=True))
    theirs = statistics.median(peers) if peers else None

    def share(seconds):
        return f"{seconds / theirs:.3f}" if theirs else "–"

    rows = [
        ["The ensemble", f"{shared:.1f}", share(shared), "–"],
        ["The same on one core", f"{alone:.1f}", share(alone), "–"],
        [
            "The command, from process start to report",
            f"{whole:.1f}",
            share(whole),
            f"{memory:.0f}",
        ],
    ]
    if theirs:
        rows.append(["SPiCT, one fit and five peels", f"{theirs:.1f}", "1", "–"])
    print_table(["Albacore", "Seconds", "Share of SPiCT's time", "Peak MB"], rows)


def accuracy(folder):
    rows = []
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        exact, noisy = (
            production(folder / f"{name}.csv", models="schaefer", process_noise=noise).values["msy"]
            for noise in (0, None)
        )
        squares, spict = expected["schaefer_without_process_noise"], expected["spict_schaefer"]
        interval = "{estimate:.5g} ({low:.5g}–{high:.5g})".format(**spict["msy"])
        rows.append([name, f"{exact:.6g}", f"{squares['msy']:.6g}", f"{noisy:.5g}", interval])
    header = ["Schaefer MSY", "No process noise", "Least squares", "With process noise", "SPiCT"]
    print_table(header, rows)


if __name__ == "__main__":
    speed(reference() / "production" / "south-atlantic-albacore.csv")
    accuracy(reference() / "production")
