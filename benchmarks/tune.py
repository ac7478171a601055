"""Tuning: the cod beside R's time for one fit, and simulated stocks with known groups.

python -m benchmarks.tune [STOCKS]
"""

import sys
import time
from dataclasses import replace
from functools import partial

import numpy as np

from baranov.api.tune import tune
from baranov.data.stock import Stock
from baranov.models.sam.simulate import Noise, simulated_stock
from baranov.models.sam.tuning.groups import Cells, groups_of
from baranov.parallel.map import Failure, parallel_map
from benchmarks.harness import print_table, r_fit, reference

TRIALS = (("bic", 1), ("aic", 1), ("bic", 2), ("aic", 2), ("bic", 3))
"""The criterion, and how many times larger the planted sd is."""

PLANTED = {"Catch": (9, 10), "Winter survey": (2,)}


def planted_stock(seed: int, factor: float, years: int = 40) -> Stock:
    """A simulated stock whose `PLANTED` ages have ``factor`` times their fleet's error sd."""
    stock, random = simulated_stock(seed, years), np.random.default_rng([seed, 1])
    fleets = []
    for fleet in stock.fleets:
        table, usual = fleet.observations, Noise().survey if fleet.is_index else Noise().catch
        extra = usual * np.sqrt(factor**2 - 1) * np.isin(table.ages, PLANTED.get(fleet.name, ()))
        values = table.values * np.exp(extra * random.standard_normal(table.values.shape))
        fleets.append(replace(fleet, observations=table.with_values(values)))
    return replace(stock, fleets=tuple(fleets))


def planted_groups() -> list[Cells]:
    return [frozenset((fleet, age) for age in ages) for fleet, ages in PLANTED.items()]


def _found(criterion: str, factor: float, seed: int) -> list[Cells]:
    return groups_of(tune(planted_stock(seed, factor), criterion=criterion).settings)


def _simulated(criterion: str, factor: float, stocks: int) -> list[object]:
    outcomes = parallel_map(partial(_found, criterion, factor), range(1, stocks + 1))
    runs = [groups for groups in outcomes if not isinstance(groups, Failure)]
    planted = planted_groups() if factor > 1 else []
    true = len(simulated_stock().fleets) + len(planted)
    exact = sum(group in groups for groups in runs for group in planted)
    return [
        f"sd × {factor:g}" if planted else "none",
        criterion.upper(),
        f"{exact} of {len(planted) * len(runs)}" if planted else "",
        f"{sum(len(groups) > true for groups in runs)} of {len(runs)}",
        len(outcomes) - len(runs),
    ]


def _cod() -> list[list[object]]:
    folder = reference() / "sam" / "barents-cod-2019-sam0"
    peer = r_fit(folder)
    rows = []
    for criterion in ("bic", "aic"):
        began = time.perf_counter()
        values = tune(folder, criterion=criterion).values
        seconds = time.perf_counter() - began
        figures = values["n_parameters"], f"{values['aic']:.1f}", values["tune_refits"]
        rows.append(
            [
                criterion.upper(),
                *figures,
                f"{seconds:.1f}",
                f"{seconds / peer['fit']:.2f}" if peer else "–",
            ]
        )
    return rows


def speed() -> None:
    print_table(["Criterion", "Parameters", "AIC", "Refits", "Seconds", "Share of R's fit"], _cod())


def main() -> None:
    stocks = int(sys.argv[1]) if len(sys.argv) > 1 else 10
    speed()
    print_table(
        ["Planted", "Criterion", "Groups found exactly", "Stocks with extra groups", "Failed"],
        (_simulated(criterion, factor, stocks) for criterion, factor in TRIALS),
    )


if __name__ == "__main__":
    main()
