"""The projection of Mosiyash and Shashulovsky (2003), and the constraints on it.

φM and φF are annual shares, the same in every year. A *plan* is an array (2, ages − 1) of φM
and φF: nothing is carried on from the last age, so its shares have no effect.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from baranov.arrays import Floats
from baranov.data.inland import InlandStock
from baranov.data.table import spans
from baranov.errors import refusal
from baranov.models.tac.settings import Constraint, TacSettings


class Projection(NamedTuple):
    """Tables of (1 + horizon, ages) from the base year on, in thousands and tonnes.

    A catch stands under the age that its fish reach, as in the paper.
    """

    numbers: Floats
    biomass: Floats
    catch: Floats
    tonnes: Floats


class AgeRule(NamedTuple):
    """natural·φM + fishing·φF ≤ limit, where the limit has a value for each age."""

    constraint: Constraint | None
    natural: float
    fishing: float
    limit: Floats


class StockRule(NamedTuple):
    """Σ by_numbers·N + Σ by_catch·C ≥ 0 over a projection, as a share of the base year's level."""

    constraint: Constraint
    year: int
    by_numbers: Floats
    by_catch: Floats


@dataclass(frozen=True, eq=False)
class Problem:
    """``limits`` holds the constraints in force. ``fixed`` is NaN where φM is to be chosen."""

    base: Floats
    weights: Floats
    total: Floats
    fixed: Floats
    recruitment: Floats
    first_age_share: float
    limits: dict[Constraint, float]

    @classmethod
    def of(cls, stock: InlandStock, settings: TacSettings) -> "Problem":
        floor = min(stock.total_mortality) / 2
        given = {c: getattr(settings, c.value) for c in Constraint if c not in settings.drop}
        recruitment = stock.numbers[0] if settings.recruitment is None else settings.recruitment
        return cls(
            np.array(stock.numbers),
            np.array(stock.weights),
            np.array(stock.total_mortality),
            _fixed(stock, settings),
            np.broadcast_to(recruitment, settings.horizon).astype(float),
            settings.first_age_share,
            {c: floor if limit is None else limit for c, limit in given.items()},
        )

    def only(self, constraints: set[Constraint]) -> "Problem":
        return replace(self, limits={c: v for c, v in self.limits.items() if c in constraints})

    @property
    def shape(self) -> tuple[int, int]:
        return self.recruitment.size + 1, self.base.size

    @property
    def chooses_mortality(self) -> bool:
        return bool(np.isnan(self.fixed[:-1]).any())

    @cached_property
    def fished(self) -> Floats:
        """The share of each age that the fishery reaches, for all ages but the last."""
        return np.asarray(np.r_[self.first_age_share, np.ones(self.base.size - 2)])

    @cached_property
    def catch_weights(self) -> Floats:
        """Tonnes per thousand caught: fish grow during the season, so two ages are averaged."""
        return np.asarray(np.r_[0, self.weights[1:] + self.weights[:-1]] / 2 / 1000)

    def numbers(self, survival: Floats) -> Floats:
        """N[y+1, i+1] = N[y, i]·(1 − φM − φF)[i], with recruits at the first age."""
        numbers = np.empty(self.shape)
        numbers[0], numbers[1:, 0] = self.base, self.recruitment
        for year in range(1, len(numbers)):
            numbers[year, 1:] = numbers[year - 1, :-1] * survival
        return numbers

    def project(self, plan: Floats) -> Projection:
        numbers = self.numbers(1 - plan[0] - plan[1])
        catch = np.zeros(self.shape)
        catch[1:, 1:] = numbers[:-1, :-1] * plan[1] * self.fished
        return Projection(numbers, numbers * self.weights / 1000, catch, catch * self.catch_weights)

    def slopes(self, plan: Floats) -> tuple[Floats, Floats]:
        """Of numbers and of catch in the plan: each (1 + horizon, ages, 2, ages − 1)."""
        survival = 1 - plan[0] - plan[1]
        numbers, age = self.numbers(survival), np.arange(survival.size)
        d_numbers, d_catch = np.zeros((2, *self.shape, *plan.shape))
        for year in range(1, len(numbers)):
            before = d_numbers[year - 1, :-1]
            d_numbers[year, 1:] = before * survival[:, None, None]
            d_numbers[year, age + 1, :, age] -= numbers[year - 1, :-1, None]
            d_catch[year, 1:] = before * (plan[1] * self.fished)[:, None, None]
            d_catch[year, age + 1, 1, age] += numbers[year - 1, :-1] * self.fished
        return d_numbers, d_catch

    @cached_property
    def base_biomass(self) -> float:
        return float(self.base @ self.weights / 1000)

    @cached_property
    def stock_rules(self) -> list[StockRule]:
        rules = []
        per_fish = {
            Constraint.BIOMASS: self.weights / 1000 / self.base_biomass,
            Constraint.NUMBERS: np.full(self.base.size, 1 / self.base.sum()),
            Constraint.YIELD: self.catch_weights / self.base_biomass,
        }
        for constraint, worth in per_fish.items():
            of_catch = constraint is Constraint.YIELD
            for year in range(1 + of_catch, self.shape[0]) if constraint in self.limits else ():
                terms = np.zeros((2, *self.shape))
                terms[int(of_catch), year] = worth
                terms[int(of_catch), year - 1 if of_catch else 0] = -self.limits[constraint] * worth
                rules.append(StockRule(constraint, year, *terms))
        return rules

    @cached_property
    def age_rules(self) -> list[AgeRule]:
        """The chosen constraints, then those that make φM and φF shares or fix φM."""
        ones, free = np.ones(self.base.size), np.isnan(self.fixed)
        limit = dict.fromkeys(Constraint, 0.0) | self.limits
        chosen = [
            AgeRule(Constraint.TOTAL, 1, 1, limit[Constraint.TOTAL] * self.total),
            AgeRule(Constraint.BALANCE, -limit[Constraint.BALANCE], 1, 0 * ones),
            AgeRule(Constraint.NATURAL, -1, 0, -limit[Constraint.NATURAL] * free),
            AgeRule(Constraint.FISHING, 0, -1, -limit[Constraint.FISHING] * ones),
            AgeRule(Constraint.SURVIVAL, 1, 1, ones - limit[Constraint.SURVIVAL]),
        ]
        return [
            *(rule for rule in chosen if rule.constraint in self.limits),
            AgeRule(None, 1, 1, ones),
            AgeRule(None, 0, -1, 0 * ones),
            AgeRule(None, -1, 0, -np.where(free, 0, self.fixed)),
            AgeRule(None, 1, 0, np.where(free, 1, self.fixed)),
        ]

    def violation(self, plan: Floats) -> float:
        """By how much the worst constraint is broken."""
        numbers, _, catch, _ = self.project(plan)
        by_age = [r.natural * plan[0] + r.fishing * plan[1] - r.limit[:-1] for r in self.age_rules]
        by_year = [-(r.by_numbers * numbers + r.by_catch * catch).sum() for r in self.stock_rules]
        return float(max(0, np.max(by_age), *by_year))


def _fixed(stock: InlandStock, settings: TacSettings) -> Floats:
    choice = settings.natural_mortality
    if choice == "table":
        if stock.natural_mortality is None:
            raise refusal("tac-no-mortality-column")
        return np.array(stock.natural_mortality)
    if isinstance(choice, dict):
        if unknown := set(choice) - set(stock.ages):
            raise refusal("tac-unknown-ages", ages=spans(unknown))
        return np.array([choice.get(age, np.nan) for age in stock.ages])
    return np.full(len(stock.ages), np.nan if isinstance(choice, str) else choice)
