"""The settings of diagnosing, comparing and tuning."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from baranov.data.settings import Choice, Options
from baranov.errors import refusal
from baranov.limits import LIMITS

MOST_REFITS = 10_000
BACKTEST_YEARS = 10
_USUAL_PEELS = 5


class _ResidualYears(Options):
    residuals_from: int | None = None
    residuals_to: int | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        first, last = self.residual_years
        if first is not None and last is not None and first > last:
            raise refusal("residual-years-order", first=first, last=last)
        return self

    @property
    def residual_years(self) -> tuple[int | None, int | None]:
        return self.residuals_from, self.residuals_to


class Peeling(Choice):
    """What a retrospective peel takes away."""

    AS_KNOWN = "as-known"
    """What was not yet known. A series that had already ended stays whole."""
    EACH_FLEET = "each-fleet"
    """The last rows of every fleet, however long ago it ended, as R's SAM does."""


class DiagnosticSettings(_ResidualYears):
    """Which diagnostics run. A default applies only where it suits the model and the data.

    Attributes:
        residuals: Residuals, their spread by fleet and age, correlations and tests.
        residuals_from: First year of the residual statistics; ``residuals_to`` is the last.
        retro: Number of retrospective peels.
        lag: Mohn's ρ compares the year this long before each peel's last.
        leave_one_out: Refit without each index in turn.
        hindcast: Number of last years whose indices are hidden and predicted.
        jitter: Number of restarts from disturbed parameters (SAM).
        jitter_sd: Standard deviation of the disturbance, on the scale of estimation.
        self_test: Number of data sets simulated from the fit and refitted (SAM).
        peeling: What a peel takes away.
        backtest: Number of past years whose advice is redone. `assess` takes ten, or as many as
            ``retro`` if that is below five.
    """

    residuals: bool = True
    retro: int = Field(default=_USUAL_PEELS, ge=0, le=LIMITS["years"])
    lag: int = Field(default=0, ge=0, le=LIMITS["years"])
    leave_one_out: bool = True
    hindcast: int = Field(default=5, ge=0, le=LIMITS["years"])
    jitter: int = Field(default=0, ge=0, le=MOST_REFITS)
    jitter_sd: float = Field(default=0.25, gt=0)
    self_test: int = Field(default=0, ge=0, le=MOST_REFITS)
    peeling: Peeling = Peeling.AS_KNOWN
    backtest: int | None = Field(default=None, ge=0, le=LIMITS["years"])

    @property
    def backtest_years(self) -> int:
        usual = BACKTEST_YEARS if self.retro >= _USUAL_PEELS else self.retro
        return usual if self.backtest is None else self.backtest


NOTHING = {"residuals": False, "retro": 0, "leave_one_out": False, "hindcast": 0}
"""The changes that switch off every diagnostic that runs by default."""


class Criterion(Choice):
    AIC = "aic"
    BIC = "bic"


class Searched(Choice):
    """The parts of SAM's configuration that a search can change."""

    OBSERVATION_VARIANCE = "observation-variance"
    CORRELATION = "correlation"
    CATCHABILITY = "catchability"
    F_COUPLING = "f-coupling"
    DENSITY_DEPENDENCE = "density-dependence"
    PROCESS_VARIANCE = "process-variance"
    F_CORRELATION = "f-correlation"
    VARIANCE_LINK = "variance-link"


def _parts(given: object) -> object:
    """Accepts a list, names with commas between them, and "all"."""
    names = given.split(",") if isinstance(given, str) else given
    if isinstance(names, list | tuple) and "all" in (str(name).strip().lower() for name in names):
        return tuple(Searched)
    return names


class TuneSettings(_ResidualYears):
    """How SAM's configuration is searched.

    Attributes:
        search: The parts to search, or "all".
        unseen_years: So many last years are kept from the search, to test its winner. By default
            3, but none if only the observation variances are searched.
        criterion: A step must lower this by at least ``min_gain``.
        min_observations: No split leaves a group with fewer.
        min_sd: No step takes a standard deviation (of logs) below this.
        retro: Peels of the retrospective guard; 0 switches it off.
        rho_tolerance: How much larger than at the start any |ρ| may become.
        max_parameters: No split takes the model past this many.
        max_rounds: The search stops after this many; a wider search after 60, unless given.
        residuals_from: First year of the before-and-after tables; ``residuals_to`` is the last.
        peeling: As in `DiagnosticSettings`.
    """

    search: Annotated[tuple[Searched, ...], BeforeValidator(_parts), Field(min_length=1)] = (
        Searched.OBSERVATION_VARIANCE,
    )
    unseen_years: int | None = Field(default=None, ge=0, le=LIMITS["years"])
    criterion: Criterion = Criterion.BIC
    min_gain: float = Field(default=2.0, ge=0)
    min_observations: int = Field(default=10, ge=2)
    min_sd: float = Field(default=0.05, ge=0)
    retro: int = Field(default=5, ge=0, le=LIMITS["years"])
    rho_tolerance: float = Field(default=0.05, ge=0)
    max_parameters: int | None = Field(default=None, ge=1)
    max_rounds: int = Field(default=20, ge=1, le=1000)
    peeling: Peeling = Peeling.AS_KNOWN

    @property
    def is_wide(self) -> bool:
        """Whether more than the observation variances is searched."""
        return set(self.search) != {Searched.OBSERVATION_VARIANCE}

    @property
    def rounds(self) -> int:
        return 60 if self.is_wide and "max_rounds" not in self.model_fields_set else self.max_rounds

    @property
    def years_kept_back(self) -> int:
        return 3 * self.is_wide if self.unseen_years is None else self.unseen_years
