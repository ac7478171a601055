"""A short-term forecast from any age-structured result."""

import time
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from baranov.advice.basis import Basis
from baranov.advice.plausible import forecast_warnings
from baranov.advice.population import Outcome, Population, median
from baranov.advice.settings import AdviceSettings
from baranov.advice.simulator import Simulator
from baranov.advice.stage import with_stage
from baranov.advice.targets import UNCHANGED, Target, is_met, out_of_reach, project, targets_of
from baranov.arrays import Floats
from baranov.data.result import Result, with_limits

SHORT_SHARE = 0.025
"""With more draws than this unable to supply a catch, the shortfall shows in its limits."""


def forecast(result: Result, settings: AdviceSettings) -> Result:
    """The result with the tables ``forecast``, ``forecast_targets`` and ``forecast_inputs``."""
    began = time.perf_counter()
    with threadpool_limits(1):
        simulator = Simulator(Basis(result), settings)
        targets = targets_of(settings, simulator.basis.year, simulator.basis.last_catch_year)
        simulator.conditions(simulator.basis.year + len(targets) - 1)
        outcomes = project(Population.first(simulator), targets)
    checked = checked_targets(targets, outcomes)
    tables = {
        "forecast": summary(outcomes),
        "forecast_targets": checked,
        "forecast_inputs": inputs_at_age(outcomes),
    }
    if len(simulator.basis.fleets) > 1:
        tables["forecast_fleets"] = _by_fleet(outcomes)
    return with_stage(
        result,
        "forecast",
        settings,
        assumptions(simulator),
        tables=tables,
        warnings=[
            *missing_covariance(simulator),
            *forecast_warnings(result, settings),
            *_rewritten_warning(simulator.basis, targets[0]),
            *missed(checked),
            *_short(targets, outcomes),
        ],
        began=began,
    )


def limits(name: str, draws: Floats) -> dict[str, float]:
    return with_limits(name, median(draws), draws)


def summary(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "year": outcome.start.year,
            **limits("fbar", outcome.f),
            **limits("recruitment", outcome.numbers[0]),
            **limits("ssb", outcome.ssb),
            **limits("catch", outcome.catch),
            **limits("landings", outcome.landings),
            **limits("discards", np.maximum(outcome.catch - outcome.landings, 0)),
            **limits("tsb", outcome.tsb),
        }
        for outcome in outcomes
    )


def checked_targets(targets: Sequence[Target], outcomes: Sequence[Outcome]) -> pd.DataFrame:
    """Achieved beside requested."""
    rows = []
    for target, outcome, following in zip_longest(targets, outcomes, outcomes[1:]):
        achieved = target.achieved(outcome, following)
        reached = is_met(achieved, target.value)
        rows.append((outcome.start.year, target.quantity.value, target.value, achieved, reached))
    return pd.DataFrame(rows, columns=["year", "target", "requested", "achieved", "reached"])


def missed(checked: pd.DataFrame) -> list[str]:
    return [
        out_of_reach(row["target"], row["requested"], row["year"], row["achieved"])
        for row in checked[~checked["reached"]].to_dict("records")
    ]


def _rewritten_warning(basis: Basis, first: Target) -> list[str]:
    if basis.last_catch_year < basis.year or first == UNCHANGED:
        return []
    return [
        f"The forecast starts in {basis.year}, which already has a catch, and the first target "
        "replaces it. To keep it, leave the first entry empty."
    ]


def _short(targets: Sequence[Target], outcomes: Sequence[Outcome]) -> list[str]:
    warnings = []
    for target, outcome in zip(targets, outcomes, strict=True):
        share = np.mean(outcome.f == outcome.start.simulator.settings.max_f)
        if target.quantity in ("catch", "landings") and SHORT_SHARE < share < 0.5:
            warnings.append(
                f"In {100 * share:.0f}% of the draws the stock cannot supply the catch "
                f"asked for in {outcome.start.year}."
            )
    return warnings


def inputs_at_age(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    """The medians that each year's calculation used, for checking it by hand."""
    frames = []
    for outcome in outcomes:
        fishery = outcome.start.fishery
        biology, selection = fishery.biology, fishery.total_selection
        columns = {
            "numbers": outcome.numbers,
            "f": selection * outcome.f,
            "natural_mortality": biology.natural_mortality,
            "maturity": biology.maturity,
            "stock_weight": biology.stock_weight,
            "catch_weight": fishery.catch_per_f / np.where(selection > 0, selection, np.nan),
        }
        labels = {"year": outcome.start.year, "age": outcome.start.simulator.basis.ages}
        medians = {name: [median(row) for row in values] for name, values in columns.items()}
        frames.append(pd.DataFrame({**labels, **medians}))
    return pd.concat(frames, ignore_index=True)


def _by_fleet(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    basis = outcomes[0].start.simulator.basis
    return pd.DataFrame(
        {
            "year": outcome.start.year,
            "fleet": name,
            **limits("fbar", basis.fbar(selection) * outcome.f),
            **limits("catch", catch),
        }
        for outcome in outcomes
        for name, selection, catch in zip(
            basis.fleets, outcome.start.fishery.selection, outcome.fleet_catches, strict=True
        )
    )


def assumptions(simulator: Simulator) -> dict[str, Any]:
    """What the forecast rests on, with defaults resolved into years."""
    settings, basis = simulator.settings, simulator.basis

    def span(years: range | None) -> list[int] | None:
        return None if years is None else [years[0], years[-1]]

    return {
        "first_year": basis.year,
        "last_catch_year": basis.last_catch_year,
        "draws": simulator.draws if simulator.random else 0,
        "recruitment": str(settings.recruitment or "resample"),
        "recruitment_years": span(None if simulator.curve else simulator.recruitment_years),
        "given_recruits": sorted(settings.recruits),
        "biology_years": span(simulator.biology.years),
        "projected_biology": simulator.biology.projected,
        "given_biology": [name for name, rows in settings.biology if rows],
        "selection_years": span(simulator.selection_years),
        "state_error": simulator.has_state_error,
        "process_noise": simulator.has_process_noise,
        "numbers_sd": settings.numbers_sd,
    }


def missing_covariance(simulator: Simulator) -> list[str]:
    complete = simulator.has_state_error and simulator.has_process_noise
    if complete or simulator.basis.states is None or not simulator.random:
        return []
    return ["The fit has no usable covariance, so the forecast's limits and risks are too small."]
