"""Coverage and two-year forecast error of the production ensemble, on simulated stocks.

python -m benchmarks.production_coverage [STOCKS_FROM_EACH_MODEL]
"""

import sys
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from baranov.api.methods import production
from baranov.models.production.settings import BUILT_IN
from baranov.numerics.parallel import Failure, parallel_map
from benchmarks.harness import print_table
from benchmarks.production_stocks import CATCHABILITY, GROWTH, simulate


def judge(case):
    """A row for each method. The target is two years after the last index, under the true catch."""
    stock = simulate(*case)
    index = stock.data.indices["survey"]
    data = replace(
        stock.data,
        catch=np.append(stock.catch[:-1], np.nan),
        indices={"survey": np.append(index, [np.nan, np.nan])},
    )
    ensemble = production(data, **GROWTH)
    best = min(ensemble.values["models"], key=lambda name: ensemble.values["models"][name]["aic"])
    alone = production(data, models=best, shortened=0, **GROWTH)
    truth = stock.biomass[-1]

    def row(method, biomass, level, **more):
        errors = np.abs(np.log([biomass / truth, level / (CATCHABILITY * truth)]))
        return {"truth": case[0], "method": method, "biomass": errors[0], "index": errors[1]} | more

    rows = []
    for method, result in (("ensemble", ensemble), ("best AIC", alone)):
        draws = result.tables["draws"]
        rows.append(
            row(
                method,
                result.summary["biomass"].iloc[-1],
                result.tables["fitted"]["predicted"].iloc[-1],
                holds_biomass=covers(draws["biomass_0"], truth),
                holds_status=covers(draws["biomass_0"] / draws["bmsy"], truth / stock.bmsy),
                holds_msy=covers(draws["msy"], stock.msy),
            )
        )
    return [*rows, row("no change", ensemble.summary["biomass"].iloc[-3], index[-1])]


def covers(draws, truth):
    low, high = np.quantile(draws, [0.05, 0.95])
    return float(low <= truth <= high)


def main():
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 8
    outcomes = parallel_map(judge, list(product(BUILT_IN, range(100, 100 + count))))
    failures = [each.message for each in outcomes if isinstance(each, Failure)]
    rows = pd.DataFrame(row for each in outcomes if not isinstance(each, Failure) for row in each)
    print(f"{count} stocks from each model; {len(failures)} failed.", *failures, "\n")
    means = pd.concat([rows, rows.assign(truth="all")]).groupby(["truth", "method"], sort=False)
    header = ["Simulated from", "Method", "90% holds biomass", "B/Bmsy", "MSY"]
    print_table(
        [*header, "Biomass error", "Index error"],
        (
            [
                *key,
                *(
                    "–" if np.isnan(share) else f"{share:.0%}"
                    for share in mean.filter(like="holds")
                ),
                f"{mean['biomass']:.3f}",
                f"{mean['index']:.3f}",
            ]
            for key, mean in means.mean().iterrows()
        ),
    )


if __name__ == "__main__":
    main()
