"""Draws from a density within a box, by a population of Metropolis walkers.

Moves alternate between differential evolution (ter Braak 2006), which follows ridges, and fresh
proposals from a Student t fitted to the population, which mixes fast where the density is plain.
The walkers begin on a flattened density that is sharpened step by step, with resampling: from a
narrow mode they would otherwise be slow to find the broad regions that hold most of the mass.
"""

from collections.abc import Callable

import numpy as np

from baranov.arrays import Floats, Ints
from baranov.models.production.numerics.descent import curvature
from baranov.models.production.numerics.genetic import Objective, evaluate
from baranov.models.production.numerics.mixing import GROUPS, Mixing
from baranov.numerics.box import Box
from baranov.numerics.resampling import systematic

Cost = Callable[[Floats], Floats]

_FEWEST_WALKERS = 200
_WARM_UP = (0.25, 0.25, 0.25, 0.25, 0.32, 0.4, 0.5, 0.63, 0.8, 1.0, 1.0)
_SNAPSHOTS = 8
_STAGES = ((8, 1), (18, 2), (40, 4), (88, 8))
"""Sweeps made in all, and the sweeps between snapshots, until the draws are adequate."""
_FREEDOM = 5
_ROUGHNESS = 0.005
"""The most that a rough objective may change the density, as a share of it."""


def sample(
    objective: Objective,
    mode: Floats,
    bounds: Box,
    draws: int,
    rng: np.random.Generator,
    rough: Objective | None = None,
) -> tuple[Floats, Mixing]:
    """``draws`` points (draws, d) from exp(−objective) of problem 0, starting around ``mode``.

    Any point of high density will do for that. Sampling goes on until the walkers have mixed, or
    the last stage is over. The walkers use ``rough``, a quicker form of the objective, unless
    the two turn out to differ where they end.
    """
    free = bounds.low[0] < bounds.high[0]
    low, high = bounds.low[0, free], bounds.high[0, free]
    genes = int(free.sum())
    if not genes:
        return np.tile(mode, (draws, 1)), Mixing(1.0, draws, True)
    count = max(_FEWEST_WALKERS, -(-draws // _SNAPSHOTS))
    first = np.zeros(1, dtype=np.int64)

    def whole(points: Floats) -> Floats:
        full = np.empty((len(points), len(mode)))
        full[:], full[:, free] = mode, points
        return full

    def cost(points: Floats, chosen: Objective = rough or objective) -> Floats:
        inside = ((points >= low) & (points <= high)).all(axis=1)
        values = np.full(len(points), np.inf)
        if inside.any():
            values[inside] = evaluate(chosen, whole(points[inside])[None], first)[0]
        return values

    hessian = curvature(lambda box, of: objective(whole(box), of), mode[None, free], first)[0]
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
    if rough and not np.allclose(cost(walkers, objective), costs, rtol=0, atol=_ROUGHNESS):
        return sample(objective, mode, bounds, draws, rng)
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
    moves, students = genes + 1, _Students(walkers)
    steps, leaps = _steps(walkers, moves - moves // 2, rng), students.draw(moves // 2, rng)
    # Leaps do not depend on where a walker is, so they share one call with the first step.
    first = np.concatenate([(walkers + steps[0])[None], leaps])
    known = cost(first.reshape(-1, genes)).reshape(-1, count)
    leap_tails = students.tails(leaps)
    for move, luck in enumerate(rng.exponential(size=(moves, count))):
        k, is_leap = divmod(move, 2)
        if is_leap:
            proposals, proposed = leaps[k], known[k + 1]
            luck += leap_tails[k] - students.tails(walkers)
        else:
            proposals = walkers + steps[k]
            proposed = cost(proposals) if k else known[0]
        accepted = power * proposed < power * costs + luck
        np.copyto(walkers, proposals, where=accepted[:, None])
        np.copyto(costs, proposed, where=accepted)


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


def _halves(count: int) -> tuple[tuple[slice, slice], ...]:
    """Each half, with the half that it learns from. Learning from itself would thin the tails."""
    one, other = slice(count // 2), slice(count // 2, count)
    return (one, other), (other, one)


def _steps(walkers: Floats, moves: int, rng: np.random.Generator) -> Floats:
    """(moves, walkers, genes), along the differences between walkers."""
    count, genes = walkers.shape
    steps = np.empty((moves, count, genes))
    for half, teachers in _halves(count):
        archive = walkers[teachers]
        one, other = rng.integers(len(archive), size=(2, *steps[:, half].shape[:2]))
        steps[:, half] = archive[one] - archive[other]
    scale: Floats = 2.38 / np.sqrt(2 * genes) * np.exp(rng.uniform(-1.5, 0.3, (moves, count, 1)))
    return scale * steps


class _Students:
    """For each half of the walkers, a Student t fitted to the other."""

    def __init__(self, walkers: Floats) -> None:
        self._shape, self._fits = walkers.shape, []
        for half, teachers in _halves(len(walkers)):
            centre = walkers[teachers].mean(axis=0)
            deviations = walkers[teachers] - centre
            covariance = deviations.T @ deviations / (len(deviations) - 1)
            root = np.linalg.cholesky(0.7 * covariance + 1e-14 * np.eye(len(centre))).T
            self._fits.append((half, centre, root, np.linalg.inv(root)))

    def draw(self, moves: int, rng: np.random.Generator) -> Floats:
        points = rng.standard_normal((moves, *self._shape))
        points /= np.sqrt(rng.chisquare(_FREEDOM, (moves, self._shape[0], 1)) / _FREEDOM)
        for half, centre, root, _ in self._fits:
            points[:, half] = centre + points[:, half] @ root
        return points

    def tails(self, points: Floats) -> Floats:
        """Minus the log density of (…, walkers, genes), but for a constant."""
        white = [(points[..., half, :] - mean) @ inverse for half, mean, _, inverse in self._fits]
        squares = np.concatenate(white, axis=-2) ** 2 @ np.ones(self._shape[1])
        tails: Floats = (_FREEDOM + self._shape[1]) / 2 * np.log1p(squares / _FREEDOM)
        return tails
