"""Warnings on the reference stocks that release 1.1.0 did not give, and the slips that are caught.

With --fits, each stock is also fitted and advised on, for the checks after a fit and the verdict.
"""

import re
import sys
from collections import Counter, defaultdict
from functools import partial

import pandas as pd

import baranov
from baranov.api.imported import as_assessment
from baranov.api.inputs import read
from baranov.api.job import fitted
from baranov.data.assessed import AssessedStock
from baranov.io.readers.assessed import read_assessed
from benchmarks.harness import print_table, reference
from tests.trials.slips import FACTORS, inputs, new_warnings

NEW = {
    *("row-far", "cell-far", "ages-lacking", "fleet-lacking", "indices-stopped", "weight-leaps"),
    *("last-class-pooled", "plus-group-younger", "last-age-pooled", "residual-far", "index-lags"),
    *("numbers-against-catch", "f-is-harvest-rate", "harvest-rate-solved"),
    *("tac-most-of-stock", "tac-out-of-proportion", "amount-off-scale"),
}
CHOSEN_ON = "cod|sol|ple|plaice|hake|hke|san|whg|lobster|myt|nephrops|mac"
"""By species, so that two assessments of one stock are in the same half."""
SOURCES = {
    "imported": ["ices-stocks/*.rds", "yearly/north-sea-sole"],
    "sam": ["sam/*", "backtest/*", "yearly/blue-whiting/*", "mse/north-sea-cod-2018"],
    "xsa": ["xsa/*", "lowestoft/*/*IND_C.DAT"],
    "production": ["production/*.csv"],
    "spict": ["spict/*/input.csv"],
    "empirical": ["data-limited/category-3/plaice-2*.csv"],
    "lengths": [
        "data-limited/*/*-lengths.csv",
        "data-limited/*/*-numbers.csv",
        "*/*/*-example.csv",
    ],
    "cohorts": ["cohorts"],
    "tac": ["tac/*.csv"],
}
EARLIER = (5, 10)
REPEATS = "north-sea-cod-(?!2018)|-ricker|2019-(sam1|bev)|power-model|albacore-mid"
"""The same data with other settings."""


def stocks():
    for method, patterns in SOURCES.items():
        for path in sorted(path for pattern in patterns for path in reference().glob(pattern)):
            if not re.search(REPEATS, name := path.relative_to(reference()).as_posix()):
                yield name, method, path


def data_of(method, path):
    return read_assessed(path) if method == "imported" else read(path)


def advised(method, path):
    """With the defaults, and the agreed points where there are any."""
    if method in ("empirical", "tac"):
        return getattr(baranov, method)(path)
    if method == "lengths":  # It gives no TAC.
        return None
    fit = as_assessment(path) if method == "imported" else getattr(baranov, method)(path)
    agreed = pd.read_csv(reference() / "ices-stocks" / "agreed.csv", index_col="stock")
    points = (
        {"points": agreed.loc[path.stem].dropna().to_dict()} if path.stem in agreed.index else {}
    )
    try:
        return baranov.advise(fit, plausible_range=False, **points)
    except baranov.InputError as error:
        print(f"{path.name} has no advice: {error}")
        return fit


def caught(data, result):
    """Of the slips in each of its inputs, by whether they are of an index."""
    sound, counts = data.warnings(), Counter()
    for name, year, slipped in inputs(data):
        is_index = any(index in name for index in getattr(data, "index_names", ()))
        group = "index" if is_index or name.startswith("indices") else "other"
        for factor in FACTORS:
            counts[group, "tried"] += 1
            is_said = new_warnings(sound, year, partial(slipped, factor)) != []
            if result and not is_said:
                refit = fitted(result.model.name, slipped(factor), result.settings, {})
                is_said = any(
                    w.code == "residual-far" for w in refit.warnings if w not in result.warnings
                )
                counts["by the fit"] += int(is_said)
            counts[group, "caught"] += int(is_said)
            if not is_said:
                print(f"Missed in {data.name}: {name} of {year}, times {factor}")
    return counts


def earlier(data):
    """As they stood some years before, which played no part in the choice of any limit."""
    for years in EARLIER if hasattr(data, "peel") else ():
        then = data.peel(years)
        if isinstance(data, AssessedStock):
            last = data.fishing_mortality.years[-1] - years
            estimates = data.numbers.until(last), data.fishing_mortality.until(last)
            then = AssessedStock.of(then, *estimates)
        yield years, then


def new_among(warnings):
    return [w for w in dict.fromkeys(warnings) if w.arguments.get("message", w).code in NEW]


def main(fits):
    counts, rows = defaultdict(Counter), []

    def score(half, name, data, result=None):
        tac = getattr(result, "advice", None)
        reasons = tac.reasons if tac else []
        new = new_among([*(result.warnings if result else data.warnings()), *reasons])
        rows.extend((half, name, text) for text in dict.fromkeys([*new, *reasons]))
        counts[half].update(caught(data, result))
        counts[half].update(
            stocks=1, warned=int(bool(new)), tacs=int(bool(tac)), unreliable=int(bool(reasons))
        )

    for name, method, path in stocks():
        data, is_first = data_of(method, path), re.search(CHOSEN_ON, name)
        score("First" if is_first else "Second", name, data, fits and advised(method, path))
        for years, then in () if is_first else earlier(data):
            score("Second, earlier", f"{name}, {years} years before", then)
    print_table(["Half", "Stock", "New warning, or why its TAC is not reliable"], sorted(rows))
    print_table(
        [
            "Half",
            "With a new warning",
            "TAC not reliable",
            "Index slips caught",
            "Other slips",
            "Only by the fit",
        ],
        (
            (
                half,
                f"{count['warned']} of {count['stocks']}",
                f"{count['unreliable']} of {count['tacs']}",
                *(f"{count[of, 'caught']} of {count[of, 'tried']}" for of in ("index", "other")),
                count["by the fit"],
            )
            for half, count in sorted(counts.items())
        ),
    )


if __name__ == "__main__":
    main(fits="--fits" in sys.argv)
