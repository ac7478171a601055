"""XSA beside FLXSA, TISVPA beside R's SAM and under outliers, and cod cannibalism.

python -m benchmarks.vpa [xsa] [cod] [outliers] [cannibalism] [coverage]

All but the slow ``coverage`` run by default.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from baranov.api.inputs import read_stock
from baranov.api.methods import sam, tisvpa, xsa
from baranov.data.table import AgeTable
from baranov.io.readers.stock.cannibalism import read_cannibalism
from baranov.io.text.files import Log
from baranov.models.cannibalism import as_fitted, numbers_eaten
from benchmarks.harness import has_peer, median_seconds, print_table, reference, run_r
from benchmarks.vpa_stocks import simulate
from tests.files import read_lowestoft

NOISE = {"catch_sd": 0.15, "survey_sd": 0.25}
CONTROL = {
    "fse",
    "min_nse",
    "rage",
    "qage",
    "shk_n",
    "shk_f",
    "shk_yrs",
    "shk_ages",
    "tsrange",
    "tspower",
    "maxit",
}


def table(path: Path) -> AgeTable:
    return AgeTable.from_frame(pd.read_csv(path).set_index("year"))


def xsa_beside_flxsa() -> None:
    peer = has_peer("FLXSA")

    def row(folder: Path) -> list[object]:
        result = xsa(folder)
        gap = max(
            np.abs(
                result.by_age(name).values / table(folder / "expected" / f"{name}.csv").values - 1
            ).max()
            for name in ("numbers", "fishing_mortality")
        )
        ours = median_seconds(result.refit, 11)
        cells = [folder.name, f"{gap:.0e}", result.values["iterations"], f"{1000 * ours:.0f}"]
        if not peer:
            return [*cells, "-", "-", "-"]
        control = result.settings.model_dump(include=CONTROL)
        theirs = run_r(
            "vpa_flxsa.R", folder, *(f"{k}={str(v).upper()}" for k, v in control.items())
        )
        if not np.isclose(theirs["recruits"], result.summary["recruitment"].iloc[-1], rtol=1e-3):
            raise RuntimeError(f"FLXSA has fitted something else for {folder.name}")
        full, bare = theirs["full"], theirs["bare"]
        return [*cells, f"{1000 * full:.0f}", f"{1000 * bare:.0f}", f"{full / ours:.1f}"]

    header = ["Case", "Largest relative gap in N and F", "Iterations", "baranov, ms"]
    header += ["FLXSA, ms", "FLXSA without diagnostics, ms", "Times faster"]
    print_table(header, map(row, sorted((reference() / "xsa").iterdir())))


def tisvpa_on_cod() -> None:
    folder = reference() / "sam" / "barents-cod-2019-sam1"
    result = tisvpa(folder, bootstrap=0)
    ssb = result.summary["ssb"][2018]
    theirs = pd.read_csv(folder / "expected" / "summary.csv").set_index("year")["ssb"][2018]
    ours = median_seconds(result.refit)
    row = [f"{ssb:,.0f}", f"{theirs:,.0f}", f"{ssb / theirs - 1:+.0%}", f"{ours:.2f}", "-", "-"]
    if has_peer("stockassessment"):
        seconds = run_r("sam.R", folder)["fit"]
        row[-2:] = f"{seconds:.1f}", f"{seconds / ours:.0f}"
    header = ["TISVPA SSB in 2018, t", "SAM1, t", "Gap", "TISVPA fit, s", "R SAM fit, s"]
    print_table([*header, "Times faster"], [row])


def tisvpa_with_outliers(stocks: int = 60) -> None:
    cases = {
        "None": ({}, "none"),
        "10% of catches and indices": ({"outliers": 0.1}, "none"),
        'The same, with unbiased = "log-catch"': ({"outliers": 0.1}, "log-catch"),
        "10% of indices only": ({"outliers": 0.1, "catch_outliers": False}, "none"),
    }

    def row(case: str) -> list[object]:
        outliers, unbiased = cases[case]
        truths = [simulate(seed, **NOISE, **outliers) for seed in range(stocks)]
        cells = [case]
        for loss in ("ss", "mdn", "amd"):
            fits = [tisvpa(t.stock, loss=loss, unbiased=unbiased, bootstrap=0) for t in truths]
            pairs = zip(fits, truths, strict=True)
            errors = [np.log(fit.summary["ssb"].iloc[-1] / truth.ssb[-1]) for fit, truth in pairs]
            cells.append(f"{np.abs(errors).mean():.2f} ({sum(not f.converged for f in fits)})")
        return cells

    print(f"Mean absolute error of log terminal SSB in {stocks} stocks (fits not converged):\n")
    print_table(["Outliers", "ss", "mdn", "amd"], map(row, cases))


def bootstrap_coverage(stocks: int = 40, refits: int = 60) -> None:
    covered = []
    for seed in range(stocks):
        truth = simulate(seed, n_years=20, **NOISE)
        summary = tisvpa(truth.stock, bootstrap=refits).summary
        covered.append((summary["ssb_low"] <= truth.ssb) & (truth.ssb <= summary["ssb_high"]))
    row = [stocks, f"{np.mean(covered, axis=0)[-1]:.0%}", f"{np.mean(covered):.0%}"]
    print_table(["Stocks", "95% intervals that hold terminal SSB", "SSB of any year"], [row])


def cod_cannibalism() -> None:
    folder, tables = reference() / "sam" / "barents-cod-2020", reference() / "cannibalism"
    stock, years, prey = read_stock(folder), range(1984, 2020), range(3, 7)
    rates = read_cannibalism(tables / "per-predator", Log())
    n, f = (table(folder / "expected" / f"{name}.csv") for name in ("numbers", "fishing_mortality"))
    n, f, m, maturity = (
        t.at(years, stock.ages) for t in (n, f, stock.natural_mortality, stock.maturity)
    )
    eaten = numbers_eaten(rates.per_predator(years, prey, stock.ages), n, f + m, maturity)
    expected = table(tables / "numbers_eaten.csv").values
    gap = np.abs(eaten[expected > 0] / expected[expected > 0] - 1).max()
    print(f"Numbers eaten at ages 3-6 are within {gap:.3%} of the working group's.\n")

    base = replace(
        stock, natural_mortality=read_lowestoft(tables / "base_nm.dat", Log()), cannibalism=rates
    )
    fits = {
        "SAM": sam(base, folder / "model.cfg"),
        "XSA": xsa(base),
        "TISVPA": tisvpa(base, bootstrap=0),
    }
    rows = []
    for name, fit in fits.items():
        ours = as_fitted(fit).natural_mortality.at(years, prey)
        r = [f"{np.corrcoef(ours[:, k], m[:, k])[0, 1]:.2f}" for k in range(len(prey))]
        rows.append([name, fit.values["cannibalism"]["fits"], fit.converged, *r])
    print_table(["Model", "Fits", "Converged", *(f"r of M, age {age}" for age in prey)], rows)


PARTS = {
    "xsa": xsa_beside_flxsa,
    "cod": tisvpa_on_cod,
    "outliers": tisvpa_with_outliers,
    "cannibalism": cod_cannibalism,
    "coverage": bootstrap_coverage,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or list(PARTS)[:-1]:
        PARTS[part]()
