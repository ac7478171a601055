"""A warm refit with one more year of data, as in a closed loop, beside R's."""

from functools import partial

import numpy as np

import baranov
from baranov.data.fits import AtAge
from benchmarks.harness import has_peer, in_turn, median_seconds, print_table, reference, run_r


def main() -> None:
    folder = reference() / "mse" / "north-sea-cod-2018"
    full = baranov.sam(folder)
    last_year = baranov.sam(full.data.peel_each_fleet(1), full.settings)
    quick = full.settings.changed(intervals=False)

    def refit() -> baranov.Result:
        result = last_year.refit(full.data, quick)
        AtAge.of(result)
        return result

    gap = abs(refit().values["nll"] - full.values["nll"])
    in_r = partial(run_r, "sam.R", folder, "refit") if has_peer("stockassessment") else None
    times, peers = in_turn(partial(median_seconds, refit, 31), in_r, 5, 100)
    ours, peer = np.median(times), np.median([own["refit"] for own in peers]) if peers else None
    theirs = [f"{1000 * peer:.0f}", f"{peer / ours:.0f}×"] if peer else ["", ""]
    header = ["Refit with N and F, ms", "R, ms", "Faster by", "Gap in nll to a fit from scratch"]
    print_table(header, [[f"{1000 * ours:.1f}", *theirs, f"{gap:.0e}"]])


if __name__ == "__main__":
    main()
