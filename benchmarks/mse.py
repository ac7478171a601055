"""The closed loop beside ICES (2019) and R, and turned on the default reference points.

Name the parts to run: ``speed``, ``grid``, ``stocks``, or ``published``, which takes half an hour.
"""

import sys
import tempfile
import time
import tomllib
from pathlib import Path
from statistics import median

import pandas as pd

import baranov
from benchmarks.harness import HERE, has_peer, print_table, reference, run_r, whole_process

DESIGN = HERE / "north_sea_cod_mse.toml"
CASE = ("mse", "north-sea-cod-2018")
CLAUSE_D = {"tac_change": [0.2, 0.25], "banking": 0.1}
RULES = {
    "No fishing": (0, 0, {}),
    "ICES rule": (0.31, 150_000, {}),
    "Best rule A": (0.38, 170_000, {}),
    "A with clause D": (0.40, 190_000, CLAUSE_D),
}
QUICK = {"plausible_range": False}
FIGURES = {"catch": ",.0f", "ssb": ",.0f", "fbar": ".3f", "risk3": ".3f", "variability": ".3f"}


def cod():
    return baranov.sam(reference().joinpath(*CASE))


def long_term(result):
    table = result.tables["performance"]
    return table[table["period"] == "long"].set_index(["ftarget", "btrigger"])


def as_published(banking):
    table = pd.read_csv(reference() / "mse" / "north-sea-cod-results.csv")
    table = table[(table["operating_model"] == "base") & table["rule"].isin(["A", "F0"])]
    table = table[table["banking"] == banking].set_index(["f_target", "b_trigger"])
    names = {f"{name}_median_long": name for name in ("catch", "ssb", "fbar")}
    return table.rename(columns=names | {"risk3_long": "risk3", "iav_long": "variability"})


def published():
    fit = cod()

    def rows():
        for name, (f, b, clause) in RULES.items():
            found = {"published": as_published(bool(clause)).loc[f, b]}
            # With no fishing, no assessment can change anything.
            for estimator in ("shortcut", "refit") if f else ("shortcut",):
                run = baranov.mse(fit, DESIGN, ftarget=f, btrigger=b, estimator=estimator, **clause)
                found[estimator] = long_term(run).iloc[0]
            for source, row in found.items():
                yield name, source, *(format(row[key], own) for key, own in FIGURES.items())

    print_table(["Rule", "From", "Catch", "SSB", "F", "Risk 3", "Variability"], rows())


def speed(replicates=8, rounds=11):
    """A year's cost is the difference between two runs, which leaves the set-up out.

    The two programs take turns, since a shared machine's speed drifts.
    """
    fit = cod()

    def seconds(count):
        began = time.perf_counter()
        baranov.mse(fit, DESIGN, replicates=count, workers=1)
        return time.perf_counter() - began

    seconds(8)
    years = tomllib.loads(DESIGN.read_text())["mse"]["years"]
    here, in_r = [], []
    for _ in range(rounds):
        here.append((seconds(8 + replicates) - seconds(8)) / (replicates * years))
        if has_peer("stockassessment"):
            theirs = run_r("mse.R", reference().joinpath(*CASE))
            in_r.append(theirs["refit"] + theirs["forecasts"])
    ours = median(here)
    rows = [("baranov", f"{ours:.3f}", "")]
    if in_r:
        total = median(in_r)
        rows = [("R", f"{total:.2f}", "1"), ("baranov", f"{ours:.3f}", f"{total / ours:.0f}")]
    print_table(["One simulated year, on one core", "Seconds", "Times faster"], rows)


def grid():
    code = "import sys; from baranov.cli.main import main; sys.exit(main())"
    cells = ["--ftarget", "0.1:0.5:0.01", "--btrigger", "110000:210000:10000"]
    theirs, rows = as_published(False).drop((0, 0)), []
    with tempfile.TemporaryDirectory() as scratch:
        fit, out = baranov.save(cod(), Path(scratch, "fit"), report=False), Path(scratch, "out")
        for name, flags in (("Whole grid", []), ("Search", ["--search"])):
            arguments = ["mse", fit, "--config", DESIGN, "--estimator", "shortcut", "--out", out]
            seconds, memory = whole_process("-c", code, *arguments, *cells, *flags)
            result = baranov.load(out)
            ours, best = long_term(result), result.values["mse"]["chosen"]
            own = theirs.reindex(ours.index)
            off = (ours[["catch", "ssb", "fbar"]] / own[["catch", "ssb", "fbar"]] - 1).abs()
            near = (off.max(axis=1) <= 0.05) & ((ours["risk3"] - own["risk3"]).abs() <= 0.02)
            rule = f"{best['ftarget']:.2f}, {best['btrigger']:,.0f}"
            rows.append((name, len(ours), f"{seconds:.0f}", f"{memory:.0f}", rule, near.sum()))
    print_table(["Short cut", "Cells", "Seconds", "Peak MB", "Best", "Cells as published"], rows)


def stocks():
    """Both sets of points are judged against the agreed Blim, in one operating model."""
    folder, rows = reference() / "ices-stocks", []
    for name, own in pd.read_csv(folder / "agreed.csv", index_col="stock").iterrows():
        if own[["blim", "btrigger", "fmsy"]].isna().any():
            print(f"{name} is left out: it has no agreed Blim, Btrigger or Fmsy.")
            continue
        try:
            rows.append(
                {"stock": name, **_default_and_agreed(folder / f"{name}.rds", own.dropna())}
            )
        except baranov.InputError as error:
            print(f"{name} is left out: {error}")
    table = pd.DataFrame(rows).set_index("stock")
    print_table(["Stock", *table], table.round(3).itertuples())
    ratio = table["default catch"] / table["agreed catch"]
    summary = [(kind, (table[f"{kind} risk"] <= 0.05).sum()) for kind in ("default", "agreed")]
    print_table([f"Of {len(table)} stocks", "Long-term risk 3 at most 5%"], summary)
    low, middle, high = ratio.quantile([0.25, 0.5, 0.75])
    print(f"Default over agreed catch: median {middle:.2f}, quartiles {low:.2f} and {high:.2f}")


def _default_and_agreed(path, agreed):
    fits = {"default": baranov.advise(path, QUICK)}
    fits["agreed"] = baranov.advise(
        path, QUICK, points=agreed[["blim", "btrigger", "fmsy"]].to_dict()
    )
    figures = {}
    for kind, fit in fits.items():
        run = baranov.mse(fit, estimator="shortcut", replicates=1000, blim=agreed["blim"])
        row = long_term(run).iloc[0]
        figures |= {f"{kind} risk": row["risk3"], f"{kind} catch": round(row["catch"])}
    return figures


if __name__ == "__main__":
    parts = {own.__name__: own for own in (speed, grid, stocks, published)}
    for part in sys.argv[1:] or ["speed", "grid", "stocks"]:
        parts[part]()
