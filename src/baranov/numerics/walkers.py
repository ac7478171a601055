"""Draws from a density within a box, by a population of Metropolis walkers.

Moves alternate between differential evolution (ter Braak 2006), which follows ridges, and fresh
proposals from a Student t fitted to the population, which mixes fast where the density is plain.
The walkers begin on a flattened density that is sharpened step by step, with resampling: from a
narrow mode they would otherwise be slow to find the broad regions that hold most of the mass.
"""

from collections.abc import Callable

import numpy as np

from baranov.arrays import Floats, Ints
from baranov.numerics.box import Box
from baranov.numerics.descent import curvature
from baranov.numerics.genetic import Objective, evaluate
from baranov.numerics.mixing import GROUPS, Mixing
from baranov.numerics.resampling import systematic

Cost = Callable[[Floats], Floats]

_FEWEST_WALKERS = 200
_WARM_UP = (0.25, 0.25, 0.25, 0.25, 0.32, 0.4, 0.5, 0.63, 0.8, 1.0, 1.0)
_SNAPSHOTS = 8
_STAGES = ((8, 1), (18, 2), (40, 4), (88, 8))
"""Sweeps made in all, and the sweeps between snapshots, until the draws are adequate."""
_FREEDOM = 5


def sample(
    objective: Objective, mode: Floats, bounds: Box, draws: int, rng: np.random.Generator
) -> tuple[Floats, Mixing]:
    """``draws`` points (draws, d) from exp(−objective) of problem 0, starting around ``mode``.

    Any point of high density will do for that. Sampling goes on until the walkers have mixed, or
    the last stage is over.
    """
    free = bounds.low[0] < bounds.high[0]
    low, high = bounds.low[0, free], bounds.high[0, free]
    genes = int(free.sum())
    if not genes:
        return np.tile(mode, (draws, 1)), Mixing(1.0, draws, True)
    count = max(_FEWEST_WALKERS, -(-draws // _SNAPSHOTS))
    first = np.zeros(1, dtype=np.int64)

    def whole(points: Floats) -> Floats:
        full = np.tile(mode, (len(points), 1))
        full[:, free] = points
        return full

    def cost(points: Floats) -> Floats:
        inside = ((points >= low) & (points <= high)).all(axis=1)
        values = np.full(len(points), np.inf)
        if inside.any():
            values[inside] = evaluate(objective, whole(points[inside])[None], first)[0]
        return values

    hessian = curvature(objective, mode[None], first)[0][np.ix_(free, free)]
    walkers, costs = _scatter(cost, mode[free], hessian, Box(low, high), count, rng)
    previous = _WARM_UP[0]
    for power in _WARM_UP:
        if power != previous:
            survivors = _resampled((power - previous) * costs, rng)
            walkers, costs, previous = walkers[survivors], costs[survivors], power
        _walk(cost, walkers, costs, power, rng)
    history: list[Floats] = []
    for sweeps, stride in _STAGES:
        while len(history) < sweeps:
            _walk(cost, walkers, costs, 1.0, rng)
            history.append(walkers.copy())
        kept = np.array(history[::-stride][:_SNAPSHOTS])
        if (mixing := Mixing.of(kept)).is_adequate:
            break
    return whole(rng.permutation(np.concatenate(kept))[:draws]), mixing


def _resampled(costs: Floats, rng: np.random.Generator) -> Ints:
    """Each group by itself, so that their agreement later is evidence of convergence."""
    survivors = np.arange(len(costs))
    for group in (slice(first, None, GROUPS) for first in range(GROUPS)):
        weights = np.exp(costs[group].min() - costs[group])
        survivors[group] = survivors[group][systematic(weights, 1 - rng.random())]
    return survivors


def _walk(
    cost: Cost, walkers: Floats, costs: Floats, power: float, rng: np.random.Generator
) -> None:
    """Move the walkers in place, about once for each gene, on the density raised to ``power``."""
    count, genes = walkers.shape
    # Each half learns from the other. Learning from itself would thin the tails.
    halves = slice(count // 2), slice(count // 2, None)
    archives = [walkers[half].copy() for half in halves[::-1]]
    proposals, correction = np.empty_like(walkers), np.empty(count)
    for move in range(genes + 1):
        propose = _leap if move % 2 else _evolve
        for half, archive in zip(halves, archives, strict=True):
            proposals[half], correction[half] = propose(walkers[half], archive, rng)
        proposed = cost(proposals)
        accepted = power * proposed - correction < power * costs + rng.exponential(size=count)
        walkers[accepted], costs[accepted] = proposals[accepted], proposed[accepted]


def _scatter(
    cost: Cost, mode: Floats, hessian: Floats, box: Box, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Walkers from the normal approximation, each drawn in towards the mode until plausible."""
    width = box.high - box.low
    sizes, axes = np.linalg.eigh(hessian * width * width[:, None])
    offsets = (rng.standard_normal((count, len(mode))) / np.sqrt(np.abs(sizes) + 12)) @ axes.T
    offsets *= width / np.sqrt(_WARM_UP[0])
    ceiling = cost(mode[None])[0] + (len(mode) + 5) / _WARM_UP[0]
    walkers, costs = np.tile(mode, (count, 1)), np.full(count, np.inf)
    for shrink in [*0.5 ** np.arange(20), 0]:
        lost = ~(costs < ceiling)
        if not lost.any():
            break
        points = mode + shrink * offsets[lost]
        mirrored = box.high - np.abs(box.high - box.low - np.abs(points - box.low))
        walkers[lost] = np.clip(mirrored, box.low, box.high)
        costs[lost] = cost(walkers[lost])
    return walkers, costs


def _evolve(walkers: Floats, archive: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    count, genes = walkers.shape
    one, other = rng.integers(len(archive), size=(2, count))
    scale = 2.38 / np.sqrt(2 * genes) * np.exp(rng.uniform(-1.5, 0.3, (count, 1)))
    return walkers + scale * (archive[one] - archive[other]), np.zeros(count)


def _leap(walkers: Floats, archive: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Proposals that ignore where the walker is, and the log of their Hastings ratio."""
    count, genes = walkers.shape
    centre = archive.mean(axis=0)
    root = np.linalg.cholesky(0.7 * np.atleast_2d(np.cov(archive.T)) + 1e-14 * np.eye(genes))
    new = rng.standard_normal((count, genes))
    new /= np.sqrt(rng.chisquare(_FREEDOM, (count, 1)) / _FREEDOM)
    old = np.linalg.solve(root, (walkers - centre).T).T
    tails = [np.log1p((z * z).sum(axis=1) / _FREEDOM) for z in (new, old)]
    return centre + new @ root.T, (_FREEDOM + genes) / 2 * (tails[0] - tails[1])
