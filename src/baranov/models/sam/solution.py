"""Where a search ended, in the few arrays from which a refit starts and its tables are made."""

from dataclasses import dataclass

from baranov.arrays import Bools, Floats
from baranov.models.sam.verdict import Status
from baranov.models.sam.year import Layout


@dataclass(frozen=True, eq=False)
class Solution:
    """``free``, ``curvature`` and ``learned`` are those of the search's `Optimum`."""

    layout: Layout
    theta: Floats
    x: Floats
    status: list[Status]
    free: Bools
    curvature: Floats
    learned: Floats
