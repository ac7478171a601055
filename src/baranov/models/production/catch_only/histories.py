"""Histories of a stock that could have given its catches.

    B[t+1] = (B[t] + surplus(B[t]) − C[t])·exp(σ·ε[t])

A draw takes r, the first and the last B/K from their ranges, and its own noise ε. Then K is the
one value with which the catches lead from that start to that end. A draw without one is dropped.
"""

import numpy as np
import pandas as pd

from baranov.arrays import Floats
from baranov.models.production.catch_only.settings import UNFISHED, CatchOnlySettings, Curve
from baranov.models.production.dynamics import MOST_TAKEN, Advance
from baranov.models.production.surplus import CURVES

_CAPACITY = (0.5, 1000.0)
"""The range searched for K, over the largest catch."""
_HALVINGS = 36
_MISS = 0.01
"""How far the end may be from the depletion drawn, as a share of it."""


def histories(
    catch: Floats, curve: Curve, settings: CatchOnlySettings, count: int, rng: np.random.Generator
) -> tuple[pd.DataFrame, Floats]:
    """A row of parameters and points for each draw, and the biomass (years + 1, draws).

    r is flat on the log scale; the depletions and any other parameter, on their own.
    """
    assert settings.r and settings.depletion
    candidate, largest = CURVES[curve], catch.max()
    p = {each.name: rng.uniform(*each.bounds, count) for each in candidate.parameters}
    p["r"] = np.exp(rng.uniform(np.log(settings.r[0]), np.log(settings.r[1]), count))
    first = rng.uniform(*settings.first_depletion or UNFISHED, count)
    last = rng.uniform(*settings.depletion, count)
    noise = np.exp(settings.process_noise * rng.standard_normal((len(catch), count)))
    advance, shares = candidate.dynamics(p), np.round(catch / largest, 12)
    low, high = (np.full(count, np.log(end)) for end in _CAPACITY)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_enough = _path(advance, first, shares[:, None] / np.exp(middle), noise)[-1] >= last
        low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
    path, k = _path(advance, first, shares[:, None] / np.exp(high), noise), largest * np.exp(high)
    kept = np.abs(path[-1] / last - 1) < _MISS
    msy, bmsy = candidate.maximum_yield(p | {"K": k})
    columns = p | {"K": k, "msy": msy * k, "bmsy": bmsy * k, "biomass_0": path[-1] * k}
    columns |= {"first_depletion": first, "depletion": path[-1]}
    return pd.DataFrame({"model": curve.value, **columns})[kept], (path * k)[:, kept]


def _path(advance: Advance, first: Floats, catch: Floats, noise: Floats) -> Floats:
    """B/K by year and draw. A stock that could not give some catch ends as NaN."""
    path, most = [first], np.zeros(len(first))
    for taken, factor in zip(catch, noise, strict=True):
        left, asked = advance(path[-1][None], taken, taken)
        path.append(np.maximum(left * factor, 1e-9))
        most = np.maximum(most, asked)
    return np.where(most > MOST_TAKEN, np.nan, path)
