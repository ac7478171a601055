"""Hindcast skill: how well a model predicts indices that it has not seen (Kell et al. 2021)."""

import numpy as np
import pandas as pd

from baranov.data.fits import Fitted
from baranov.data.result import Result
from baranov.diagnostics.abilities import Predicts
from baranov.diagnostics.records import Hindcast
from baranov.diagnostics.refits import Batch, refit_each
from baranov.parallel.map import Workers

_CELL = ["fleet", "year", "age"]


def hindcast(result: Result, years: int = 5, workers: Workers | None = None) -> Result:
    """Predict each of the last ``years`` years of the indices from the indices before it.

    The catch of all years stays in the refits. The skill is the mean absolute scaled error
    (MASE): the error of the log predictions over that of repeating the last observation.
    """
    observed = _with_naive(indices_as_fitted(result))
    predictable = observed.merge(_predicted(result), on=_CELL)
    targets = sorted({int(year) for year in predictable["year"]}, reverse=True)[:years]
    batch = Batch("hindcast", "year", refit_each(blind_from, result, targets, workers, "Hindcast"))
    parts = [
        observed[observed["year"] == year].merge(_predicted(fit), on=_CELL)
        for year, fit in sorted(batch.fits.items())
    ]
    points = pd.concat(parts or [predictable.iloc[:0]], ignore_index=True)
    skill = _skill(points, result.data.index_names)
    mase = {str(k): float(v) for k, v in skill.set_index("fleet")["mase"].dropna().items()}
    return batch.recorded(result, Hindcast(batch.runs(), points, skill, mase), "hindcasts-failed")


def blind_from(result: Result, year: int, ahead: int = 1) -> Result:
    """The fit that has to predict the indices of ``year`` from ``ahead`` years before."""
    fit = result.refit(result.data.hide_indices(year - ahead))
    # The predictions are made now, on the core that ran the refit.
    if predicts := fit.model.ability(Predicts):
        return Fitted(predicts.cells(fit)).added_to(fit)
    Fitted.find(fit)
    return fit


def indices_as_fitted(result: Result) -> pd.DataFrame:
    """The index values as the model took them, with older ages added to a plus group."""
    given: pd.DataFrame = result.data.index_observations()
    taken = Fitted.of(result).cells[[*_CELL, "observed"]].dropna()
    return given[_CELL].merge(taken, on=_CELL)


def _with_naive(observations: pd.DataFrame) -> pd.DataFrame:
    """With ``naive``, the last earlier value of that fleet and age. First values have none."""
    ordered = observations.sort_values("year", kind="stable")
    naive = ordered.groupby(["fleet", "age"])["observed"].shift()
    return ordered.assign(naive=naive).dropna()


def _predicted(fit: Result) -> pd.DataFrame:
    cells = Fitted.of(fit).cells[[*_CELL, "predicted"]]
    return cells[cells["predicted"].between(0, np.inf, inclusive="neither")]


def _skill(points: pd.DataFrame, fleets: tuple[str, ...]) -> pd.DataFrame:
    rows = []
    for fleet in fleets:
        of_fleet = points[points["fleet"] == fleet]
        if len(of_fleet):
            error, naive = (
                np.abs(np.log(of_fleet["observed"] / of_fleet[column])).mean()
                for column in ("predicted", "naive")
            )
            mase = error / naive if naive > 0 else np.nan
            rows.append((fleet, of_fleet["year"].nunique(), len(of_fleet), error, naive, mase))
    return pd.DataFrame(rows, columns=["fleet", "years", "n", "error", "naive_error", "mase"])
