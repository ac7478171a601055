"""What a back-test adds to a result. docs/backtest.md lists the tables' columns."""

from dataclasses import dataclass

import pandas as pd

from baranov.data.record import Record, stored
from baranov.messages import Message

RELATIVE = "b_over_bmsy"
SOURCES = ("start", "recruitment", "biology", "other")
"""Of a miss. The table ``backtest`` has ``from_`` and each."""


@dataclass(frozen=True)
class Backtest(Record):
    """A miss is the log of the present estimate over the forecast: below zero, it was too hopeful.

    Attributes:
        last_catch_year: The present one. ``ahead`` counts years from each peel's.
        series: What the risk judges: ``ssb``, ``biomass`` or ``b_over_bmsy``.
        basis: Whose record the error rests on: this stock's, the pooled one, or both.
        pooled_share: The part of the error that is the pooled one, from 0 to 1.
        years: A row for each past advice; None, like the other tables, if none could be redone.
        forecasts: A row for each year of each past forecast.
        runs: A row for each refit, with the cause of any failure.
        rule: That of the past TACs; None if they could not be worked out.
    """

    HOME = "backtest"

    last_catch_year: int
    series: str
    basis: Message
    pooled_share: float
    years: pd.DataFrame | None = stored("backtest", None)
    forecasts: pd.DataFrame | None = stored("backtest_forecasts", None)
    runs: pd.DataFrame | None = stored("backtest_runs", None)
    rule: str | None = None
