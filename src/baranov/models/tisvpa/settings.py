"""The settings of TISVPA."""

from typing import Self

from pydantic import Field, model_validator

from baranov.data.settings import AgeRange, Choice, Options
from baranov.errors import refusal
from baranov.models.vpa.settings import VpaSettings


class Control(Choice):
    """What is trusted when a year class is traced back: its catches, the model, or both."""

    CATCH = "catch"
    EFFORT = "effort"
    MIXED = "mixed"


class Loss(Choice):
    SS = "ss"
    """The sum of squared log residuals."""
    MDN = "mdn"
    """Their median square."""
    AMD = "amd"
    """Their median absolute deviation from the median."""


class Unbiased(Choice):
    """Which residuals sum to zero along each age and each year."""

    LOG_CATCH = "log-catch"
    SHARE = "share"
    NONE = "none"
    """The factors follow the catch's loss: with a median loss, large residuals count less."""


class Biomass(Choice):
    SPAWNING = "ssb"
    TOTAL = "total"
    EXPLOITABLE = "exploitable"


class Source(Options):
    """How one data source enters the total loss. Without ``loss`` it takes the general one."""

    loss: Loss | None = None
    weight: float = Field(default=1.0, ge=0, le=1e12)


class Index(Source):
    """``measures`` is for an index without ages; SSB if absent."""

    measures: Biomass | None = None


class TisvpaSettings(VpaSettings):
    """Attributes:
    cohort_factor: False gives plain ISVPA.
    cohort_ages: First and last age that the cohort factor applies to; all true ages if absent.
    cohort_sd: Expected spread of the log cohort factors, which are shrunk towards zero.
    catch_share: The weight of the catch-controlled numbers in the mixed version.
    loss: For every source that names none.
    indices: By fleet name.
    bootstrap: Refits behind the intervals.
    """

    control: Control = Control.CATCH
    catch_share: float = Field(default=0.5, ge=0, le=1)
    cohort_factor: bool = True
    cohort_ages: AgeRange | None = None
    cohort_sd: float = Field(default=0.1, ge=0.001, le=1)
    unbiased: Unbiased = Unbiased.NONE
    loss: Loss = Loss.SS
    catch: Source = Source()
    indices: dict[str, Index] = Field(default_factory=dict)
    bootstrap: int = Field(default=100, ge=0, le=10_000)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if 0 < self.bootstrap < 20:
            raise refusal("tisvpa-bootstrap")
        return self

    @property
    def catch_loss(self) -> Loss:
        return self.catch.loss or self.loss

    @property
    def trust_in_catch(self) -> float:
        shares = {Control.CATCH: 1.0, Control.EFFORT: 0.0, Control.MIXED: self.catch_share}
        return shares[self.control]
