"""The precautionary rule that Russian institutes use."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from pydantic import NonNegativeFloat

from baranov.advice.rules.rule import Amount, ControlRule, Decision
from baranov.data.settings import Options
from baranov.errors import refusal

if TYPE_CHECKING:
    from baranov.advice.forecast.outlook import Outlook


class BabayanSettings(Options):
    babayan_f0: NonNegativeFloat = 0.0


def babayan_f(biomass: Amount, blim: float, btr: float, f0: float, ftr: float) -> Amount:
    """Babayan (2000): F₀ up to Blim, rising in a straight line to Ftr at Btr."""
    return np.interp(biomass, [blim, btr], [f0, ftr])


def babayan(outlook: Outlook, settings: BabayanSettings) -> Decision:
    blim, btr, ftr = (outlook.point(name) for name in ("blim", "btr", "ftr"))
    if btr < blim or ftr < settings.babayan_f0:
        raise refusal("babayan-points")
    f = babayan_f(outlook.biomass, blim, btr, settings.babayan_f0, ftr)
    return Decision(outlook.catch(f), f)


RULE = ControlRule(
    "Babayan's rule",
    "F is F₀ up to Blim, and rises in a straight line to Ftr at Btr.",
    babayan,
    points=("ftr", "btr", "blim"),
    target="ftr",
    trigger="btr",
    sources=[
        "Babayan, V. K. 2000. Precautionary approach to the assessment of the total"
        " allowable catch. In Russian. Moscow: VNIRO."
    ],
    settings=BabayanSettings,
    equal_points={"ftr": "fmsy", "btr": "target"},
)
