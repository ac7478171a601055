"""A root within a bracket."""

from collections.abc import Callable
from functools import cache


def falling_root(excess: Callable[[float], float], top: float) -> float:
    """Where a falling function crosses zero between 0 and ``top``; the nearer end if nowhere."""
    from scipy.optimize import brentq

    excess, top = cache(excess), float(top)
    if excess(0.0) <= 0:
        return 0.0
    if excess(top) >= 0:
        return top
    return float(brentq(excess, 0.0, top, xtol=1e-11 * top, rtol=1e-9, maxiter=200))
