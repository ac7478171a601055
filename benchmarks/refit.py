"""A warm refit with one more year of data, as in a closed loop, beside R's."""

import baranov
from baranov.data.fits import AtAge
from benchmarks.harness import has_peer, median_seconds, print_table, reference, run_r


def main() -> None:
    folder = reference() / "mse" / "north-sea-cod-2018"
    full = baranov.sam(folder)
    last_year = baranov.sam(full.data.peel_each_fleet(1), full.settings)
    quick = full.settings.changed(intervals=False)

    def refit() -> baranov.Result:
        result = last_year.refit(full.data, quick)
        AtAge.of(result)
        return result

    gap, ours = abs(refit().values["nll"] - full.values["nll"]), median_seconds(refit, 31)
    peer = run_r("sam.R", folder, "refit")["refit"] if has_peer("stockassessment") else None
    theirs = [f"{1000 * peer:.0f}", f"{peer / ours:.0f}×"] if peer else ["", ""]
    header = ["Refit with N and F, ms", "R, ms", "Faster by", "Gap in nll to a fit from scratch"]
    print_table(header, [[f"{1000 * ours:.1f}", *theirs, f"{gap:.0e}"]])


if __name__ == "__main__":
    main()
