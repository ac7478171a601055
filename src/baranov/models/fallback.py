"""How a model says that the data may be too poor for it, and another that it can step in."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from baranov.data.result import Result
from baranov.messages import Message


@dataclass(frozen=True)
class NeedsContrast:
    """For a model that some data of its kind cannot inform.

    Attributes:
        obstacle: Why a fit cannot carry advice; None if it can.
        too_little: The codes with which it refuses data that are valid, but too few.
    """

    obstacle: Callable[[Result], Message | None]
    too_little: Collection[str] = ()


@dataclass(frozen=True)
class StandsIn:
    """Its result has a `RuleAdvice`, and its settings a ``previous_advice``."""
