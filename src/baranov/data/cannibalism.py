"""Fish eaten by their own species."""

from dataclasses import dataclass

from baranov.data.table import AgeTable


@dataclass(frozen=True)
class Cannibalism:
    """Prey eaten per predator in each half of the year.

    Each half holds one table for each prey age from ``first_prey_age`` on, by year and
    predator age.
    """

    first_prey_age: int
    first_half: tuple[AgeTable, ...]
    second_half: tuple[AgeTable, ...]
