"""The parts of a rule that come from the lengths of the catch."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.data.lengths import (
    LengthFrequencies,
    against_linf,
    length_at_f_equal_m,
    mean_length_from,
)
from baranov.data.table import spans
from baranov.errors import refusal
from baranov.models.empirical.parts import Parts
from baranov.models.empirical.rules import first_capture

_POOLED_YEARS = 5
_OLDEST = 2
"""Years by which the last lengths may lag behind the last catch."""
_PLAUSIBLE_F = (0.33, 3)


@dataclass
class Sizes:
    """Classes count at their labels, as ICES has them."""

    parts: Parts

    @cached_property
    def data(self) -> LengthFrequencies:
        lengths, settings = self.parts.data.lengths, self.parts.settings
        if lengths is None:
            raise refusal("rule-needs-lengths")
        lengths = lengths.in_unit(settings.unit)
        if lengths.years[0] > self.parts.last_year:
            raise refusal("lengths-too-old", years=spans(lengths.years), year=self.parts.last_year)
        if settings.linf:
            self.parts.notes += against_linf(lengths, settings.linf)
        return lengths

    @cached_property
    def _numbers(self) -> pd.DataFrame:
        return self.data.to_frame().T.loc[: self.parts.last_year]

    @cached_property
    def lc(self) -> float:
        if self.parts.settings.lc:
            return self.parts.settings.lc
        pooled = self._numbers.tail(_POOLED_YEARS)
        self.parts.notes.append(msg.note("lc-estimated", years=spans(pooled.index)))
        return first_capture(self.data.lengths, pooled.sum().to_numpy())

    @cached_property
    def reference_length(self) -> float:
        """LF=M."""
        settings = self.parts.settings
        if settings.reference_length:
            return settings.reference_length
        if settings.linf is None:
            raise refusal("rule-needs-linf")
        if self.lc >= settings.linf:
            raise refusal("length-against-linf", name="lc", length=self.lc, linf=settings.linf)
        facts = {"lc": self.lc, "linf": settings.linf, "m_over_k": settings.m_over_k}
        self.parts.notes.append(msg.note("reference-length-estimated", **facts))
        return length_at_f_equal_m(**facts)

    @cached_property
    def mean_lengths(self) -> pd.Series:
        """Of the years that have fish from Lc up."""
        numbers = self._numbers
        means = [mean_length_from(self.lc, self.data.lengths, row) for row in numbers.to_numpy()]
        if np.isnan(means).all():
            raise refusal("no-fish-above-lc", lc=self.lc)
        return self._plausible(pd.Series(means, index=numbers.index).dropna())

    @cached_property
    def mean_length(self) -> float:
        """That of the last year."""
        parts = self.parts
        if parts.settings.mean_length:
            return float(self._plausible(pd.Series([parts.settings.mean_length])).iloc[0])
        year, due = self.mean_lengths.index[-1], parts.year - 1
        if year < due - _OLDEST:
            raise refusal("lengths-too-old", years=spans(self.mean_lengths.index), year=due)
        if year < due:
            parts.notes.append(msg.caveat("lengths-old", year=year, due=due))
        parts.notes.append(msg.note("mean-length-estimated", year=year))
        return float(self.mean_lengths.iloc[-1])

    def _plausible(self, means: pd.Series) -> pd.Series:
        mean, reference = means.median(), self.reference_length
        if not _PLAUSIBLE_F[0] < mean / reference < _PLAUSIBLE_F[1]:
            raise refusal("mean-against-reference", mean=mean, reference=reference)
        return means
