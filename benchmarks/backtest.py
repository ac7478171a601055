"""How often the back-tested limits hold, on real and simulated stocks; and what they cost.

python -m benchmarks.backtest real            fits the pooled figures, and scores them
python -m benchmarks.backtest other FOLDER... scores the product's figures on further stocks
python -m benchmarks.backtest simulated [METHOD...]
python -m benchmarks.backtest time
"""

import sys
import tempfile
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from functools import partial
from io import StringIO
from pathlib import Path
from pkgutil import resolve_name
from time import process_time
from unittest.mock import patch

import numpy as np
from scipy.optimize import minimize
from scipy.stats import norm

import baranov
from baranov.advice.ability import projection_of
from baranov.advice.backtest.allowance import Allowance
from baranov.advice.backtest.error import AHEAD, POOL, Error, Evidence, Pool
from baranov.advice.forecast.targets import UNCHANGED, Target, project
from baranov.advice.settings import AdviceSettings, Quantity
from baranov.cli.main import main
from baranov.diagnostics.backtest.run import backtested, young_indices
from baranov.diagnostics.settings import BACKTEST_YEARS
from baranov.parallel.map import Failure, parallel_map
from benchmarks import backtest_stocks
from benchmarks.assess import CASE
from benchmarks.harness import print_table, reference

EUROPEAN = (
    *("barents-cod-2020", "barents-haddock", "blue-whiting", "north-sea-cod", "north-sea-herring"),
    *("north-sea-saithe", "norwegian-herring-separable-f", "baltic-herring-four-fleets"),
)
FITTED_FROM, SCORED_FROM = range(3, 9), (4, 5, 6)
"""Years back."""
METHODS = {
    "sam": (backtest_stocks.at_age, {}, range(100, 120)),
    "xsa": (backtest_stocks.at_age, {}, range(100, 120)),
    "spict": (backtest_stocks.in_biomass, {}, range(100, 130)),
    "production": (
        backtest_stocks.in_biomass,
        {"models": ["schaefer", "ricker"], "shortened": 3, "draws": 1000},
        range(100, 130),
    ),
}
"""The stocks, the settings, and the seeds under each truth."""
HEADER = ["Forecasts", "Hold", "Below", "Median width", "Score"]


@dataclass(frozen=True)
class Case:
    """One year of one forecast. ``later`` is the latest estimate, or the truth."""

    stock: str
    back: int
    series: str
    evidence: Evidence
    draws: np.ndarray
    later: float

    @property
    def miss(self):
        return np.log(self.later / max(np.median(self.draws), self.later / 100))

    def limits(self, pool, level=0.95):
        """Over ``later``, as logs; the model's own without a pool. A collapse counts as 1%."""
        shares = (1 - level) / 2, (1 + level) / 2
        if pool is None:
            ends = np.quantile(self.draws, shares)
        else:
            ends = [pool.error(self.evidence).quantile(self.draws, share) for share in shares]
        return np.log(np.maximum(np.divide(ends, self.later), 0.01))


def forecast_cases(fit, catch, later, back=0, peels=None):
    """``fit`` knows nothing of ``catch`` or ``later``, which gives a series' value in a year."""
    tested = backtested(fit, AdviceSettings(), None, BACKTEST_YEARS, baranov.Workers(1), peels)
    projection = projection_of(tested, AdviceSettings())
    last = projection.last_catch_year
    targets = [
        Target(Quantity.CATCH, catch[year]) if year > last else UNCHANGED
        for year in range(projection.first_year, last + AHEAD + 1)
    ]
    for outcome in project(projection.first(len(targets)), targets):
        year = outcome.start.year
        for name in ("ssb", "biomass", "b_over_bmsy"):
            if (value := later(name, year)) is not None:
                draws = outcome.series[name]
                evidence = Allowance.of(projection, name).evidence(year, draws)
                yield Case(fit.data.name, back, name, evidence, draws, value)


def real_cases(backs, folder):
    """A peel of a peel is a deeper peel, so each is fitted once."""
    full = start = baranov.sam(folder)
    young, fits = young_indices(full.data, max(backs) + BACKTEST_YEARS), {}
    for back in range(min(backs), max(backs) + BACKTEST_YEARS + 1):
        if back in backs or not young[back]:
            settings = start.settings.changed(intervals=back in backs)
            fits[back] = start.refit(full.data.peel(back), settings)
            start = fits[back] if fits[back].converged else start

    def later(name, year):
        return full.summary["ssb"][year] if name == "ssb" else None

    cases = []
    for back in (back for back in backs if fits[back].converged):
        peels = {deeper - back: fit for deeper, fit in fits.items() if deeper > back}
        cases += forecast_cases(fits[back], full.summary["catch"], later, back, peels)
    return [replace(case, stock=Path(folder).name) for case in cases]


def fitted_pool(cases):
    """The weights by maximum likelihood in the year of the risk; the rest are moments."""
    shift, sd, spread = [], [], []
    for ahead in range(AHEAD + 1):
        misses, spreads = np.transpose(
            [(c.miss, c.evidence.spread) for c in cases if c.evidence.ahead == ahead]
        )
        shift.append(misses.mean())
        sd.append(max(misses.var() - np.mean(spreads**2), 0) ** 0.5)
        spread.append(np.median(spreads))
    last = [case for case in cases if case.evidence.ahead == AHEAD]
    misses, spreads = np.transpose([(case.miss, case.evidence.spread) for case in last])

    def nll(weights):
        errors = [Pool(*weights, shift, sd, spread).error(case.evidence) for case in last]
        means, sds = np.transpose([(error.shift, error.sd) for error in errors])
        return -norm.logpdf(misses, means, np.hypot(spreads, sds)).mean()

    return Pool(*minimize(nll, [1, 0, 0.5], tol=1e-4).x, shift, sd, spread)


