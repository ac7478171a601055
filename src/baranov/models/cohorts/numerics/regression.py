"""Bounded nonlinear regression by least squares, least moduli or least largest residuals.

The residuals come in blocks. Each block depends on a few shared parameters and a few of its
own, so a step takes time linear in the number of blocks.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from baranov.arrays import Floats, Ints


@dataclass(frozen=True)
class Regression:
    """A parameter vector holds the shared parameters, then each block's own.

    Attributes:
        residuals: Gives (blocks, rows), with zero where there is no observation.
        jacobian: Gives (blocks, rows, shared) and (blocks, rows, own).
    """

    residuals: Callable[[Floats], Floats]
    jacobian: Callable[[Floats], tuple[Floats, Floats]]
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class Solution:
    parameters: Floats
    converged: bool


def least_squares(problem: Regression, start: Floats) -> Solution:
    """Minimise Σ r²."""
    return _descend(problem, start, None, 1e-10, 1000)


def least_moduli(problem: Regression, start: Floats) -> Solution:
    """Minimise Σ |r| as Σ √(r² + ε²), with ε brought down in steps."""
    for width in (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6):
        start = _descend(problem, start, width, 1e-6, 60).parameters
    return _descend(problem, start, 1e-7, 1e-7, 1000)


def _descend(
    problem: Regression, x: Floats, width: float | None, tolerance: float, iterations: int
) -> Solution:
    """Levenberg–Marquardt on reweighted squares. ``width`` is ε, or None for plain squares."""

    def loss(residuals: Floats) -> float:
        return float((residuals**2 if width is None else np.hypot(residuals, width)).sum())

    residuals = problem.residuals(x)
    value, damping = loss(residuals), 1e-3
    for _ in range(iterations):
        weights = np.ones_like(residuals) if width is None else 1 / np.hypot(residuals, width)
        step = _stepper(problem, x, residuals, weights)
        while True:
            trial = np.clip(x + step(damping), problem.lower, problem.upper)
            residuals = problem.residuals(trial)
            if (gain := value - loss(residuals)) > 0:
                break
            damping *= 6
            if damping > 1e12:
                return Solution(x, True)
        # Reweighting takes short steps, so go on in a direction for as long as it pays.
        while True:
            further = np.clip(2 * trial - x, problem.lower, problem.upper)
            beyond = problem.residuals(further)
            if not value - loss(beyond) > gain:
                break
            trial, residuals, gain = further, beyond, value - loss(beyond)
        x, value, damping = trial, value - gain, max(damping / 5, 1e-9)
        if gain <= tolerance * value + 1e-14:
            return Solution(x, True)
    return Solution(x, False)


def _stepper(
    problem: Regression, x: Floats, residuals: Floats, weights: Floats
) -> Callable[[float], Floats]:
    """The damped Gauss–Newton step, by the Schur complement of the blocks' own parameters."""
    shared, local = problem.jacobian(x)
    n = shared.shape[2]
    jacobian = np.concatenate([shared, local], axis=2)
    weighted = (jacobian * weights[..., None]).mT
    normal, slope = weighted @ jacobian, (weighted @ residuals[..., None])[..., 0]

    gradient = np.r_[slope[:, :n].sum(axis=0), slope[:, n:].ravel()]
    free = ~(((x <= problem.lower) & (gradient > 0)) | ((x >= problem.upper) & (gradient < 0)))
    keep = np.c_[np.tile(free[:n], (len(local), 1)), free[n:].reshape(len(local), -1)]
    normal, slope = normal * keep[:, :, None] * keep[:, None, :], slope * keep
    corner, border = normal[:, :n, :n].sum(axis=0), normal[:, n:, :n]
    right = np.concatenate([border, slope[:, n:, None]], axis=2)
    scale = float(np.median(weights))

    def step(damping: float) -> Floats:
        ridge = damping * scale
        solved = np.linalg.solve(normal[:, n:, n:] + ridge * np.eye(local.shape[2]), right)
        reduction = (border.mT @ solved).sum(axis=0)
        complement = corner + ridge * np.eye(n) - reduction[:, :n]
        common = np.linalg.lstsq(complement, reduction[:, n] - slope[:, :n].sum(axis=0))[0]
        return np.asarray(np.r_[common, -(solved[..., n] + solved[..., :n] @ common).ravel()])

    return step


def least_maxima(problem: Regression, x: Floats, groups: Ints) -> Solution:
    """Minimise the sum over groups of rows of each group's largest |r|.

    Linear programmes in a trust region (Madsen 1975). Most parameters have no effect on a
    maximum, so a slight cost on moving keeps them where they started.
    """

    def loss(residuals: Floats) -> float:
        return float(sum(np.abs(residuals[:, groups == g]).max() for g in np.unique(groups)))

    residuals = problem.residuals(x)
    value, radius = loss(residuals), 0.5
    group_of_row = np.tile(groups, len(residuals))
    member = sparse.csr_array(np.eye(groups.max() + 1)[group_of_row])
    cost = np.r_[np.full(2 * x.size, 1e-5), np.ones(member.shape[1])]
    for _ in range(200):
        shared, local = problem.jacobian(x)
        slopes = sparse.hstack([np.concatenate(shared), sparse.block_diag(local)])
        room = np.clip(np.r_[problem.upper - x, x - problem.lower], 0, radius)
        limits = np.r_[room, np.full(member.shape[1], np.inf)]
        from scipy.optimize import linprog  # Slow to import, and every `assess` imports this file.

        programme = linprog(
            cost,
            sparse.block_array([[slopes, -slopes, -member], [-slopes, slopes, -member]]),
            np.r_[-residuals.ravel(), residuals.ravel()],
            bounds=np.c_[np.zeros_like(limits), limits],
        )
        if not programme.success:
            break
        promised = value - programme.fun
        if promised <= 1e-4 * value + 1e-7:  # The programme is solved only to 1e-7.
            return Solution(x, True)
        step = programme.x[: x.size] - programme.x[x.size : 2 * x.size]
        trial = np.clip(x + step, problem.lower, problem.upper)
        moved = problem.residuals(trial)
        gain = value - loss(moved)
        if gain > 0:
            x, residuals, value = trial, moved, value - gain
        radius *= 2 if gain > 0.7 * promised else 1 if gain > 0.2 * promised else 0.3
    return Solution(x, False)
