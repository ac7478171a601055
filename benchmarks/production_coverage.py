"""Coverage and errors of the production ensemble and of SPiCT, on simulated stocks.

python -m benchmarks.production_coverage [STOCKS_FROM_EACH_TRUTH]
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.stats import norm

from baranov.api.methods import production, spict
from baranov.models.production.settings import BUILT_IN
from baranov.parallel.map import Failure, parallel_map
from benchmarks.harness import print_table
from benchmarks.production_stocks import GROWTH, OTHER_TRUTHS, simulate

QUANTITIES = ("biomass", "b_over_bmsy", "msy")


def judge(case):
    """A row for each method. The target is two years after the last index, under the true catch."""
    stock = simulate(*case)
    data = replace(
        stock.data,
        catch=np.append(stock.catch[:-1], np.nan),
        indices={"survey": np.append(stock.data.indices["survey"], [np.nan, np.nan])},
    )
    truth = np.array([stock.biomass[-1], stock.biomass[-1] / stock.bmsy, stock.msy])
    rows = []
    for method, limits in (("ensemble", of_ensemble), ("SPiCT", of_spict)):
        row = {"truth": "a candidate" if case[0] in BUILT_IN else case[0], "method": method}
        if (found := limits(data)) is not None:
            low, middle, high = found
            holds, errors = (low <= truth) & (truth <= high), np.abs(np.log(middle / truth))
            row |= {
                f"holds {name}": float(own) for name, own in zip(QUANTITIES, holds, strict=True)
            }
            row |= {f"error {name}": own for name, own in zip(QUANTITIES, errors, strict=True)}
        rows.append(row)
    return rows


def of_ensemble(data):
    """The 5th, 50th and 95th percentiles of each quantity."""
    draws = production(data, **GROWTH).tables["draws"]
    drawn = [draws["biomass_0"], draws["biomass_0"] / draws["bmsy"], draws["msy"]]
    return np.quantile(drawn, [0.05, 0.5, 0.95], axis=1)


def of_spict(data):
    """The same from its lognormal 95% limits; None without a converged fit that has them."""
    result = spict(data)
    known = {**result.values, **result.summary.loc[data.years[-1]]}
    middle, high = (
        np.array([known.get(name + end) for name in QUANTITIES], float) for end in ("", "_high")
    )
    if not (result.converged and np.isfinite(high).all()):
        return None
    return middle * (high / middle) ** (norm.ppf([[0.05], [0.5], [0.95]]) / norm.ppf(0.975))


def report(outcomes):
    failures = [each.message for each in outcomes if isinstance(each, Failure)]
    rows = pd.DataFrame(row for each in outcomes if not isinstance(each, Failure) for row in each)
    print(f"{len(outcomes)} stocks; {len(failures)} failed.", *failures, "\n")
    header = ["Truth", "Method", "Stocks", "90% holds biomass", "B/Bmsy", "MSY"]
    print_table(
        [*header, "Error of biomass", "B/Bmsy", "MSY"],
        (
            [
                *key,
                str(len(own)),
                *(f"{share:.0%}" for share in own.filter(like="holds").mean()),
                *(f"{error:.2f}" for error in own.filter(like="error").median()),
            ]
            for key, own in rows.dropna().groupby(["truth", "method"], sort=False)
        ),
    )


def cases(count):
    return [(truth, 100 + n) for n in range(count) for truth in (*BUILT_IN, *OTHER_TRUTHS)]


if __name__ == "__main__":
    report(parallel_map(judge, cases(int(sys.argv[1]) if len(sys.argv) > 1 else 8)))
