"""Error and coverage on simulated stocks, for the methods of stocks without a full assessment.

python -m benchmarks.other_stocks survey|depletion|cohorts|catch-only|ices
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd

import baranov
from baranov.advice.ability import projection_of
from baranov.advice.settings import AdviceSettings
from baranov.api.imported import as_assessment
from benchmarks.harness import print_table, reference
from tests.models.cohorts.simulated import simulate

SCORES = ("Stocks", "Bias", "Median error", "Limits hold the truth")


def scores(rows):
    """From rows of the truth, the estimate and its limits."""
    truth, estimate, low, high = np.array(rows, dtype=float).T
    error = estimate / truth - 1
    held = np.mean((low <= truth) & (truth <= high))
    return len(truth), f"{np.median(error):+.0%}", f"{np.median(abs(error)):.0%}", f"{held:.0%}"


def limits(values, name):
    return [values[f"{name}{end}"] for end in ("", "_low", "_high")]


def survey():
    """The survey is the mean of patchy hauls, and its CV is estimated from them."""
    random, table = np.random.default_rng(1), []
    for hauls, patchiness in ((100, 1.0), (30, 1.0), (100, 1.5), (30, 1.5)):
        rows = []
        for _ in range(400):
            counts = 1000 * random.lognormal(-(patchiness**2) / 2, patchiness, hauls)
            cv = counts.std(ddof=1) / np.sqrt(hauls) / counts.mean()
            data = baranov.SurveyBiomass("", 2024, [np.nan], {"s": [counts.mean()]}, {"s": [cv]})
            rows.append([1000, *limits(baranov.survey(data).summary.iloc[0], "biomass")])
        table.append([hauls, patchiness, *scores(rows)])
    print_table(["Hauls", "Log sd of a haul", *SCORES], table)


def depletion():
    """Seasons of 12 weeks. With ``power`` below 1, catch rates fall more slowly than the stock."""
    cases = {"Half taken, noise 0.1": (0.5, 0.1, 1), "Half taken, noise 0.2": (0.5, 0.2, 1)}
    cases |= {
        "A fifth taken, noise 0.1": (0.2, 0.1, 1),
        "Half taken, rates hold up": (0.5, 0.1, 0.7),
    }
    table = []
    for case, (taken, noise, power) in cases.items():
        random, rows = np.random.default_rng(2), []
        for year in range(1825, 2025):
            left = 1.0
            for week in range(12):
                effort = random.uniform(0.5, 1.5)
                f = -np.log1p(-taken) / 12 * effort * random.lognormal(-(noise**2) / 2, noise)
                rows.append((year, week, 1000 * left**power * -np.expm1(-f), effort))
                left -= rows[-1][2] / 1000
        data = baranov.SeasonCatches("", *zip(*rows, strict=True))
        for method in ("leslie", "delury"):
            found = baranov.depletion(data, method=method).summary.dropna()
            table.append(
                [
                    case,
                    method,
                    *scores([[1000, *limits(r, "biomass")] for _, r in found.iterrows()]),
                ]
            )
    print_table(["200 seasons", "Method", "With an estimate", *SCORES[1:]], table)


def cohorts():
    """SSB of the last year and the next. The table of abundance has errors of cell and of level."""
    weight, mature = np.arange(1, 9) ** 1.5, np.array([0, 0.1, 0.5, 0.9, 1, 1, 1, 1])
    table = []
    for cell, level in ((0.0, 0.0), (0.2, 0.0), (0.2, 0.2)):
        last, later = [], []
        for seed in range(100, 130):
            stock = simulate(years=16, process=0.08, noise=0.15, seed=seed)
            random, data = np.random.default_rng(1000 + seed), stock.data
            seen = data.abundance.values * random.lognormal(0, cell, (16, 8))
            seen = seen * random.lognormal(0, level, (16, 1))
            tables = (data.catch.with_values(np.tile(row, (16, 1))) for row in (weight, mature))
            data = replace(data, abundance=data.abundance.with_values(seen))
            data = replace(data, **dict(zip(("weight", "maturity"), tables, strict=True)))
            fit = baranov.cohorts(data, starts=1, method="grid")
            ahead = baranov.forecast(fit, f_multiplier=[1], simulations=1001).forecast.series
            truth = stock.numbers[-2:] @ (weight * mature)
            last.append([truth[0], *limits(fit.summary.iloc[-1], "ssb")])
            later.append([truth[1], *limits(ahead.iloc[0], "ssb")])
        table += [[cell, level, "Last", *scores(last)], [cell, level, "Next", *scores(later)]]
    print_table(["Error of a cell", "Of a whole year", "SSB of", *SCORES], table)


def catch_only():
    """Schaefer stocks. The stated range of depletion is 0.4 wide, and holds the truth or not."""
    table = []
    for case, shift in (("Holds the truth", 0.0), ("Centred 0.3 too high", 0.3)):
        random, rows = np.random.default_rng(3), {"b_over_bmsy": [], "f_over_fmsy": [], "msy": []}
        while len(rows["msy"]) < 100:
            r, biomass, catch = np.exp(random.uniform(*np.log([0.2, 0.8]))), [1000.0], []
            peak, end = random.uniform(0.8, 1.8), random.uniform(0.4, 1.6)
            for rate in np.interp(range(40), [0, 22, 39], [0.1, peak, end]) * r / 2:
                now = biomass[-1]
                catch.append(rate * now)
                grown = now + r * now * (1 - now / 1000) - catch[-1]
                biomass.append(grown * random.lognormal(0, 0.1))
            centre = biomass[-1] / 1000 + (shift or random.uniform(-0.2, 0.2))
            if centre > 1.1:
                continue
            stated = max(centre - 0.2, 0.01), min(centre + 0.2, 1)
            data = baranov.Catches("", 1985, catch)
            fit = baranov.catch_only(data, r=(0.2, 0.8), depletion=stated, draws=600)
            for name, truth in zip(rows, (biomass[-1] / 500, end, 250 * r), strict=True):
                rows[name].append([truth, *limits(fit.values, name)])
        table += [[case, name, *scores(of_name)] for name, of_name in rows.items()]
    print_table(["Stated depletion", "Estimate", *SCORES], table)


def ices():
    """Against each assessment's last year. Bmsy is taken as twice the agreed Btrigger."""
    folder = reference() / "ices-stocks"
    rows, dying = {}, {}
    for name, agreed in pd.read_csv(folder / "agreed.csv", index_col="stock").iterrows():
        fit = as_assessment(folder / f"{name}.rds")
        dying[name] = projection_of(fit, AdviceSettings(simulations=0)).spawners_dying
        if agreed[["btrigger", "fmsy"]].isna().any():
            continue
        past = fit.summary[["catch", "ssb", "fbar"]]
        past = past.loc[past["catch"].gt(0).idxmax() : past["catch"].gt(0)[::-1].idxmax()]
        last, catch = past.iloc[-1], past["catch"].interpolate()
        truths = last["ssb"] / (2 * agreed["btrigger"]), last["fbar"] / agreed["fmsy"]
        ratio, left = last["catch"] / catch.max(), min(truths[0] / 2, 0.85)
        ranges = {
            "0.1-0.7 for all": (0.1, 0.7),
            "By the last catch": (0.01, 0.4)
            if ratio < 0.3
            else (0.2, 0.6)
            if ratio < 0.7
            else (0.5, 0.9),
            "The assessed, ± 0.15": (max(left - 0.15, 0.01), left + 0.15),
        }
        r = (0.05, 0.5) if name[:3] in ("aru", "reb", "reg") else (0.2, 0.8)
        data = baranov.Catches(name, past.index[0], catch.to_numpy())
        for case, stated in ranges.items():
            try:
                found = baranov.catch_only(data, r=r, depletion=stated, first_depletion=(0.3, 0.9))
            except baranov.InputError as error:
                print(f"{name}, {case}: {error}")
                continue
            for series, truth in zip(("b_over_bmsy", "f_over_fmsy"), truths, strict=True):
                row = [truth, *limits(found.summary.iloc[-2], series)]
                rows.setdefault((case, series), []).append(row)
    table = [
        [*key, *scores(found), f"{np.mean([(a > 1) == (b > 1) for a, b, *_ in found]):.0%}"]
        for key, found in rows.items()
    ]
    print_table(["Stated depletion", "Estimate", *SCORES, "On the same side of 1"], table)
    print("Spawners that die naturally in a year:")
    print(pd.Series(dying).nlargest(6).round(2).to_string())


if __name__ == "__main__":
    for part in sys.argv[1:]:
        {f.__name__: f for f in (survey, depletion, cohorts, catch_only, ices)}[
            part.replace("-", "_")
        ]()
