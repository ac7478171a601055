"""Selection and F/M from one year's lengths, and the SPR that follows from them."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import betaln

from baranov.arrays import Floats, Ints
from baranov.models.lengths.lbspr import (
    GROUPS,
    SPREAD,
    Fishing,
    Growth,
    catch_shares,
    spawning_potential,
)

_FLOOR = 1e-6
"""Added to every share, so that a fish beyond the model's reach does not decide the fit."""
_LOWEST, _HIGHEST = np.log([1e-3, 1e-4, 1e-4]), np.log([1.5, 2.0, 100.0])
"""Of the parameters: SL50/L∞, (SL95 − SL50)/L∞ and F/M."""


class Estimate(NamedTuple):
    """``parameters`` are the logs of SL50/L∞, (SL95 − SL50)/L∞ and F/M."""

    parameters: Floats
    objective: float
    converged: bool


@dataclass(frozen=True, eq=False)
class Lbspr:
    """The model with its maturity ogive and the power of length in fecundity.

    With ``as_in_r``, a class's mortality follows the selection where the R package takes it: at
    the lower edge in the fit, and half a class below that for SPR. Otherwise it is at the midpoint,
    which is free of the bias that wide classes give the first.
    """

    growth: Growth
    l50: float
    l95: float
    power: float
    as_in_r: bool = True

    def fishing(self, parameters: Floats) -> Fishing:
        sl50, span, f_over_m = np.exp(np.atleast_2d(parameters)).T
        return Fishing(sl50 * self.growth.linf, (sl50 + span) * self.growth.linf, f_over_m)

    def shares(self, parameters: Floats) -> Floats:
        """The expected share of the catch in each class (cases, classes)."""
        growth, fishing = self.growth, self.fishing(parameters)
        z = growth.mortality(fishing, growth.edges[:-1] if self.as_in_r else growth.midpoints)
        if self.as_in_r:
            z[:, 0] = np.maximum(z[:, 0] - growth.m_over_k, 1e-7)
        return catch_shares(growth, fishing, z)

    def spr(self, fishing: Fishing) -> Floats:
        growth, lengths = self.growth, self.growth.midpoints
        if self.as_in_r:
            lengths = growth.edges[:-1] - growth.width / 2
            lengths[0] = lengths[1] - growth.width
            reach = 2 * SPREAD * growth.cv * growth.linf.max() + 1
            growth = replace(growth, groups=max(GROUPS, math.ceil(reach / growth.width)))
        z = growth.mortality(fishing, lengths)
        return spawning_potential(growth, z, self.l50, self.l95, self.power)

    def objective(self, parameters: Floats, numbers: Floats) -> float:
        """Half the multinomial deviance, with a penalty on an SL50 near L∞."""
        misfit = float(_deviance(self.shares(parameters), numbers / numbers.sum())[0])
        x = math.exp(parameters[0])
        beta_density = x**4 * (1 - x) ** -0.99 / math.exp(betaln(5, 0.01)) if x < 1 else x
        return float(numbers.sum() * misfit * (1 + beta_density))

    def estimate(self, numbers: Floats) -> Estimate:
        """The best of several starts, finished on the objective itself."""
        from scipy.optimize import minimize

        observed, growth = numbers / numbers.sum(), self.growth
        lengths = growth.midpoints[np.searchsorted(observed.cumsum(), [0.1, 0.3, 0.6])]
        relative = lengths / growth.linf[0]
        starts = np.log([(sl50, 0.2 * sl50, f) for sl50 in relative for f in (0.5, 3.0)])
        ends = self.scored(starts, np.tile(observed, (len(starts), 1)))
        best = min(ends, key=lambda parameters: self.objective(parameters, observed))
        simplex = best + np.vstack([np.zeros(3), -0.01 * np.eye(3)])
        found = minimize(
            self.objective,
            best,
            args=(observed,),
            method="Nelder-Mead",
            bounds=list(zip(_LOWEST, _HIGHEST, strict=True)),
            options={"initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-9, "maxfev": 2000},
        )
        return Estimate(found.x, float(found.fun * numbers.sum()), bool(found.success))

    def scored(self, parameters: Floats, observed: Floats, steps: int = 40) -> Floats:
        """Damped Fisher scoring of every case at once, each to its own row of shares."""
        x, damping = np.clip(parameters, _LOWEST, _HIGHEST), np.full(len(parameters), 1e-4)
        shares, moving = self.shares(x), np.arange(len(x))
        for _ in range(steps):
            model, seen, now = self._cases(moving), observed[moving], shares[moving]
            tried = model._step(x[moving], now, seen, damping[moving])
            then, misfit = model.shares(tried), _deviance(now, seen)
            gain = misfit - _deviance(then, seen)
            better = gain > 0
            x[moving[better]], shares[moving[better]] = tried[better], then[better]
            damping[moving] = np.where(better, damping[moving] / 5, 10 * damping[moving] + 1e-3)
            if not (moving := moving[np.abs(gain) > 1e-4 * np.abs(misfit) + 1e-8]).size:
                break
        return x

    def _step(self, x: Floats, shares: Floats, observed: Floats, damping: Floats) -> Floats:
        slopes = np.stack([(self.shares(x + 1e-6 * d) - shares) / 1e-6 for d in np.eye(3)], axis=1)
        relative = slopes / (shares + _FLOOR)[:, None]
        score = relative @ observed[..., None]
        ridge = (damping + 1e-9)[:, None, None] * np.eye(3)
        step = np.linalg.solve(relative @ slopes.transpose(0, 2, 1) + ridge, score)[..., 0]
        step /= np.maximum(1, np.abs(step).max(axis=1, keepdims=True))
        moved: Floats = np.clip(x + step, _LOWEST, _HIGHEST)
        return moved

    def _cases(self, kept: Ints) -> "Lbspr":
        growth = self.growth
        if growth.linf.size in (1, kept.size):
            return self
        growth = replace(growth, linf=growth.linf[kept], m_over_k=growth.m_over_k[kept])
        return replace(self, growth=growth)


def _deviance(shares: Floats, observed: Floats) -> Floats:
    misfit: Floats = (observed * np.log((observed + _FLOOR) / (shares + _FLOOR))).sum(axis=-1)
    return misfit
