"""What an update adds to a result. docs/yearly.md lists the tables' columns."""

from dataclasses import dataclass, field

import pandas as pd

from baranov.data.record import Record, stored
from baranov.messages import Message


@dataclass(frozen=True)
class Update(Record):
    """How an assessment differs from the one before it.

    Attributes:
        last_year: The year of the earlier advice, and ``last_tac`` its amount.
        carried: What became of each setting that could not stay as it was.
        questions: What the user should state for this year.
        past: The main series of every earlier assessment, by the year that it advised for.
    """

    HOME = "update"

    last_tac: float
    revisions: pd.DataFrame
    last_year: int | None = None
    carried: list[Message] = field(default_factory=list)
    questions: list[Message] = field(default_factory=list)
    past: pd.DataFrame | None = stored("past_assessments", None)


@dataclass(frozen=True)
class AdviceChange(Record):
    """From the last TAC to this one. It belongs to one advice, and goes when that is replaced."""

    steps: pd.DataFrame = stored("advice_change")
    comparison: pd.DataFrame | None = stored("forecast_comparison", None)

    @property
    def changes(self) -> "pd.Series[float]":
        """By step. One that has no TAC of its own is counted with the next."""
        return self.steps.set_index("step")["tac"].dropna().diff().iloc[1:]
