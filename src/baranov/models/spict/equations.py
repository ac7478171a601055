"""The equations of Pedersen and Berg (2017), for numbers and CasADi expressions alike.

The arguments are logs: of the deterministic MSY m, the carrying capacity K, the shape n, and
the process noise σB.
"""

from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np

from baranov.arrays import Floats


@dataclass(frozen=True)
class Curve:
    """Pella and Tomlinson's production curve in Fletcher's form, with its process noise.

    ``library`` has the ``exp`` and ``expm1`` that suit the other fields.
    """

    log_m: Any
    log_k: Any
    log_n: Any
    log_sd: Any
    library: ModuleType = np

    @property
    def p(self) -> Any:
        """n − 1."""
        return self.library.expm1(self.log_n)

    @property
    def variance(self) -> Any:
        return self.library.exp(2 * self.log_sd)

    @property
    def log_r(self) -> Any:
        """r = (m/K)·n^(n/(n − 1))."""
        return self.log_m - self.log_k + self.log_n * (1 + 1 / self.p)

    def growth(self, log_biomass: Any) -> Any:
        """The yearly rise of log B without fishing: r·(1 − (B/K)^(n − 1))/(n − 1) − σB²/2."""
        crowding = self.library.expm1(self.p * (log_biomass - self.log_k))
        return -self.library.exp(self.log_r) / self.p * crowding - self.variance / 2

    def points(self, stochastic: bool) -> tuple[Any, Any, Any]:
        """MSY, Bmsy and Fmsy. The stochastic ones are approximations for small σB."""
        p, variance, msy = self.p, self.variance, self.library.exp(self.log_m)
        bmsy = self.library.exp(self.log_k - self.log_n / p)
        f = msy / bmsy
        if not stochastic:
            return msy, bmsy, f
        return (
            msy * (1 - (p + 1) / 2 * variance / (1 - (1 - f) ** 2)),
            bmsy * (1 - (1 + f * (p - 1) / 2) * variance / (f * (2 - f) ** 2)),
            f - p * (1 - f) * variance / (2 - f) ** 2,
        )


def season_basis(seasons: int, steps: int) -> Floats:
    """Periodic quadratic B-splines at each step of a year: (steps, seasons − 1).

    Spline j peaks in the middle of season j. That of the last season has a coefficient of zero,
    and is left out.
    """
    position = np.arange(steps) * seasons / steps
    season = position.astype(int)
    along = position - season
    basis = np.zeros((steps, seasons))
    pieces = ((1 - along) ** 2 / 2, 0.5 + along * (1 - along), along**2 / 2)
    for offset, piece in zip((-1, 0, 1), pieces, strict=True):
        basis[np.arange(steps), (season + offset) % seasons] += piece
    return basis[:, :-1]
