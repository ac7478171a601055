"""A root within a bracket. Importing SciPy's finders takes longer than a whole forecast."""

from collections.abc import Callable

_MOST_STEPS = 200


def falling_root(excess: Callable[[float], float], top: float) -> float:
    """Where a falling function crosses zero between 0 and ``top``; the nearer end if nowhere.

    To nine digits, by the method of Chandrupatla (1997): inverse quadratic interpolation where
    the last three points allow it, and otherwise bisection.
    """
    b, at_b = 0.0, float(excess(0.0))
    if at_b <= 0:
        return b
    a, at_a = float(top), float(excess(top))
    if at_a >= 0:
        return a
    share = 0.5
    for _ in range(_MOST_STEPS):
        new = a + share * (b - a)
        at_new = float(excess(new))
        if any(value != value for value in (at_a, at_b, at_new)):
            raise ValueError(f"the function is not a number between {a:g} and {b:g}")
        # a is the newest point, b lies across the root from it, and c has just been dropped.
        c, at_c = a, at_a
        if (at_new > 0) != (at_a > 0):
            c, at_c, b, at_b = b, at_b, a, at_a
        a, at_a = new, at_new
        best = a if abs(at_a) < abs(at_b) else b
        least = (1e-11 * top + 1e-9 * best) / 2 / abs(b - a)
        if at_a == 0 or least >= 0.5:
            break
        place, level, share = (a - b) / (c - b), (at_a - at_b) / (at_c - at_b), 0.5
        if level * level < place and (1 - level) * (1 - level) < 1 - place:
            share = at_a / (at_b - at_a) * at_c / (at_b - at_c)
            share += (c - a) / (b - a) * at_a / (at_c - at_a) * at_b / (at_c - at_b)
        share = min(max(share, least), 1 - least)
    return best
