"""Retrospective peels and Mohn's (1999) ρ, for any model."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from baranov.data.fits import Likelihood
from baranov.data.result import Result
from baranov.diagnostics.pattern import PATTERN, with_pattern
from baranov.diagnostics.records import Retrospective
from baranov.diagnostics.refits import (
    Batch,
    last_year,
    main_series,
    refit_each,
    relative_difference,
)
from baranov.diagnostics.settings import Peeling
from baranov.errors import refusal
from baranov.parallel.map import Failure, Workers

Peels = dict[int, Result | Failure]
"""Quick refits, by the number of years that they lack."""


def retrospective(
    result: Result,
    peels: int = 5,
    lag: int = 0,
    workers: Workers | None = None,
    peeling: Peeling = Peeling.AS_KNOWN,
    kept: Peels | None = None,
) -> Result:
    """Refit without the last 1 to ``peels`` years, and compare each peel's end with the fit.

    ``kept`` receives the refits, if a back-test can use them.
    """
    peeled = partial(_peeled, peeling=peeling)
    outcomes = refit_each(peeled, result, range(1, peels + 1), workers, "Retrospective")
    if kept is not None and peeling is Peeling.AS_KNOWN:
        kept.update(outcomes)
    batch = Batch("retro", "peel", outcomes)
    names = main_series(result)
    compared = differences(result, batch.fits, lag)
    if batch.fits and compared.empty:
        raise refusal("lag-too-long", lag=lag)
    rho = {name: compared["difference"][compared["series"] == name].mean() for name in names}
    known = {name: float(r) if np.isfinite(r) else None for name, r in rho.items()}
    nll = batch.nll if Likelihood.find(result) else None
    record = Retrospective(
        batch.runs(), batch.series(names), compared, known, lag, nll, peeling.value
    )
    # An earlier run's verdict must not outlive its peels.
    result = replace(result, values={k: v for k, v in result.values.items() if k not in PATTERN})
    return batch.recorded(result, with_pattern(record, result, batch.fits), "peels-failed")


def with_retrospective(
    result: Result,
    peels: int,
    lag: int,
    workers: Workers | None,
    peeling: Peeling = Peeling.AS_KNOWN,
) -> Result:
    """The result as it is if it already has these peels and this lag, or if ``peels`` is 0."""
    old = Retrospective.find(result)
    is_done = not peels or (old and (len(old.runs), old.lag, old.peeling) == (peels, lag, peeling))
    return result if is_done else retrospective(result, peels, lag, workers, peeling)


def differences(result: Result, peels: Mapping[int, Result], lag: int) -> pd.DataFrame:
    """(peel − full) / full, ``lag`` years before the peel's last. ρ is their mean by series."""
    rows, full = [], result.summary
    for name in main_series(result):
        for peel, fit in peels.items():
            series = fit.summary[name]
            if (last := last_year(series)) is not None:
                year = last - lag
                value, base = float(series.get(year, np.nan)), float(full[name].get(year, np.nan))
                rows.append((name, peel, year, value, base, relative_difference(value, base)))
    columns = ["series", "peel", "year", "refit", "full", "difference"]
    return pd.DataFrame(rows, columns=columns).dropna().reset_index(drop=True)


def _peeled(result: Result, years: int, peeling: Peeling) -> Result:
    if years >= len(result.data.years):
        raise refusal("no-years-left")
    data = result.data
    # Only a stock at age has fleets with their own last rows.
    by_fleet = peeling is Peeling.EACH_FLEET and hasattr(data, "peel_each_fleet")
    return result.refit(data.peel_each_fleet(years) if by_fleet else data.peel(years))
