"""The values and tables of a production result.

An ensemble's best fit is the weighted geometric mean of its candidates', so that MSY = Fmsy·Bmsy
and every other ratio still holds. Medians and limits are quantiles of the draws.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from baranov.arrays import Floats
from baranov.data.central import MEDIAN
from baranov.data.result import with_limits
from baranov.data.series import CatchSeries
from baranov.models.production.draws import Draws, Stocks
from baranov.models.production.fits import Fit
from baranov.models.production.settings import Weighting
from baranov.models.production.weighting import Weights, index_skill, pairs


def estimate_of(fits: Sequence[Fit], weights: ArrayLike = (1.0,)) -> Stocks:
    """The averaged estimates, as a single stock."""

    def average(name: str) -> Floats:
        logs = np.log([getattr(fit, name) for fit in fits])
        return np.asarray(np.exp(np.asarray(weights) @ logs))

    return Stocks(*map(average, ("biomass", "k", "msy", "bmsy")))


def summary(data: CatchSeries, estimate: Stocks, draws: Stocks) -> pd.DataFrame:
    """By year, to the start of the year after the last catch."""
    catch = np.append(data.known_catch, np.nan)

    def series(stocks: Stocks, catch: Floats) -> dict[str, Floats]:
        f = catch / stocks.biomass
        return {
            "biomass": stocks.biomass,
            "f": f,
            "b_over_bmsy": stocks.biomass / stocks.bmsy,
            "f_over_fmsy": f * stocks.bmsy / stocks.msy,
        }

    columns: dict[str, Any] = {"year": data.first_year + np.arange(len(catch))}
    spread = series(draws, catch[:, None])
    for name, values in series(estimate, catch).items():
        columns |= with_limits(name, values, spread[name])
    columns |= {name + MEDIAN: np.median(values, axis=1) for name, values in spread.items()}
    frame = pd.DataFrame(columns)
    frame.insert(7, "catch", catch)
    return frame


def status(by_year: pd.DataFrame, estimate: Stocks, draws: Stocks) -> dict[str, float]:
    """Reference points, B/Bmsy in the last row of the summary, and F/Fmsy in the one before."""
    values: dict[str, Any] = {}
    for name in ("msy", "bmsy", "fmsy", "k"):
        drawn = getattr(draws, name)
        values |= with_limits(name, getattr(estimate, name), drawn)
        values[name + MEDIAN] = np.median(drawn)
    for name, row in (("b_over_bmsy", -1), ("f_over_fmsy", -2)):
        keys = (name + ending for ending in ("", "_low", "_high", MEDIAN))
        values |= {key: by_year[key].iloc[row] for key in keys}
    last_f = by_year["catch"].iloc[-2] / draws.biomass[-2]
    values["p_below_bmsy"] = np.mean(draws.biomass[-1] < draws.bmsy)
    values["p_above_fmsy"] = np.mean(last_f > draws.fmsy)
    return {name: float(value) for name, value in values.items()}


def parameters(fit: Fit, draws: Draws) -> pd.DataFrame:
    """In the user's units. ``kind`` says whether one is estimated, fixed, derived or at a bound."""
    genome = fit.model.genome
    estimates, spread = (genome.in_user_units(p) for p in (fit.whole, draws.p))
    estimates, spread = (p | fit.model.candidate.derived(p) for p in (estimates, spread))
    point, low, high = fit.optima.points[0], genome.bounds.low[0], genome.bounds.high[0]
    kinds = np.select(
        [low == high, point < low + 1e-3, point > high - 1e-3],
        ["fixed", "lower bound", "upper bound"],
        "estimated",
    )
    kind = dict(zip(genome.genes, map(str, kinds), strict=True))
    data = fit.model.data
    empty = [index for index, count in zip(data.names, data.counts[0], strict=True) if not count]
    unseen = {f"{parameter}.{index}" for index in empty for parameter in ("q", "observation_sd")}
    return pd.DataFrame(
        {
            "model": fit.name,
            "name": name,
            "index": 0,
            **with_limits("estimate", float(value[0]), spread[name]),
            "sd": 0.0 if kind.get(name) == "fixed" else spread[name].std(),
            "kind": kind.get(name, "derived"),
        }
        for name, value in estimates.items()
        if name not in unseen
    )


def scores(fits: Sequence[Fit], weighed: Sequence[Fit], weights: Weights) -> list[dict[str, Any]]:
    """For each candidate: its likelihood, weights and skill. Those not weighed have weight 0."""
    names = [fit.name for fit in weighed]
    columns = {"weight": weights.used}
    for kind in (Weighting.FIT, Weighting.FORECAST):
        series = weights.series.get(kind)
        unknown = np.full(len(names), 1.0 if len(names) == 1 else np.nan)
        columns[f"weight_{kind}"] = series.weights[-1] if series else unknown
        columns[f"mean_weight_{kind}"] = series.dirichlet.mean if series else unknown
        columns[f"alpha_{kind}"] = series.dirichlet.alpha if series else np.nan * unknown
    later, earlier = pairs(weighed)
    rows = []
    for fit in fits:
        mase, log_score = index_skill(fit, later, earlier)
        shares = {
            key: float(values[names.index(fit.name)]) if fit.name in names else 0.0
            for key, values in columns.items()
        }
        likelihood = {
            "converged": fit.converged,
            "nll": float(fit.nll[0]),
            "n_parameters": int(fit.model.genome.sizes[0]),
            "aic": float(fit.aic[0]),
        }
        rows.append(likelihood | shares | {"mase": mase, "log_score": log_score})
    return rows


def weight_series(data: CatchSeries, weighed: Sequence[Fit], weights: Weights) -> pd.DataFrame:
    """The weights by the last year of the series that gave them."""
    frames = [
        pd.DataFrame(
            {"kind": str(kind), "year": data.first_year + each.ends, "model": fit.name, "weight": w}
        )
        for kind, each in weights.series.items()
        for fit, w in zip(weighed, each.weights.T, strict=True)
    ]
    return pd.concat(frames, ignore_index=True)


def weight_densities(weighed: Sequence[Fit], weights: Weights) -> pd.DataFrame:
    """The marginal densities of the Dirichlet distributions."""
    grid = (np.arange(200) + 0.5) / 200
    frames = [
        pd.DataFrame({"kind": str(kind), "model": fit.name, "weight": grid, "density": density})
        for kind, each in weights.series.items()
        for fit, density in zip(weighed, each.dirichlet.densities(grid).T, strict=True)
    ]
    return pd.concat(frames, ignore_index=True)


def shortened_fits(data: CatchSeries, fit: Fit) -> pd.DataFrame:
    """One row for each series that a candidate was fitted to."""
    k = fit.p["K"] * fit.model.data.catch_unit
    return pd.DataFrame(
        {
            "model": fit.name,
            "year": data.first_year + fit.model.data.ends,
            "converged": fit.optima.converged,
            "aic": fit.aic,
            "k": k,
            "msy": k * fit.model.candidate.maximum_yield(fit.p)[0],
        }
    )
