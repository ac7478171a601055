"""Escapement, 1-over-2 and the default rule in a closed loop, on a stock like sandeel.

python -m benchmarks.short_lived [REPLICATES]
"""

import sys

import numpy as np

import baranov
from baranov import AgeTable, Fleet, FleetKind
from baranov.api.job import fitted
from baranov.data.assessed import AssessedStock
from benchmarks.harness import print_table

YEARS, AGES = range(1975, 2025), range(5)
M = np.array([1.0, 1.0, 0.8, 0.8, 0.8])
WEIGHT = np.array([0.003, 0.007, 0.011, 0.014, 0.016])
MATURITY = np.array([0, 0.05, 0.9, 1, 1])
SELECTION = np.array([0.01, 0.8, 1.2, 1.2, 1.2])
BEND, RECRUITS, RECRUITMENT_SD, SURVEY_SD = 50_000, 1e8, 0.7, 0.3
"""Recruitment, in thousands, is level above this SSB, which is Blim."""


def assessed():
    """The true past, with a survey at the end of each year."""
    random = np.random.default_rng(1)
    f = np.outer(np.interp(range(50), [0, 25, 38, 49], [0.2, 1.1, 0.4, 0.4]), SELECTION)
    numbers, now = [], RECRUITS * np.exp(M - np.cumsum(M))
    for year_f in f:
        ssb = now @ (WEIGHT * MATURITY)
        now[0] = RECRUITS * min(1, ssb / BEND) * random.lognormal(0, RECRUITMENT_SD)
        numbers.append(now)
        left = now * np.exp(-M - year_f)
        now = np.array([0, *left[:-2], left[-2:].sum()])
    numbers, z = np.array(numbers), M + f

    def table(values):
        return AgeTable.full(YEARS, AGES, values)

    caught = table(numbers * f / z * -np.expm1(-z))
    seen = table(numbers * np.exp(-z) * random.lognormal(0, SURVEY_SD, z.shape))
    fleets = (
        Fleet("catch", FleetKind.CATCH, caught, catch_weight=table(WEIGHT)),
        Fleet("survey", FleetKind.SURVEY, seen, timing=(1, 1)),
    )
    estimates = {"numbers": table(numbers), "fishing_mortality": table(f), "fbar_ages": (1, 2)}
    biology = map(table, (WEIGHT, MATURITY, M))
    return fitted("imported", AssessedStock("short-lived", fleets, *biology, **estimates), None, {})


def main(replicates=500):
    fit, bpa = assessed(), BEND * np.exp(1.645 * SURVEY_SD)
    points = {"blim": BEND, "bpa": bpa}
    usual = {"tac_year": 2025, "plausible_range": False, "numbers_sd": SURVEY_SD}
    default = baranov.advise(fit, usual, points=points)
    print(f"Fmsy {default.advice.points['fmsy']:.2f}; {default.advice.caveats}")
    points = {
        name: default.advice.points[name] for name in (*points, "btrigger", "fmsy", "fpa", "flim")
    }

    def escapement(probability=0.5, **more):
        rule = {"rule": "escapement", "escapement_probability": probability}
        return baranov.advise(fit, usual | rule, points=points | more)

    short_cut = {"estimator": "shortcut", "error_sd": SURVEY_SD, "error_autocorrelation": 0}
    by_index = {"model": "empirical", "assessment": {"rule": "one-over-two"}}
    cases = {
        "No fishing": (default, short_cut | {"ftarget": 0}),
        "ICES MSY rule, the default": (default, short_cut),
        "Escapement of Bpa": (escapement(), short_cut),
        "Escapement of Bpa, Fcap 0.5": (escapement(fcap=0.5), short_cut),
        "Escapement of Bpa, Fcap 0.3": (escapement(fcap=0.3), short_cut),
        "Escapement of Blim at 95%": (escapement(0.95, bescapement=BEND), short_cut),
        "1-over-2": (default, by_index),
    }
    table = []
    for case, (advised, settings) in cases.items():
        loop = baranov.mse(
            advised, settings, replicates=replicates, survey_correlation=0.9, workers=1
        )
        periods = loop.tables["performance"].set_index("period")
        figures = (periods.loc[period] for period in ("short", "long"))
        table.append(
            [case, *(x for p in figures for x in (f"{p['risk3']:.0%}", f"{p['catch']:,.0f}"))]
        )
    print_table(["Rule", "Risk, years 1-5", "Catch, t", "Risk, years 11-20", "Catch, t"], table)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
