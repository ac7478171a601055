"""Which constraints bind a plan, and which conflict when there is none."""

from dataclasses import replace

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.table import spans
from baranov.messages import Message
from baranov.models.tac.problem import Problem
from baranov.models.tac.region import Region
from baranov.models.tac.search import best_plan
from baranov.models.tac.settings import MEANING, Constraint

_BINDING = 1e-7


def constraint_table(problem: Problem, plan: Floats, ages: range, base_year: int) -> pd.DataFrame:
    """A row for each constraint and year or age. The slack is in the unit of the value."""
    numbers, biomass, catch, tonnes = problem.project(plan)
    totals = {Constraint.BIOMASS: biomass, Constraint.NUMBERS: numbers, Constraint.YIELD: tonnes}
    rows: list[tuple[Constraint, float, float, float, float, bool]] = []
    for rule in problem.stock_rules:
        series = totals[rule.constraint].sum(axis=1)
        earlier = series[rule.year - 1 if rule.constraint is Constraint.YIELD else 0]
        binds = (rule.by_numbers * numbers + rule.by_catch * catch).sum() < _BINDING
        value, limit = series[rule.year], problem.limits[rule.constraint] * earlier
        rows.append((rule.constraint, base_year + rule.year, np.nan, value, limit, binds))
    natural, fishing = plan
    for by_age in problem.age_rules:
        if by_age.constraint is None:
            continue
        slack = by_age.limit[:-1] - by_age.natural * natural - by_age.fishing * fishing
        values = {
            Constraint.TOTAL: natural + fishing,
            Constraint.NATURAL: natural,
            Constraint.SURVIVAL: 1 - natural - fishing,
        }.get(by_age.constraint, fishing)
        limits = values + slack if by_age.constraint.is_cap else values - slack
        rows += [
            (by_age.constraint, np.nan, age, values[i], limits[i], slack[i] < _BINDING)
            for i, age in enumerate(ages[:-1])
            if by_age.constraint is not Constraint.NATURAL or np.isnan(problem.fixed[i])
        ]
    table = pd.DataFrame(rows, columns=["constraint", "year", "age", "value", "limit", "binds"])
    caps = [row[0].is_cap for row in rows]
    table.insert(5, "slack", (table["value"] - table["limit"]) * np.where(caps, -1, 1))
    return table.assign(constraint=[str(row[0]) for row in rows])


def conflict(problem: Problem) -> list[Constraint]:
    """Constraints that cannot hold together, though they can without any one of them.

    The deletion filter of Chinneck and Dravnieks (1991).
    """
    kept = list(problem.limits)
    for constraint in problem.limits:
        others = [other for other in kept if other is not constraint]
        if best_plan(problem.only(set(others)), gap=1e6, effort=0.1).impossible:
            kept = others
    return kept


def explain_conflict(problem: Problem, ages: range) -> Message:
    guilty = conflict(problem)
    reduced = problem.only(set(guilty))
    region = Region.of(reduced)
    parts = [
        msg.note("tac-constraint", meaning=msg.term(MEANING[c]), name=c, limit=problem.limits[c])
        for c in guilty
    ]
    freed = replace(reduced, fixed=np.full_like(reduced.fixed, np.nan))
    if not np.isnan(problem.fixed).all() and best_plan(freed, gap=1e6).plan is not None:
        parts.append(msg.note("tac-mortality-fixed"))
    listed = msg.listed(parts, "; ")
    if stuck := [age for age, empty in zip(ages[:-1], region.empty, strict=False) if empty]:
        ages_word = msg.term("ages" if len(stuck) > 1 else "age")
        return msg.note("tac-conflict-at", what=ages_word, ages=spans(stuck), constraints=listed)
    return msg.note("tac-conflict", constraints=listed, best=_best_case(reduced, region))


def _best_case(problem: Problem, region: Region) -> str:
    """How near the stock comes to its limit when as few fish die as is allowed."""
    numbers = problem.numbers(1 - region.extent(1, 1)[0][:-1])
    biomass, count = numbers @ problem.weights, numbers.sum(axis=1)
    for constraint, series in ((Constraint.BIOMASS, biomass), (Constraint.NUMBERS, count)):
        reached = series[1:].min() / series[0]
        if reached < problem.limits.get(constraint, 0):
            return msg.note("tac-best-case", constraint=constraint, value=reached - 5e-5)
    return ""
