"""Schaefer's model with observation error: B' = B + r·B·(1 − B/K) − C, and I = q·B."""

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from baranov.advice.ability import Projects
from baranov.advice.biomass.draws import DrawnProjection
from baranov.data.fits import Fitted, Series
from baranov.data.result import Model, Result
from baranov.data.series import CatchSeries
from baranov.data.settings import Settings


def grown(biomass, catch, r, k):
    return np.maximum(biomass + r * biomass * (1 - biomass / k) - catch, 1e-3 * k)


def path(data, r, k):
    """From an unfished stock to the start of the year after the last catch."""
    biomass = [k]
    for catch in data.known_catch:
        biomass.append(grown(biomass[-1], catch, r, k))
    return np.array(biomass)


def predicted(data, logs):
    biomass = path(data, *np.exp(logs))[: len(data.years), None]
    return biomass * np.exp(np.nanmean(np.log(data.usable / biomass), axis=0))


def fit(data, settings, start=None):
    def residuals(logs):
        return np.log(data.usable / predicted(data, logs))[data.usable > 0]

    best = least_squares(residuals, np.log([0.4, 12 * data.known_catch.max()]))
    covariance = np.var(best.fun) * np.linalg.inv(best.jac.T @ best.jac)
    random = np.random.default_rng(settings.seed)
    rs, ks = np.exp(random.multivariate_normal(best.x, covariance, 501).T)
    draws = {"r": rs, "bmsy": ks / 2, "msy": rs * ks / 4, "biomass_0": path(data, rs, ks)[-1]}
    r, k = np.exp(best.x)
    biomass, catch = path(data, r, k), np.append(data.known_catch, np.nan)
    summary = pd.DataFrame({"year": data.first_year + np.arange(len(catch)), "catch": catch})
    summary = summary.assign(biomass=biomass, f=catch / biomass, b_over_bmsy=2 * biomass / k)
    summary["f_over_fmsy"] = 2 * summary["f"] / r
    values = {"msy": r * k / 4, "bmsy": k / 2, "fmsy": r / 2, "b_over_bmsy": 2 * biomass[-1] / k}
    values["f_over_fmsy"] = summary["f_over_fmsy"].iloc[-2]
    result = Result(MODEL, data, settings, best.success, values, {"draws": pd.DataFrame(draws)})
    cells = data.index_cells().assign(predicted=predicted(data, best.x).T.ravel())
    return Fitted(cells).added_to(Series(summary).added_to(result))


class SchaeferProjection(DrawnProjection):
    def step(self, state, asked, noise):
        catch = np.minimum(asked, 0.95 * state[0])
        return grown(state, catch, self.table["r"].to_numpy(), 2 * self.bmsy), catch


MODEL = Model("schaefer", CatchSeries, Settings, fit, (Projects(SchaeferProjection),))
