"""How far the random numbers alone move a TAC."""

import math

import numpy as np

from baranov.advice.forecast.outlook import Outlook
from baranov.advice.forecast.projection import Projection
from baranov.advice.points import Points
from baranov.advice.rules.rule import ControlRule, Decision
from baranov.errors import InputError

WORTH_SAYING = 0.005
"""With a larger error, two seeds may differ by 2%."""
_OF_A_MEDIAN = math.sqrt(math.pi / 2)
"""The standard error of a median, over that of a mean."""
_ONE_SD = (0.1587, 0.8413)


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
