"""The settings of a comparison."""

from pydantic import Field

from baranov.data.settings import Seeded
from baranov.diagnostics.settings import Peeling
from baranov.limits import LIMITS


class CompareSettings(Seeded):
    """The refits of a comparison.

    Attributes:
        retro: Peels for Mohn's ρ. With 0, only a ρ that a fit already has is shown.
        lag: As in `DiagnosticSettings`.
        weight_years: Number of last years whose forecasts weigh the fits; 0 for no weighting.
        peeling: As in `DiagnosticSettings`.
    """

    retro: int = Field(default=5, ge=0, le=LIMITS["years"])
    lag: int = Field(default=0, ge=0, le=LIMITS["years"])
    weight_years: int = Field(default=5, ge=0, le=LIMITS["years"])
    peeling: Peeling = Peeling.AS_KNOWN
