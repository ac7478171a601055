"""The cohort model from data to result."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from baranov.advice.ability import Projects
from baranov.data.cohorts import CohortData
from baranov.data.fits import LastState
from baranov.data.result import Check, Model, Narrows, Result, flat
from baranov.diagnostics.abilities import OwnChecks
from baranov.errors import refusal
from baranov.models.abilities import Command, FirstFit, Flag
from baranov.models.cohorts import as_stock, report, tables
from baranov.models.cohorts.cautions import cautions
from baranov.models.cohorts.example import EXAMPLE
from baranov.models.cohorts.forecast import CohortProjection, WeighedProjection, with_catch_forecast
from baranov.models.cohorts.method import METHOD
from baranov.models.cohorts.posterior import particle_check, posterior
from baranov.models.cohorts.settings import CohortSettings, Ranking
from baranov.models.cohorts.stage1 import fit_starts
from baranov.models.cohorts.stage2 import Stochastic
from baranov.parallel.map import Workers
from baranov.report.pages import Pages

_SAME_OPTIMUM = 1e-4


def fit(data: CohortData, settings: CohortSettings, start: Result | None = None) -> Result:
    """Both stages. ``start`` is not used: with local optima it could change the answer."""
    fbar_ages = _fbar_ages(data, settings)
    with threadpool_limits(1):
        model, ranking = _ranked(data, settings)
        states = posterior(model, settings.method, settings.particles)
        counts = settings.check_particles if settings.intervals else ()
        check = {"particle_check": particle_check(model, counts)} if counts else {}
    best, numbers = model.fit, tables.numbers(model, states)
    result = Result(
        IN_NUMBERS,
        data,
        settings,
        best.converged,
        values={
            "objective": best.objective,
            "n_parameters": best.n_parameters,
            "log_likelihood": states.log_likelihood,
            "n_cohorts": len(data.year_classes),
            "collapsed_cells": len(states.collapsed),
            "curve_parameters": tables.curve_parameters(data, best),
            "fbar_ages": list(fbar_ages),
            "plus_group": settings.plus_group,
        },
        tables={
            "summary": tables.summary(data, best, numbers, fbar_ages),
            "states": tables.states(model, states),
            "densities": tables.densities(data, states),
            "numbers": flat(data.catch.with_values(numbers)),
            "fishing_mortality": flat(data.catch.with_values(best.fishing)),
            "natural_mortality": flat(data.catch.with_values(best.natural)),
            "age_curves": tables.age_curves(data, best),
            "year_factors": tables.year_factors(data, best, settings.adversity_ages),
            "stage1_fits": ranking,
            "stage1_residuals": tables.residuals(data, best),
            "residual_densities": tables.residual_densities(model),
            **check,
        },
        warnings=tuple(cautions(model, states)),
    )
    if data.weight and settings.at_age:
        result = as_stock.with_biomass(replace(result, model=MODEL))
    return with_catch_forecast(result)


def _ranked(data: CohortData, settings: CohortSettings) -> tuple[Stochastic, pd.DataFrame]:
    """The chosen stage-1 fit, and the distinct optima with the filter's log-likelihood.

    That comes from the grid whatever the method, so that Monte Carlo error cannot decide.
    """
    models: list[Stochastic] = []
    found: list[int] = []
    for candidate in fit_starts(data, settings):
        if models and np.isclose(candidate.objective, models[-1].fit.objective, _SAME_OPTIMUM):
            found[-1] += 1
            if candidate.converged and not models[-1].fit.converged:
                models[-1] = Stochastic(data, candidate, settings)
        else:
            models.append(Stochastic(data, candidate, settings))
            found.append(1)
    likelihoods = [model.exact_log_likelihood() for model in models]
    chosen = int(np.argmax(likelihoods)) if settings.rank_by is Ranking.LIKELIHOOD else 0
    ranking = {
        "objective": [model.fit.objective for model in models],
        "log_likelihood": likelihoods,
        "starts": found,
        "converged": [model.fit.converged for model in models],
        "chosen": np.arange(len(models)) == chosen,
    }
    return models[chosen], pd.DataFrame(ranking)


def _fbar_ages(data: CohortData, settings: CohortSettings) -> tuple[int, int]:
    """As set, or the middle half of the ages."""
    quarter = len(data.ages) // 4
    first, last = settings.fbar_ages or (data.ages[quarter], data.ages[-1 - quarter])
    if not data.ages[0] <= first <= last <= data.ages[-1]:
        raise refusal("cohort-fbar-ages", first=data.ages[0], last=data.ages[-1])
    return first, last


def _first_fit(data: CohortData, settings: CohortSettings, workers: Workers) -> Result:
    """The cohorts to show are checked here and not in the fit, since a peel may lack them."""
    for label in settings.show_cohorts:
        if data.cohort_number(label) is None:
            born = data.year_classes
            raise refusal(
                "no-such-cohort", label=label, count=len(born), first=born[0], last=born[-1]
            )
    return fit(data, settings)


def _checks(result: Result) -> Iterator[Check]:
    collapsed = result.values["collapsed_cells"]
    yield Check.of("filter", not collapsed, count=collapsed)


_COMMAND = Command(
    "Smooths and predicts cohorts from tables of abundance and catch at age.",
    [
        "example cohorts my-tables",
        "cohorts my-tables/abundance.csv my-tables/catch.csv --show-cohorts 2015,2020",
    ],
    [
        Flag("catch", "CATCH", "Catch in the same unit.", Path, count="?"),
        Flag("method", "particle|grid", "The paper's particles, or the exact posterior."),
        Flag("particles", "N", "1000 by default.", int),
        Flag("plus_group", "", "The last age holds all older fish too.", bool),
        Flag("loss", "l1|squares|largest", "What stage 1 minimises."),
        Flag("adversity_ages", "N", "Young ages whose M varies by year; 3 by default.", int),
        Flag("starts", "N", "Starts of stage 1.", int),
        Flag("bandwidth", "RULE", "silverman, scott or a number."),
        Flag("residuals_by_age", "", "Residual densities for each age.", bool),
        Flag("horizon", "N", "Years to predict.", int),
        Flag("show_cohorts", "LIST", "Cohorts to plot, by number or year class.", list[float]),
        Flag("check_particles", "LIST", "Particle counts to compare with the grid.", list[float]),
        Flag("weight", "FILE", "Weights at age, without which there is no TAC.", Path),
        Flag("maturity", "FILE", "The share that is mature at each age.", Path),
    ],
)
_SHARED = METHOD, _COMMAND, FirstFit(_first_fit), EXAMPLE, OwnChecks(_checks)
_PAGES = Pages(report.in_numbers, printed=report.printed, shows_forecast=True)
_OF_NUMBERS = Projects(CohortProjection), _PAGES
IN_NUMBERS = Model("cohorts", CohortData, CohortSettings, fit, (*_SHARED, *_OF_NUMBERS))
"""The method of a result without weights, which has a forecast and no TAC."""


def _method(result: Result) -> Model:
    return MODEL if LastState.find(result) else IN_NUMBERS


_OF_STOCK = Projects(WeighedProjection), Pages(report.stages), Narrows(_method), *as_stock.ABILITIES
MODEL = replace(IN_NUMBERS, abilities=(*_SHARED, *_OF_STOCK))
