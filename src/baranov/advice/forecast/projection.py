"""The one way to project any result. Forecasts, control rules and scenarios use nothing else.

Every array has one value for each of an odd number of draws, so that a median is one of them and
meets a target exactly. Catch and biomass are in the unit of the data, and F is per year.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Protocol, Self, cast

import numpy as np

from baranov.advice.points import Points
from baranov.advice.records import Assumptions
from baranov.advice.rules.rule import ControlRule
from baranov.advice.settings import AdviceSettings
from baranov.arrays import Bools, Floats
from baranov.data.record import Record
from baranov.data.result import Result
from baranov.errors import refusal
from baranov.messages import Message
from baranov.registry import RULES, rule_named

_ANY_MODEL = ("plausible_range", "scale_fmsy_range", "scenarios", "history")
"""Settings of what advice shows, which no projection refuses."""
_OF_SPICT = {"observe_intermediate"}


def median(draws: Floats) -> float:
    """The middle of an odd number of draws."""
    middle = len(draws) // 2
    return float(np.partition(draws, middle)[middle])


@dataclass(frozen=True)
class Population(ABC):
    """Every draw at the start of a year. Each way of fishing it meets the same random numbers.

    Attributes:
        unchanged_f: The F of each draw if effort stays as it was the year before.
        max_f: No search for an F goes above this.
    """

    year: int
    unchanged_f: Floats
    max_f: float

    @abstractmethod
    def fished(self, f: Floats | float) -> Outcome:
        """At this F, for each draw or for all."""

    @abstractmethod
    def taking(self, tonnes: Floats | float, landed: bool = False) -> Outcome:
        """With this catch, or landings, for each draw or for all, from those that can supply it."""

    def at_median_f(self, f: float) -> Outcome:
        """With F as uncertain as the model has it, and this median."""
        return self.fished(f)

    @property
    def landed_share_of_f(self) -> float:
        """The part of mean F that is landed."""
        return 1.0

    @property
    def fished_before_spawning(self) -> bool:
        """Whether the year's biomass depends on its own F."""
        return False


class Outcome(Protocol):
    """A year that has been fished.

    ``biomass`` is what reference points judge, ``short`` marks the draws that could not supply the
    catch, ``series`` has the columns of the forecast's table, and ``next`` is the year after.
    """

    @property
    def start(self) -> Population: ...
    @property
    def f(self) -> Floats: ...
    @property
    def catch(self) -> Floats: ...
    @property
    def landings(self) -> Floats: ...
    @property
    def biomass(self) -> Floats: ...
    @property
    def short(self) -> Bools: ...
    @property
    def series(self) -> Mapping[str, Floats]: ...
    @property
    def next(self) -> Population: ...


@dataclass(frozen=True)
class PlainOutcome:
    """An `Outcome` without discards, for a model whose year is quick to work out in full."""

    start: Population
    f: Floats
    catch: Floats
    biomass: Floats
    short: Bools
    series: Mapping[str, Floats]
    next: Population

    @property
    def landings(self) -> Floats:
        return self.catch


class Projection(ABC):
    """A result with the assumptions about its future.

    Attributes:
        BIOMASS: The column of the summary that `Outcome.biomass` continues.
        DEFAULT_RULE: None if there can be no advice.
        TARGET: The reference point that Babayan's Btr equals unless it is given.
        SETTINGS: The ``[advice]`` settings that apply, besides the rules' own; None for all.
        first_year: The year of `first`.
        status_quo: F in ``last_catch_year``, unless the settings ask for a mean of years.
        draws: Their number; 0 if nothing is random.
        needs_intervals: Whether it cannot be made of a quick refit, which has no standard errors.
    """

    BIOMASS: ClassVar[str]
    DEFAULT_RULE: ClassVar[str | None] = None
    TARGET: ClassVar[str] = "bmsy"
    SETTINGS: tuple[str, ...] | None = None

    first_year: int
    last_catch_year: int
    status_quo: float
    draws: int = 0
    needs_intervals: bool = True
    assumptions: Assumptions | None = None
    relative_f: bool | None = None
    relative_biomass: bool | None = None

    def __init__(self, result: Result, settings: AdviceSettings) -> None:
        for name in settings.beyond(*self.settings_taken()):
            raise refusal("setting-not-for-model", name=name, model=result.model.name)
        self.result, self.settings = result, settings

    @classmethod
    def rules(cls) -> dict[str, ControlRule]:
        """Those that suit this kind of stock."""
        rules = {name: rule_named(name) for name in RULES if cls.DEFAULT_RULE}
        return {name: rule for name, rule in rules.items() if cls.BIOMASS in rule.stocks}

    @classmethod
    def settings_taken(cls) -> list[str]:
        of_rules = [name for rule in cls.rules().values() for name in rule.settings.model_fields]
        of_model = cls.SETTINGS or AdviceSettings.model_fields.keys() - _OF_SPICT
        return [*of_model, *of_rules, *_ANY_MODEL]

    @abstractmethod
    def first(self, years: int) -> Population:
        """The start of a projection that is to last about so many years."""

    @property
    def earliest_tac_year(self) -> int:
        return self.last_catch_year + 1

    @property
    def spawners_dying(self) -> float | None:
        """The share of an unfished stock's spawners that dies in a year, if the model knows."""
        return None

    def roughly(self) -> Self:
        """With no more draws than its medians and the rule's fractiles need."""
        return self

    def for_intermediate_years(self) -> Self:
        """One that starts early enough for the setting ``intermediate`` to reach all its years."""
        return self

    def status_quo_in(self, year: int) -> float:
        """Less than `status_quo` where fleets are declared closed after the last catch."""
        return self.status_quo

    def add_points(self, points: Points) -> Iterable[Record]:
        """Fill in the reference points that are not given, and return what they rest on."""
        return ()

    def measured_by(self, points: Mapping[str, float]) -> Self:
        """With F and biomass on the scale of these reference points."""
        return self

    def details(self, outcomes: Sequence[Outcome]) -> Iterable[Record]:
        """The model's own tables about a forecast."""
        return ()

    def past_catches(self) -> Mapping[int, float]:
        """By year, as the fit has them and as `Population.taking` counts them."""
        return cast("dict[int, float]", self.result.summary["catch"].to_dict())

    def f_taking(self, year: int, tonnes: float) -> float:
        """The F that a catch would have caused in a past year; here, in proportion to the catch."""
        then = self.result.summary.to_dict("index")[year]
        if then["catch"] > 0:
            return float(tonnes / then["catch"] * then["f" if "f" in then else "fbar"])
        return float(tonnes / then[self.BIOMASS])

    def corrected(self, forecast: Sequence[Outcome], series: str) -> dict[str, float]:
        """Where a forecast from a peel ends, as this fit corrects one more source of its miss."""
        first, last = (median(forecast[end].series[series]) for end in (0, -1))
        return {"start": last * self.result.summary[series][forecast[0].start.year] / first}

    def warnings(self) -> Iterable[Message]:
        return ()
