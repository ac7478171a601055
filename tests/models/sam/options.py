"""Every SAM option, each on a small simulated stock."""

from dataclasses import replace
from functools import cache

import numpy as np

from baranov.api.methods import sam
from baranov.data.fleet import Fleet, FleetKind, Tags
from baranov.data.table import AgeTable
from baranov.models.sam.settings import Recruitment
from baranov.models.sam.simulate import simulation

TRUTH = simulation(seed=3, years=24)
STOCK = TRUTH.stock
CATCH, WINTER, AUTUMN = STOCK.fleets
YEARS, AGES = STOCK.years, STOCK.ages
N, F = TRUTH.numbers.values, TRUTH.fishing_mortality.values


def noise(shape, sd, seed=0):
    return np.exp(sd * np.random.RandomState(seed).standard_normal(shape))


def with_fleets(*fleets):
    return replace(STOCK, fleets=fleets)


def scaled(fleet, factor, **changes):
    table = fleet.observations
    return replace(fleet, observations=table.with_values(table.values * factor), **changes)


def with_gaps(fleet):
    factor = np.ones(fleet.observations.values.shape)
    factor[3], factor[5, 2], factor[8, 0], factor[9, -1] = np.nan, 0, np.nan, np.nan
    return scaled(fleet, factor)


def total_index(values):
    table = AgeTable(YEARS[6], -1, values[6:, None] * noise((len(YEARS) - 6, 1), 0.1, 4))
    return Fleet("Total", FleetKind.BIOMASS, table, (0.4, 0.6))


def biomass(kind, values, stock=STOCK, **more):
    fleets = (*stock.fleets, total_index(values))
    return replace(stock, fleets=fleets), {"fleets": {"Total": {"biomass": kind, **more}}}


def two_fisheries(summed_years=0):
    share = np.linspace(0.7, 0.3, len(AGES)) * noise(N.shape, 0.1, 1)
    rows = np.where(np.arange(len(YEARS)) < summed_years, np.nan, 1.0)[:, None]
    trawl = scaled(CATCH, share * rows, name="Trawl")
    nets = scaled(CATCH, (1 - share) * noise(N.shape, 0.15, 2) * rows, name="Nets")
    if not summed_years:
        return with_fleets(trawl, nets, WINTER, AUTUMN)
    early = CATCH.observations.until(YEARS[summed_years - 1])
    both = Fleet("Both", FleetKind.SUM, early, parts=("Trawl", "Nets"))
    return with_fleets(trawl, nets, WINTER, AUTUMN, both)


def with_tags():
    random = np.random.RandomState(5)
    rows = [(y, y + k, y - a, 1 + a % 2) for y in YEARS[8:-2] for k in (1, 2) for a in (4, 5)]
    release, recapture, year_class, group = np.array(rows).T
    mean = 0.6 * 4000 * 2e5 / (1000 * N[release - YEARS[0], release - year_class - AGES[0]])
    found = random.negative_binomial(mean, 0.5)
    scanned, released = np.full(len(rows), 2e5), np.full(len(rows), 4000)
    return replace(
        STOCK, tags=Tags(release, recapture, year_class, scanned, released, found, group)
    )


def with_larvae():
    """Three spawning components whose shares wander, surveyed in three, two and one periods."""
    ssb = (N * STOCK.stock_weight.values * STOCK.maturity.values).sum(1, keepdims=True)
    sizes = [3, 2, 1] * np.cumprod(noise((len(YEARS), 3), np.array([0.05, 0.3, 0.3]), 30), axis=0)
    larvae = 0.01 * ssb * sizes / sizes.sum(1, keepdims=True)
    fleets = []
    for k, (name, periods) in enumerate(LARVAL_PERIODS.items()):
        values = larvae[4:, [k]] * periods * noise((len(YEARS) - 4, len(periods)), 0.2, 21 + k)
        fleets.append(Fleet(name, FleetKind.COMPONENT, AgeTable(YEARS[4], 0, values)))
    return with_fleets(*STOCK.fleets, *fleets)


def weighted(**more):
    weights = 0.06 * noise(WINTER.observations.values.shape, 0.3, 6)
    return replace(WINTER, weights=WINTER.observations.with_values(weights), **more)


def varied(table, seed, sd=0.05):
    walk = np.cumprod(noise((len(YEARS), 1), sd, seed), axis=0)
    return table.with_values(table.values * walk * noise(N.shape, sd, seed + 1))


def varied_biology():
    odds = np.clip(STOCK.maturity.values, 0.02, 0.98)
    odds = varied(STOCK.maturity.with_values(odds / (1 - odds)), 12, 0.15).values
    return replace(
        with_fleets(replace(CATCH, catch_weight=varied(CATCH.catch_weight, 8)), WINTER, AUTUMN),
        stock_weight=varied(STOCK.stock_weight, 10),
        maturity=STOCK.maturity.with_values(odds / (1 + odds)),
        natural_mortality=varied(STOCK.natural_mortality, 14),
    )


def from_age_zero():
    def shift(table):
        return AgeTable(table.first_year, table.first_age - 2, table.values)

    fleets = [replace(fleet, observations=shift(fleet.observations)) for fleet in STOCK.fleets]
    fleets[0] = replace(fleets[0], catch_weight=shift(CATCH.catch_weight))
    keys = ("stock_weight", "maturity", "natural_mortality")
    return replace(with_fleets(*fleets), **{key: shift(getattr(STOCK, key)) for key in keys})


