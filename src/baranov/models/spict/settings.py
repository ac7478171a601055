"""The settings of SPiCT: the ``[spict]`` section of a settings file."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PositiveFloat

from baranov.advice.biomass.projection import LIMIT, TRIGGER
from baranov.data.amounts import CAPACITY_OVER_CATCH, Amount, Span
from baranov.data.settings import Choice, Options, Settings

Fractile = Annotated[float, Field(gt=0, lt=1)]


class ReferencePoints(Choice):
    STOCHASTIC = "stochastic"
    DETERMINISTIC = "deterministic"


class SeasonalTarget(Choice):
    """Which F a control rule sets, where F has seasons. SPiCT's is that on 1 January."""

    START = "start-of-year"
    MEAN = "yearly-mean"


class Prior(Options):
    """A lognormal prior: its median, and the standard deviation of its log."""

    median: PositiveFloat
    sd: PositiveFloat


def _as_prior(value: Any) -> Any:
    if isinstance(value, list | tuple) and len(value) == 2:
        return {"median": value[0], "sd": value[1]}
    return None if value is False else value


def _median(prior: Prior) -> list[Span]:
    return [(prior.median, prior.median)]


Given = Annotated[Prior | None, BeforeValidator(_as_prior)]
"""[median, sd], a table of those two, or false for none."""


class Priors(Options):
    """Those on ``alpha``, ``q`` and ``index_sd`` apply to each index, unless it has its own.

    Attributes:
        n: The shape of the production curve.
        alpha: The error of an index over the process noise of biomass.
        beta: The error of the catch over the process noise of F.
        initial_depletion: B/K at the start.
        by_index: ``q`` and ``index_sd`` of single indices, by name.
    """

    n: Given = Prior(median=2, sd=2)
    alpha: Given = Prior(median=1, sd=2)
    beta: Given = Prior(median=1, sd=2)
    initial_depletion: Given = None
    r: Given = None
    k: Annotated[Given, Amount(("catch",), _median, CAPACITY_OVER_CATCH)] = None
    m: Annotated[Given, Amount(("catch",), _median)] = None
    q: Given = None
    biomass_sd: Given = None
    f_sd: Given = None
    index_sd: Given = None
    catch_sd: Given = None
    effort_sd: Given = None
    by_index: dict[str, dict[Literal["q", "index_sd"], Given]] = Field(default_factory=dict)


class Fixed(Options):
    """Standard deviations that are held at these values."""

    biomass_sd: PositiveFloat | None = None
    f_sd: PositiveFloat | None = None
    index_sd: PositiveFloat | None = None
    catch_sd: PositiveFloat | None = None
    effort_sd: PositiveFloat | None = None


class HockeyStick(Options):
    """Fmsy, cut in proportion below the trigger and to zero below the limit; by default ICES's.

    The catch and B/Bmsy are taken at their fractiles, and F/Fmsy at one less its own.
    """

    trigger: float = Field(default=TRIGGER, ge=0)
    limit: float = Field(default=LIMIT, ge=0)
    catch_fractile: Fractile = 0.35
    biomass_fractile: Fractile = 0.5
    f_fractile: Fractile = 0.5


class SpictSettings(Settings):
    """See docs/spict.md.

    Attributes:
        shape: Holds n at this value: 2 is Schaefer's curve and 1 is Fox's.
        index_timing: The share of the year at which an index of a yearly table is taken.
        seasons: The knots of F's seasonal pattern; by default as the catches allow, up to 4.
        steps_per_year: Of the grid on which the equations are solved.
        rule: One more row for the table ``management``.
    """

    shape: float | None = Field(default=None, gt=0, le=20)
    priors: Priors = Field(default_factory=Priors)
    fixed: Fixed = Field(default_factory=Fixed)
    index_timing: dict[str, Annotated[float, Field(ge=0, lt=1)]] = Field(default_factory=dict)
    seasons: int | None = Field(default=None, ge=1, le=12)
    steps_per_year: int = Field(default=16, ge=1, le=64)
    reference_points: ReferencePoints = ReferencePoints.STOCHASTIC
    seasonal_target: SeasonalTarget = SeasonalTarget.START
    rule: HockeyStick | None = None
