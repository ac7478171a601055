"""Any population, seen through a choice of its draws and an error in their size."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from baranov.advice.forecast.projection import Outcome, Population
from baranov.arrays import Bools, Floats


@dataclass(frozen=True)
class Subsample(Population):
    """The draws ``rows`` of ``whole``, with biomass and catch ``scale`` times too large."""

    whole: Population
    rows: Any
    scale: Floats | float

    @classmethod
    def of(
        cls, whole: Population, rows: Any = slice(None), scale: Floats | float = 1.0
    ) -> Subsample:
        return cls(whole.year, whole.unchanged_f[rows], whole.max_f, whole, rows, scale)

    def fished(self, f: Floats | float) -> _Outcome:
        return _Outcome(self, self.whole.fished(self._spread(f)))

    def taking(self, tonnes: Floats | float, landed: bool = False) -> _Outcome:
        return _Outcome(self, self.whole.taking(self._spread(tonnes / self.scale), landed))

    def _spread(self, values: Floats | float) -> Floats:
        every = np.zeros(len(self.whole.unchanged_f))
        every[self.rows] = values
        return every


@dataclass(frozen=True)
class _Outcome:
    start: Subsample
    whole: Outcome

    def _scaled(self, values: Floats) -> Floats:
        return np.asarray(values[self.start.rows] * self.start.scale)

    @property
    def f(self) -> Floats:
        return np.asarray(self.whole.f[self.start.rows])

    @property
    def catch(self) -> Floats:
        return self._scaled(self.whole.catch)

    @property
    def landings(self) -> Floats:
        return self._scaled(self.whole.landings)

    @property
    def biomass(self) -> Floats:
        return self._scaled(self.whole.biomass)

    @property
    def short(self) -> Bools:
        return np.asarray(self.whole.short[self.start.rows])

    @property
    def series(self) -> Mapping[str, Floats]:
        return {"f": self.f, "catch": self.catch, "biomass": self.biomass}

    @cached_property
    def next(self) -> Subsample:
        return Subsample.of(self.whole.next, self.start.rows, self.start.scale)
