"""What a forecast and advice add to a result. docs/advice.md lists the tables' columns."""

from dataclasses import dataclass, field, fields
from typing import Any

import pandas as pd

from baranov.advice.rules.rule import ControlRule, users_rule
from baranov.data.central import central_series, central_values
from baranov.data.record import Record, stored
from baranov.data.result import Result
from baranov.messages import Message
from baranov.registry import RULES, rule_named

LARGE_CHANGE = 0.5
"""A TAC this far from the last one needs a second look if it rests on estimated points."""


@dataclass(frozen=True, kw_only=True)
class Stage(Record):
    """It lists its own tables and warnings, so that a new run leaves none of them behind."""

    settings: dict[str, Any] = field(default_factory=dict)
    tables: list[str] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)


@dataclass(frozen=True)
class Assumptions(Record):
    """What a projection at age rests on. A span of years is its first and last."""

    HOME = "forecast"

    first_year: int
    last_catch_year: int
    draws: int
    recruitment: str
    recruitment_years: list[int] | None
    given_recruits: list[int]
    biology_years: list[int]
    projected_biology: list[str]
    given_biology: list[str]
    selection_years: list[int] | None
    state_error: bool
    process_noise: bool
    numbers_sd: float
    f_noise: bool = True
    weighted_f: bool = False
    discard_years: list[int] | None = None
    last_model_year: int | None = None
    rho: float | None = None

    @property
    def is_understated(self) -> bool:
        """Whether the present stock is taken as known."""
        return not (self.draws and (self.state_error or self.numbers_sd))


@dataclass(frozen=True)
class Forecast(Stage):
    """``series`` has medians and 95% limits by year; ``targets``, what was asked and achieved."""

    HOME = "forecast"

    first_year: int
    last_catch_year: int
    draws: int
    series: pd.DataFrame = stored("forecast")
    targets: pd.DataFrame = stored("forecast_targets")


@dataclass(frozen=True)
class ForecastAtAge(Record):
    inputs: pd.DataFrame = stored("forecast_inputs")
    fleets: pd.DataFrame | None = stored("forecast_fleets", None)


@dataclass(frozen=True)
class Equilibrium(Record):
    """The curves behind the reference points of a stock at age, as far as the data allow."""

    stock_recruit: pd.DataFrame | None = None
    stock_recruit_curves: pd.DataFrame | None = None
    long_run: pd.DataFrame | None = None
    long_run_with_rule: pd.DataFrame | None = None
    per_recruit: pd.DataFrame | None = None


@dataclass(frozen=True)
class IntermediateYear:
    """The median F and catch of a year between the last catch data and the TAC."""

    year: int
    f: float
    catch: float


@dataclass(frozen=True)
class StockSize:
    """In the TAC's year, and by past year. An index is no weight, so it gives no share taken.

    Attributes:
        growth: The stock a year after the TAC, over what it was.
    """

    now: float
    past: pd.Series
    growth: float = 1.0
    is_weight: bool = True


@dataclass(frozen=True, kw_only=True)
class Tac(Record):
    """What the advice of every method has. `baranov.advice.tac.judged` gives it its verdict.

    Attributes:
        year: None only where the data have no years.
        unit: ``t``, or the table's own.
        reasons: Why it is not ``reliable``.
        caveats: What else could move it.
    """

    HOME = "advice"

    year: int | None
    tac: float
    rule: str
    unit: str | None = None
    reliable: bool | None = None
    reasons: list[Message] = field(default_factory=list)
    caveats: list[Message] = field(default_factory=list)

    def stock(self, result: Result) -> StockSize | None:
        """What it is taken from, if the method knows."""
        return None

    @property
    def line(self) -> str:
        amount = f"{self.tac:,.0f}" if self.tac >= 100 else f"{self.tac:.3g}"
        year = f" for {self.year}" if self.year else ""
        return f"TAC{year}: {amount} {self.unit}{'' if self.reliable else ', NOT RELIABLE'}"


