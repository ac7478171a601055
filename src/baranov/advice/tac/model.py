"""The TAC optimiser from table to result."""

import time
from collections.abc import Iterator

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from baranov.advice.tac.constraints import constraint_table, explain_conflict
from baranov.advice.tac.problem import Problem
from baranov.advice.tac.search import Outcome, best_plan
from baranov.advice.tac.sensitivity import at_random, one_at_a_time
from baranov.advice.tac.settings import Constraint, TacSettings
from baranov.arrays import Floats
from baranov.data.inland import InlandStock
from baranov.data.result import Model, Result
from baranov.errors import InputError

_PROVED = 1e-3


def fit(stock: InlandStock, settings: TacSettings, start: Result | None = None) -> Result:
    """The best plan. The search is global, so it needs no ``start``."""
    began = time.perf_counter()
    problem = Problem.of(stock, settings)
    with threadpool_limits(1):
        outcome = best_plan(problem)
        if outcome.impossible:
            raise InputError(explain_conflict(problem, stock.ages))
        if outcome.plan is None:
            raise InputError("no plan was found: the constraints leave next to no room; relax one")
        errors = _survey_error(stock, settings)
    base_year = stock.base_year if settings.base_year is None else settings.base_year
    by_year = _by_year(problem, outcome.plan, base_year or 0, errors.get("survey_error_draws"))
    constraints = constraint_table(problem, outcome.plan, stock.ages, base_year or 0)
    proved = (
        outcome.bound - outcome.tonnes <= _PROVED * outcome.tonnes + 1e-8 * problem.base_biomass
    )
    return Result(
        MODEL,
        stock,
        settings,
        bool(proved),
        values={
            "tac": by_year["tac"].iloc[1:].tolist(),
            "tac_upper_bound": float(outcome.bound),
            "base_year": base_year,
            "binding": list(dict.fromkeys(constraints["constraint"][constraints["binds"]])),
            "limits": {str(constraint): limit for constraint, limit in problem.limits.items()},
        },
        tables={
            "plan": _plan_table(stock, problem, outcome.plan),
            "tac_by_year": by_year,
            "constraints": constraints,
            **errors,
        },
        warnings=tuple(_cautions(stock, problem, outcome, proved)),
        seconds={"fit": time.perf_counter() - began},
    )


def _survey_error(stock: InlandStock, settings: TacSettings) -> dict[str, pd.DataFrame]:
    if not (settings.survey_error and settings.intervals):
        return {}
    draws = {"survey_error_draws": at_random(stock, settings)} if settings.survey_draws else {}
    return {"survey_error": one_at_a_time(stock, settings), **draws}


def _plan_table(stock: InlandStock, problem: Problem, plan: Floats) -> pd.DataFrame:
    """The paper's table. The columns of the years ahead end in 1, 2 and so on."""
    natural, fishing = np.c_[plan, _last_shares(problem)]
    numbers, biomass, catch, tonnes = problem.project(plan)
    columns = {
        "age": np.array(stock.ages),
        "number": numbers[0],
        "weight": problem.weights,
        "biomass": biomass[0],
        "natural_mortality": natural,
        "fishing_mortality": fishing,
        "planned_mortality": natural + fishing,
        "total_mortality": problem.total,
    }
    for year in range(1, len(numbers)):
        ahead = {"number": numbers, "biomass": biomass, "catch": catch, "tac": tonnes}
        columns |= {f"{name}_{year}": table[year] for name, table in ahead.items()}
    return pd.DataFrame(columns)


def _last_shares(problem: Problem) -> tuple[float, float]:
    """The last age's φM and φF change nothing, so they are shown at their floors."""
    fishing = problem.limits.get(Constraint.FISHING, 0.0)
    natural = float(problem.fixed[-1])
    if np.isnan(natural):
        balance = problem.limits.get(Constraint.BALANCE) or np.inf
        natural = min(max(problem.limits.get(Constraint.NATURAL, 0.0), fishing / balance), 1)
    return natural, min(fishing, 1 - natural)


def _by_year(
    problem: Problem, plan: Floats, base_year: int, draws: pd.DataFrame | None
) -> pd.DataFrame:
    numbers, biomass, catch, tonnes = (table.sum(axis=1) for table in problem.project(plan))
    catch[0] = tonnes[0] = np.nan
    years = base_year + np.arange(len(numbers))
    table = pd.DataFrame(
        {"year": years, "numbers": numbers, "biomass": biomass, "catch": catch, "tac": tonnes}
    )
    if draws is not None:
        table["tac_low"] = np.r_[np.nan, draws.quantile(0.05)]
        table["tac_high"] = np.r_[np.nan, draws.quantile(0.95)]
    return table


def _cautions(
    stock: InlandStock, problem: Problem, outcome: Outcome, proved: bool
) -> Iterator[str]:
    if np.isnan(problem.fixed[:-1]).any():
        yield (
            "The method chooses natural mortality as if it could be managed, which flatters the "
            "TAC. If you have estimates of φM, fix it with the setting natural_mortality."
        )
        if stock.natural_mortality is not None:
            yield (
                "The table's φM column was not used. To fix φM at those values, set "
                "natural_mortality to table."
            )
    if not proved:
        yield (
            "The plan meets every constraint, but the search stopped before proving it best: "
            f"another might give up to {outcome.bound:.1f} t in the last year."
        )


MODEL = Model("tac", InlandStock, TacSettings, fit)
