"""Year classes that a closure spared. No catch can tell their size, so the surveys do."""

from collections.abc import Sequence

import numpy as np

from baranov.arrays import Floats, Ints
from baranov.data.fleet import Fleet, FleetKind
from baranov.models.vpa.catches import Catches
from baranov.models.vpa.equations import log_present, with_next_year


class Spared:
    """Scales each to its mean log index, at the catchabilities that the others give.

    Attributes:
        surveyed: Those that a survey saw, numbered from the oldest year class of the catch.
    """

    def __init__(self, catches: Catches, year_classes: Ints, surveys: Sequence[Fleet]) -> None:
        years, ages = range(catches.years[0], catches.years[-1] + 2), catches.true_ages
        self._year_class = np.arange(len(years))[:, None] - np.arange(len(ages)) + len(ages) - 1
        self._m = catches.m[:, : len(ages)]
        spared = np.isin(self._year_class, year_classes)
        self._surveys = []
        for fleet in surveys if year_classes.size else ():
            if fleet.kind is FleetKind.SURVEY:
                log_index = np.log(fleet.usable.at(years, ages))
                log_index[-1, 0] = np.nan  # Next year's recruits are not in the model.
                others = np.isfinite(log_index) & ~spared
                is_used = np.isfinite(log_index) & spared & others.any(axis=0)
                self._surveys.append((fleet.timing, log_index, others, is_used))
        self._count = np.zeros(self._year_class.max() + 1)
        for *_, is_used in self._surveys:
            np.add.at(self._count, self._year_class[is_used], 1)
        self.surveyed: Ints = np.flatnonzero(self._count)

    def scaled(self, n: Floats, f: Floats) -> Floats:
        """N by (year, true age), with these year classes at the size that the surveys say."""
        if not self.surveyed.size:
            return n
        later, z = with_next_year(n, f + self._m, plus_group=False)
        log_n, total = np.log(np.where(later > 0, later, np.nan)), np.zeros_like(self._count)
        for timing, log_index, others, is_spared in self._surveys:
            ratio = log_index - log_n - log_present(z, *timing)
            known = others & np.isfinite(ratio)
            log_q = np.where(known, ratio, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
            np.add.at(total, self._year_class[is_spared], (ratio - log_q)[is_spared])
        return np.asarray(n * np.exp(total / np.maximum(self._count, 1))[self._year_class[:-1]])
