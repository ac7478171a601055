"""The table with a row for each fit of a comparison."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from baranov.advice.records import Advice
from baranov.data.fits import Likelihood
from baranov.data.result import Result, with_messages
from baranov.data.table import spans
from baranov.diagnostics.records import Retrospective
from baranov.evaluation.advised import POINTS, advice_row
from baranov.evaluation.compare.likelihoods import comparable_aic, same_data

_OF_ADVICE = ["tac_year", "tac", "unit", "reliable", "rule", "reasons", "risk", *POINTS]
_TESTED = "backtest_risk"


def overview_of(fits: Mapping[str, Result]) -> pd.DataFrame:
    """A row for each fit. ``data_set`` numbers the sets of fits whose AIC can be compared."""
    firsts: list[Result] = []
    rows = []
    for name, fit in fits.items():
        row: dict[str, Any] = {"fit": name, "model": fit.model.name, "converged": fit.converged}
        row["n_parameters"] = fit.values.get("n_parameters")
        if fit.converged and (likelihood := Likelihood.find(fit)):
            if not any(same_data(first, fit) for first in firsts):
                firsts.append(fit)
            row["data_set"] = 1 + [same_data(first, fit) for first in firsts].index(True)
            row |= {"log_likelihood": -likelihood.nll, "aic": likelihood.aic}
        elif fit.converged:
            row["log_likelihood"] = fit.values.get("log_likelihood")
        rows.append(row | _rho(fit))
    numbers = ["data_set", "log_likelihood", "n_parameters", "aic", "delta_aic"]
    table = pd.DataFrame(rows)
    leading = ["fit", "model", "converged", *numbers]
    table = table.reindex(columns=[*leading, *table.columns.drop(leading, errors="ignore")])
    table[numbers] = table[numbers].astype(float)
    aic = pd.Series([comparable_aic(fit) for fit in fits.values()]).groupby(table["data_set"])
    table["delta_aic"] = aic.transform(lambda same: same - same.min() if len(same) > 1 else np.nan)
    return with_advice_columns(table, fits)


def with_advice_columns(overview: pd.DataFrame, fits: Mapping[str, Result]) -> pd.DataFrame:
    """With each fit's TAC, verdict, risk and points, in place of any earlier ones."""
    rows = [advice_row(fit) for fit in fits.values()]
    for row, advice in zip(rows, map(Advice.find, fits.values()), strict=True):
        if advice and advice.backtest_risk is not None:
            row[_TESTED] = advice.backtest_risk
    table = overview.drop(columns=[*_OF_ADVICE, _TESTED], errors="ignore").join(pd.DataFrame(rows))
    reasons = (row.get("reasons", "") for row in rows)
    return with_messages(table, "reasons", reasons) if any(rows) else table


def _rho(fit: Result) -> dict[str, Any]:
    if (retro := Retrospective.find(fit)) is None:
        return {}
    rho = {f"rho_{k}": np.nan if v is None else v for k, v in retro.rho.items()}
    return {"years_compared": spans(retro.differences["year"]), **rho}
