"""Marks for the settings that cannot stay as they are when a stock is assessed again."""

from enum import Enum


class Dated(Enum):
    """Marks a setting, as in ``Annotated[int | None, MOVES]``. One without a mark stays."""

    MOVES = "moves"
    """A year, or a first and a last year, that counts from the last year of data."""
    ONE_YEAR = "one year"
    """An amount that belongs to one year's advice, so that the next must state its own."""
    BY_YEAR = "by year"
    """The same for a table by year, while a single number holds for any year."""
    JUDGED = "judged"
    """A number that is judged anew each year. Without it advice would go astray, so it stays."""
    LAPSES = "lapses"
    """It belongs to one year, but does not bear on the TAC."""


MOVES, ONE_YEAR, BY_YEAR, JUDGED, LAPSES = Dated
