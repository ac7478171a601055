"""The stock-recruit curves under R's ``rec_pars``, and where a fit starts them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import casadi as ca
import numpy as np

from baranov import recruitment
from baranov.arrays import Floats
from baranov.models.sam.settings import Recruitment
from baranov.numerics.laplace.symbolic import Expression
from baranov.recruitment import Shape


def _usual(shape: Shape, log_ssb: Expression, p: Expression, xp: Any) -> Expression:
    """R's parameters are log a and −log b; for the hockey stick, log ab and log b."""
    log_b = p[1] if shape is Shape.HOCKEY_STICK else -p[1]
    log_level = p[0] if shape is Shape.HOCKEY_STICK else p[0] + log_b
    return log_level + xp.log(recruitment.relative_recruits(shape, xp.exp(log_ssb - log_b), 1, xp))


@dataclass(frozen=True)
class Curve:
    """A curve, and how to start it.

    Attributes:
        bending_at: Parameters that put the curve's bend at a given log SSB.
        level: The parameter that only scales recruitment.
    """

    log_recruits: Callable[[Expression, Expression, Any], Expression]
    bending_at: Callable[[float], Sequence[float]]
    level: int = 0

    @property
    def size(self) -> int:
        return len(self.bending_at(0.0))

    def start(self, log_ssb: Floats, log_recruits: Floats) -> Floats:
        """The best in least squares among curves that bend within the observed SSB."""
        s, p = ca.SX.sym("s"), ca.SX.sym("p", self.size)
        curve = ca.Function("curve", [s, p], [self.log_recruits(s, p, ca)])
        bends = np.quantile(log_ssb, np.arange(1, 20) / 20)
        tries = [np.array(self.bending_at(bend)) for bend in bends]
        errors = [log_recruits - curve(log_ssb[None], attempt).full()[0] for attempt in tries]
        best = int(np.argmin(np.var(errors, axis=1)))
        tries[best][self.level] += errors[best].mean()
        return tries[best]


CURVES = {
    Recruitment.RICKER: Curve(partial(_usual, Shape.RICKER), lambda s: (0.0, -s)),
    Recruitment.BEVERTON_HOLT: Curve(partial(_usual, Shape.BEVERTON_HOLT), lambda s: (0.0, -s)),
    Recruitment.HOCKEY_STICK: Curve(partial(_usual, Shape.HOCKEY_STICK), lambda s: (0.0, s)),
    Recruitment.LOGISTIC_HOCKEY_STICK: Curve(
        recruitment.logistic_hockey_stick, lambda s: (0.0, s, -1.0)
    ),
    Recruitment.BENT_HYPERBOLA: Curve(recruitment.bent_hyperbola, lambda s: (s, 0.0, s), level=1),
    Recruitment.POWER_BELOW_ONE: Curve(recruitment.power_below_one, lambda s: (0.0, 0.0)),
    Recruitment.POWER_ABOVE_ONE: Curve(recruitment.power_above_one, lambda s: (0.0, -2.0)),
    Recruitment.SHEPHERD: Curve(recruitment.shepherd, lambda s: (0.0, s, 0.0)),
    Recruitment.DERISO: Curve(recruitment.deriso, lambda s: (0.0, -s, 0.0)),
    Recruitment.SAILA_LORDA: Curve(recruitment.saila_lorda, lambda s: (0.0, -s, 0.0)),
    Recruitment.SIGMOID_BEVERTON_HOLT: Curve(
        recruitment.sigmoid_beverton_holt, lambda s: (0.0, -s, 0.0)
    ),
}
