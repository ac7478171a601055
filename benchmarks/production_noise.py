"""How often a best fit loses one of its two errors, on simulated stocks that have both."""

import pandas as pd

from baranov.api.methods import production
from benchmarks.harness import print_table
from benchmarks.production_stocks import simulate

STOCKS = 40


def at_lower_bound(seed, noise_prior):
    quick = {"models": "schaefer", "shortened": 0, "intervals": False}
    result = production(simulate("schaefer", seed).data, quick, noise_prior=noise_prior)
    kinds = result.tables["parameters"].set_index("name")["kind"]
    return kinds[["process_sd", "observation_sd.survey"]] == "lower bound"


if __name__ == "__main__":
    rows = []
    for method, prior in (("Likelihood alone", False), ("With the prior", True)):
        found = pd.DataFrame([at_lower_bound(100 + n, prior) for n in range(STOCKS)])
        rows.append([method, *map(str, found.sum())])
    print_table([f"Of {STOCKS} stocks", "No process noise", "No index error"], rows)
