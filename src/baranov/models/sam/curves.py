"""Stock-recruit curves, log R of log SSB, with the parameters of R's ``rec_pars``."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import casadi as ca
import numpy as np

from baranov.arrays import Floats
from baranov.models.sam.settings import Recruitment
from baranov.numerics.laplace.symbolic import Expression, softplus


def ricker(s: Expression, p: Expression) -> Expression:
    """R = aS·e^(−bS); log a, log b."""
    return p[0] + s - ca.exp(p[1] + s)


def beverton_holt(s: Expression, p: Expression) -> Expression:
    """R = aS/(1 + bS); log a, log b."""
    return p[0] + s - softplus(p[1] + s)


def hockey_stick(s: Expression, p: Expression) -> Expression:
    """R = level·min(1, S/break); log level, log break."""
    return p[0] + ca.fmin(s - p[1], 0)


def logistic_hockey_stick(s: Expression, p: Expression) -> Expression:
    """Barrowman and Myers (2000); log slope, log break, log smoothness."""
    sharpness = ca.exp(-p[2])
    bend = softplus(sharpness) - softplus(sharpness * (1 - ca.exp(s - p[1])))
    return p[0] + p[1] + p[2] + softplus(-sharpness) + ca.log(bend)


def bent_hyperbola(s: Expression, p: Expression) -> Expression:
    """Mesnil and Rochet (2010); log break, log half-slope, log smoothness."""
    ratio, round_off = ca.exp(s - p[0]), ca.exp(2 * (p[2] - p[0])) / 4
    return (
        p[1] + p[0] + ca.log(ratio + ca.sqrt(1 + round_off) - ca.sqrt((ratio - 1) ** 2 + round_off))
    )


def power_below_one(s: Expression, p: Expression) -> Expression:
    """R = aS^b; log a, logit b."""
    return p[0] + s / (1 + ca.exp(-p[1]))


def power_above_one(s: Expression, p: Expression) -> Expression:
    """R = aS^b; log a, log(b − 1.0001)."""
    return p[0] + s * (1.0001 + ca.exp(p[1]))


def shepherd(s: Expression, p: Expression) -> Expression:
    """R = aS/(1 + (S/b)^g); log a, log b, log g."""
    return p[0] + s - softplus(ca.exp(p[2]) * (s - p[1]))


def deriso(s: Expression, p: Expression) -> Expression:
    """R = aS/(1 + bgS)^g; log a, log b, log g."""
    return p[0] + s - ca.exp(p[2]) * ca.log1p(ca.exp(p[1] + p[2] + s))


def saila_lorda(s: Expression, p: Expression) -> Expression:
    """R = aS^g·e^(−bS); log a, log b, log g."""
    return p[0] + ca.exp(p[2]) * s - ca.exp(p[1] + s)


def sigmoid_beverton_holt(s: Expression, p: Expression) -> Expression:
    """R = aS^g/(1 + bS^g); log a, log b, log g."""
    return p[0] + ca.exp(p[2]) * s - softplus(p[1] + ca.exp(p[2]) * s)


@dataclass(frozen=True)
class Curve:
    """A curve, and how to start it.

    Attributes:
        bending_at: Parameters that put the curve's bend at a given log SSB.
        level: The parameter that only scales recruitment.
    """

    log_recruits: Callable[[Expression, Expression], Expression]
    bending_at: Callable[[float], Sequence[float]]
    level: int = 0

    @property
    def size(self) -> int:
        return len(self.bending_at(0.0))

    def start(self, log_ssb: Floats, log_recruits: Floats) -> Floats:
        """The best in least squares among curves that bend within the observed SSB."""
        s, p = ca.SX.sym("s"), ca.SX.sym("p", self.size)
        curve = ca.Function("curve", [s, p], [self.log_recruits(s, p)])
        tries = [
            np.array(self.bending_at(at)) for at in np.quantile(log_ssb, np.arange(1, 20) / 20)
        ]
        errors = [log_recruits - curve(log_ssb[None], own).full()[0] for own in tries]
        best = int(np.argmin(np.var(errors, axis=1)))
        tries[best][self.level] += errors[best].mean()
        return tries[best]


CURVES = {
    Recruitment.RICKER: Curve(ricker, lambda s: (0.0, -s)),
    Recruitment.BEVERTON_HOLT: Curve(beverton_holt, lambda s: (0.0, -s)),
    Recruitment.HOCKEY_STICK: Curve(hockey_stick, lambda s: (0.0, s)),
    Recruitment.LOGISTIC_HOCKEY_STICK: Curve(logistic_hockey_stick, lambda s: (0.0, s, -1.0)),
    Recruitment.BENT_HYPERBOLA: Curve(bent_hyperbola, lambda s: (s, 0.0, s), level=1),
    Recruitment.POWER_BELOW_ONE: Curve(power_below_one, lambda s: (0.0, 0.0)),
    Recruitment.POWER_ABOVE_ONE: Curve(power_above_one, lambda s: (0.0, -2.0)),
    Recruitment.SHEPHERD: Curve(shepherd, lambda s: (0.0, s, 0.0)),
    Recruitment.DERISO: Curve(deriso, lambda s: (0.0, -s, 0.0)),
    Recruitment.SAILA_LORDA: Curve(saila_lorda, lambda s: (0.0, -s, 0.0)),
    Recruitment.SIGMOID_BEVERTON_HOLT: Curve(sigmoid_beverton_holt, lambda s: (0.0, -s, 0.0)),
}
