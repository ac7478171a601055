"""How far a TAC could move: with other defensible reference points, and with another seed."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from baranov.advice.forecast.outlook import Outlook
from baranov.advice.forecast.projection import Projection
from baranov.advice.points import Alternative, Points
from baranov.advice.records import Advice
from baranov.advice.rules.rule import ControlRule, Decision
from baranov.advice.settings import AdviceSettings
from baranov.errors import InputError

_SHOWN = ("blim", "bpa", "btrigger", "fmsy", "fp05", "fpa", "flim")
WORTH_SAYING = 0.005
"""With a larger error, two seeds may differ by 2%."""
_OF_A_MEDIAN = math.sqrt(math.pi / 2)
"""The standard error of a median, over that of a mean."""
_ONE_SD = (0.1587, 0.8413)


def with_tac_range(
    advice: Advice, rule: ControlRule, outlook: Outlook, points: Points, settings: AdviceSettings
) -> Advice:
    """With the TAC under each choice; and with their ends, if any choice moves it."""
    if not points.alternatives:
        return advice

    def tac_under(other: Alternative) -> float:
        values = {**outlook.points, **other.values}
        if rule.function:
            return float("nan")
        if all(values.get(name) == outlook.points.get(name) for name in rule.points):
            return advice.tac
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
    lows, highs = by_choice.min().clip(upper=advice.tac), by_choice.max().clip(lower=advice.tac)
    if not (highs - lows > 1e-6 * highs).any():
        return replace(advice, choices=table)
    low, high, driver = float(lows.min()), float(highs.max()), str((highs - lows).idxmax())
    return replace(advice, choices=table, tac_low=low, tac_high=high, tac_driver=driver)


def seed_error(
    decision: Decision, rule: ControlRule, outlook: Outlook, points: Points, projection: Projection
) -> float | None:
    """From the simulation behind the reference points, and from the draws of the forecast."""
    if not decision.tac or not decision.target_f:
        return None

    def moved(sds: dict[str, float]) -> float:
        """The change in the TAC, as a share, when these points are one standard deviation off."""
        tacs = []
        for sign in (-1, 1):
            others = {name: outlook.points[name] * math.exp(sign * sd) for name, sd in sds.items()}
            under = outlook.under({**outlook.points, **others})
            tacs.append(rule.decide(under, projection.settings).tac)
        return float(abs(tacs[1] - tacs[0]) / 2 / decision.tac)

    parts = []
    try:
        if simulated := {n: sd for n, sd in points.simulation_sd.items() if n in rule.points}:
            parts.append(moved(simulated))
        if projection.draws:
            low, high = (outlook.catch(decision.target_f, level) for level in _ONE_SD)
            count = projection.result.values.get("draws_ess", projection.draws)
            sd = _OF_A_MEDIAN * np.log(high / low) / 2 / math.sqrt(count) if low > 0 else 0.0
            # Below the trigger, an error in the stock moves F as well as the catch at that F.
            parts.append(sd + moved({rule.trigger: sd}))
    except InputError:  # The points would be out of the rule's order.
        return None
    return math.hypot(*parts)
