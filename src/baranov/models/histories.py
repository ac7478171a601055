"""Possible pasts of a stock at age, where a closed loop starts. Replicates are the last axis."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from baranov.arrays import Floats
from baranov.data.result import Result


@dataclass(frozen=True)
class Sampling:
    """How a fleet observes: log q + power·log(truth), plus normal noise.

    Attributes:
        log_q: (ages, replicates), as are ``power`` and ``sd``; NaN at an age that is not observed.
        correlation: Of the noise between ages.
        plus_group: Whether a survey's last age holds the older fish too.
        total: What an index without ages measures, as SAM's setting ``biomass`` names it.
    """

    ages: list[int]
    log_q: Floats
    power: Floats
    sd: Floats
    correlation: Floats
    plus_group: bool = False
    total: str = "ssb"


@dataclass(frozen=True)
class Histories:
    """Over the model's years and ages.

    Attributes:
        numbers: (years, ages, replicates).
        f: (years, catch fleets, ages, replicates).
        survival_sd: Of the yearly log noise in N, (ages, replicates); zero at the first age.
        survival_mean: The mean of that noise.
    """

    numbers: Floats
    f: Floats
    survival_sd: Floats
    survival_mean: Floats
    sampling: Mapping[str, Sampling]


@dataclass(frozen=True)
class JointDraws:
    """The ability of a model that knows its own errors.

    ``draw(result, replicates, random)`` gives histories from the joint distribution of its
    parameters and states; the estimates themselves if ``random`` is None. A replicate's draw
    must not depend on how many follow it.
    """

    draw: Callable[[Result, int, np.random.Generator | None], Histories]
