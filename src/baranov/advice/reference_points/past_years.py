"""The past years of biology and selection, from which each year of the long run takes one."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from baranov.advice.forecast.biology import BiologySource
from baranov.advice.forecast.fishery import Fishery
from baranov.advice.forecast.simulator import Simulator
from baranov.advice.settings import Method, chosen_years
from baranov.arrays import Floats

SELECTION_YEARS = 5


@dataclass(frozen=True)
class PastYears:
    """The last axis is the years of biology for the first four, and of selection for the rest.

    Attributes:
        natural_mortality: (ages, years), like ``mature_weight``.
        prop_m: Always the mean, (ages, 1).
        weight: Of a fish caught, (fleets, ages, years). Times ``landed``, it is the weight landed.
        selection: F at age for a mean F of 1, (fleets, ages, years), like ``landed``.
        before_spawning: The part of the total of that which comes before spawning, (ages, years).
    """

    natural_mortality: Floats
    mature_weight: Floats
    prop_m: Floats
    weight: Floats
    selection: Floats
    before_spawning: Floats
    landed: Floats

    @classmethod
    def of(cls, simulator: Simulator, average: Fishery) -> "PastYears":
        """``average`` is the forecast's, which stands wherever years are not resampled."""
        basis, settings = simulator.basis, simulator.settings
        long_run, is_eqsim = settings.long_run, settings.long_run.method is Method.EQSIM
        known = basis.catch_years if is_eqsim else basis.years
        span = long_run.biology_years or settings.biology_years
        years = _years("long_run.biology_years", span, known, basis.years)
        source = BiologySource(basis, settings, years)
        biology = source.in_years(years if long_run.resample_biology else None, is_eqsim)

        span = long_run.selection_years or settings.selection_years or SELECTION_YEARS
        recent = _years("long_run.selection_years", span, basis.fished_years, basis.years)
        fished = [year for year in recent if year in basis.fished_years] or basis.fished_years[-1:]
        selection = np.stack([basis.selection([year]) for year in fished], axis=-1)
        landed = BiologySource(basis, settings, recent).in_years(fished, is_eqsim).landed_share
        if not long_run.resample_selection and (is_eqsim or long_run.selection_years):
            selection, landed = (x.mean(axis=-1, keepdims=True) for x in (selection, landed))
        elif not long_run.resample_selection:
            selection, landed = average.selection, average.biology.landed_share
        if settings.discard_years and not is_eqsim:
            landed = np.broadcast_to(average.biology.landed_share, selection.shape)
        mean = source.at(None)
        return cls(
            natural_mortality=biology.natural_mortality,
            mature_weight=biology.stock_weight * biology.maturity,
            prop_m=mean.prop_m,
            weight=biology.catch_weight,
            selection=selection,
            before_spawning=(selection * mean.prop_f).sum(axis=0),
            landed=landed,
        )

    @property
    def counts(self) -> tuple[int, int]:
        """Of the years of biology, and of selection."""
        return self.natural_mortality.shape[-1], self.selection.shape[-1]

    @cached_property
    def dies_before_spawning(self) -> bool:
        return bool(self.prop_m.any())

    @cached_property
    def is_fished_before_spawning(self) -> bool:
        return bool(self.before_spawning.any())

    @cached_property
    def has_mature_recruits(self) -> bool:
        return bool(self.mature_weight[0].any())

    def single_precision(self) -> "PastYears":
        return PastYears(*(getattr(self, each.name).astype(np.float32) for each in fields(self)))


def _years(
    setting: str, span: int | tuple[int, int], counted: Sequence[int], every: range
) -> list[int]:
    """A count is of the last ``counted`` years; a first and a last may be any of the model's."""
    return list(counted[-span:] if isinstance(span, int) else chosen_years(setting, span, every))
