"""The search of SAM's whole configuration: real stocks, and simulated ones with a known truth.

python -m benchmarks.search real [STOCK ...]
python -m benchmarks.search planted [STOCKS]
"""

import resource
import sys
import time
from dataclasses import replace

import numpy as np

import baranov
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.diagnostics.retrospective import with_retrospective
from baranov.diagnostics.settings import Criterion
from baranov.models.sam.model import MODEL
from baranov.models.sam.settings import Correlation, SamSettings
from baranov.models.sam.simulate import Noise, simulation
from baranov.models.sam.tuning.guards import fair_score, score
from baranov.models.sam.tuning.unseen import totals, unseen_skill
from baranov.numerics.laplace.structure import forget
from baranov.parallel.map import Workers
from benchmarks.harness import print_table, r_fit, reference

STOCKS = (
    "barents-cod-2020",
    "barents-haddock",
    "blue-whiting",
    "north-sea-cod",
    "north-sea-herring",
    "north-sea-saithe",
    "norwegian-herring-separable-f",
    "baltic-herring-four-fleets",
)
SURVEY = "Winter survey"
PLANTED = {"nothing": {}, "correlation 0.6": {"correlation": 0.6}, "power 1.5": {"power": 1.5}}
ONE_CORE = Workers(1)


def planted_stock(
    seed: int, correlation: float = 0.0, power: float = 1.0, years: int = 30
) -> Stock:
    """A simulated stock whose `SURVEY` has errors correlated between ages, or follows N^power."""
    truth, random = simulation(seed, years), np.random.default_rng([seed, 2])
    survey = truth.stock.fleet(SURVEY)
    cells = survey.years, survey.ages
    z = truth.fishing_mortality.at(*cells) + truth.stock.natural_mortality.at(*cells)
    alive = truth.numbers.at(*cells) * np.exp(-np.mean(survey.timing) * z)
    apart = np.abs(np.subtract.outer(survey.ages, survey.ages))
    errors = random.standard_normal(alive.shape) @ np.linalg.cholesky(correlation**apart).T
    index = truth.catchability[SURVEY] * alive.mean(axis=0) * (alive / alive.mean(axis=0)) ** power
    table = survey.observations.with_values(index * np.exp(Noise().survey * errors))
    fleets = [replace(f, observations=table) if f is survey else f for f in truth.stock.fleets]
    return replace(truth.stock, fleets=tuple(fleets))


def found_in(settings: SamSettings) -> set[tuple[str, str]]:
    """Each correlation and density dependence, with its fleet."""
    fleets = settings.fleets.items()
    found = {("correlation", n) for n, f in fleets if f.correlation is not Correlation.INDEPENDENT}
    return found | {("power", name) for name, fleet in fleets if fleet.power}


def _cold_fit(fit: Result) -> float:
    """CPU seconds, with nothing compiled beforehand, as `benchmarks.sam` times it beside R."""
    forget()
    began = time.process_time()
    MODEL.fit(fit.data, fit.settings, None)
    return time.process_time() - began


def _real(name: str) -> list[list[object]]:
    folder = reference() / "sam" / name
    group = baranov.sam(folder)
    one_fit, began = np.median([_cold_fit(group) for _ in range(3)]), time.process_time()
    ours = baranov.tune(group.data, start=SamSettings(), search="all", workers=ONE_CORE)
    seconds, test = time.process_time() - began, ours.values["tune_unseen"]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    peer = r_fit(folder) if name == STOCKS[0] else None
    print(
        f"{name}: {seconds:.0f} CPU seconds, {seconds / one_fit:.0f} fits of the group's model"
        + (f", {seconds / peer['fit']:.1f} of R's" if peer else "")
        + f"; {ours.values['tune_refits']} refits; peak so far {peak:.0f} MB; "
        f"the tested winner is final: {test['is_final']}; converged: {ours.converged}",
        file=sys.stderr,
    )
    default = baranov.sam(group.data, SamSettings(intervals=False))
    years = group.data.last_catch_year - test["last_seen"]
    theirs = unseen_skill({"group": group}, years, ONE_CORE)
    skill = totals(ours.tables["tune_unseen"].merge(theirs, how="outer"))
    fits = {"default": (default, "before"), "group's": (group, "group"), "ours": (ours, "after")}
    return [
        [name, label, *_figures(fit), *(f"{x:.2f}" for x in skill.loc[key])]
        for label, (fit, key) in fits.items()
    ]


def _figures(fit: Result) -> list[object]:
    rho = with_retrospective(fit, 5, 0, ONE_CORE).values["mohn_rho"]
    criteria = (f"{of(fit, Criterion.BIC):.1f}" for of in (score, fair_score))
    return [fit.values["n_parameters"], *criteria, *(f"{r:.2f}" for r in rho.values())]


def _planted(label: str, stocks: int) -> list[object]:
    planted = {(name, SURVEY) for name in PLANTED[label]}
    runs = [
        baranov.tune(planted_stock(seed, **PLANTED[label]), search="all", workers=ONE_CORE)
        for seed in range(101, 101 + stocks)
    ]
    found = [found_in(run.settings) for run in runs]
    invented = [{kind for kind, _ in each - planted} for each in found]
    warned = sum(w.code == "tuning-predicts-worse" for run in runs for w in run.warnings)
    counts = [sum(kind in each for each in invented) for kind in ("correlation", "power")]
    return [
        label,
        stocks,
        sum(planted <= each for each in found) if planted else "",
        *counts,
        warned,
    ]


def main() -> None:
    what, *rest = sys.argv[1:] or ["real"]
    if what == "real":
        header = ["Stock", "Configuration", "Parameters", "BIC", "With the prior of F"]
        header += ["ρ (R)", "ρ (SSB)", "ρ (F)", "Log score", "MASE"]
        print_table(header, (row for name in rest or STOCKS for row in _real(name)))
    else:
        header = ["Planted", "Stocks", "Found", "Correlation invented", "Power invented", "Warned"]
        print_table(header, (_planted(label, int(rest[0]) if rest else 10) for label in PLANTED))


if __name__ == "__main__":
    main()
