"""Starting values, and the search for the parameters."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from baranov.arrays import Floats
from baranov.data.timed import CATCH, EFFORT, Observed
from baranov.models.spict import terms
from baranov.models.spict.layout import Layout
from baranov.numerics.box import Box
from baranov.numerics.laplace.hessian import FLAT
from baranov.numerics.laplace.optimise import Optimum, minimise
from baranov.numerics.laplace.posterior import Posterior
from baranov.numerics.laplace.problem import Point, Problem

_NEAR_FOX = 1e-6
"""log n for n = 1, where the production curve is 0/0."""
_FAILURE = 8
"""The evaluations that one without a mode counts as."""
_EVALUATIONS = 40
"""And three for each parameter. A search that converges usually takes about twenty."""
_USUAL_N = (0.15, 4.0)
_FIRM_K_SD = 0.6
_SD_RANGE = (1e-5, 10.0)
_N_RANGE = (1e-3, 100.0)


@dataclass(frozen=True)
class Guess:
    """A stock that the data could have come from.

    Attributes:
        k: In units of the largest yearly catch.
        depletion: Its mean B/K.
    """

    k: float
    depletion: float = 0.5
    n: float = 2.0


GUESSES = (Guess(4), Guess(12), Guess(2), Guess(8, 0.25, 0.8))


class _Rationed(Problem):
    """It gives up on a search that has used its evaluations.

    Where the states have two modes, the Laplace objective falls without end towards the place
    where they meet, and a search that is drawn there would creep on for hundreds of steps.
    """

    left = math.inf

    def at(self, *arguments: Any, **options: Any) -> Point | None:
        if self.left <= 0 and not options.get("is_mode"):
            return None
        point = super().at(*arguments, **options)
        self.left -= 1 if point else _FAILURE
        return point


class Search:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.observations = layout, terms.observations(layout)
        self.process = terms.process(layout)
        every = [self.process, terms.priors(layout), *(each.term for each in self.observations)]
        self.problem = _Rationed(every, 2 * layout.points, len(layout.parameters), width=3)
        self.box = _box(layout)

    def descend(self, theta: Floats, x: Floats) -> Optimum | None:
        """None if the likelihood cannot be worked out at this start."""
        theta = self.box.clip(theta)
        if theta[shape := self.layout.place("n")] == 0:
            theta[shape] = _NEAR_FOX
        self.problem.left = _EVALUATIONS + 3 * len(theta)
        point = self.problem.at(theta, x)
        optimum = minimise(self.problem, point, self.box) if point else None
        self.problem.left = math.inf
        return optimum

    def best(self) -> Optimum | None:
        """The first guess's optimum if it is firm; or else the lowest sound one of all guesses."""
        ends = []
        for guess in GUESSES:
            if end := self.descend(*start_from(self.layout, guess)):
                if guess is GUESSES[0] and is_sound(end) and self._is_firm(end):
                    return end
                ends.append(end)
        return min(ends, key=lambda end: (not is_sound(end), end.point.value), default=None)

    def _is_firm(self, optimum: Optimum) -> bool:
        """Rival optima go with a stock of uncertain size, or an estimated shape that is odd."""
        k, n = self.layout.place("k"), self.layout.place("n")
        low, high = np.log(_USUAL_N)
        is_usual = low < optimum.point.theta[n] < high or not optimum.free[n]
        return is_usual and Posterior(optimum).parameter_covariance[k, k] < _FIRM_K_SD**2


def is_sound(optimum: Optimum) -> bool:
    """Whether it converged to a point from which the objective rises in every direction."""
    free = np.ix_(optimum.free, optimum.free)
    return optimum.converged and bool(np.linalg.eigvalsh(optimum.curvature[free])[0] > FLAT)


def _box(layout: Layout) -> Box:
    settings = layout.settings
    held = {"n": settings.shape, **settings.fixed.model_dump()}
    if EFFORT not in layout.rows:
        held["effort_sd"] = terms.USUAL_SD
    limits = []
    for name, _ in layout.parameters:
        if value := held.get(name):
            limits.append([math.log(value) or _NEAR_FOX] * 2)
        elif name == "n" or name.endswith("_sd"):
            limits.append(list(np.log(_N_RANGE if name == "n" else _SD_RANGE)))
        else:
            limits.append([-np.inf, np.inf])
    return Box(*np.array(limits).T)


def start_from(layout: Layout, guess: Guess) -> tuple[Floats, Floats]:
    """Parameters, and states in which B is steady and G takes the catch."""
    catch, times = layout.observed[CATCH], layout.time_of(np.arange(layout.points))
    rate = _smoothed(catch, times)
    log_k = math.log(guess.k) + rate.max()
    log_b = log_k + math.log(guess.depletion)
    theta = np.full(len(layout.parameters), math.log(terms.USUAL_SD))
    theta[layout.places("season")] = 0.0
    theta[:3] = np.log(np.exp(rate).mean()), log_k, math.log(guess.n)
    for name in layout.indices:
        theta[layout.place("q", name)] = np.log(layout.observed[name].value).mean() - log_b
    if effort := layout.observed.get(EFFORT):
        log_f = np.interp(effort.time, times, rate) - log_b
        theta[layout.place("effort_q")] = (log_f - np.log(effort.value / effort.length)).mean()
    return theta, np.column_stack([np.full(len(times), log_b), rate]).ravel()


def _smoothed(catch: Observed, times: Floats) -> Floats:
    """The log of the catch per year, without its seasons."""
    _, year = np.unique(catch.year, return_inverse=True)
    length = np.bincount(year, catch.length)
    middle = np.bincount(year, (catch.time + catch.length / 2) * catch.length) / length
    return np.interp(times, middle, np.log(np.bincount(year, catch.value) / length))
