"""A warm refit with one more year of data, as in a closed loop, beside R's."""

from functools import partial

import numpy as np

import baranov
from baranov.data.fits import AtAge
from baranov.numerics.laplace.structure import forget
from baranov.parallel import compiled
from benchmarks.harness import has_peer, in_turn, median_seconds, print_table, reference, run_r

PASSED = ("north-sea-cod", "barents-cod-2019-sam1", "barents-haddock")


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
    header = [
        "Case",
        "A peel, ms",
        "The first in a process",
        "With the caller's code",
        "Packing it",
    ]
    print_table(header, map(first_refit, PASSED))


def first_refit(case: str) -> list[str]:
    """What compiling adds to a helper's first refit, with and without the caller's functions."""
    fit = baranov.sam(reference() / "sam" / case)
    refit = partial(fit.refit, fit.data.peel(1), fit.settings.changed(intervals=False))
    turns = []
    for _ in range(9):
        forget()
        cold, warm, packing = (median_seconds(job, 1) for job in (refit, refit, compiled.packed))
        parcel = compiled.packed()
        forget()
        compiled.receive(parcel)
        turns.append([warm, cold, median_seconds(refit, 1), packing])
    return [case, *(f"{1000 * own:.0f}" for own in np.median(turns, axis=0))]


if __name__ == "__main__":
    main()
