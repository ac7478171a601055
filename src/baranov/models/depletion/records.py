"""What the depletion methods store."""

from dataclasses import dataclass
from enum import StrEnum

import pandas as pd

from baranov.data.record import Record, stored


class Status(StrEnum):
    """Of one regression of one season. Only the first gives an estimate."""

    DEPLETED = "depleted"
    NO_DEPLETION = "no-depletion"
    BELOW_CATCH = "below-catch"
    TOO_SHORT = "too-short"


@dataclass(frozen=True)
class Regressions(Record):
    """Each method's line for each season, whatever its ``status``; and the points behind it."""

    lines: pd.DataFrame = stored("regressions")
    points: pd.DataFrame = stored("regression_points")

    @property
    def estimates(self) -> pd.DataFrame:
        return self.lines[self.lines["status"] == Status.DEPLETED.value]