def fleet(name, stock=STOCK, **settings):
    return stock, {"fleets": {name: settings}}


GAPPY = with_fleets(with_gaps(CATCH), with_gaps(WINTER), with_gaps(AUTUMN))
DISCARDS = replace(
    with_fleets(
        replace(
            CATCH,
            landed_fraction=AgeTable.full(YEARS, AGES, np.minimum(1, np.array(AGES) / 5)),
            landing_weight=CATCH.catch_weight,
            discard_weight=CATCH.catch_weight,
            prop_f=AgeTable.full(YEARS, AGES, 0.2),
        ),
        WINTER,
        AUTUMN,
    ),
    prop_m=AgeTable.full(YEARS, AGES, 0.3),
)
BIOMASS = N * STOCK.stock_weight.values
YIELD = CATCH.observations.values * CATCH.catch_weight.values
STEPS = np.abs(np.subtract.outer(WINTER.ages, WINTER.ages))
SUPPLIED = {year: tuple(map(tuple, (0.3**STEPS).tolist())) for year in WINTER.years}
LARVAL_PERIODS = {"North": [0.5, 0.3, 0.2], "Banks": [0.6, 0.4], "South": [1.0]}
W, A = WINTER.name, AUTUMN.name

OPTIONS = {
    "default": (STOCK, {}),
    "gaps": (GAPPY, {}),
    "discards": (DISCARDS, {}),
    **{f"f-{kind}": fleet("Catch", f_correlation=kind) for kind in ("independent", "equal")},
    **{f"f-{kind}": fleet("Catch", f_correlation=kind) for kind in ("parallel", "separable")},
    "unfished-age": fleet("Catch", fishing_mortality=[{"ages": 2, "off": True}, "7-10"]),
    "no-plus-group": fleet("Catch", plus_group=False),
    "survey-plus-group": fleet(W, plus_group=True),
    "power": fleet(W, power=["2-3"]),
    "ar1-errors": fleet(W, GAPPY, correlation="ar1"),
    "unstructured": fleet(W, GAPPY, correlation="unstructured"),
    "logistic-normal": fleet(A, GAPPY, likelihood="logistic-normal", correlation="ar1"),
    "variance-link": fleet(W, GAPPY, variance_link=["2-8"]),
    "extra-sd": fleet("Catch", extra_sd=[{"years": "2005-2012", "ages": "2-6"}]),
    "heavy-observations": fleet(W, GAPPY, heavy_tails=0.1, correlation="ar1"),
    "heavy-process": (STOCK, {"heavy_tails_f": 0.05, "heavy_tails_n": {2: 0.1, 3: 0.05}}),
    "weights": (with_fleets(CATCH, weighted(), AUTUMN), {}),
    "supplied-covariance": fleet(
        W, with_fleets(CATCH, weighted(correlations=SUPPLIED), AUTUMN), weights_are_variances=True
    ),
    "catch-scaling": (STOCK, {"catch_scaling": [{"years": "2010-2013"}, {"years": 2024}]}),
    "centres": (STOCK, {"recruitment_centre": "mean", "survival_centre": "mode"}),
    "initial-state": (STOCK, {"initial_state": True}),
    "constraints": (
        STOCK,
        {
            "constraints": [
                {"name": "logSdLogObs", "index": 2, "value": -1.3},
                {"name": "logSdLogN", "ages": 2, "lower": -0.5},
            ]
        },
    ),
    **{str(kind): (STOCK, {"recruitment": kind}) for kind in list(Recruitment)[1:]},
    "breaks": (STOCK, {"recruitment": "constant", "recruitment_breaks": [2012, 2023]}),
    "age-zero-curve": (from_age_zero(), {"recruitment": "ricker"}),
    "two-fisheries": (two_fisheries(), {}),
    "summed-fisheries": (two_fisheries(summed_years=5), {}),
    "components": (with_larvae(), {}),
    "tags": (with_tags(), {}),
    "index-ssb": biomass("ssb", (BIOMASS * STOCK.maturity.values).sum(1), DISCARDS, power=[-1]),
    "index-catch": biomass("catch-index", YIELD.sum(1)),
    "index-exploitable": biomass("exploitable", (BIOMASS * F).sum(1) / F.sum(1)),
    "total-catch": biomass("total-catch", YIELD.sum(1)),
    "total-landings": biomass("total-landings", YIELD[:, 1:].sum(1), DISCARDS),
    "index-biomass": biomass("total-biomass", BIOMASS.sum(1)),
    "index-numbers": biomass("total-numbers", N.sum(1)),
    "index-fbar": biomass("fbar", F[:, 2:7].mean(1)),
    "weight-processes": (
        varied_biology(),
        {"stock_weight": {"plus_group_link": True}, "fleets": {"Catch": {"catch_weight": {}}}},
    ),
    "maturity-process": (varied_biology(), {"maturity": {}}),
    "mortality-process": (varied_biology(), {"natural_mortality": {"mean": ["2-10"]}}),
}


@cache
def fitted(option):
    return sam(*OPTIONS[option])
