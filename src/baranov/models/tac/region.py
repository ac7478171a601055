"""The shares that each age's own constraints allow: a polygon in φM and φF."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from baranov.arrays import Bools, Floats
from baranov.models.tac.problem import Problem

_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Region:
    """For every age, the last included. Extremes are infinite where the polygon is empty.

    Attributes:
        sides: (rules, 2) factors of φM and φF.
        limits: (ages, rules).
        corners: (ages, corners, 2) crossings of two sides, of which ``inside`` marks the real ones.
    """

    sides: Floats
    limits: Floats
    corners: Floats
    inside: Bools

    @classmethod
    def of(cls, problem: Problem) -> "Region":
        sides = np.array([(rule.natural, rule.fishing) for rule in problem.age_rules], dtype=float)
        limits = np.array([rule.limit for rule in problem.age_rules]).T
        pairs = np.array(list(combinations(range(len(sides)), 2)))
        pairs = pairs[np.abs(np.linalg.det(sides[pairs])) > _ROUNDING]
        corners = np.linalg.solve(sides[pairs], limits[:, pairs, None])[..., 0]
        inside = (corners @ sides.T <= limits[:, None] + _ROUNDING).all(axis=2)
        return cls(sides, limits, corners, inside)

    @property
    def empty(self) -> Bools:
        return np.asarray(~self.inside.any(axis=1))

    def extent(self, natural: float, fishing: float) -> tuple[Floats, Floats]:
        """The least and greatest natural·φM + fishing·φF at each age."""
        values = self.corners @ [natural, fishing]
        low = values.min(axis=1, where=self.inside, initial=np.inf)
        return low, values.max(axis=1, where=self.inside, initial=-np.inf)
