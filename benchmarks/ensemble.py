"""Whether an ensemble predicts better than its members, with weights from earlier years only.

python -m benchmarks.ensemble [SIMULATED STOCKS]

SAM, XSA and TISVPA are fitted to a stock without its last years, and weighed on those data alone.
Each then predicts the indices of the next three years from their catches. A simulated stock is
also scored by its true SSB in the last year that the members saw.
"""

import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd

import baranov
from baranov.data.fits import Fitted
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.errors import InputError
from baranov.evaluation.compare.weights import weigh
from baranov.models.sam.simulate import simulation
from benchmarks.harness import print_table, reference
from benchmarks.search import ONE_CORE, STOCKS

AHEAD = 3
MEMBERS = {
    "SAM": partial(baranov.sam, intervals=False),
    "XSA": baranov.xsa,
    "TISVPA": partial(baranov.tisvpa, bootstrap=0, workers=1),
}
_CELL = ["fleet", "year", "age"]


def _members(stock: Stock) -> dict[str, Result]:
    """Those that can be fitted, each with its defaults."""
    fits = {}
    for name, fit in MEMBERS.items():
        with suppress(InputError):
            fits[name] = fit(stock)
    return {name: fit for name, fit in fits.items() if fit.converged}


def _with_ensembles(logs: pd.DataFrame, skill: dict[str, float]) -> pd.DataFrame:
    return logs.assign(Equal=logs.mean(axis=1), Skill=logs @ pd.Series(skill))


def _errors(stock: Stock, true_ssb: "pd.Series[float] | None" = None) -> dict[str, pd.Series]:
    """Of each member and ensemble: the rms of the log indices, and the error of the log SSB."""
    earlier = stock.peel(AHEAD)
    fits = _members(earlier)
    skill = weigh(fits, 5, ONE_CORE).weights
    seen = int(earlier.index_observations()["year"].max())
    later = stock.index_observations().query("year > @seen").set_index(_CELL)["observed"]
    blind = {name: fits[name].refit(stock.hide_indices(seen)) for name in skill}
    predicted = {n: Fitted.of(fit).cells.set_index(_CELL)["predicted"] for n, fit in blind.items()}
    ratios = pd.DataFrame({name: values / later for name, values in predicted.items()})
    logs = np.log(ratios[ratios > 0].dropna())
    errors = {"indices": (_with_ensembles(logs, skill) ** 2).groupby("fleet").mean().mean() ** 0.5}
    if true_ssb is not None:
        year = earlier.last_catch_year
        ssb = pd.DataFrame([{name: fits[name].summary["ssb"][year] for name in skill}])
        errors["SSB"] = _with_ensembles(np.log(ssb / true_ssb[year]), skill).iloc[0].abs()
    return errors


def _cases(simulated: int) -> Iterator[tuple[str, str, pd.Series]]:
    for name in STOCKS:
        stock = baranov.read_stock(reference() / "sam" / name)
        for back in (0, AHEAD):
            try:
                yield "Real", "indices", _errors(stock.peel(back))["indices"]
            except InputError as error:
                print(f"Left out: {name}, {back} years back: {error}", file=sys.stderr)
    for seed in range(201, 201 + simulated):
        truth = simulation(seed, 30)
        stock = truth.stock
        spawners = truth.numbers.values * stock.stock_weight.values * stock.maturity.values
        ssb = pd.Series(spawners.sum(axis=1), stock.years)
        yield from (("Simulated", *scored) for scored in _errors(stock, ssb).items())


def main() -> None:
    cases: dict[tuple[str, str], list[pd.Series]] = {}
    for kind, target, errors in _cases(int(sys.argv[1]) if len(sys.argv) > 1 else 12):
        cases.setdefault((kind, target), []).append(errors)
    names, rows = [*MEMBERS, "Equal", "Skill"], []
    for key, errors in cases.items():
        table = pd.DataFrame(errors).reindex(columns=names)
        print(key, table.round(3).to_string(), sep="\n", file=sys.stderr)
        table = table.dropna()
        better = int((table["Skill"] < table["Equal"]).sum())
        rows.append([*key, len(table), *(f"{x:.3f}" for x in table.mean()), better])
    print_table(["Stocks", "Error of", "Cases", *names, "Skill beats equal in"], rows)


if __name__ == "__main__":
    main()
