"""How a model says that it can step in where the data are too poor for another."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StandsIn:
    """Its result has a `RuleAdvice`, and its settings a ``previous_advice``."""
