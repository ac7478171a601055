"""From one starting point to an optimum, and the verdict on it."""

from dataclasses import dataclass, replace

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.models.sam import start
from baranov.models.sam.assembly import Assembly
from baranov.models.sam.settings import Recruitment
from baranov.models.sam.solution import Solution
from baranov.models.sam.verdict import Verdict, judge
from baranov.numerics.box import Box
from baranov.numerics.laplace.optimise import ROUGH, Optimum, minimise
from baranov.numerics.laplace.posterior import Posterior

_MOST_SPLITS = 20
_AT_THE_BREAK = 0.02
"""An SSB this close to the break, on the log scale, may count on either side of it."""


@dataclass(frozen=True)
class Attempt:
    model: Assembly
    optimum: Optimum
    posterior: Posterior
    verdict: Verdict

    def solution(self) -> Solution:
        end, layout, status = self.optimum, self.model.layout, self.verdict.status
        theta, x = end.point.theta, end.point.x
        return Solution(layout, theta, x, status, end.free, end.curvature, end.learned)


def search(
    model: Assembly, box: Box, theta: Floats, x: Floats, learned: Floats | None = None
) -> Attempt | None:
    """None if the states have no mode at this start."""
    settings, theta = model.layout.inputs.settings, box.clip(theta)
    if settings.recruitment is Recruitment.HOCKEY_STICK:
        return _across_the_kink(model, box, theta, x, learned)
    return _smooth(model, box, theta, x, settings.intervals, learned)


def _smooth(
    model: Assembly, box: Box, theta: Floats, x: Floats, exact: bool, learned: Floats | None = None
) -> Attempt | None:
    point = model.problem.at(theta, x, tolerance=ROUGH)
    if point is None:
        return None
    optimum = minimise(model.problem, point, box, exact, learned)
    posterior = Posterior(optimum)
    return Attempt(model, optimum, posterior, judge(model.layout, box, optimum, posterior))


def _across_the_kink(
    model: Assembly, box: Box, theta: Floats, x: Floats, learned: Floats | None
) -> Attempt | None:
    """Newton's method cannot settle on a kink, so hold each year on one side of the break.

    That model is smooth. Fit it, move the years that ended on the wrong side, and repeat. A
    split that confirms itself is an optimum of the true hockey stick; the break that fits the
    estimated recruits best is then tried too, in case it leads to a better one.
    """
    family = model.layout.parameters.of("rec_pars")
    tried: dict[tuple[bool, ...], tuple[float, Attempt]] = {}
    while len(tried) < _MOST_SPLITS:
        below = model.parents_below_bend(theta, x)
        if below in tried:
            theta = theta.copy()
            theta[family] = start.recruitment(model, x, theta)
            theta = box.clip(theta)
            below = model.parents_below_bend(theta, x)
        if below in tried:
            break
        attempt = _smooth(model.split(below), box, theta, x, False, learned)
        if attempt is None:
            break
        end = attempt.optimum
        theta, x, learned = end.point.theta, end.point.x, end.learned
        above = model.log_parent_ssb(theta, x) - theta[family[1]]
        tried[below] = float(np.max(np.where(below, above, -above))), attempt
    if not tried:
        return None
    ends = tried.values()
    miss, best = min(ends, key=lambda end: (max(end[0], _AT_THE_BREAK), end[1].optimum.point.value))
    if model.layout.inputs.settings.intervals:
        point = best.optimum.point
        best = _smooth(best.model, box, point.theta, point.x, True, best.optimum.learned) or best
    if miss <= 0:
        return best
    warning = msg.warning("hockey-stick-kink", miss=100 * miss)
    converged = best.verdict.converged and miss < 5 * _AT_THE_BREAK
    verdict = replace(best.verdict, converged=converged, warnings=[*best.verdict.warnings, warning])
    return replace(best, verdict=verdict)
