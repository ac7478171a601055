"""How the TAC moves when the survey's numbers are wrong. Every case is optimised anew."""

from dataclasses import replace

import numpy as np
import pandas as pd

from baranov.arrays import Floats
from baranov.data.inland import InlandStock
from baranov.data.table import NO_AGE
from baranov.models.tac.problem import Problem
from baranov.models.tac.search import best_plan
from baranov.models.tac.settings import TacSettings


def one_at_a_time(stock: InlandStock, settings: TacSettings) -> pd.DataFrame:
    """The numbers lower and higher by the survey error: at all ages (age −1), then at each."""
    rows = []
    for age in (NO_AGE, *stock.ages):
        changed = np.array([age in (NO_AGE, other) for other in stock.ages])
        for error in (-settings.survey_error, settings.survey_error):
            rows.append((age, error, *_tac(stock, settings, 1 + error * changed)))
    return pd.DataFrame(rows, columns=["age", "error", *_columns(settings)])


def at_random(stock: InlandStock, settings: TacSettings) -> pd.DataFrame:
    """Independent lognormal errors by age, of mean 1 and with the survey error as their CV."""
    sd = np.sqrt(np.log1p(settings.survey_error**2))
    shape = (settings.survey_draws, len(stock.ages))
    factors = np.random.default_rng(settings.seed).lognormal(-(sd**2) / 2, sd, shape)
    return pd.DataFrame([_tac(stock, settings, row) for row in factors], columns=_columns(settings))


def _columns(settings: TacSettings) -> list[str]:
    return [f"tac_{year}" for year in range(1, settings.horizon + 1)]


def _tac(stock: InlandStock, settings: TacSettings, factors: Floats) -> Floats:
    """Tonnes by year; NaN if no plan is found.

    The search is short: finding the best plan takes far less work than proving it best.
    """
    problem = Problem.of(replace(stock, numbers=tuple(stock.numbers * factors)), settings)
    plan = best_plan(problem, gap=1e-2, effort=0.005).plan
    if plan is None:
        return np.full(settings.horizon, np.nan)
    return np.asarray(problem.project(plan).tonnes[1:].sum(axis=1))
