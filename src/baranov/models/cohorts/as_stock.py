"""A fit with weights as a stock at age, which the shared advice and closed loop then take.

Each age's log N is normal about its posterior median, and all ages share any error of a whole year.
"""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.cohorts import CohortData
from baranov.data.fits import AsStock, AtAge, LastState
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.models.cohorts.forecast import catch_misfit
from baranov.models.cohorts.separable import share_caught
from baranov.models.histories import Histories, JointDraws, Sampling

CATCH, ABUNDANCE = "Catch", "abundance"
_CELLS = ["year", "age", "value"]
_Z = NormalDist().inv_cdf(0.975)
_OF_MEDIAN = np.pi / 2
"""The variance of a median over that of a mean."""


def with_biomass(result: Result) -> Result:
    """With weights in its summary, and the last state that a forecast draws from."""
    data, fit, nu = result.data, AtAge.of(result), _by_age(result, "stage1_residuals", "nu")
    numbers, f, weights = fit.numbers.values, fit.fishing_mortality.values, data.weights.values
    spawning, sd = numbers * weights * data.mature.values, _log_sd(result)
    ssb, misfit = spawning.sum(axis=1), catch_misfit(nu)
    of_ages = np.linalg.norm(spawning * sd, axis=1) / np.where(ssb > 0, ssb, np.nan)
    spread = np.exp(_Z * np.hypot(of_ages, _year_sd(result)))
    expected = numbers * share_caught(result.by_age("natural_mortality").values, f) * misfit
    caught = np.where(data.catch.values >= 0, data.catch.values, expected)
    summary = result.tables["summary"].assign(
        ssb=ssb,
        ssb_low=ssb / spread,
        ssb_high=ssb * spread,
        tsb=(numbers * weights).sum(axis=1),
        catch=(caught * weights).sum(axis=1),
    )
    # What logistic selection misses in the catch of an age, a forecast must put back.
    biology = data.weights.with_values(weights * misfit).to_frame().stack()
    biology = biology.rename_axis(["year", "age"]).reset_index().set_axis(_CELLS, axis=1)
    biology = biology.assign(quantity="catch_weight", fleet=CATCH, sd=0.0)
    warnings = [] if data.maturity else [msg.caveat("cohorts-without-maturity")]
    result = result.extended(tables={"summary": summary, "biology": biology}, warnings=warnings)
    return _last_state(result, sd[-1], nu).added_to(result)


def _by_age(result: Result, table: str, column: str) -> Floats:
    """(years, ages) of the data."""
    shape = result.data.catch.values.shape
    return np.asarray(result.tables[table][column].to_numpy(float)[: np.prod(shape)].reshape(shape))


def _spread(residuals: Floats) -> Floats:
    """The standard deviation by age; that of all ages where one has too few values."""
    by_age = pd.DataFrame(residuals).std()
    return np.asarray(by_age.fillna(np.nanstd(residuals)))


def _survival_sd(result: Result, with_m: bool = False) -> Floats:
    """By the age reached. A young age's own yearly M hides its noise, unless ``with_m``."""
    omega = _by_age(result, "stage1_residuals", "omega")
    omega = omega - with_m * result.by_age("natural_mortality").values
    return np.append(0.0, _spread(omega)[:-1])


def _log_sd(result: Result) -> Floats:
    """From the lower half of each posterior, which is what a risk rests on.

    Stage 2 takes a cohort's first abundance as exact. It is given the noise of one year instead.
    """
    lower = (_by_age(result, "states", "median") - _by_age(result, "states", "q025")) / _Z
    return np.where(lower > 0, lower, np.median(_survival_sd(result, with_m=True)[1:]))


def _year_sd(result: Result) -> float:
    """How far a year's survival residuals move together, beyond chance. Stage 2 leaves that out."""
    omega = pd.DataFrame(_by_age(result, "stage1_residuals", "omega"))
    by_chance = (omega.var(axis=1) / omega.count(axis=1)).mean()
    return float(np.sqrt(np.fmax(omega.mean(axis=1).var() - by_chance, 0)))


def _last_state(result: Result, sd: Floats, nu: Floats) -> LastState:
    """The last year's F is one level, fitted to that year's catches, so its ages err together."""
    fit, count = AtAge.of(result), len(sd)
    with np.errstate(divide="ignore"):
        logs = np.log([fit.numbers.values[-1], fit.fishing_mortality.values[-1]])
    rows = {"quantity": np.repeat(["n", "f"], count), "fleet": np.repeat(["", CATCH], count)}
    rows |= {"age": np.tile(fit.numbers.ages, 2), "log_estimate": logs.ravel()}
    covariance = np.diag(np.append(sd**2, np.zeros(count)))
    covariance[:count, :count] += _year_sd(result) ** 2
    catches = max(np.isfinite(nu[-1]).sum(), 1)
    covariance[count:, count:] = _OF_MEDIAN * np.median(_spread(nu)) ** 2 / catches
    noise = np.diag(np.append(_survival_sd(result, with_m=True) ** 2, np.zeros(count)))
    squares = (pd.DataFrame(square).rename(columns=str) for square in (covariance, noise))
    return LastState(pd.DataFrame(rows), *squares)


def _stock(result: Result) -> Stock:
    data = result.data
    fleets = (
        Fleet(CATCH, FleetKind.CATCH, data.catch, catch_weight=data.weights),
        Fleet(ABUNDANCE, FleetKind.SURVEY, data.abundance),
    )
    return Stock(data.name, fleets, data.weights, data.mature, result.by_age("natural_mortality"))


def _data(stock: Stock) -> CohortData:
    abundance, catch = (stock.fleet(name).observations for name in (ABUNDANCE, CATCH))
    return CohortData(stock.name, abundance, catch, stock.stock_weight, maturity=stock.maturity)


def _histories(result: Result, replicates: int, random: np.random.Generator | None) -> Histories:
    """Abundance is seen with the error that the table has against its posterior."""
    fit, nu = AtAge.of(result), _by_age(result, "stage1_residuals", "nu")
    sd, ages = _log_sd(result), list(fit.numbers.ages)
    shape = (replicates, len(sd), len(ages) + 1)
    normal = np.moveaxis(random.standard_normal(shape) if random else np.zeros(shape), 0, -1)
    errors = sd[..., None] * normal[:, 1:] + _year_sd(result) * normal[:, :1]
    numbers = fit.numbers.values[..., None] * np.exp(errors)
    f = np.repeat(fit.fishing_mortality.values[:, None, :, None], replicates, axis=-1)
    ones = np.ones((len(ages), replicates))
    apart = _by_age(result, "states", "observed") - _by_age(result, "states", "median")
    seen = np.maximum(_spread(apart), np.median(sd, axis=0))
    counted = Sampling(ages, 0 * ones, ones, seen[:, None] * ones, np.eye(len(ages)))
    log_misfit = np.log(catch_misfit(nu))[:, None]
    caught = replace(counted, log_q=log_misfit * ones, sd=_spread(nu)[:, None] * ones)
    survival = _survival_sd(result)[:, None] * ones
    return Histories(numbers, f, survival, 0 * ones, {CATCH: caught, ABUNDANCE: counted})


ABILITIES = AsStock(_stock, _data), JointDraws(_histories)
