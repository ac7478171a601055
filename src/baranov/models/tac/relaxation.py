"""A linear programme whose optimum is at least that of the problem.

The only nonlinear terms are the products N·φM and N·φF. Each becomes an unknown of its own,
tied to its factors by multiplying the age's constraints with the bounds on N (McCormick 1976;
Sherali and Alameddine 1992). The tie is exact once the survival of younger ages is known.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from baranov.arrays import Floats
from baranov.models.tac.problem import Problem
from baranov.models.tac.region import Region

_INFEASIBLE = 2


class Bound(NamedTuple):
    """The bound in tonnes, the plan behind it, and how much each age's range is to blame."""

    tonnes: float
    plan: Floats
    blame: Floats


class Relaxation:
    """The unknowns are the plan, then N·φM and N·φF for each year and age that fish leave.

    The products are counted in the most fish that the cell can hold, to keep them near 1.
    """

    def __init__(self, problem: Problem, region: Region) -> None:
        self.problem = problem
        self.sides = np.vstack([region.sides, [1, 1], [-1, -1]])
        self.limits = region.limits[:-1]
        self.cells = (problem.shape[0] - 1, problem.shape[1] - 1)
        n_ages, n_cells = self.cells[1], self.cells[0] * self.cells[1]
        self.most = problem.numbers(np.ones(n_ages))
        base, recruits = np.ones_like(problem.base), np.ones_like(problem.recruitment)
        self.per_fish = replace(problem, base=base, recruitment=recruits)

        # Along a cohort, N / most falls from 1 by the products of all its earlier cells.
        cell = np.arange(n_cells).reshape(self.cells)
        earlier = sparse.lil_array((self.most.size, n_cells))
        caught = sparse.lil_array((self.most.size, n_cells))
        for year, age in np.ndindex(self.cells):
            row = (year + 1) * (n_ages + 1) + age + 1
            back = np.arange(min(year, age) + 1)
            earlier[row, cell[year - back, age - back]] = 1
            caught[row, cell[year, age]] = self.most[year, age] * problem.fished[age]
        nothing = sparse.csr_array((self.most.size, 2 * n_ages))
        self.lost = sparse.hstack([nothing, earlier, earlier]).tocsr()
        catch = sparse.hstack([nothing, 0 * caught, caught]).tocsr()

        last = np.zeros(problem.shape)
        last[-1] = problem.catch_weights / problem.base_biomass
        self.cost = -last.ravel() @ catch
        rules = problem.stock_rules
        held = np.array([(r.by_numbers * self.most).ravel() for r in rules])
        held = held.reshape(len(rules), self.most.size)
        taken = np.array([r.by_catch.ravel() for r in rules]).reshape(held.shape)
        self.stock_rows = sparse.csr_array(held @ self.lost - taken @ catch)
        self.stock_limits = held.sum(axis=1)

        leaving = np.arange(self.most.size).reshape(problem.shape)[:-1, :-1].ravel()
        repeat = np.repeat(leaving, len(self.sides))
        self.lost_by_side = self.lost[repeat]
        same_age = sparse.kron(np.ones((self.cells[0], 1)), sparse.eye_array(n_ages))
        each = [sparse.kron(same_age, self.sides[:, [k]]) for k in (0, 1)]
        per_cell = [sparse.kron(sparse.eye_array(n_cells), self.sides[:, [k]]) for k in (0, 1)]
        self.of_plan = sparse.hstack([*each, 0 * per_cell[0], 0 * per_cell[0]]).tocsr()
        self.of_products = sparse.hstack([0 * each[0], 0 * each[0], *per_cell]).tocsr()

    def solve(self, low: Floats, high: Floats) -> Bound | None:
        """With φM + φF between ``low`` and ``high`` at each age. None proves that no plan fits."""
        limits = np.tile(np.c_[self.limits, high, -low].ravel(), self.cells[0])
        fewest, most = (self.per_fish.numbers(1 - dying)[:-1, :-1] for dying in (high, low))
        lower, upper = (np.repeat(share.ravel(), len(self.sides)) for share in (fewest, most))
        # (N − lower)(limit − sides·φ) ≥ 0 and (upper − N)(limit − sides·φ) ≥ 0.
        common = self.of_products + self.lost_by_side.multiply(limits[:, None])
        first_year = slice(self.cells[1] * len(self.sides))
        rows = [
            common - self.of_plan.multiply(lower[:, None]),
            self.of_plan.multiply(upper[:, None]) - common,
            self.of_plan[first_year],
            self.stock_rows,
        ]
        right = [limits * (1 - lower), limits * (upper - 1), limits[first_year], self.stock_limits]
        programme = linprog(self.cost, sparse.vstack(rows), np.concatenate(right), bounds=(0, 1))
        if programme.status == _INFEASIBLE:
            return None
        if not programme.success:
            return Bound(np.inf, np.tile((low + high) / 4, (2, 1)), high - low)
        plan = programme.x[: 2 * self.cells[1]].reshape(2, -1)
        blame = self._blame(programme.x, plan, high - low)
        return Bound(-programme.fun * self.problem.base_biomass, plan, blame)

    def _blame(self, solution: Floats, plan: Floats, width: Floats) -> Floats:
        """The error in tonnes of each product, laid on the ages that its fish came through."""
        products = solution[plan.size :].reshape(2, *self.cells)
        shares = 1 - (self.lost @ solution).reshape(self.most.shape)[:-1, :-1]
        errors = np.abs(products - shares * plan[:, None]).sum(axis=0)
        errors *= self.most[:-1, :-1] * self.problem.weights[1:]
        blame = np.zeros(width.size)
        for back in range(1, min(self.cells)):
            blame[:-back] += errors[back:, back:].sum(axis=0)
        return blame * width