def scores(limits, level=0.95):
    """The interval score is Gneiting and Raftery's (2007)."""
    low, high = np.transpose(limits)
    score = high - low + 2 / (1 - level) * (np.maximum(low, 0) + np.maximum(-high, 0))
    hold, below, width = np.mean((low <= 0) & (high >= 0)), np.mean(low > 0), np.median(high - low)
    return [len(low), f"{hold:.0%}", f"{below:.0%}", f"{width:.2f}", f"{score.mean():.2f}"]


def print_scores(cases, pool_for):
    def rows():
        for ahead in range(AHEAD, 0, -1):
            chosen = [c for c in cases if c.evidence.ahead == ahead and c.back in SCORED_FROM]
            yield ahead, "The model's", *scores([c.limits(None) for c in chosen])
            yield ahead, "Back-tested", *scores([c.limits(pool_for(c.stock)) for c in chosen])
            bare = [replace(c, evidence=replace(c.evidence, misses=np.zeros(0))) for c in chosen]
            yield ahead, "Pooled alone", *scores([c.limits(pool_for(c.stock)) for c in bare])

    print_table(["Years ahead", "95% limits", *HEADER], rows())


def gathered(function, items):
    cases = []
    for item, outcome in zip(items, parallel_map(function, items), strict=True):
        if isinstance(outcome, Failure):
            print(f"{item} is left out: {outcome.message}")
        else:
            cases += outcome
    return cases


def real():
    folders = sorted((reference() / "backtest").iterdir())
    folders += [reference() / "sam" / name for name in EUROPEAN]
    cases = gathered(partial(real_cases, FITTED_FROM), folders)
    print({name: np.round(v, 2).tolist() for name, v in vars(fitted_pool(cases)).items()}, "\n")
    others = {f.name: fitted_pool([c for c in cases if c.stock != f.name]) for f in folders}
    print_scores(cases, others.get)


def other(*folders):
    print_scores(gathered(partial(real_cases, SCORED_FROM), folders), lambda stock: POOL)


def simulated_cases(method, truth, seed):
    simulate, settings, _ = METHODS[method]
    stock = simulate(truth, seed)
    fit = getattr(baranov, method)(stock.data, **settings)

    def later(name, year):
        return stock.truth.get(name) if year == backtest_stocks.LAST_YEAR + AHEAD else None

    return list(forecast_cases(fit, stock.catch, later))


def simulated_rows(method):
    """Blim is put where the model's own risk is 5%, so the true risk is the share below it."""
    for truth in backtest_stocks.TRUTHS:
        every = gathered(partial(simulated_cases, method, truth), METHODS[method][2])
        for series in dict.fromkeys(case.series for case in every):
            cases = [case for case in every if case.series == series]
            model, tested = (
                np.array([c.limits(pool, 0.9) for c in cases]) for pool in (None, POOL)
            )
            blims = [max(np.quantile(case.draws, 0.05), 1e-9) for case in cases]
            errors: list[Error] = [POOL.error(case.evidence) for case in cases]
            risks = [
                (np.mean(case.draws < blim), error.share_below(case.draws, blim), case.later < blim)
                for case, error, blim in zip(cases, errors, blims, strict=True)
            ]
            wider = np.median(np.diff(tested) / np.maximum(np.diff(model), 1e-9))
            held = [scores(limits, 0.9)[1] for limits in (model, tested)]
            shares = [f"{share:.0%}" for share in np.mean(risks, axis=0)]
            yield method, series, truth, len(cases), *held, f"{wider:.2f}", *shares


def simulated(*methods):
    header = ["Method", "Series", "Truth", "Stocks", "The model's 90% limits hold", "Back-tested"]
    header += ["Times as wide", "The model's risk", "Back-tested", "True"]
    print_table(header, (row for name in methods or METHODS for row in simulated_rows(name)))


def time():
    """Processor time in one run of the whole command, since a machine's speed drifts."""
    spent = []

    def timed(name, counts=lambda *_: True):
        function = resolve_name(name)

        def call(*arguments):
            began, value = process_time(), function(*arguments)
            spent.append((process_time() - began) * counts(*arguments))
            return value

        return patch(name, call)

    with (
        tempfile.TemporaryDirectory() as out,
        redirect_stdout(StringIO()),
        timed("baranov.api.assess.backtested"),
        timed("baranov.advice.advise.with_backtest_risk"),
        timed("baranov.advice.forecasting.with_backtest_limits"),
        timed("baranov.report.images.png_of", lambda chart, _: chart.name == "backtest"),
    ):
        main(["assess", str(reference() / "sam" / CASE), "--jobs", "1", "--out", out])
    whole, added = process_time(), sum(spent)
    row = [f"{whole:.1f}", f"{added:.1f}", f"{added / (whole - added):.0%}"]
    print_table(["Cod `assess`, s", "Of which the back-test", "Added"], [row])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (real, other, simulated, time)}
    name, *arguments = sys.argv[1:] or ["real"]
    parts[name](*arguments)
