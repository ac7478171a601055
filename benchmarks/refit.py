"""A warm refit with one more year of data, as in a closed loop, beside R's."""

from unittest.mock import patch

import baranov
from baranov.data.fits import AtAge
from baranov.numerics.laplace import symbolic
from baranov.numerics.laplace.structure import forget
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
    ours = (ours + median_seconds(refit, 31)) / 2
    theirs = [f"{1000 * peer:.0f}", f"{peer / ours:.0f}×"] if peer else ["", ""]
    header = ["Refit with N and F, ms", "R, ms", "Faster by", "Gap in nll to a fit from scratch"]
    print_table(header, [[f"{1000 * ours:.1f}", *theirs, f"{gap:.0e}"]])
    compiling(baranov.sam(reference() / "sam" / "barents-cod-2019-sam1"))


def compiling(fit: baranov.Result) -> None:
    """What a new process spends on compiling, beside passing it the compiled functions."""
    data, quick = fit.data.peel(1), fit.settings.changed(intervals=False)
    cold = median_seconds(lambda: (forget(), fit.refit(data, quick)), 7)
    warm = median_seconds(lambda: fit.refit(data, quick), 7)
    with patch.object(symbolic, "_map", wraps=symbolic._map) as mapped:
        fit.refit(data, quick)
    functions = {call.args[0] for call in mapped.call_args_list}
    passed = median_seconds(lambda: [type(f).deserialize(f.serialize()) for f in functions], 7)
    header = ["A peel of the cod, ms", "Compiling in a new process, ms", "Passing it on, ms"]
    print_table(header, [[f"{1000 * own:.0f}" for own in (warm, cold - warm, passed)]])


if __name__ == "__main__":
    main()
