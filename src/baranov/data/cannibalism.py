"""Fish eaten by their own species."""

from dataclasses import dataclass

import numpy as np

from baranov.arrays import Floats
from baranov.data.table import AgeTable
from baranov.errors import refusal
from baranov.limits import require_within


@dataclass(frozen=True)
class Cannibalism:
    """Prey eaten per predator in each half of the year.

    Each half holds one table for each prey age from ``first_prey_age`` on, by year and
    predator age. All tables have the same labels and no gaps.
    """

    first_prey_age: int
    first_half: tuple[AgeTable, ...]
    second_half: tuple[AgeTable, ...]

    def __post_init__(self) -> None:
        if not self.first_half or len(self.first_half) != len(self.second_half):
            raise refusal("cannibalism-halves")
        require_within("ages", len(self.first_half))
        for half, tables in enumerate((self.first_half, self.second_half), start=1):
            for prey, table in zip(self.prey_ages, tables, strict=True):
                if (table.years, table.ages) != (self.years, self.predator_ages):
                    raise refusal("cannibalism-labels")
                for year, predator in table.cells(~(table.values >= 0)):
                    raise refusal(
                        "cannibalism-gap", half=half, year=year, prey=prey, predator=predator
                    )

    @property
    def years(self) -> range:
        return self.first_half[0].years

    @property
    def predator_ages(self) -> range:
        return self.first_half[0].ages

    @property
    def prey_ages(self) -> range:
        return range(self.first_prey_age, self.first_prey_age + len(self.first_half))

    def per_predator(self, years: range, prey: range, predators: range) -> Floats:
        """(half, year, prey age, predator age).

        Predators older than the tables eat as the oldest in them; younger ones eat nothing.
        """
        columns = [min(age, self.predator_ages[-1]) for age in predators]
        rates = [
            [half[age - self.first_prey_age].at(years, columns) for age in prey]
            for half in (self.first_half, self.second_half)
        ]
        return np.asarray(np.nan_to_num(rates)).transpose(0, 2, 1, 3)
