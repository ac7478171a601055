"""The TAC under each defensible choice of the reference points."""

from dataclasses import dataclass

import pandas as pd

from baranov.advice.forecast.outlook import Outlook
from baranov.advice.points import Alternative, Points
from baranov.advice.rules.rule import ControlRule
from baranov.advice.settings import AdviceSettings
from baranov.errors import InputError

_SHOWN = ("blim", "bpa", "btrigger", "fmsy", "fp05", "fpa", "flim")


@dataclass(frozen=True)
class TacRange:
    """``driver`` is the choice that moves the TAC most. All but the table are None if none does."""

    table: pd.DataFrame | None = None
    low: float | None = None
    high: float | None = None
    driver: str | None = None

    @classmethod
    def of(
        cls,
        tac: float,
        rule: ControlRule,
        outlook: Outlook,
        points: Points,
        settings: AdviceSettings,
    ) -> "TacRange":
        if not points.alternatives:
            return cls()

        def tac_under(other: Alternative) -> float:
            values = {**outlook.points, **other.values}
            if rule.function:
                return float("nan")
            if all(values.get(name) == outlook.points.get(name) for name in rule.points):
                return tac
            try:
                return float(rule.decide(outlook.under(values), settings).tac)
            except InputError:  # These points are not in the order that the rule needs.
                return float("nan")

        table = pd.DataFrame(
            {"choice": other.choice.value, "setting": other.setting}
            | {name: other.values.get(name, float("nan")) for name in _SHOWN}
            | {"tac": tac_under(other)}
            for other in points.alternatives
        )
        by_choice = table.groupby("choice")["tac"]
        lows, highs = by_choice.min().clip(upper=tac), by_choice.max().clip(lower=tac)
        if not (highs - lows > 1e-6 * highs).any():
            return cls(table)
        return cls(table, float(lows.min()), float(highs.max()), str((highs - lows).idxmax()))
