"""The settings of forecasts and advice: the ``[advice]`` section of a settings file."""

import math
from collections.abc import Callable, Mapping
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import pandas as pd
from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    TypeAdapter,
    create_model,
    field_serializer,
    field_validator,
    model_validator,
)

from baranov.advice.rows import PastYear, ScenarioRows
from baranov.data.amounts import BIOMASS, CATCH, RECRUITS, numbers_in
from baranov.data.settings import Choice, Draws, Options, Seeded, Share
from baranov.data.years import BY_YEAR, JUDGED, LAPSES, MOVES, ONE_YEAR
from baranov.errors import refusal
from baranov.recruitment import Shape
from baranov.registry import RULES, rule_named


class Quantity(Choice):
    """What a year of a forecast aims at."""

    F = "f"
    F_MULTIPLIER = "f_multiplier"
    CATCH = "catch"
    LANDINGS = "landings"
    NEXT_SSB = "next_ssb"


if TYPE_CHECKING:
    Rule = Choice
    _RuleSettings = Seeded
else:
    # Each rule of the registry is a value of the setting `rule`, and brings its own settings.
    Rule = Choice("Rule", {name.upper(): name for name in RULES}, module=__name__)
    _bases = {rule_named(name).settings for name in RULES} - {Options}
    _RuleSettings = create_model("_RuleSettings", __base__=(*sorted(_bases, key=str), Seeded))


class RuleSsb(Choice):
    """The spawning that a control rule reads. Groups with autumn spawners differ in this."""

    TAC_YEAR = "tac-year"
    YEAR_BEFORE = "year-before"


_FINITE = ConfigDict(allow_inf_nan=False, defer_build=True)
_IN_ORDER = TypeAdapter(tuple[NonNegativeFloat | None, ...], config=_FINITE)
_NUMBER: TypeAdapter[float | None] = TypeAdapter(NonNegativeFloat | None, config=_FINITE)
_BY_LABEL = TypeAdapter(dict[int, NonNegativeFloat], config=_FINITE)


def _targets(values: Any) -> Any:
    """A table by year, a list, or a lone number. Marks stand for gaps, as TOML has no null."""
    if isinstance(values, Mapping) or (isinstance(values, pd.Series) and 0 not in values.index):
        return _BY_LABEL.validate_python(dict(values))
    if isinstance(values, str) or not hasattr(values, "__iter__"):
        values = [values]

    def is_gap(value: object) -> bool:
        if isinstance(value, str):
            return value.strip().lower() in ("", "-", "na", "nan")
        return isinstance(value, float) and math.isnan(value)

    return _IN_ORDER.validate_python([None if is_gap(value) else value for value in values])


Targets = tuple[float | None, ...] | dict[int, float]
ByYear = Annotated[Targets, BeforeValidator(_targets)]


Years = PositiveInt | tuple[int, int]
"""So many of the last years, or a first and a last year."""
AtAge = tuple[NonNegativeFloat, ...]


def chosen_years(setting: str, years: Years, available: range) -> range:
    """The years that a `Years` setting names."""
    if isinstance(years, int):
        return available[-years:]
    first, last = years
    if not available[0] <= first <= last <= available[-1]:
        span = f"{available[0]}-{available[-1]}"
        raise refusal("years-outside", setting=setting, first=first, last=last, span=span)
    return range(first, last + 1)


Rho = float | tuple[float, ...] | Literal["own", "own-at-age"]
_RHO = TypeAdapter(tuple[Annotated[float, Field(gt=-1, le=10)], ...], config=_FINITE)


def _rho(value: Any) -> Any:
    """One fault for a wrong value, in place of one for each form that it might have had."""
    if value is None or (isinstance(value, str) and value in ("own", "own-at-age")):
        return value
    is_row = hasattr(value, "__iter__") and not isinstance(value, str)
    try:
        row = _RHO.validate_python(list(value) if is_row else [value])
    except ValueError:
        raise refusal("rho-not-understood", value=value) from None
    return row if is_row else row[0]


class GivenBiology(Options):
    """A value for every age. Each year's row holds from that year until the next one given."""

    stock_weight: Annotated[dict[int, AtAge], ONE_YEAR] = Field(default_factory=dict)
    catch_weight: Annotated[dict[int, AtAge], ONE_YEAR] = Field(default_factory=dict)
    maturity: Annotated[dict[int, tuple[Share, ...]], ONE_YEAR] = Field(default_factory=dict)
    natural_mortality: Annotated[dict[int, AtAge], ONE_YEAR] = Field(default_factory=dict)


def _yearly(value: Any) -> Any:
    return (_BY_LABEL if isinstance(value, Mapping) else _NUMBER).validate_python(value)


Yearly = Annotated[float | dict[int, float] | None, BeforeValidator(_yearly)]


