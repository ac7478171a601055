"""Refits without each index in turn, for any model."""

import numpy as np
import pandas as pd

from baranov.data.fits import Likelihood
from baranov.data.result import Result
from baranov.diagnostics.records import LeaveOneOut
from baranov.diagnostics.refits import (
    Batch,
    last_year,
    main_series,
    refit_each,
    relative_difference,
)
from baranov.errors import refusal
from baranov.parallel.map import Workers


def leave_one_out(result: Result, workers: Workers | None = None) -> Result:
    """Show how far each index moves the fit, above all in its last year."""
    outcomes = refit_each(_without, result, result.data.index_names, workers, "Leave one out")
    batch = Batch("leave_one_out", "without", outcomes)
    nll = batch.nll if Likelihood.find(result) else None
    series = batch.series(main_series(result))
    record = LeaveOneOut(batch.runs(), series, _differences(result, batch), nll)
    return batch.recorded(result, record, "leave-one-out-failed")


def _differences(result: Result, batch: Batch) -> pd.DataFrame:
    """In the last year of each run, which is earlier if only that index covered the fit's last."""
    rows, full = [], result.summary
    for index, fit in batch.fits.items():
        for name in main_series(result):
            if (year := last_year(fit.summary[name])) is None:
                continue
            value = float(fit.summary[name][year])
            base, low, high = full.reindex(
                [year], columns=[name, f"{name}_low", f"{name}_high"]
            ).iloc[0]
            difference = relative_difference(value, base)
            rows.append((index, name, year, value, base, low, high, difference))
    columns = ["without", "series", "year", "refit", "full", "full_low", "full_high", "difference"]
    return pd.DataFrame(rows, columns=columns).replace([np.inf, -np.inf], np.nan)


def _without(result: Result, index: str) -> Result:
    if len(result.data.index_names) == 1:
        raise refusal("only-index")
    return result.refit(result.data.without(index))
