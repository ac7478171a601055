"""Weighs models of any family by how well they forecast the same observations, and averages them.

Each model is refitted with its indices hidden from two years before each target year on. From
there the steps are those of the production ensemble: AIC = n·log(mean squared error) over a
sliding window of three years, a Dirichlet distribution of those weights, and the 0.9 rule.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import combinations, islice

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.data.fits import Fitted
from baranov.data.result import Result
from baranov.data.table import spans
from baranov.diagnostics.hindcast import blind_from
from baranov.diagnostics.refits import Batch, refit_each
from baranov.errors import InputError, refusal
from baranov.evaluation.compare.average import averaged
from baranov.evaluation.compare.targets import TARGET, shared_cells, totals
from baranov.messages import Message
from baranov.numerics.weights import HORIZON, WINDOW, Dirichlet, decided, forecast_weights
from baranov.parallel.map import Workers

_MOST_SETS = 20
"""Of each size, among which those that share an index are looked for."""


@dataclass(frozen=True)
class Ensemble:
    """``weights`` are those used in the average.

    Tables:
        ensemble_weights: model, weight, mean_weight, alpha, rmse, mase.
        ensemble_weight_series: year, model, weight.
        ensemble_forecasts: model, fleet, year, age, observed, predicted, naive.
        ensemble_summary: year, then each averaged series with its 95% limits.
    """

    weights: dict[str, float]
    tables: dict[str, pd.DataFrame]
    warnings: tuple[Message, ...]


def weigh(
    results: Mapping[str, Result], peels: int = 5, workers: Workers | None = None
) -> Ensemble:
    """Score each result on the last ``peels`` years of the indices that all of them share."""
    if len(results) < 2 or peels < 1:
        raise refusal("weights-need-two")
    for name, result in results.items():
        if not result.converged:
            raise refusal("weights-not-converged", name=name)
    cells, warnings = _sharing(results)
    years = sorted({int(year) for year in next(iter(cells.values()))["year"]})[-peels:]
    made = {name: _forecasts(results[name], cells[name], years, workers) for name in cells}
    for name, rows in made.items():
        if rows.empty:
            warnings.append(msg.warning("weights-fit-failed", name=name, years=spans(years)))
        elif missed := set(years) - set(rows["year"]):
            warnings.append(msg.warning("weights-years-failed", name=name, years=spans(missed)))
    results = {name: results[name] for name, rows in made.items() if not rows.empty}
    if len(results) < 2:
        raise refusal("weights-too-few-left", causes=msg.listed(warnings, "; "))
    forecasts = _common({name: made[name] for name in results})

    errors = forecasts.assign(
        error=np.log(forecasts["observed"] / forecasts["predicted"]),
        naive_error=np.log(forecasts["observed"] / forecasts["naive"]),
    )
    # Each index counts alike, however many ages it has.
    squares = errors.assign(error=errors["error"] ** 2).groupby(["model", "year", "fleet"])["error"]
    yearly = squares.mean().groupby(["model", "year"]).mean().unstack("model")[list(results)]
    series = forecast_weights(yearly.to_numpy(), min(WINDOW, len(yearly)))
    dirichlet = Dirichlet.fit(series)
    used = decided(dirichlet.mean)

    by_year = pd.DataFrame(series, index=yearly.index[-len(series) :], columns=list(results))
    scores = {"weight": used, "mean_weight": dirichlet.mean, "alpha": dirichlet.alpha}
    scores |= {"rmse": np.sqrt(yearly.mean().to_numpy())}
    scores |= {"mase": np.array([_mase(errors[errors["model"] == name]) for name in results])}
    tables = {
        "ensemble_weights": pd.DataFrame({"model": list(results), **scores}),
        "ensemble_weight_series": by_year.reset_index().melt("year", None, "model", "weight"),
        "ensemble_forecasts": forecasts,
        "ensemble_summary": averaged(results, used),
    }
    weights = dict(zip(results, map(float, used), strict=True))
    if len(yearly) <= WINDOW:
        warnings.append(msg.warning("weights-few-years", count=len(yearly)))
    return Ensemble(weights, tables, tuple(warnings))


def _sharing(results: Mapping[str, Result]) -> tuple[dict[str, pd.DataFrame], list[Message]]:
    """The `shared_cells` of as many results as share any, and a warning for each of the others."""
    for count in range(len(results), 1, -1):
        for names in islice(combinations(results, count), _MOST_SETS):
            with suppress(InputError):
                cells = shared_cells({name: results[name] for name in names})
                others = (name for name in results if name not in names)
                return cells, [msg.warning("weights-fit-apart", name=name) for name in others]
    return shared_cells(results), []


def _forecasts(
    result: Result, cells: pd.DataFrame, years: list[int], workers: Workers | None
) -> pd.DataFrame:
    """By target: what was observed, what was forecast, and the last value known by then."""
    blind = partial(blind_from, ahead=HORIZON)
    refits = Batch("weights", "year", refit_each(blind, result, years, workers, "Weights")).fits
    observed, parts = totals(cells, "observed").rename("observed").reset_index(), []
    for year, refit in refits.items():
        fitted = Fitted.of(refit).cells[["fleet", "year", "age", "predicted"]]
        predicted = totals(cells[cells["year"] == year].merge(fitted, how="left"), "predicted")
        known = observed[observed["year"] <= year - HORIZON].groupby(["fleet", "target_age"])
        naive = known["observed"].last().rename("naive").reset_index()
        rows = observed.merge(predicted.rename("predicted").reset_index()).merge(naive)
        parts.append(rows[np.isfinite(rows["predicted"]) & (rows["predicted"] > 0)])
    return pd.concat(parts) if parts else observed.iloc[:0]


def _common(forecasts: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The forecasts of the targets that every model could forecast."""
    rows = pd.concat(forecasts, names=["model"]).reset_index("model")
    rows = rows[rows.groupby(TARGET)["model"].transform("size") == len(forecasts)]
    if rows.empty:
        raise refusal("weights-no-year")
    return rows.rename(columns={"target_age": "age"}).reset_index(drop=True)


def _mase(errors: pd.DataFrame) -> float:
    naive = errors["naive_error"].abs().sum()
    return float(errors["error"].abs().sum() / naive) if naive else np.nan
