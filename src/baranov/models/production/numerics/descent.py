"""Bounded Newton descent from many starts at once, with differences for derivatives.

SciPy's optimisers take one problem at a time. Where one call of the objective costs much the
same for one point as for hundreds, sharing each call between all starts is many times faster.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from baranov.arrays import Bools, Floats, Ints
from baranov.models.production.numerics.genetic import Objective, evaluate
from baranov.numerics.box import Box, bfgs_update

_GRADIENT_STEP = 1e-6
_HESSIAN_STEP = 5e-5
_DAMPING = np.array([1e-3, 3e-2, 0.5, 5.0, 50.0, 1e3, 1e5])
_LENGTHS = np.array([2.5, 0.4, 0.1])
_LONGEST_STEP = 1.0
_MOST_ITERATIONS = 200
_FLAT_ENOUGH = 1e-3
_SAME_BASIN = 0.1


@dataclass(frozen=True)
class Minima:
    """Points (S, d), their values (S,), and whether each is a minimum within its box."""

    points: Floats
    values: Floats
    converged: Bools


def descend(
    objective: Objective, starts: Floats, problems: Ints, bounds: Box, settled: float = 1e-8
) -> Minima:
    """Minimise from each of ``starts`` (S, d), the start for ``problems[s]`` within ``bounds``.

    Every iteration tries a ladder of damped Newton steps and takes the best. The Hessian is
    differenced now and then, and kept up by BFGS between. The objective must accept points a
    little outside the bounds. A start is done when a step gains less than ``settled``.
    """
    varied = np.asarray((bounds.low < bounds.high).any(axis=0))
    if varied.any() and not varied.all():
        return _descend_along(varied, objective, starts, problems, bounds, settled)
    box = bounds.rows(problems)
    points = box.clip(starts)
    count, genes = points.shape
    values = evaluate(objective, points[:, None], problems)[:, 0]
    hessians = np.zeros((count, genes, genes))
    gradients, moves = np.zeros((2, count, genes))
    promised = np.full(count, np.inf)
    age = np.full(count, genes)
    live = np.flatnonzero(np.isfinite(values))
    for _ in range(_MOST_ITERATIONS):
        if not live.size:
            break
        stale = age[live] >= genes
        slope, fresh = _derivatives(objective, points[live], problems[live], stale)
        hessians[live] = bfgs_update(hessians[live], moves[live], slope - gradients[live], 1e-14)
        gradients[live] = slope
        hessians[live[stale]], age[live[stale]] = fresh, 0

        trials, promised[live] = _trials(points[live], slope, hessians[live], box.rows(live))
        tried = evaluate(objective, trials, problems[live])
        best = (np.arange(live.size), tried.argmin(axis=1))
        gain = np.maximum(values[live] - tried[best], 0)
        moves[live] = np.where(gain[:, None] > 0, trials[best] - points[live], 0)
        points[live] = np.where(gain[:, None] > 0, trials[best], points[live])
        values[live] = np.minimum(values[live], tried[best])

        # Only a fresh Hessian may declare the end.
        stalled = gain < settled
        finished = stalled & (age[live] == 0)
        age[live] = np.where(stalled, genes, age[live] + 1)
        live = live[~finished & ~_redundant(live, points, values, problems)]
    return Minima(points, values, promised < _FLAT_ENOUGH)


def _descend_along(
    varied: Bools, objective: Objective, starts: Floats, problems: Ints, bounds: Box, settled: float
) -> Minima:
    """Without the genes that every problem fixes, which need no differences."""

    def whole(points: Floats, problems: Ints) -> Floats:
        genes = bounds.low[problems]
        genes[:, varied] = points
        return genes

    def within(points: Floats, problems: Ints) -> Floats:
        return objective(whole(points, problems), problems)

    box = Box(bounds.low[:, varied], bounds.high[:, varied])
    found = descend(within, starts[:, varied], problems, box, settled)
    return replace(found, points=whole(found.points, problems))


def curvature(objective: Objective, points: Floats, problems: Ints) -> Floats:
    """Hessians (S, d, d) by central differences."""
    return _derivatives(objective, points, problems, np.ones(len(points), dtype=bool))[1]


def _derivatives(
    objective: Objective, points: Floats, problems: Ints, curved: Bools
) -> tuple[Floats, Floats]:
    """In one call, the gradients at all points and the Hessians at the ``curved`` ones."""
    genes = points.shape[1]
    near, far, (i, j) = _stencils(genes)
    parts = (points[:, None] + near, points[curved, None] + far)
    owners = np.append(problems.repeat(len(near)), problems[curved].repeat(len(far)))
    every = np.concatenate([part.reshape(-1, 1, genes) for part in parts])
    values, split = evaluate(objective, every, owners), len(points) * len(near)
    sides, around = values[:split].reshape(-1, len(near)), values[split:].reshape(-1, len(far))
    gradients = _finite(sides[:, :genes] - sides[:, genes:]) / (2 * _GRADIENT_STEP)
    up, down = around[:, 1 : 1 + len(far) // 2], around[:, 1 + len(far) // 2 :]
    bends = _finite(up + down - 2 * around[:, :1]) / _HESSIAN_STEP**2
    hessians = bends[:, :genes, None] * np.eye(genes)
    hessians[:, i, j] = hessians[:, j, i] = (bends[:, genes:] - bends[:, i] - bends[:, j]) / 2
    return gradients, hessians


@cache
def _stencils(genes: int) -> tuple[Floats, Floats, tuple[Ints, ...]]:
    """The offsets for a gradient, those for a Hessian, and the pairs of genes in the latter."""
    unit, pairs = np.eye(genes), np.triu_indices(genes, 1)
    offsets = _HESSIAN_STEP * np.concatenate([unit, unit[pairs[0]] + unit[pairs[1]]])
    far = np.concatenate([np.zeros((1, genes)), offsets, -offsets])
    return _GRADIENT_STEP * np.concatenate([unit, -unit]), far, pairs


def _trials(points: Floats, slope: Floats, hessians: Floats, box: Box) -> tuple[Floats, Floats]:
    """Points to try (S, trials, d), and the fall that a Newton step promises (S,)."""
    free = box.free(points, slope, near=1e-7)
    sizes, axes = np.linalg.eigh(hessians * free[:, :, None] * free[:, None])
    along = np.einsum("sij,si->sj", axes, slope * free)
    scaled = along[:, None] / (np.abs(sizes)[:, None] + _DAMPING[:, None])
    steps = -np.einsum("sij,stj->sti", axes, scaled) * free[:, None]
    steps /= np.maximum(1, np.abs(steps).max(axis=2, keepdims=True) / _LONGEST_STEP)
    steps = np.concatenate([steps, _LENGTHS[:, None] * steps[:, :1]], axis=1)
    trials = np.clip(points[:, None] + steps, box.low[:, None], box.high[:, None])
    return trials, 0.5 * (along * scaled[:, 1]).sum(axis=1)


def _redundant(live: Ints, points: Floats, values: Floats, problems: Ints) -> Bools:
    """Whether each live start has run into a better one of the same problem."""
    same = problems[live, None] == problems
    close = np.abs(points[live, None] - points).max(axis=2) < _SAME_BASIN
    merged: Bools = (same & close & (values < values[live, None] - 1e-8)).any(axis=1)
    return merged


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0)
