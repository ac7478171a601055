"""SPiCT beside R's: processor time of a fit with standard errors, on the six reference cases.

Neither time holds the start of the interpreter or the loading of packages.
"""

import statistics
import time

from baranov.api.methods import spict
from benchmarks.harness import has_peer, print_table, reference, run_r


def row(table):
    times = []
    for _ in range(4):
        start = time.process_time()
        result = spict(table)
        times.append(time.process_time() - start)
    ours = statistics.median(times[1:])
    own = [table.parent.name, f"{result.values['nll']:.4f}", f"{ours:.2f}"]
    if not has_peer("spict"):
        return [*own, "–", "–", "–"]
    peer = run_r("spict.R", table)
    return [*own, f"{peer['nll']:.4f}", f"{peer['cpu']:.1f}", f"{peer['cpu'] / ours:.0f}"]


if __name__ == "__main__":
    header = [
        "Case",
        "Objective",
        "CPU seconds",
        "R's objective",
        "R's CPU seconds",
        "Times faster",
    ]
    print_table(header, map(row, sorted((reference() / "spict").glob("*/input.csv"))))
