"""SAM's settings, by fleet name and age. docs/from-r.md sets each beside its R key."""

from typing import Self

from pydantic import Field, model_validator

from baranov.data.settings import AgeRange, Choice, Options, Settings, Share
from baranov.errors import refusal
from baranov.models.sam.groups import Block, Groups, Labels


class Recruitment(Choice):
    RANDOM_WALK = "random-walk"
    RICKER = "ricker"
    BEVERTON_HOLT = "beverton-holt"
    CONSTANT = "constant"
    LOGISTIC_HOCKEY_STICK = "logistic-hockey-stick"
    HOCKEY_STICK = "hockey-stick"
    AR1 = "ar1"
    BENT_HYPERBOLA = "bent-hyperbola"
    POWER_BELOW_ONE = "power-below-one"
    POWER_ABOVE_ONE = "power-above-one"
    SHEPHERD = "shepherd"
    DERISO = "deriso"
    SAILA_LORDA = "saila-lorda"
    SIGMOID_BEVERTON_HOLT = "sigmoid-beverton-holt"


class FCorrelation(Choice):
    """How yearly changes in log F are related between ages."""

    INDEPENDENT = "independent"
    EQUAL = "equal"
    AR1 = "ar1"
    SEPARABLE = "separable"
    PARALLEL = "parallel"


class Correlation(Choice):
    """How a fleet's observation errors are related between ages."""

    INDEPENDENT = "independent"
    AR1 = "ar1"
    UNSTRUCTURED = "unstructured"


class Likelihood(Choice):
    LOGNORMAL = "lognormal"
    LOGISTIC_NORMAL = "logistic-normal"


class Biomass(Choice):
    """What an index without ages measures."""

    SSB = "ssb"
    CATCH_INDEX = "catch-index"
    EXPLOITABLE = "exploitable"
    TOTAL_CATCH = "total-catch"
    TOTAL_LANDINGS = "total-landings"
    TOTAL_BIOMASS = "total-biomass"
    TOTAL_NUMBERS = "total-numbers"
    FBAR = "fbar"


class Centre(Choice):
    """Which centre of the lognormal process error the predicted numbers are."""

    MEDIAN = "median"
    MEAN = "mean"
    MODE = "mode"


class Process(Options):
    """A biological table estimated as a smooth field. By default each age has its own mean."""

    mean: Groups = ()
    variance: Groups = ()
    plus_group_link: bool = False


class Constraint(Options):
    """Fixes or bounds the parameters of one R name, or those of some fleet, ages or years.

    ``index`` counts from 0 as in ``parameters.csv``, or within the fleet if one is given.
    """

    name: str
    fleet: str | None = None
    ages: Labels | None = None
    years: Labels | None = None
    index: int | None = None
    value: float | None = None
    lower: float | None = None
    upper: float | None = None

    @model_validator(mode="after")
    def _fixed_or_bounded(self) -> Self:
        if (self.value is None) == (self.lower is None and self.upper is None):
            raise refusal("value-or-bound")
        if self.lower is not None and self.upper is not None and self.lower > self.upper:
            raise refusal("bounds-crossed")
        return self


class FleetSettings(Options):
    """One fleet's settings. Ages that a list of groups does not name keep R's default.

    Attributes:
        share_variance: Component surveys with one number here have one variance of the yearly
            change in their shares. By default each has its own.
    """

    plus_group: bool | None = None
    fishing_mortality: Groups = ()
    f_variance: Groups = ()
    f_correlation: FCorrelation = FCorrelation.AR1
    catchability: Groups = ()
    power: Groups = ()
    variance: Groups = ()
    correlation: Correlation = Correlation.INDEPENDENT
    correlation_steps: Groups = ()
    likelihood: Likelihood = Likelihood.LOGNORMAL
    biomass: Biomass = Biomass.SSB
    weights_are_variances: bool = False
    heavy_tails: Share = 0.0
    variance_link: Groups = ()
    extra_sd: tuple[Block, ...] = ()
    catch_weight: Process | None = None
    share_variance: int | None = Field(default=None, ge=0)


class SamSettings(Settings):
    """Everything that R's ``model.cfg`` holds, and fixed or bounded parameters."""

    ages: AgeRange | None = None
    first_year: int | None = None
    fbar_ages: AgeRange | None = None
    fleets: dict[str, FleetSettings] = Field(default_factory=dict)
    recruitment: Recruitment = Recruitment.RANDOM_WALK
    recruitment_breaks: tuple[float, ...] = ()
    n_variance: Groups = ()
    recruitment_centre: Centre = Centre.MEDIAN
    survival_centre: Centre = Centre.MEDIAN
    initial_state: bool = False
    heavy_tails_f: Share = 0.0
    heavy_tails_n: Share | dict[int, Share] = 0.0
    catch_scaling: tuple[Block, ...] = ()
    stock_weight: Process | None = None
    maturity: Process | None = None
    natural_mortality: Process | None = None
    constraints: tuple[Constraint, ...] = ()

    def with_fleet(self, name: str, **changes: object) -> Self:
        """A copy with some of one fleet's settings replaced."""
        fleet = self.fleets.get(name, FleetSettings()).changed(**changes)
        return self.changed(fleets=self.fleets | {name: fleet})
