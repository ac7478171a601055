"""One past year's assessment, forecast and advice, beside the present assessment."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from baranov.advice.ability import projection_of
from baranov.advice.advise import until_the_tac_year
from baranov.advice.backtest.error import AHEAD
from baranov.advice.backtest.record import RELATIVE, SOURCES
from baranov.advice.biomass.draws import BEST_FIT_DRAWS
from baranov.advice.forecast.projection import Outcome, Projection, median
from baranov.advice.forecast.targets import UNCHANGED, Target, project
from baranov.advice.points import Points
from baranov.advice.rules.rule import ControlRule
from baranov.advice.settings import BIOMASS_POINTS, AdviceSettings, Quantity
from baranov.data.result import Result
from baranov.errors import InputError
from baranov.parallel.threads import one_thread

_OF_THIS_YEAR = (
    *(*Quantity, "recruits", "biology", "rho"),
    *("intermediate", "previous_tac", "previous_advice"),
)
_SHORTEST_SPAN = 10
"""A longer span of years loses its end in a peel. A shorter one moves back whole."""


@dataclass(frozen=True)
class Present:
    """Today's projection, rule and points. Without a rule, no past TAC is worked out.

    Attributes:
        series: What the risk judges.
        tac_ahead: Years from the last catch to the TAC.
    """

    projection: Projection
    series: str
    tac_ahead: int
    rule: ControlRule | None
    points: Mapping[str, float]

    @cached_property
    def summary(self) -> pd.DataFrame:
        return self.projection.result.summary

    @cached_property
    def catches(self) -> dict[int, float]:
        """Of the years that have one."""
        known, last = self.projection.past_catches(), self.projection.last_catch_year
        return {year: catch for year, catch in known.items() if year <= last and catch >= 0}


@dataclass(frozen=True)
class Past:
    """Rows for the tables ``backtest`` and ``backtest_forecasts``."""

    year: dict[str, float]
    forecasts: list[dict[str, Any]]


def best_estimate(projection: Projection) -> AdviceSettings:
    """Its settings without draws, and without what was given for the coming years alone."""
    settings, usual = projection.settings, AdviceSettings()
    changes: dict[str, Any] = {name: getattr(usual, name) for name in _OF_THIS_YEAR}
    if "simulations" in projection.settings_taken():
        changes["simulations"] = 0
    if projection.assumptions and projection.assumptions.selection_years is None:
        changes["selection_years"] = 1  # A refit without intervals has no last state to carry on.
    return settings.model_copy(update=changes)


def redone(now: Present, fit: Result, peel: int) -> Past:
    """The forecast takes the catches that followed. The advice knows nothing of them."""
    if BEST_FIT_DRAWS in fit.tables:
        fit = fit.extended(tables={"draws": fit.tables[BEST_FIT_DRAWS]})
    with one_thread():
        then = projection_of(fit, _moved_back(now.projection, peel)).roughly()
        last, summary = then.last_catch_year, now.summary
        risk_year, known = last + now.tac_ahead + 1, summary[now.series].dropna().index[-1]
        years = range(then.first_year, min(max(risk_year, last + AHEAD), known) + 1)
        targets = [_as_fished(now, year) if year > last else UNCHANGED for year in years]
        outcomes = project(then.first(len(targets)), targets)
        rows = [{"peel": peel, **row} for row in _compared(now, outcomes, last)]
        year: dict[str, float] = {"peel": peel, "last_catch_year": last, "tac_year": risk_year - 1}
        with suppress(InputError):  # A year in which the rule gives no TAC still has its forecast.
            year |= _advised(now, then) if now.rule else {}
        if risk_year in years:
            year |= _explained(now, outcomes[: years.index(risk_year) + 1])
    return Past(year, rows)


def _moved_back(now: Projection, peel: int) -> AdviceSettings:
    """The settings with each year that they name as it would have been."""
    changes: dict[str, Any] = {}
    first_year, last_catch = int(now.result.summary.index[0]), now.last_catch_year - peel
    for name, value in now.settings:
        if name in ("base_year", "tac_year") and value is not None:
            changes[name] = value - peel
        elif name.endswith("_years") and isinstance(value, tuple) and value[1] > last_catch:
            last = max(value[1] - peel, first_year)
            length = min(value[1] - value[0] + 1, _SHORTEST_SPAN)
            changes[name] = max(min(value[0], last - length + 1), first_year), last
        elif name == "curve_years_left_out":
            changes[name] = tuple(year for year in value if year <= last_catch)
    return now.settings.model_copy(update=changes)


def _as_fished(now: Present, year: int) -> Target:
    return Target(Quantity.CATCH, now.catches[year]) if year in now.catches else UNCHANGED


def _compared(now: Present, outcomes: Sequence[Outcome], last: int) -> Iterator[dict[str, Any]]:
    summary = now.summary
    for name in (now.projection.BIOMASS, RELATIVE):
        for outcome in outcomes if name in summary and name in outcomes[0].series else ():
            year, forecast = outcome.start.year, median(outcome.series[name])
            if (estimate := float(summary[name].get(year, np.nan))) > 0:
                yield {
                    "series": name,
                    "year": year,
                    "ahead": year - last,
                    "forecast": forecast,
                    "estimate": estimate,
                    "miss": _miss(estimate, forecast),
                }


def _miss(estimate: float, forecast: float) -> float:
    """At most tenfold, since a forecast in which the real catch empties the stock has no log."""
    return float(np.log(np.clip(estimate / max(forecast, 1e-300), 0.1, 10)))


def _explained(now: Present, outcomes: Sequence[Outcome]) -> dict[str, float]:
    """The miss in the last of these years, and the parts that add up to it."""
    projection, year = now.projection, outcomes[-1].start.year
    forecast = median(outcomes[-1].series[now.series])
    estimate = float(now.summary[now.series][year])
    steps = projection.corrected(outcomes, now.series) | {"other": estimate}
    left = [_miss(estimate, value) for value in (forecast, *steps.values())]
    parts = dict(zip(steps, -np.diff(left), strict=True))
    figures = {"risk_year": year, "forecast": forecast, "estimate": estimate, "miss": left[0]}
    return figures | {f"from_{name}": float(parts.get(name, np.nan)) for name in SOURCES}


def _advised(now: Present, then: Projection) -> dict[str, float]:
    assert now.rule is not None
    points, scale = now.points, then.measured_by(now.points)
    if scale.relative_f or scale.relative_biomass:
        # Such points are shares of the fit's own Bmsy and Fmsy, whose scale moves with each refit.
        fitted = Points(then.settings.points)
        then.add_points(fitted)
        b = fitted.values["bmsy"] / points["bmsy"] if scale.relative_biomass else 1
        f = fitted.values["fmsy"] / points["fmsy"] if scale.relative_f else 1
        points = {name: v * (b if name in BIOMASS_POINTS else f) for name, v in points.items()}
        scale = then.measured_by(points)
    outlook = until_the_tac_year(scale.for_intermediate_years(), points)[0]
    tac, year = now.rule.decide(outlook, then.settings).tac, outlook.year
    to_present = now.points["fmsy"] / points["fmsy"] if scale.relative_f else 1
    figures = {"tac": tac, "f_intended": outlook.taking(tac).f * to_present}
    if year in now.catches:
        figures["f_caused"] = now.projection.f_taking(year, tac)
        figures["catch"] = now.catches[year]
    return figures
