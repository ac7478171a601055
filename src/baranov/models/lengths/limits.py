"""Limits from refits under other values of L∞ and M/k, each to a resampled catch."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from baranov.arrays import Floats
from baranov.models.lengths.estimate import Lbspr
from baranov.models.lengths.settings import LengthSettings

_RARE = 0.005
_LARGEST_SAMPLE = 1e6
_CELLS = 2_000_000
"""Of the arrays of one batch of refits."""


def life_histories(settings: LengthSettings, random: np.random.Generator) -> Floats:
    """Factors on L∞ and on M/k (2, draws): lognormal, independent, and evenly spread."""
    evenly = ndtri((np.arange(settings.draws) + 0.5) / settings.draws)
    errors = np.array([[settings.linf_error], [settings.m_over_k_error]])
    factors: Floats = np.exp(errors * [evenly, random.permutation(evenly)])
    return factors


def effective_size(observed: Floats, expected: Floats) -> float:
    """The size of a simple sample that would scatter this much about the fit, by Pearson's χ².

    It is the same for raised numbers as for counts, and allows for fish sampled in clusters.
    """
    common = expected > min(_RARE, expected.max() / 10)
    seen, due = (np.append(x[common], x[~common].sum()) for x in (observed, expected))
    scatter = np.sum((seen - due) ** 2 / np.maximum(due, _RARE / 10))
    freedom = max(seen.size - 4, 1)
    return float(np.clip(freedom / max(scatter, 1e-12), 10, _LARGEST_SAMPLE))


def refitted(
    model: Lbspr,
    parameters: Floats,
    observed: Floats,
    size: float,
    factors: Floats,
    random: np.random.Generator,
) -> dict[str, Floats]:
    """SPR, F/M and selection in each draw, from the estimate ``parameters`` as a start."""
    growth, found = model.growth, []
    cells = factors.shape[1] * growth.groups * observed.size
    for linf, m_over_k in np.array_split(factors, 1 + cells // _CELLS, axis=1):
        drawn = replace(growth, linf=growth.linf * linf, m_over_k=growth.m_over_k * m_over_k)
        batch = replace(model, growth=drawn)
        catches = random.gamma(size * observed, size=(linf.size, observed.size))
        starts = parameters - np.outer(np.log(linf), [1, 1, 0])
        # Where F is near zero the fit is flat in its log, and a search would stay there.
        starts[:, 2] = np.clip(starts[:, 2], np.log(0.1), np.log(10))
        fishing = batch.fishing(batch.scored(starts, catches / catches.sum(axis=1, keepdims=True)))
        found.append([batch.spr(fishing), fishing.f_over_m, fishing.sl50, fishing.sl95])
    return dict(zip(("spr", "f_over_m", "sl50", "sl95"), np.hstack(found), strict=True))
