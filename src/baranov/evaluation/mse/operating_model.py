"""An operating model: the true stock of every replicate, and the data that it would give."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from baranov.advice.forecast.projection import Outcome, Population
from baranov.arrays import Floats
from baranov.numerics.streams import generator


@dataclass(frozen=True)
class RandomStreams:
    """Random numbers by name. They depend on no rule, and a replicate's on no later replicate."""

    seed: int
    replicates: int

    def stream(self, name: str) -> np.random.Generator:
        return generator(self.seed, name)

    def normal(self, name: str, *shape: int) -> Floats:
        """(*shape, replicates)."""
        return np.moveaxis(self.stream(name).standard_normal((self.replicates, *shape)), 0, -1)

    def picks(self, name: str, count: int, among: int) -> Any:
        """Positions below ``among``, (count, replicates)."""
        return (self.stream(name).random((self.replicates, count)).T * among).astype(int)


def autocorrelated(noise: Floats, rho: Floats | float, before: Floats) -> Floats:
    """e[y] = ρ·e[y−1] + √(1 − ρ²)·noise[y], over the first axis; its spread is the noise's."""
    series = np.empty_like(noise)
    for year, shock in enumerate(noise):
        series[year] = before = rho * before + np.sqrt(1 - np.square(rho)) * shock
    return series


class Observer(Protocol):
    def data(self, fished: Sequence[Outcome], step: int) -> list[Any]:
        """Each replicate's input to the assessment ``step`` years after the real one."""


class OperatingModel(ABC):
    """``rows`` chooses a block of replicates, which are then the draws of its populations.

    Attributes:
        first_year: That of `start`.
        surveys: The indices that go on.
        stopped: Those that do not.
        sources: The first and last year that the future is drawn from, by the setting's name.
    """

    first_year: int
    last_catch_year: int
    surveys: list[str]
    stopped: list[str]
    sources: dict[str, list[int]]

    @abstractmethod
    def start(self, rows: slice) -> Population: ...

    @abstractmethod
    def believed(self, rows: slice, fished: Sequence[Outcome]) -> Population:
        """The start of the last year of ``fished``, with the future that a forecast expects."""

    @abstractmethod
    def observer(self, rows: slice) -> Observer: ...