class Intermediate(Options):
    """What is taken in each year between the last catch data and the TAC.

    Each is a number for every such year, or a table by year, which comes first. A year has at
    most one of the first four. ``max_catch``, such as that year's TAC, caps any of them.
    """

    f: Annotated[Yearly, ONE_YEAR] = None
    f_multiplier: Annotated[Yearly, BY_YEAR] = None
    catch: Annotated[Yearly, CATCH, ONE_YEAR] = None
    landings: Annotated[Yearly, CATCH, ONE_YEAR] = None
    max_catch: Annotated[Yearly, CATCH, ONE_YEAR] = None

    @property
    def is_given(self) -> bool:
        return any(value is not None for _, value in self)

    @property
    def years(self) -> set[int]:
        """Those that a table names."""
        return {year for _, value in self if isinstance(value, dict) for year in value}

    def target_in(self, year: int) -> tuple[Quantity, float] | None:
        return next(iter(self._targets(year) or self._targets(None)), None)

    def cap_in(self, year: int) -> float | None:
        return self.max_catch.get(year) if isinstance(self.max_catch, dict) else self.max_catch

    def _targets(self, year: int | None) -> list[tuple[Quantity, float]]:
        """Those that name this year; for None, those that hold in every year."""
        given = {Quantity(name): value for name, value in self if name != "max_catch"}
        tables: dict[Quantity, dict[Any, Any]] = {
            q: value if isinstance(value, dict) else {None: value} for q, value in given.items()
        }
        return [(q, value) for q, table in tables.items() if (value := table.get(year)) is not None]

    @model_validator(mode="after")
    def _at_most_one(self) -> Self:
        if any(len(self._targets(year)) > 1 for year in (None, *self.years)):
            raise refusal("one-intermediate")
        return self


BIOMASS_POINTS = ("blim", "bpa", "btrigger", "bmsy", "btr", "bescapement")
"""Every other point that can be given is an F."""


class GivenPoints(Options):
    """The user's reference points, which take precedence over estimates."""

    blim: Annotated[PositiveFloat | None, BIOMASS] = None
    bpa: Annotated[PositiveFloat | None, BIOMASS] = None
    btrigger: Annotated[PositiveFloat | None, BIOMASS] = None
    bmsy: Annotated[PositiveFloat | None, BIOMASS] = None
    btr: Annotated[PositiveFloat | None, BIOMASS] = None
    fmsy: PositiveFloat | None = None
    fmsy_lower: PositiveFloat | None = None
    fmsy_upper: PositiveFloat | None = None
    fp05: PositiveFloat | None = None
    fpa: PositiveFloat | None = None
    flim: PositiveFloat | None = None
    ftr: PositiveFloat | None = None
    bescapement: Annotated[PositiveFloat | None, BIOMASS] = None
    fcap: PositiveFloat | None = None

    @property
    def biomasses(self) -> dict[str, float]:
        return {name: value for name, value in self if value and name in BIOMASS_POINTS}

    @property
    def rates(self) -> dict[str, float]:
        return {name: value for name, value in self if value and name not in BIOMASS_POINTS}

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        pairs = ("blim bpa", "blim btrigger", "blim btr", "fmsy_lower fmsy", "fmsy fmsy_upper")
        for lower, upper in map(str.split, (*pairs, "fpa flim")):
            low, high = getattr(self, lower), getattr(self, upper)
            if low is not None and high is not None and low > high:
                raise refusal("points-out-of-order", lower=lower, low=low, upper=upper, high=high)
        return self


class Method(Choice):
    """Whose conventions the long-run simulation follows."""

    BARANOV = "baranov"
    EQSIM = "eqsim"


class FlimBasis(Choice):
    """The simulation in which Flim holds the median SSB at Blim."""

    BEND_AT_BLIM = "bend-at-blim"
    CURVES = "curves"
    ADVICE_ERROR = "advice-error"


