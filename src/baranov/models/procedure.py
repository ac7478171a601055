"""How a rule that needs no assessment is run in a closed loop."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pydantic import Field, PositiveFloat

from baranov.arrays import Floats
from baranov.data.result import Result
from baranov.data.settings import Options


@dataclass(frozen=True)
class Procedure:
    """A rule with every value that is set once. It reads one index, and perhaps lengths.

    Attributes:
        tac: From the previous TAC, the index by year and the last catch by length class; NaN if
            they are too few.
    """

    name: str
    index: str
    years_valid: int
    reads_lengths: bool
    tac: Callable[[float, Floats, Floats | None], float]


@dataclass(frozen=True)
class RunsInLoop:
    """The ability of a model whose data are a `CatchHistory`.

    Attributes:
        growth: From its settings, the L∞ and k that they give, if any.
        needs_lengths: From its settings, whether it cannot do without lengths.
        procedure: From its result on the real data.
    """

    growth: Callable[[Any], tuple[float | None, float | None]]
    needs_lengths: Callable[[Any], bool]
    procedure: Callable[[Result], Procedure]


class LengthSampling(Options):
    """The true growth of a simulated stock, and how many fish of its catch are measured a year.

    L∞ and k are by default those that the rule believes. ``cv`` is the spread of length at age.
    """

    linf: PositiveFloat | None = None
    k: PositiveFloat | None = None
    t0: float = Field(default=0.0, ge=-10, le=0.4)
    cv: float = Field(default=0.1, gt=0, le=0.5)
    fish: int = Field(default=1000, ge=10, le=10_000_000)
