"""The TAC optimiser from table to result."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from baranov import messages as msg
from baranov.advice.records import PlanAdvice
from baranov.arrays import Floats
from baranov.data.inland import InlandStock
from baranov.data.result import Check, Model, Result
from baranov.diagnostics.abilities import OwnChecks
from baranov.errors import refusal
from baranov.messages import Message
from baranov.models.abilities import Command, Flag
from baranov.models.tac import report, workbook
from baranov.models.tac.constraints import constraint_table, explain_conflict
from baranov.models.tac.example import EXAMPLE
from baranov.models.tac.method import METHOD
from baranov.models.tac.problem import Problem
from baranov.models.tac.search import Outcome, best_plan
from baranov.models.tac.sensitivity import at_random, one_at_a_time
from baranov.models.tac.settings import Constraint, TacSettings
from baranov.report.pages import Pages

_PROVED = 1e-3


def fit(stock: InlandStock, settings: TacSettings, start: Result | None = None) -> Result:
    """The best plan. The search is global, so it needs no ``start``."""
    problem = Problem.of(stock, settings)
    with threadpool_limits(1):
        outcome = best_plan(problem)
        if outcome.impossible:
            raise refusal(explain_conflict(problem, stock.ages))
        if outcome.plan is None:
            raise refusal("tac-no-room")
        errors = _survey_error(stock, settings)
    base_year = stock.base_year if settings.base_year is None else settings.base_year
    by_year = _by_year(problem, outcome.plan, base_year or 0, errors.get("survey_error_draws"))
    constraints = constraint_table(problem, outcome.plan, stock.ages, base_year or 0)
    gap = outcome.bound - outcome.tonnes
    proved = bool(gap <= _PROVED * outcome.tonnes + 1e-8 * problem.base_biomass)
    result = Result(
        MODEL,
        stock,
        settings,
        proved,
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
    )
    return PlanAdvice.of_table(by_year).added_to(result)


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
) -> Iterator[Message]:
    if problem.chooses_mortality:
        yield msg.warning("tac-mortality-chosen")
        if stock.natural_mortality is not None:
            yield msg.warning("tac-mortality-column-unused")
    if not proved:
        yield msg.warning("tac-not-proved", bound=outcome.bound)


def _checks(result: Result) -> Iterator[Check]:
    detail = msg.note("tac-bound", bound=result.values["tac_upper_bound"])
    yield Check.of("best-plan", result.converged, detail)


_COMMAND = Command(
    "Optimises the allowable catch of an inland stock for two years ahead.",
    ["example bream my-table", "tac my-table/bream.csv --base-year 2002 --natural-mortality 0.15"],
    [
        Flag("natural_mortality", "SHARE|table", "Fix natural mortality, or take the table's."),
        Flag("horizon", "N", "Years; 2 by default.", int),
        Flag("recruitment", "LIST", "Thousands at the first age, by year.", list[float]),
        Flag(
            "first_age_share", "SHARE", "The share of the first age fished; 0.75 by default.", float
        ),
        Flag("drop", "LIST", "Constraints to drop, such as min_numbers.", list[str]),
        Flag("survey_error", "CV", "Error of the numbers; 0.2 by default.", float),
        Flag("base_year", "YEAR", "The year of the numbers.", int),
    ],
)
_PAGES = Pages(report.sections, {workbook.FILE: workbook.tac_workbook}, report.printed)
_ABILITIES = METHOD, _COMMAND, OwnChecks(_checks), _PAGES, EXAMPLE
MODEL = Model("tac", InlandStock, TacSettings, fit, _ABILITIES)