class LongRun(Options):
    """The simulation behind Fmsy, Fp05 and Flim. None leaves a setting to the method."""

    curves: tuple[Shape, ...] = Field(default=tuple(Shape), min_length=1)
    runs: int | None = Field(default=None, ge=1, le=5_000)
    advice_cv: float = Field(default=0.212, ge=0, le=2)
    advice_autocorrelation: float = Field(default=0.423, gt=-1, lt=1)
    method: Method = Method.BARANOV
    bend_at_blim: bool = False
    extrapolate: bool | None = None
    recruitment_autocorrelation: bool = True
    ssb_cv: float = Field(default=0.0, ge=0, le=2)
    biology_years: Annotated[Years | None, MOVES] = None
    selection_years: Annotated[Years | None, MOVES] = None
    resample_biology: bool = True
    resample_selection: bool = True
    flim: FlimBasis | None = None
    f_values: tuple[NonNegativeFloat, ...] | None = Field(
        default=None, min_length=10, max_length=201
    )

    @field_validator("f_values")
    @classmethod
    def _rising_from_zero(cls, values: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if values and (values[0] != 0 or any(a >= b for a, b in pairwise(values))):
            raise refusal("f-values-order")
        return values


class AdviceSettings(_RuleSettings):
    """Assumptions of the forecast, reference points and the control rule; see docs/advice.md."""

    f: Annotated[ByYear, LAPSES] = ()
    f_multiplier: Annotated[ByYear, LAPSES] = ()
    catch: Annotated[ByYear, CATCH, LAPSES] = ()
    landings: Annotated[ByYear, CATCH, LAPSES] = ()
    next_ssb: Annotated[ByYear, BIOMASS, LAPSES] = ()

    simulations: Draws = Field(default=5001, ge=0)
    recruitment: Shape | Literal["model"] | None = None
    recruitment_years: Annotated[Years, MOVES] = 10
    recruits: Annotated[dict[int, NonNegativeFloat], RECRUITS, ONE_YEAR] = Field(
        default_factory=dict
    )
    biology_years: Annotated[Years, MOVES] = 5
    biology: GivenBiology = Field(default_factory=GivenBiology)
    selection_years: Annotated[Years | None, MOVES] = None
    numbers_sd: float = Field(default=0.0, ge=0, le=3)
    rho: Annotated[Rho | None, BeforeValidator(_rho), JUDGED] = None
    rho_keeps_catch: bool = True
    max_f: float = Field(default=5.0, gt=0, le=100)

    rule: Rule | Callable[[Any], float] | None = None
    tac_year: Annotated[int | None, MOVES] = None
    intermediate: Intermediate = Field(default_factory=Intermediate)
    observe_intermediate: bool = False
    previous_tac: Annotated[NonNegativeFloat | None, CATCH, ONE_YEAR] = None
    previous_advice: Annotated[NonNegativeFloat | None, CATCH, ONE_YEAR] = None
    tac_change: tuple[Share, NonNegativeFloat] | None = None
    history: dict[int, PastYear] = Field(default_factory=dict)
    scenarios: ScenarioRows = Field(default_factory=ScenarioRows)

    points: GivenPoints = Field(default_factory=GivenPoints)
    curve_years: Annotated[Years | None, MOVES] = None
    spr: float = Field(default=0.4, gt=0, lt=1)
    long_run: LongRun = Field(default_factory=LongRun)
    curve_years_left_out: tuple[int, ...] = ()
    stock_type: int | None = Field(default=None, ge=1, le=6)
    ssb_sd: float | None = Field(default=None, ge=0, le=2)
    least_ssb_sd: float = Field(default=0.2, ge=0, le=2)
    msy_btrigger: bool = True
    plausible_range: bool = True

    base_year: Annotated[int | None, MOVES] = None
    f_noise: bool = True
    weighted_f: bool = False
    status_quo_years: Annotated[Years, MOVES] = 1
    discard_years: Annotated[Years | None, MOVES] = None
    rule_ssb: RuleSsb = RuleSsb.TAC_YEAR
    scale_fmsy_range: bool = True

    @model_validator(mode="after")
    def _f_within_reach(self) -> Self:
        given = {"f": self.f, "intermediate.f": self.intermediate.f}
        given |= {f"points.{name}": value for name, value in self.points.rates.items()}
        for name, values in given.items():
            for f in numbers_in(values):
                if f > self.max_f:
                    raise refusal("f-above-max", name=name, f=f, max_f=self.max_f)
        return self

    def beyond(self, *allowed: str) -> list[str]:
        """The other settings that are not at their defaults."""
        others = [(key, value) for key, value in self if key not in allowed]
        return [key for key, value in others if value != getattr(_defaults(), key)]

    def stored(self) -> dict[str, Any]:
        """What a result keeps for later runs. A rule that is a function cannot be kept."""
        skipped = None if isinstance(self.rule, Rule) else {"rule"}
        return self.model_dump(mode="json", exclude_defaults=True, exclude=skipped)

    @field_validator("recruitment", mode="before")
    @classmethod
    def _resample_is_no_curve(cls, value: object) -> object:
        name = str(value).strip().lower()
        if value is None or name in ("resample", "model"):
            return "model" if name == "model" else None
        try:
            return Shape(name)
        except ValueError:
            known = ", ".join(["resample", *Shape, "model"])
            raise refusal("no-such-recruitment", name=value, known=known) from None

    @field_validator("rule", mode="before")
    @classmethod
    def _known_rule(cls, value: object) -> object:
        if isinstance(value, str) and value.lower() not in tuple(Rule):
            raise refusal("no-such-rule", name=value, known=", ".join(Rule))
        return value

    @field_serializer("rule")
    def _rule_by_name(self, rule: object) -> str | None:
        if callable(rule):
            return getattr(rule, "__name__", type(rule).__name__)
        return None if rule is None else str(rule)


_defaults = cache(AdviceSettings)
