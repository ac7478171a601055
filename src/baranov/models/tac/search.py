"""Finds the best plan and proves it best, by spatial branch and bound.

The problem is not convex: a local search such as Excel's Solver can stop at a plan that only
looks best. Here local searches supply plans, and linear relaxations rule out all else.
"""

import heapq
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import minimize

from baranov.arrays import Floats
from baranov.models.tac.problem import Problem
from baranov.models.tac.region import Region
from baranov.models.tac.relaxation import Bound, Relaxation

GAP = 1e-6
FEASIBLE = 1e-10
"""A plan may break a constraint by this share of the base year's level."""

_WORK = 30_000
"""Branchings times cells of the projection: the search stops after a few seconds."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """No plan yields more than ``bound`` in the last year. It is −∞ if there is no plan at all."""

    plan: Floats | None
    tonnes: float
    bound: float

    @property
    def impossible(self) -> bool:
        return self.bound == -np.inf


def best_plan(
    problem: Problem, start: Floats | None = None, gap: float = GAP, effort: float = 1.0
) -> Outcome:
    """Search until the yield is within the relative ``gap`` of the bound, or the work is spent."""
    region = Region.of(problem)
    if region.empty[:-1].any():
        return Outcome(None, -np.inf, -np.inf)
    search = _Search(problem, region, gap)
    if start is not None:
        search.consider(start)
    for turn in range(1 + int(effort * _WORK / np.prod(problem.shape))):
        if search.closed:
            break
        guess = search.boxes[0].bound.plan
        # Local searches soon stop finding anything new, so they are spaced out.
        if turn < 8 or turn % 8 == 0 or problem.violation(guess) < 1e-6:
            search.consider(guess)
        if not search.closed:
            search.branch()
    return Outcome(search.plan, search.tonnes, search.ceiling)


@dataclass(order=True)
class _Box:
    """A range of φM + φF for each age. In a heap, the box with the highest bound comes first."""

    rank: float
    low: Floats = field(compare=False)
    high: Floats = field(compare=False)
    bound: Bound = field(compare=False)


class _Search:
    """The best plan so far, and the boxes that might hold a better one."""

    def __init__(self, problem: Problem, region: Region, gap: float) -> None:
        self.problem, self.region, self.gap = problem, region, gap
        self.relaxation = Relaxation(problem, region)
        self.plan: Floats | None = None
        self.tonnes = -np.inf
        self.boxes: list[_Box] = []
        low, high = region.extent(1, 1)
        self._add(low[:-1], high[:-1], np.inf)

    @property
    def ceiling(self) -> float:
        return max(self.tonnes, -self.boxes[0].rank) if self.boxes else self.tonnes

    @property
    def closed(self) -> bool:
        if self.plan is None:
            return not self.boxes
        return self.ceiling <= self.tonnes * (1 + self.gap) + 1e-9 * self.problem.base_biomass

    def consider(self, guess: Floats) -> None:
        plan = local_search(self.problem, self.region, guess)
        if plan is not None:
            tonnes = float(self.problem.project(plan).tonnes[-1].sum())
            if tonnes > self.tonnes:
                self.plan, self.tonnes = plan, tonnes

    def branch(self) -> None:
        box = heapq.heappop(self.boxes)
        for low, high in _halves(box.low, box.high, box.bound):
            self._add(low, high, -box.rank)

    def _add(self, low: Floats, high: Floats, ceiling: float) -> None:
        if (bound := self.relaxation.solve(low, high)) is not None:
            heapq.heappush(self.boxes, _Box(-min(bound.tonnes, ceiling), low, high, bound))


def _halves(low: Floats, high: Floats, bound: Bound) -> list[tuple[Floats, Floats]]:
    """Cut the range of φM + φF at the age most to blame, near the relaxation's own choice."""
    age = int(np.argmax(bound.blame if bound.blame.max() > 0 else high - low))
    margin = 0.1 * (high[age] - low[age])
    cut = np.clip(bound.plan[:, age].sum(), low[age] + margin, high[age] - margin)
    here = np.arange(low.size) == age
    return [(low, np.where(here, cut, high)), (np.where(here, cut, low), high)]


def local_search(problem: Problem, region: Region, start: Floats) -> Floats | None:
    """The local optimum that SLSQP reaches from a plan; None if it ends on no feasible one."""
    lower, upper = np.stack([region.extent(1, 0), region.extent(0, 1)], axis=1)[..., :-1]
    upper = np.where(upper - lower < 1e-11, lower, upper)
    free = (upper > lower).ravel()
    n_ages = lower.shape[1]
    rows = np.hstack([np.kron(np.eye(n_ages), region.sides[:, [k]]) for k in (0, 1)])
    limits = region.limits[:-1].ravel()
    # Rules that the bounds already imply would make the subproblems degenerate.
    needed = np.maximum(rows * lower.ravel(), rows * upper.ravel()).sum(axis=1) > limits + 1e-12
    rows, limits = rows[needed], limits[needed]

    goal = np.zeros((2, *problem.shape))
    goal[1, -1] = -problem.catch_weights / problem.base_biomass
    terms = np.array([goal, *((rule.by_numbers, rule.by_catch) for rule in problem.stock_rules)])
    terms = terms.reshape(len(terms), -1)

    def plan_of(x: Floats) -> Floats:
        plan = lower.copy().ravel()
        plan[free] = x
        return np.asarray(np.clip(plan.reshape(lower.shape), lower, upper))

    def values(x: Floats) -> Floats:
        """The negative yield, then the slack of every constraint."""
        plan = plan_of(x)
        numbers, _, catch, _ = problem.project(plan)
        by_year = terms @ np.r_[numbers.ravel(), catch.ravel()]
        return np.asarray(np.r_[by_year, limits - rows @ plan.ravel()] + 1e-13)

    def slopes(x: Floats) -> Floats:
        by_year = terms @ np.reshape(problem.slopes(plan_of(x)), (-1, free.size))
        return np.ascontiguousarray(np.vstack([by_year, -rows])[:, free])

    x = np.clip(start, lower, upper).ravel()[free]
    if free.any():
        x = minimize(
            lambda x: values(x)[0],
            x,
            jac=lambda x: slopes(x)[0],
            method="SLSQP",
            bounds=np.c_[lower.ravel(), upper.ravel()][free],
            constraints={
                "type": "ineq",
                "fun": lambda x: values(x)[1:],
                "jac": lambda x: slopes(x)[1:],
            },
            options={"ftol": 1e-13, "maxiter": 200},
        ).x
    plan = plan_of(x)
    return plan if problem.violation(plan) <= FEASIBLE else None
