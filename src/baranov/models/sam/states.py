"""Where each state lies in the vector that the engine integrates over."""

import numpy as np

from baranov.arrays import Ints
from baranov.models.sam.inputs import Inputs


class States:
    """State indices, numbered year by year so that the Hessian is banded.

    Attributes:
        log_n: (years, ages).
        log_f: (years, F states).
        log_p: (years, components after the first): log ratios of their shares to the first's.
        biology: (process years, ages) for each of `Inputs.processes`.
        gaps: For each imputed fleet, (its years, its ages); -1 where there is an observation.
        times: The year of each state, as a position.
        per_year: The most states in any year.
    """

    def __init__(self, inputs: Inputs) -> None:
        def block(years: int, columns: int) -> Ints:
            return np.repeat(np.arange(years), columns).reshape(years, columns)

        years, ages = len(inputs.years), len(inputs.ages)
        self.log_n = block(years, ages)
        self.log_f = block(years, max(inputs.f_keys.values()) + 1)
        self.log_p = block(years, len(inputs.components[1:]))
        self.biology = {k: block(len(inputs.process_years(*k)), ages) for k in inputs.processes}
        self.gaps = {
            series.name: np.where(series.present, -1, series.rows[:, None])
            for series in inputs.series
            if series.imputed
        }
        # Each table now holds its states' years, and is overwritten with their ranks.
        tables = [self.log_n, self.log_f, self.log_p, *self.biology.values(), *self.gaps.values()]
        times = np.concatenate([table[table >= 0] for table in tables])
        ranks = np.argsort(np.argsort(times, kind="stable"))
        sizes = np.cumsum([(table >= 0).sum() for table in tables])
        for table, ranked in zip(tables, np.split(ranks, sizes[:-1]), strict=True):
            table[table >= 0] = ranked
        self.times: Ints = np.sort(times)
        self.per_year = int(np.bincount(times).max())

    def __len__(self) -> int:
        return len(self.times)
