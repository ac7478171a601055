"""The settings of a comparison."""

from typing import Annotated

from pydantic import BeforeValidator, Field, NonNegativeFloat

from baranov.data.settings import Choice, Seeded
from baranov.diagnostics.settings import Peeling
from baranov.errors import refusal
from baranov.limits import LIMITS


class Weighting(Choice):
    SKILL = "skill"
    EQUAL = "equal"


Weights = Weighting | dict[str, NonNegativeFloat]


def _weights(given: object) -> object:
    """A table by name may also be written as text: "sam=0.7,xsa=0.3"."""
    if not isinstance(given, str):
        return given
    try:
        if "=" not in given:
            return Weighting(given)
        pairs = (part.rsplit("=", 1) for part in given.split(","))
        return {name.strip(): float(weight) for name, weight in pairs}
    except ValueError:
        raise refusal("weights-unreadable", text=given) from None


class CompareSettings(Seeded):
    """The refits of a comparison, and the weights of its TAC.

    Attributes:
        retro: Peels for Mohn's ρ. With 0, only a ρ that a fit already has is shown.
        lag: As in `DiagnosticSettings`.
        weight_years: Number of last years whose forecasts weigh the fits; 0 for no weighting.
        peeling: As in `DiagnosticSettings`.
        advice: Whether a fit that has no TAC is given one.
        join: Models without ages, which are fitted to the totals of the first stock at age.
        weights: Of the members in the comparison's TAC. By default by skill, if every reliable
            member has been scored, and otherwise equal.
    """

    retro: int = Field(default=5, ge=0, le=LIMITS["years"])
    lag: int = Field(default=0, ge=0, le=LIMITS["years"])
    weight_years: int = Field(default=5, ge=0, le=LIMITS["years"])
    peeling: Peeling = Peeling.AS_KNOWN
    advice: bool = True
    join: tuple[str, ...] = ()
    weights: Annotated[Weights | None, BeforeValidator(_weights)] = None
