"""Intervals from refits to data with resampled residuals."""

from dataclasses import replace
from functools import partial
from time import perf_counter

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.fleet import Fleet
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.data.table import AgeTable
from baranov.models.cannibalism import as_fitted
from baranov.parallel.map import Workers, parallel_map

_SERIES = ("recruitment", "ssb", "fbar", "tsb")


def with_intervals(result: Result, workers: Workers | None = None) -> Result:
    """Add 95% percentile limits to ``summary``, and each refit's last year as ``bootstrap``.

    The refits scatter about the separable pattern, from which an estimate that follows the
    catches departs. So they are scaled to have the estimate as their median.
    """
    count = result.settings.bootstrap
    if not count or not result.converged:
        return result
    began = perf_counter()
    runs = parallel_map(partial(_refit, result), range(count), workers, "Bootstrap")
    kept = {k: run for k, run in enumerate(runs) if isinstance(run, np.ndarray)}
    lost = msg.note("bootstrap-failures", failed=count - len(kept), total=count)
    values = {"bootstrap_refits": count, "bootstrap_converged": len(kept)}
    if len(kept) < count / 2:
        warning = msg.warning("bootstrap-no-intervals", failures=lost)
        return result.extended(values=values, warnings=[warning])

    summary = result.tables["summary"].copy()
    draws = np.array(list(kept.values()))
    middle = np.median(draws, axis=0)
    estimate = summary[list(_SERIES)].to_numpy()
    draws *= np.where(estimate == 0, 0, estimate / np.where(middle > 0, middle, np.nan))
    low, high = np.quantile(draws, [0.025, 0.975], axis=0)
    for k, name in enumerate(_SERIES):
        place = list(summary.columns).index(name)
        summary.insert(place + 1, f"{name}_low", low[:, k])
        summary.insert(place + 2, f"{name}_high", high[:, k])
    last = pd.DataFrame(draws[:, -1], columns=list(_SERIES))
    last.insert(0, "refit", [k + 1 for k in kept])
    return result.extended(
        values=values,
        tables={"summary": summary, "bootstrap": last},
        warnings=[msg.warning("bootstrap-left-out", failures=lost)] if len(kept) < count else [],
        seconds={"bootstrap": perf_counter() - began},
    )


def _refit(result: Result, number: int) -> Floats | None:
    """(year, series). Each refit has its own random stream, so workers do not change it."""
    random = np.random.default_rng([result.settings.seed, number])
    run = result.refit(resampled(result, random), result.settings.changed(intervals=False))
    return run.summary[list(_SERIES)].to_numpy() if run.converged else None


def resampled(result: Result, random: np.random.Generator) -> Stock:
    """The stock with each observation replaced by its prediction times a drawn residual.

    Residuals are drawn from the same source and age, and widened for the parameters fitted.
    """
    stock = as_fitted(result)
    fitted, residuals = result.tables["fitted"], result.tables["residuals"]

    def noise(source: pd.Series) -> AgeTable:
        """New over old observations."""
        rows = fitted[fitted["fleet"] == source["source"]]
        seen = residuals[residuals["fleet_name"] == source["source"]]
        widening = np.sqrt(source["n"] / max(source["n"] - source["parameters"], 1))
        drawn = np.zeros(len(rows))
        for age in rows["age"].unique():
            # The oldest true age of the catch has no residuals, and borrows from below.
            pool = seen["residual"][seen["age"] == min(age, seen["age"].max())].to_numpy()
            if pool.size:
                here = (rows["age"] == age).to_numpy()
                drawn[here] = widening * random.choice(pool - np.median(pool), here.sum())
        ratio = np.exp(drawn) * (rows["predicted"] / rows["observed"]).fillna(1).to_numpy()
        years, ages = rows["year"].unique(), rows["age"].unique()
        return AgeTable(years[0], ages[0], ratio.reshape(len(years), len(ages)))

    sources = [source for _, source in result.tables["losses"].iterrows()]
    catch, indices = noise(sources[0]), {source["source"]: noise(source) for source in sources[1:]}

    def redrawn(fleet: Fleet) -> Fleet:
        table = indices.get(fleet.name) if fleet.is_index else catch
        if table is None:
            return fleet
        ratio = np.nan_to_num(table.at(fleet.years, fleet.ages), nan=1.0)
        observed = fleet.observations
        return replace(fleet, observations=observed.with_values(observed.values * ratio))

    return replace(stock, fleets=tuple(map(redrawn, stock.fleets)))
