"""The outer search: the level of last year's fishing with the least total loss.

Median losses have many local minima, so the whole range is scanned. Residuals are smooth in the
level even where the loss is not: they are solved for on a coarse grid, and interpolated.
"""

from dataclasses import dataclass

import numpy as np

from baranov.arrays import Floats
from baranov.errors import refusal
from baranov.models.tisvpa.sources import DataSource, Observations

_START, _STEP = -2.0, 0.25
"""Levels are the mean log φ of the last year with fishing."""

_LOWEST_SHARE, _HIGHEST_SHARE = 0.005, 0.9
"""The scan ends when the median φ of the older half of the ages passes these."""

_ROUGH = 1e-4
"""The last Newton step on the coarse grid, which is only interpolated."""

_FINE = 25
"""Interpolated points for each step of the coarse grid."""


@dataclass(frozen=True, eq=False)
class Profile:
    """Terminal SSB, mean F and the loss of each source (source, level) along the scan."""

    ssb: Floats
    fbar: Floats
    losses: Floats
    total: Floats


@dataclass(frozen=True, eq=False)
class Optimum:
    """``solved``: the inner loop converged. ``inside``: the loss rises towards both ends."""

    theta: Floats
    profile: Profile | None
    solved: bool
    inside: bool


def search(model: Observations) -> Optimum:
    from scipy.interpolate import CubicSpline

    sources = model.used_sources
    weights = np.array([source.weight for source in sources])
    if not weights.any():
        raise refusal("tisvpa-no-source")
    solved = _scan(model)
    if len(solved) < 4:
        theta = next(iter(solved.values()), model.separable.flat_start(_START))
        return Optimum(theta, None, solved=False, inside=False)

    levels = np.array(sorted(solved))
    thetas = CubicSpline(levels, [solved[level] for level in levels])
    populations = [model.population(solved[level]) for level in levels]
    fine = np.linspace(levels[0], levels[-1], (levels.size - 1) * _FINE + 1)

    def along(values: object) -> Floats:
        return np.asarray(CubicSpline(levels, values)(fine))

    losses = np.array(
        [s.misfit(along([model.log_ratio(s, p) for p in populations])) for s in sources]
    )
    total = weights @ losses
    chosen = np.isin(model.catches.ages, model.catches.fbar_ages)
    last = model.catches.last_open
    ssb = np.array([model.terminal_ssb(population) for population in populations])
    profile = Profile(
        np.exp(along(np.log(ssb))) if np.all(ssb > 0) else np.full(fine.size, np.nan),
        np.exp(along(np.log([max(p.f[last, chosen].mean(), 1e-12) for p in populations]))),
        losses,
        total,
    )
    best = int(np.argmin(total))
    bounds = fine[max(best - 2, 0)], fine[min(best + 2, fine.size - 1)]
    polished = _polish(model, sources, bounds, thetas(fine[best]))
    if polished is None:
        return Optimum(thetas(fine[best]), profile, solved=False, inside=False)
    return Optimum(polished, profile, solved=True, inside=0 < best < fine.size - 1)


def _scan(model: Observations) -> dict[float, Floats]:
    """Solutions by level, each started from its neighbours, until the range or the model ends."""
    inner, solved = model.separable, {}
    for level in _START + np.array([0, -1, 1, -2, -4]):
        theta = inner.solve(level, inner.flat_start(level), _ROUGH)
        if theta is not None:
            solved[float(level)] = theta
            break
    for first, start in list(solved.items()):
        for step in (-_STEP, _STEP):
            level, last, before = first, start, start
            while _has_room(model, last, step):
                level += step
                theta = inner.solve(level, 2 * last - before, _ROUGH)
                if theta is None or not -20 < level < 0:
                    break
                solved[level], last, before = theta, theta, last
    return solved


def _has_room(model: Observations, theta: Floats, step: float) -> bool:
    factors = model.separable.factors(theta)
    older = factors.log_s[factors.log_s.size // 2 :]
    share = float(np.exp(factors.log_f[model.catches.last_open] + np.median(older)))
    return share > _LOWEST_SHARE if step < 0 else share < _HIGHEST_SHARE


def _polish(
    model: Observations, sources: list[DataSource], bounds: tuple[float, float], start: Floats
) -> Floats | None:
    """The exact minimum between two levels that the interpolation has picked."""
    from scipy.optimize import minimize_scalar

    found: list[tuple[float, Floats]] = []

    def total(level: float) -> float:
        theta = model.separable.solve(level, found[-1][1] if found else start)
        if theta is None:
            return 1e100
        population = model.population(theta)
        loss = sum(s.weight * float(s.misfit(model.log_ratio(s, population))) for s in sources)
        found.append((loss, theta))
        return loss

    minimize_scalar(total, bounds=bounds, method="bounded", options={"xatol": 1e-6})
    return min(found, key=lambda pair: pair[0])[1] if found else None