@dataclass(frozen=True, kw_only=True)
class PlanAdvice(Tac):
    """The first year of an optimised plan. ``by_year`` has the base year and every later one."""

    by_year: pd.DataFrame = stored("tac_by_year")

    @classmethod
    def of_table(cls, by_year: pd.DataFrame) -> "PlanAdvice":
        base, first = by_year.iloc[0], by_year.iloc[1]
        year = int(first["year"]) if base["year"] else None
        return cls(year=year, tac=float(first["tac"]), rule="optimised", by_year=by_year)

    def stock(self, result: Result) -> StockSize:
        return StockSize(float(self.by_year["biomass"].iloc[1]), pd.Series(dtype=float))


@dataclass(frozen=True)
class ReferencePoints:
    """None where the result has no such point. ``table`` has the limits and basis of each."""

    blim: float | None = None
    bpa: float | None = None
    btrigger: float | None = None
    bmsy: float | None = None
    btr: float | None = None
    fmsy: float | None = None
    fmsy_lower: float | None = None
    fmsy_upper: float | None = None
    fp05: float | None = None
    fpa: float | None = None
    flim: float | None = None
    ftr: float | None = None
    msy: float | None = None
    f01: float | None = None
    fmax: float | None = None
    fspr: float | None = None
    itrigger: float | None = None
    reference_length: float | None = None
    harvest_rate: float | None = None
    table: pd.DataFrame | None = field(default=None, repr=False, compare=False)
    bescapement: float | None = None
    fcap: float | None = None

    @classmethod
    def find(cls, result: Result) -> "ReferencePoints | None":
        of_fit = central_values(result.values) | result.values.get(Tac.HOME, {})
        known = result.values.get("reference_points") or of_fit
        points = {point.name: known[point.name] for point in fields(cls) if point.name in known}
        return cls(**points, table=result.tables.get("reference_points")) if points else None


@dataclass(frozen=True, kw_only=True)
class Advice(Stage, Tac):
    """A TAC and what follows from it, as medians. Weights are in the unit of the catch.

    Attributes:
        target_f: What the rule aimed at when the biomass was ``rule_biomass``; ``f`` is what the
            TAC takes.
        steps: What else shaped the TAC.
        biomass: In the TAC's ``year``; ``next_biomass`` is a year later.
        risk: The share of draws that are then below Blim; None if nothing is random.
        relative_f: Whether each draw's F counts relative to its own Fmsy; ``relative_biomass``
            is the same for Bmsy.
        backtest_risk: That risk once the stock's back-test is allowed for. ``backtest_catch`` is
            the largest catch that keeps it at 5%; zero if none does.
        year_basis: How ``year`` was arrived at.
        seed_error: The standard deviation of the TAC from seed to seed, as a share of it.
        choices: The points and the TAC under each other defensible choice. ``tac_low`` and
            ``tac_high`` are their ends, and ``tac_driver`` is the choice that moves the TAC most.
    """

    year: int
    target_f: float | None
    steps: list[Message]
    rule_biomass: float
    landings: float
    f: float
    biomass: float
    next_biomass: float
    risk: float | None
    previous_tac: float
    status_quo_f: float
    intermediate: list[IntermediateYear]
    points: dict[str, float] = stored("reference_points")
    point_table: pd.DataFrame = stored("reference_points")
    scenarios: pd.DataFrame = stored("scenarios")
    path: pd.DataFrame | None = stored("advice_forecast", None)
    assumptions: Assumptions | None = None
    relative_f: bool | None = None
    relative_biomass: bool | None = None
    year_basis: Message | None = None
    choices: pd.DataFrame | None = stored("reference_point_choices", None)
    tac_low: float | None = None
    tac_high: float | None = None
    tac_driver: str | None = None
    backtest_risk: float | None = None
    backtest_catch: float | None = None
    seed_error: float | None = None

    def stock(self, result: Result) -> StockSize:
        """A stock at age is fished in its young ages too, so all its biomass counts."""
        summary, growth = central_series(result.summary), self.next_biomass / (self.biomass or 1)
        if self.path is not None and "tsb" in self.path and "tsb" in summary:
            return StockSize(self.path.set_index("year")["tsb"][self.year], summary["tsb"], growth)
        return StockSize(self.biomass, summary["ssb" if "ssb" in summary else "biomass"], growth)

    @property
    def is_understated(self) -> bool:
        return self.assumptions is not None and self.assumptions.is_understated

    @property
    def control_rule(self) -> ControlRule:
        return rule_named(self.rule) if self.rule in RULES else users_rule()

    @property
    def estimated_points(self) -> set[str]:
        """Those that nobody has agreed."""
        return set(self.point_table["name"][self.point_table["source"] == "estimated"])

    @property
    def large_change(self) -> float | None:
        """The change from the previous TAC as a share, if it is large."""
        change = self.tac / self.previous_tac - 1 if self.previous_tac else 0
        return change if abs(change) > LARGE_CHANGE else None

    def is_extrapolated(self, ssb: pd.Series) -> bool:
        """Whether Bmsy is above every SSB on record."""
        return bool(self.points.get("bmsy", 0) > ssb.max())

    def levels(self, series: str) -> dict[str, float]:
        """The points by which ``ssb`` or ``fbar`` is judged."""
        if series == "fbar" and self.assumptions and self.assumptions.weighted_f:
            # The assessment's mean F is the plain one, and the points are not.
            return {}
        names = {"ssb": ("blim", "bpa", "btrigger", "btr"), "fbar": ("flim", "fpa", "fmsy", "ftr")}
        return {n: self.points[n] for n in names.get(series, ()) if self.points.get(n, 0) > 0}

    def standing(self, series: str, value: float) -> tuple[str, bool] | None:
        """The gravest point that a value is past, or the nearest that it is short of; and which."""
        points = self.levels(series)
        for of_rule, usual in (("ftr", "fmsy"), ("btr", "btrigger")):
            # The rule's own target takes the place of an estimate that the rule does not use.
            if of_rule in points and usual in self.estimated_points:
                points.pop(usual, None)
        danger = -1 if series == "ssb" else 1
        gravest_first = sorted(points, key=lambda name: -danger * points[name])
        past = [name for name in gravest_first if danger * value > danger * points[name]]
        return (past[0] if past else gravest_first[-1], bool(past)) if points else None


