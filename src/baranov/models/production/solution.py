"""The optima that a fit hands on to its peels and hindcasts.

A series that ends k years early has the same likelihood whether it is a shortened series of the
fit, a peel, or a hindcast. So each is searched for once, and a refit only finishes from there.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from baranov.arrays import Floats, Ints
from baranov.data.series import CatchSeries
from baranov.models.production.candidates import candidate_named
from baranov.models.production.checks import series_that_fit
from baranov.models.production.observations import Observations
from baranov.models.production.search import search
from baranov.models.production.settings import ProductionSettings
from baranov.models.production.state_space import StateSpace
from baranov.numerics.streams import generator

Optima = Mapping[str, Mapping[str, Floats]]
"""For each candidate, its parameters in the user's units, with a value for each series."""


@dataclass(frozen=True, eq=False)
class Solution:
    """``ends`` are the last rows of the series that the fit had, longest first."""

    data: CatchSeries
    settings: ProductionSettings
    ends: Ints
    optima: Optima

    def starts(self, data: CatchSeries, models: Sequence[StateSpace]) -> list[Floats] | None:
        """Each model's genes (series, d) at its optima; None unless all of them are known."""
        wanted = models[0].data.ends
        if not self._holds(data, models[0]):
            return None
        ends, optima = (self.ends, self.optima) if wanted[-1] in self.ends else self._with_shorter
        if wanted[-1] not in ends:
            return None
        rows = np.searchsorted(-ends, -wanted)
        return [model.genome.encode(optima[model.candidate.name])[rows] for model in models]

    def _holds(self, data: CatchSeries, model: StateSpace) -> bool:
        """Whether the data are the fit's own up to their last index, under the same settings."""
        lacking, last = len(self.data.years) - len(data.years), int(model.data.ends[0])
        settings, year = model.genome.settings, data.first_year + last
        return bool(
            lacking >= 0
            and last in self.ends
            and settings.changed(intervals=self.settings.intervals) == self.settings
            and data.hide_indices(year) == self.data.peel(lacking).hide_indices(year)
            # The bounds of K are multiples of the largest catch.
            and model.data.catch_unit == self.data.known_catch.max()
        )

    @cached_property
    def _with_shorter(self) -> tuple[Ints, Optima]:
        """With as many shorter series again, whichever refit asks first."""
        whole = Observations.of(self.data, 2 * self.settings.shortened)
        ends = whole.ends[: series_that_fit(self._models(whole))]
        if len(ends) == len(self.ends):
            return self.ends, self.optima
        optima = {}
        for model in self._models(replace(whole, ends=ends[len(self.ends) :])):
            name, genome = model.candidate.name, model.genome
            rng, longer = generator(self.settings.seed, f"shorter {name}"), self.optima[name]
            found = search(model, rng, genome.encode(longer))
            shorter = genome.in_user_units(genome.decode(found.points))
            optima[name] = {key: np.append(longer[key], shorter[key]) for key in longer}
        return ends, optima

    def _models(self, data: Observations) -> list[StateSpace]:
        settings = self.settings
        return [StateSpace(candidate_named(name, settings), data, settings) for name in self.optima]
