"""Newton's method for the states, leaning to Gauss-Newton where the Hessian is indefinite."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from baranov.arrays import Floats
from baranov.numerics.banded import Band, Factor
from baranov.numerics.laplace.pieces import Expansion

Expand = Callable[[Floats, bool], Expansion]
"""The function about some states, with its exact Hessian or else the Gauss-Newton one."""

EXACT = 1e-8
"""A step below this moves nothing that is reported."""

_NEWTON_STEPS = 200
LONGEST_STEP = 3.0


@dataclass(frozen=True)
class Mode:
    """``step`` is the Newton step that was too short to take."""

    x: Floats
    expansion: Expansion
    factor: Factor
    step: Floats


def find_mode(
    expand: Expand, band: Band, x: Floats, tolerance: float, slope: float = np.inf
) -> Mode | None:
    """The point where the next step is below ``tolerance``; it is the last one expanded.

    The gradient must be below ``slope`` too, unless the step is below `EXACT`.
    """
    here = expand(x, True)
    for _ in range(_NEWTON_STEPS):
        if not np.isfinite(here.value):
            return None
        exact = band.factor(here.hessian)
        factor = exact or convex_factor(expand, band, x, here)
        if factor is None:
            return None
        step = -factor.solve(here.gradient)
        longest = np.abs(step).max()
        if exact and longest < (tolerance if np.abs(here.gradient).max() < slope else EXACT):
            return Mode(x, here, exact, step)
        moved = _descend(expand, x, here, step / max(1.0, longest / LONGEST_STEP))
        if moved is None:
            return None
        x, here = moved
    return None


def convex_factor(expand: Expand, band: Band, x: Floats, here: Expansion) -> Factor | None:
    """The factor of a positive definite blend of the exact and the Gauss-Newton Hessian."""
    convex = expand(x, False).hessian
    convex[:: band.width + 1] += 1e-6
    for share in (0.9, 0.5):
        if factor := band.factor(share * here.hessian + (1 - share) * convex):
            return factor
    return band.factor(convex)


def _descend(
    expand: Expand, x: Floats, here: Expansion, step: Floats
) -> tuple[Floats, Expansion] | None:
    rounding = 1e-11 * (1 + abs(here.value))
    for _ in range(20):
        there = expand(x + step, True)
        if there.value <= here.value + 1e-4 * (here.gradient @ step) + rounding:
            return x + step, there
        step = step / 3
    return None