@dataclass(frozen=True)
class Withheld(Record):
    """Why `assess` recommends no TAC."""

    cause: Message = stored("advice_withheld")


@dataclass(frozen=True)
class Update(Record):
    """How an assessment differs from the one before it.

    Attributes:
        last_year: The year of the earlier advice, and ``last_tac`` its amount.
        carried: What became of each setting that could not stay as it was.
        questions: What the user should state for this year.
        past: The main series of every earlier assessment, by the year that it advised for.
    """

    HOME = "update"

    last_tac: float
    revisions: pd.DataFrame
    last_year: int | None = None
    carried: list[Message] = field(default_factory=list)
    questions: list[Message] = field(default_factory=list)
    past: pd.DataFrame | None = stored("past_assessments", None)


@dataclass(frozen=True)
class AdviceChange(Record):
    """From the last TAC to this one. It belongs to one advice, and goes when that is replaced."""

    steps: pd.DataFrame = stored("advice_change")
    comparison: pd.DataFrame | None = stored("forecast_comparison", None)

    @property
    def changes(self) -> "pd.Series[float]":
        """By step. One that has no TAC of its own is counted with the next."""
        return self.steps.set_index("step")["tac"].dropna().diff().iloc[1:]


@dataclass(frozen=True, kw_only=True)
class HarvestAdvice(Tac):
    """A TAC that is a share of an estimated biomass. It rests on no forecast.

    Attributes:
        biomass: As estimated for ``biomass_year``. Like ``share`` it has 95% limits if the error
            of the estimate is known.
        harvest_rate: The rule's target; ``share`` is what it takes of this biomass.
        risk: The probability that the biomass less the TAC is below ``blim``.
    """

    year: int
    biomass: float
    biomass_year: int
    harvest_rate: float
    share: float
    biomass_low: float | None = None
    biomass_high: float | None = None
    share_low: float | None = None
    share_high: float | None = None
    blim: float | None = None
    btr: float | None = None
    risk: float | None = None

    def stock(self, result: Result) -> StockSize:
        return StockSize(self.biomass, result.summary["biomass"])
