"""The TAC under each defensible choice of the reference points."""

from dataclasses import dataclass

import pandas as pd

from baranov.advice.forecast.outlook import Outlook
from baranov.advice.points import Alternative, Points
from baranov.advice.rules import decide
from baranov.advice.settings import AdviceSettings, Rule

_SHOWN = ("blim", "bpa", "btrigger", "fmsy", "fp05", "fpa", "flim")
_READ_BY_RULES = ("blim", "bpa", "btrigger", "btr", "fmsy", "ftr")


@dataclass(frozen=True)
class TacRange:
    """``driver`` is the choice that moves the TAC most. All but the table are None if none does."""

    table: pd.DataFrame | None = None
    low: float | None = None
    high: float | None = None
    driver: str | None = None

    @classmethod
    def of(
        cls, tac: float, rule: object, outlook: Outlook, points: Points, settings: AdviceSettings
    ) -> "TacRange":
        if not points.alternatives:
            return cls()

        def tac_under(other: Alternative) -> float:
            values = {**outlook.points, **other.values}
            if not isinstance(rule, Rule) or not _can_be_applied(rule, values, settings):
                return float("nan")
            if all(values.get(name) == outlook.points.get(name) for name in _READ_BY_RULES):
                return tac
            return float(decide(rule, outlook.under(values), settings).tac)

        table = pd.DataFrame(
            {"choice": own.choice.value, "setting": own.setting}
            | {name: own.values.get(name, float("nan")) for name in _SHOWN}
            | {"tac": tac_under(own)}
            for own in points.alternatives
        )
        by_choice = table.groupby("choice")["tac"]
        lows, highs = by_choice.min().clip(upper=tac), by_choice.max().clip(lower=tac)
        if not (highs - lows > 1e-6 * highs).any():
            return cls(table)
        return cls(table, float(lows.min()), float(highs.max()), str((highs - lows).idxmax()))


def _can_be_applied(rule: Rule, points: dict[str, float], settings: AdviceSettings) -> bool:
    if rule is not Rule.BABAYAN:
        return True
    return points["blim"] <= points["btr"] and settings.babayan_f0 <= points["ftr"]
