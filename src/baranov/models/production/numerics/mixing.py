"""Whether a population of short Markov chains has forgotten its start.

States are (snapshots, walkers, genes). Both measures work on normal scores of the ranks, so long
tails do not swamp them (Vehtari and others 2021).
"""

from dataclasses import dataclass

import numpy as np

from baranov.arrays import Floats

GROUPS = 4
"""Walker i belongs to group i mod `GROUPS`. No walker may descend from one of another group."""

LARGEST_RHAT = 1.01
LEAST_PER_WALKER = 2
"""Effective draws. A walker that never moves gives one, however many walkers there are."""


@dataclass(frozen=True)
class Mixing:
    """The largest R-hat and the smallest effective sample size of any gene."""

    rhat: float
    ess: float
    is_adequate: bool

    @classmethod
    def of(cls, states: Floats) -> "Mixing":
        scores = _normal_scores(states)
        folded = _normal_scores(np.abs(states - np.median(states, axis=(0, 1))))
        rhat, ess = max(_rhat(scores), _rhat(folded)), _effective_size(scores)
        return cls(rhat, ess, rhat <= LARGEST_RHAT and ess >= LEAST_PER_WALKER * states.shape[1])


def _normal_scores(states: Floats) -> Floats:
    from scipy.special import ndtri

    columns = states.reshape(-1, states.shape[-1]).T
    # A walker that stays put gives ties, which share their mean rank.
    ranks = [
        np.searchsorted(ordered, column_draws) + np.searchsorted(ordered, column_draws, "right")
        for column_draws, ordered in zip(columns, np.sort(columns), strict=True)
    ]
    scores: Floats = ndtri(np.transpose(ranks) / (2 * columns.shape[1])).reshape(states.shape)
    return scores


def _rhat(scores: Floats) -> float:
    """Nested R-hat (Margossian and others 2024), over each group's earlier and later half."""
    parts = [half[:, group::GROUPS] for half in np.split(scores, 2) for group in range(GROUPS)]
    between = np.var([part.mean(axis=(0, 1)) for part in parts], axis=0, ddof=1)
    within = np.mean([part.var(axis=(0, 1), ddof=1) for part in parts], axis=0)
    chance = 1 / parts[0][..., 0].size
    return float(np.sqrt(max(1, 1 - chance + (between / np.maximum(within, 1e-12)).max())))


def _effective_size(scores: Floats) -> float:
    """How many independent draws would vary as little as the walkers' own means do."""
    snapshots, walkers, _ = scores.shape
    of_means = scores.mean(axis=0).var(axis=0, ddof=1)
    per_walker = scores.var(axis=(0, 1)) / np.maximum(of_means, 1e-12)
    return float(walkers * np.minimum(per_walker, snapshots).min())
