"""Cohort analysis: numbers and F at every true age, from each year class's survivors."""

from dataclasses import dataclass

import numpy as np

from baranov.arrays import Floats
from baranov.models.vpa.catches import Catches


@dataclass(frozen=True, eq=False)
class Population:
    """``survivors`` by year class; ``n`` on 1 January and ``f`` by (year, true age)."""

    survivors: Floats
    n: Floats
    f: Floats


class Cohorts:
    """Pope's (1972) N = N' exp(M) + C exp(M/2), where N' is the same fish a year later.

    That is linear in the survivors, the fish alive after a year class's last catch year or
    oldest true age, so all else is summed once.

    Attributes:
        index: The year class of each (year, true age), from 0 for the oldest.
        later_m: M summed from the start of each cell to the survivors.
        last: The row and the column of each year class's last cell.
    """

    def __init__(self, catches: Catches) -> None:
        n_years, n_ages = len(catches.years), len(catches.true_ages)
        self.catch, self.m = catches.numbers[:, :n_ages], catches.m[:, :n_ages]
        self.count = n_years + n_ages - 1
        self.index = np.arange(n_years)[:, None] - np.arange(n_ages) + n_ages - 1
        rows = np.minimum(np.arange(self.count), n_years - 1)
        self.last = rows, rows - np.arange(self.count) + n_ages - 1
        self.year_classes = np.array(catches.years)[rows] - np.array(catches.ages)[self.last[1]]

        later_m, caught = np.zeros((2, n_years + 1, n_ages + 1))
        for age in reversed(range(n_ages)):
            m = self.m[:, age]
            later_m[:-1, age] = later_m[1:, age + 1] + m
            caught[:-1, age] = caught[1:, age + 1] * np.exp(m) + self.catch[:, age] * np.exp(m / 2)
        self.later_m = later_m[:-1, :-1]
        self._per_survivor = np.exp(self.later_m)
        self._caught_later = caught[1:, 1:] * np.exp(self.m)
        self._caught_now = self.catch * np.exp(self.m / 2)

    def population(self, survivors: Floats) -> Population:
        spared = survivors[self.index] * self._per_survivor + self._caught_later
        ratio = np.divide(self._caught_now, spared, out=np.zeros_like(spared), where=spared > 0)
        return Population(survivors, spared + self._caught_now, np.log1p(ratio))
