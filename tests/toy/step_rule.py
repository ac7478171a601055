"""A rule with a step: Fmsy above Btrigger, and a share of it below."""

import numpy as np

from baranov.advice.rules.rule import ControlRule, Decision
from baranov.data.settings import Options, Share


class StepSettings(Options):
    step_share: Share = 0.5


def step(outlook, settings):
    is_low = outlook.biomass < outlook.point("btrigger")
    f = outlook.point("fmsy") * np.where(is_low, settings.step_share, 1)
    return Decision(outlook.catch(f), f)


RULE = ControlRule("Step rule", "F drops in one step below Btrigger.", step, settings=StepSettings)
