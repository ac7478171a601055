"""Settings of the length-based methods."""

from typing import Self

from pydantic import Field, PositiveFloat, model_validator

from baranov.data.lengths import Unit
from baranov.data.settings import Choice, Settings
from baranov.errors import refusal


class Labels(Choice):
    MIDPOINT = "midpoint"
    LOWER = "lower"


class SelectionAt(Choice):
    EDGE = "edge"
    MIDPOINT = "midpoint"


class LengthSettings(Settings):
    """See docs/data-limited.md. Every length is in ``unit``, or else in that of the table."""

    linf: PositiveFloat | None = None
    l50: PositiveFloat | None = None
    l95: PositiveFloat | None = None
    m_over_k: float = Field(default=1.5, ge=0.1, le=10)
    cv_linf: float = Field(default=0.1, ge=0.01, le=0.3)
    fecundity_power: float = Field(default=3.0, ge=1, le=6)
    selection_at: SelectionAt = SelectionAt.EDGE

    unit: Unit | None = None
    labels: Labels | None = None
    lmat: PositiveFloat | None = None
    class_width: PositiveFloat | None = None

    linf_error: float = Field(default=0.05, ge=0, le=0.3)
    m_over_k_error: float = Field(default=0.2, ge=0, le=1)
    draws: int = Field(default=200, ge=40, le=5000)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.l50 and self.l95 and self.l95 <= self.l50:
            raise refusal("l95-not-above-l50")
        for name, length in (("l50", self.l50), ("lmat", self.lmat)):
            if self.linf and length and not self.linf / 8 < length < self.linf:
                raise refusal("maturity-against-linf", name=name, length=length, linf=self.linf)
        return self
