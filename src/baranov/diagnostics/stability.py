"""Two checks of a fit: restarts from disturbed parameters, and refits to simulated data."""

from functools import partial

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.data.fits import Likelihood
from baranov.data.result import Result
from baranov.diagnostics.abilities import Replicates, Restarts
from baranov.diagnostics.records import Jitter, Optima, SelfTest
from baranov.diagnostics.refits import Batch, main_series, refit_each
from baranov.parallel.map import Workers

SAME_OPTIMUM = 0.01
"""Negative log-likelihoods that differ by less belong to one optimum."""

_JITTER, _SELF_TEST = 1, 2


def jitter(result: Result, runs: int, sd: float = 0.25, workers: Workers | None = None) -> Result:
    """Restart from disturbed parameters, and warn if any restart finds a better optimum."""
    outcomes = refit_each(partial(_restarted, sd), result, range(1, runs + 1), workers, "Jitter")
    batch = Batch("jitter", "run", outcomes)
    best = Likelihood.of(result).nll
    change = np.array([nll - best for nll in batch.nll if nll is not None])
    ends = np.abs(change) < SAME_OPTIMUM, change >= SAME_OPTIMUM, change <= -SAME_OPTIMUM
    optima = Optima(*(int(end.sum()) for end in ends))
    warnings = [msg.warning("local-optimum", gain=-change.min())] if optima.better else []
    record = Jitter(batch.runs(), batch.series(main_series(result)), batch.nll, optima)
    return batch.recorded(result, record, "restarts-failed").extended(warnings=warnings)


def self_test(result: Result, runs: int, workers: Workers | None = None) -> Result:
    """Take the fitted N and F as the truth, draw new observations, and refit to each set."""
    outcomes = refit_each(_simulated, result, range(1, runs + 1), workers, "Self-test")
    batch, names = Batch("self_test", "run", outcomes), main_series(result)
    record = SelfTest(batch.runs(), batch.series(names), _errors(result, batch, names))
    return batch.recorded(result, record, "self-tests-failed")


def _errors(truth: Result, batch: Batch, names: list[str]) -> pd.DataFrame:
    """Medians of (refit − truth) / truth, over all years and in the last, and the last's range."""
    rows = []
    for name in names if batch.fits else ():
        refits = pd.concat([fit.summary[name] for fit in batch.fits.values()], axis=1)
        errors = refits.div(truth.summary[name], axis=0).dropna() - 1
        last = errors.iloc[-1].quantile([0.5, 0.025, 0.975])
        rows.append((name, np.median(errors), errors.index[-1], *last))
    return pd.DataFrame(rows, columns=["series", "bias", "year", "last", "last_low", "last_high"])


def _restarted(sd: float, result: Result, run: int) -> Result:
    restarts = result.model.ability(Restarts)
    assert restarts
    return restarts.refit(result, _seed(result, _JITTER, run), sd)


def _simulated(result: Result, run: int) -> Result:
    replicates = result.model.ability(Replicates)
    assert replicates
    return result.refit(replicates.simulate(result, _seed(result, _SELF_TEST, run)))


def _seed(result: Result, stream: int, run: int) -> int:
    """A run's own seed, which depends neither on the number of runs nor on where they run."""
    return int(np.random.SeedSequence([result.settings.seed, stream, run]).generate_state(1)[0])
