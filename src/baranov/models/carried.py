"""How a model says what its first assessment settles for all later ones."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from baranov.advice.records import Tac


@dataclass(frozen=True)
class FixedOnce:
    """``settings`` gives what an advice worked out from the data, and an update must not redo."""

    settings: Callable[[Tac], Mapping[str, Any]]
