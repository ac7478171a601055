"""The replicates' pasts, for any result with N and F at age."""

import numpy as np

from baranov.advice.forecast.basis import Basis
from baranov.advice.forecast.biology import BiologySource
from baranov.data.fleet import Fleet, FleetKind
from baranov.evaluation.mse.operating_model import RandomStreams
from baranov.evaluation.mse.sampling import FishedYear, expected
from baranov.evaluation.mse.settings import MseSettings
from baranov.models.histories import Histories, JointDraws, Sampling

LEAST_VALUES = 3
"""An age of a survey with fewer values has no known error, and is not simulated."""
CATCH_SD = 0.1
"""Of the log catch at age, for a model that takes the catch as exact."""


def histories_of(basis: Basis, biology: BiologySource, settings: MseSettings) -> Histories:
    """The model's own draws; or else its estimates, with one error on the last year's N."""
    streams = RandomStreams(settings.seed, settings.replicates)
    if joint_draws := basis.result.model.ability(JointDraws):
        random = streams.stream("states") if settings.state_error else None
        return joint_draws.draw(basis.result, streams.replicates, random)
    years, ages, count = basis.years, basis.ages, streams.replicates
    numbers = np.repeat(basis.fit.numbers.at(years, ages)[..., None], count, axis=-1)
    split = basis.selection(years)
    shares = split / np.maximum(split.sum(axis=0), np.finfo(float).tiny)
    f = (np.nan_to_num(basis.f_at_age.values)[:, None] * shares)[..., None]
    past = [FishedYear(numbers[y, :, :1], f[y], biology.at(year)) for y, year in enumerate(years)]
    sampling = {fleet.name: _sampling(basis, fleet, past, count) for fleet in basis.stock.fleets}
    if settings.state_error:
        numbers[-1] *= np.exp(settings.numbers_sd * streams.normal("states"))
    none = np.zeros((len(ages), count))
    return Histories(numbers, np.broadcast_to(f, (*f.shape[:-1], count)), none, none, sampling)


def _sampling(basis: Basis, fleet: Fleet, past: list[FishedYear], count: int) -> Sampling:
    """Catchability and error are the mean and the spread of log(observed / estimated)."""
    is_total = fleet.kind is FleetKind.BIOMASS
    ages = [age for age in fleet.ages if is_total or age in basis.ages]
    ones, independent = np.ones((len(ages), count)), np.eye(len(ages))
    plain = Sampling(ages, 0 * ones, ones, CATCH_SD * ones, independent)
    if not fleet.is_index or not ages:
        return plain
    estimated = np.array([expected(basis, fleet, plain, year)[:, 0] for year in past])
    with np.errstate(all="ignore"):
        ratios = np.ma.masked_invalid(np.log(fleet.usable.at(basis.years, ages) / estimated))
    known = ratios.count(axis=0) >= LEAST_VALUES
    log_q = np.where(known, ratios.mean(axis=0).filled(np.nan), np.nan)
    sd = ratios.std(axis=0, ddof=1).filled(0)
    return Sampling(ages, log_q[:, None] * ones, ones, sd[:, None] * ones, independent)
