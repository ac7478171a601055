"""Candidates of the form B[t+1] = B[t] + surplus(B[t]) − Y[t], with x = B/K."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from baranov.arrays import Floats
from baranov.errors import refusal
from baranov.models.production.dynamics import (
    LEAST_GROWTH,
    Advance,
    Candidate,
    Parameter,
    Scale,
    Values,
    escapement,
    peak,
)
from baranov.models.production.settings import BUILT_IN, name_of

_TAKEN_NAMES = {"K", "q", "depletion", "process_sd", "observation_sd"}
_TAKEN_NAMES |= {"model", "msy", "bmsy", "fmsy"}


Growth = Callable[[Floats], Floats]
"""(x + surplus)/x, the factor by which a stock of x grows in a year without fishing."""


def schaefer(r: Floats) -> Growth:
    """The surplus is r·x·(1 − x) (Schaefer 1954)."""
    most = 1 + r
    return lambda x: most - r * x


def pella_tomlinson(r: Floats, p: Floats) -> Growth:
    """(r/p)·x·(1 − x^p) (Pella and Tomlinson 1969). At p = 0 it is Fox's −r·x·log x."""
    p = p + 1e-20
    rate = r / p
    return lambda x: 1.0 - rate * np.expm1(p * np.log(x))


def ricker(r: Floats, s: Floats) -> Growth:
    """sB + aB·exp(−bB) − B, with a = r + 1 − s and b such that K is in balance."""
    log_a, b = np.log(r + 1 - s), np.log1p(r / (1 - s))
    return lambda x: s + np.exp(log_a - b * x)


def _growth_of(surplus: Callable[..., Floats], /, **parameters: Floats) -> Growth:
    return lambda x: 1 + surplus(x, **parameters) / x


@dataclass(frozen=True)
class Surplus(Candidate):
    """A candidate given by its surplus production."""

    name: str
    curve: Callable[..., Growth]
    parameters: tuple[Parameter, ...]
    takes_single: bool = True

    def growth(self, p: Values) -> Growth:
        return self.curve(**{each.name: p[each.name] for each in self.parameters})

    def surplus(self, x: Floats, p: Values) -> Floats:
        return x * (self.growth(p)(x) - 1)

    def dynamics(self, p: Values) -> Advance:
        growth = self.growth(p)

        def advance(biomass: Floats, catch: Floats, earlier_catch: Floats) -> tuple[Floats, Floats]:
            x = biomass[0]
            available = x * np.maximum(growth(x), LEAST_GROWTH)
            asked = catch / available
            return available * escapement(asked), asked

        return advance

    def maximum_yield(self, p: Values) -> tuple[Floats, Floats]:
        bmsy = peak(lambda x: self.surplus(x, p), len(p["K"]))
        return self.surplus(bmsy, p), bmsy


class _Ricker(Surplus):
    def derived(self, p: Values) -> dict[str, Floats]:
        a = p["r"] + 1 - p["s"]
        return {"a": a, "b": np.log(a / (1 - p["s"])) / p["K"]}


# Above r = 2 the logistic stock no longer settles at K.
_R = Parameter("r", (0.01, 2.0))
SCHAEFER = Surplus("schaefer", schaefer, (_R,))
PELLA_TOMLINSON = Surplus(
    "pella_tomlinson", pella_tomlinson, (_R, Parameter("p", (0, 4), Scale.LOG1P, (-1, np.inf)))
)
RICKER = _Ricker("ricker", ricker, (_R, Parameter("s", (0.05, 0.95), Scale.LINEAR, (0, 1))))
CURVES = {curve.name: curve for curve in (SCHAEFER, PELLA_TOMLINSON, RICKER)}


def from_function(function: Callable[..., Any]) -> Surplus:
    """A user's candidate, written as ``def fox(x, r=(0.01, 2.0)): return -r * x * np.log(x)``."""
    name = name_of(function)
    if name in BUILT_IN or not name.isidentifier():
        raise refusal("candidate-name", name=name)
    arguments = list(inspect.signature(function).parameters.values())[1:]
    parameters = tuple(_parameter(name, each) for each in arguments)
    candidate = Surplus(name, partial(_growth_of, function), parameters, takes_single=False)
    middle = {each.name: np.full(2, sum(each.bounds) / 2) for each in candidate.parameters}
    try:
        half, whole = candidate.surplus(np.array([[0.5, 0.5], [1.0, 1.0]]), middle)
        balanced = bool(np.all(half > 0) and np.all(np.abs(whole) < 1e-6 * half))
    except (TypeError, ValueError) as error:
        raise refusal("candidate-arrays", name=name, cause=error) from error
    if not balanced:
        raise refusal("candidate-balance", name=name)
    return candidate


def _parameter(model: str, argument: inspect.Parameter) -> Parameter:
    name = argument.name
    if name in _TAKEN_NAMES or name.startswith("biomass_"):
        raise refusal("candidate-parameter-name", model=model, name=name)
    try:
        low, high = map(float, argument.default)
    except (TypeError, ValueError):
        low = high = np.nan
    if not -np.inf < low < high < np.inf:
        raise refusal("candidate-bounds", model=model, name=name)
    if low > 0:
        return Parameter(name, (low, high))
    return Parameter(name, (low, high), Scale.LINEAR, (-np.inf, np.inf))
