"""Retrospective peels and Mohn's (1999) ρ, for any model."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from baranov.data.result import Result
from baranov.diagnostics.refits import (
    Batch,
    last_year,
    main_series,
    refit_each,
    relative_difference,
)
from baranov.errors import InputError
from baranov.numerics.parallel import Workers

_FAILED = "{failed} of {total} retrospective peels failed and are left out of Mohn's ρ."


def retrospective(
    result: Result, peels: int = 5, lag: int = 0, workers: Workers | None = None
) -> Result:
    """Refit without the last 1 to ``peels`` years, and compare each peel's end with the fit."""
    outcomes = refit_each(_peeled, result, range(1, peels + 1), workers, "Retrospective")
    batch = Batch("retro", "peel", outcomes)
    names = main_series(result)
    compared = differences(result, batch.fits, lag)
    if batch.fits and compared.empty:
        raise InputError(f"a lag of {lag} leaves no year to compare")
    rho = {name: compared["difference"][compared["series"] == name].mean() for name in names}
    values = {
        "mohn_rho": {name: float(r) if np.isfinite(r) else None for name, r in rho.items()},
        "retro_lag": lag,
        **({"retro_nll": batch.nll} if "nll" in result.values else {}),
    }
    tables = {"retro": batch.series(names), "retro_differences": compared}
    return batch.recorded(result, _FAILED).extended(values=values, tables=tables)


def with_retrospective(result: Result, peels: int, lag: int, workers: Workers | None) -> Result:
    """The result as it is if it already has these peels and this lag, or if ``peels`` is 0."""
    stored = len(result.tables.get("retro_runs", ())), result.values.get("retro_lag")
    return (
        retrospective(result, peels, lag, workers) if peels and stored != (peels, lag) else result
    )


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


def _peeled(result: Result, years: int) -> Result:
    if years >= len(result.data.years):
        raise InputError("no years are left")
    return result.refit(result.data.peel(years))
