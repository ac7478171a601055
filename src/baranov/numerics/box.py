"""Bounds on parameters, and the quasi-Newton update, for every optimiser here."""

from dataclasses import dataclass

import numpy as np

from baranov.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Box:
    """Limits of d parameters: (d,), or (S, d) for S problems. Equal limits fix a parameter."""

    low: Floats
    high: Floats

    def rows(self, problems: Ints) -> "Box":
        return Box(self.low[problems], self.high[problems])

    def clip(self, points: Floats) -> Floats:
        return np.clip(points, self.low, self.high)

    def free(self, points: Floats, gradient: Floats, near: float = 0.0) -> Bools:
        """The parameters that are neither fixed nor pressed against a bound, within ``near``."""
        low = (points <= self.low + near) & (gradient >= 0)
        high = (points >= self.high - near) & (gradient <= 0)
        return ~(low | high)


def bfgs_update(hessians: Floats, steps: Floats, changes: Floats, least: float = 0.0) -> Floats:
    """Hessians (..., d, d) after ``steps`` (..., d) that changed the gradients by ``changes``.

    One stays as it is unless both its old and its new curvature along the step exceed ``least``.
    """
    pushed = np.einsum("...ij,...j->...i", hessians, steps)
    seen, expected = (steps * changes).sum(axis=-1), (steps * pushed).sum(axis=-1)
    usable = (seen > least) & (expected > least)
    added = changes / np.sqrt(np.where(usable, seen, np.inf))[..., None]
    removed = pushed / np.sqrt(np.where(usable, expected, np.inf))[..., None]
    gained, lost = (update[..., None] * update[..., None, :] for update in (added, removed))
    return np.asarray(hessians + gained - lost)
