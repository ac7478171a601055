"""Two checks of a SAM fit: restarts from disturbed parameters, and refits to simulated data."""

from functools import partial

import numpy as np
import pandas as pd

from baranov.data.result import Result
from baranov.diagnostics.refits import Batch, main_series, refit_each
from baranov.numerics.parallel import Workers

SAME_OPTIMUM = 0.01
"""Negative log-likelihoods that differ by less belong to one optimum."""

_JITTER, _SELF_TEST = 1, 2
_JITTER_FAILED = "{failed} of {total} jittered restarts failed."
_SELF_TEST_FAILED = "{failed} of {total} refits to simulated data failed and are left out."


def jitter(result: Result, runs: int, sd: float = 0.25, workers: Workers | None = None) -> Result:
    """Restart from disturbed parameters, and warn if any restart finds a better optimum."""
    outcomes = refit_each(partial(_restarted, sd), result, range(1, runs + 1), workers, "Jitter")
    batch = Batch("jitter", "run", outcomes)
    change = np.array([fit.values["nll"] - result.values["nll"] for fit in batch.fits.values()])
    counts = {
        "same": int((np.abs(change) < SAME_OPTIMUM).sum()),
        "worse": int((change >= SAME_OPTIMUM).sum()),
        "better": int((change <= -SAME_OPTIMUM).sum()),
    }
    warnings = []
    if counts["better"]:
        warnings.append(
            f"The fit is at a local optimum: a jittered restart has a log-likelihood that is "
            f"higher by {-change.min():.2f}."
        )
    return batch.recorded(result, _JITTER_FAILED).extended(
        values={"jitter_nll": batch.nll, "jitter_optima": counts},
        tables={"jitter": batch.series(main_series(result))},
        warnings=warnings,
    )


def self_test(result: Result, runs: int, workers: Workers | None = None) -> Result:
    """Take the fitted N and F as the truth, draw new observations, and refit to each set."""
    outcomes = refit_each(_simulated, result, range(1, runs + 1), workers, "Self-test")
    batch, names = Batch("self_test", "run", outcomes), main_series(result)
    tables = {"self_test": batch.series(names), "self_test_errors": _errors(result, batch, names)}
    return batch.recorded(result, _SELF_TEST_FAILED).extended(tables=tables)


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
    from baranov.models.sam.model import jittered

    return jittered(result, _seed(result, _JITTER, run), sd)


def _simulated(result: Result, run: int) -> Result:
    from baranov.models.sam.replicate import simulate

    return result.refit(simulate(result, _seed(result, _SELF_TEST, run)))


def _seed(result: Result, stream: int, run: int) -> int:
    """A run's own seed, which depends neither on the number of runs nor on where they run."""
    return int(np.random.SeedSequence([result.settings.seed, stream, run]).generate_state(1)[0])
