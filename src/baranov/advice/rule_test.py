"""What a quick closed-loop test adds to advice."""

from dataclasses import dataclass, replace

import pandas as pd

from baranov.advice.records import Advice
from baranov.data.record import Record, stored
from baranov.data.result import Result

YEARS = 10
REPLICATES = 500


@dataclass(frozen=True)
class RuleTest(Record):
    """By year: medians of ``catch``, ``ssb`` and ``fbar`` with their limits, and ``risk``."""

    years: pd.DataFrame = stored("rule_test")

    def added_to(self, result: Result) -> Result:
        """As part of the advice, so that it goes when that is replaced."""
        advice = Advice.of(result)
        return replace(advice, tables=[*advice.tables, "rule_test"]).added_to(
            super().added_to(result)
        )
