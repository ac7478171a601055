"""The delay-difference model of Deriso (1980) and Schnute (1985), with Ricker recruitment.

    B[t+1] = (1+ρ)·s[t]·B[t] − ρ·s[t]·s[t−1]·B[t−1] + R[t+1] − ρω·s[t]·R[t]
    s[t] = exp(−M)·(1 − Y[t]/B[t]),    R[t] = a·B[t−k]·exp(−b·B[t−k])

Balance at K ties a to b, so the free parameters are K, M and ``compensation``: the share by
which recruitment per unit of biomass is higher in a nearly empty sea than at K.
"""

from dataclasses import dataclass

import numpy as np

from baranov.arrays import Floats
from baranov.models.production.dynamics import (
    LEAST_GROWTH,
    MOST_TAKEN,
    Advance,
    Candidate,
    Parameter,
    Scale,
    Values,
    escapement,
    peak,
)


@dataclass
class DerisoSchnute(Candidate):
    """``rho`` is the Ford–Walford coefficient, and ``omega`` pre-recruit over recruit weight."""

    rho: float
    omega: float
    recruitment_age: int

    def __post_init__(self) -> None:
        self.name = "deriso_schnute"
        self.parameters = (
            Parameter("M", (0.03, 1.2)),
            Parameter("compensation", (0.1, 20.0), Scale.LOG1P),
        )
        self.order = self.recruitment_age + 1
        self.lags = tuple(sorted({0, 1, self.recruitment_age - 1, self.recruitment_age}))

    def dynamics(self, p: Values) -> Advance:
        natural, (a, b) = np.exp(-p["M"]), self.ricker(p)
        log_a, rho, omega = np.log(a), self.rho, self.omega

        def advance(biomass: Floats, catch: Floats, earlier_catch: Floats) -> tuple[Floats, Floats]:
            now, before, parents = biomass[0], biomass[1], biomass[-2:]
            asked = catch / now
            survival = natural * escapement(asked)
            survivors_before = natural * escapement(earlier_catch / before) * before
            next_recruits, recruits = parents * np.exp(log_a - b * parents)
            grown = now + rho * (now - survivors_before - omega * recruits)
            return np.maximum(survival * grown + next_recruits, LEAST_GROWTH * now), asked

        return advance

    def replacement(self, survival: Floats) -> Floats:
        """The recruitment per unit of biomass that holds a stock steady."""
        return (1 - survival) * (1 - self.rho * survival) / (1 - self.rho * self.omega * survival)

    def ricker(self, p: Values) -> tuple[Floats, Floats]:
        """a and b·K."""
        extra = p["compensation"]
        return self.replacement(np.exp(-p["M"])) * (1 + extra), np.log1p(extra)

    def equilibrium(self, f: Floats, p: Values) -> Floats:
        """The biomass at which a constant F settles; below 0 if the stock dies out."""
        a, b = self.ricker(p)
        biomass: Floats = np.log(a / self.replacement(np.exp(-p["M"]) * (1 - f))) / b
        return biomass

    def maximum_yield(self, p: Values) -> tuple[Floats, Floats]:
        fmsy = MOST_TAKEN * peak(lambda z: z * self.equilibrium(MOST_TAKEN * z, p), len(p["K"]))
        bmsy = self.equilibrium(fmsy, p)
        return fmsy * bmsy, bmsy

    def derived(self, p: Values) -> dict[str, Floats]:
        a, b = self.ricker(p)
        return {"a": a, "b": b / p["K"]}
