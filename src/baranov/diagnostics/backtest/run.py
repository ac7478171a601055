"""The back-test of any result that can be projected."""

import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from baranov import messages as msg
from baranov.advice.ability import projection_of, rule_for
from baranov.advice.advise import tac_year
from baranov.advice.backtest.allowance import judged_series
from baranov.advice.backtest.error import AHEAD, pooled_share
from baranov.advice.backtest.record import SOURCES, Backtest
from baranov.advice.settings import AdviceSettings
from baranov.data.dataset import Dataset
from baranov.data.result import Result, with_messages
from baranov.diagnostics.abilities import diagnostics_for
from baranov.diagnostics.backtest.past import Past, Present, best_estimate, redone
from baranov.diagnostics.refits import Status, mark
from baranov.diagnostics.retrospective import Peels
from baranov.errors import InputError, refusal
from baranov.messages import Message
from baranov.parallel.map import Failure, Workers, parallel_map

FEWEST_YEARS = 10
"""No peel leaves a shorter series."""
FEWEST_INDEX_YEARS = 3
"""An index that a peel leaves shorter was not yet in use, and could stall the refit."""

_ROUND = 5
_Ended = Past | tuple[Status, str]
"""A past year, or else how its refit ended."""
_COLUMNS = (
    *("peel", "last_catch_year", "tac_year", "tac", "f_intended", "f_caused", "catch"),
    *("risk_year", "forecast", "estimate", "miss", *(f"from_{name}" for name in SOURCES)),
)


def backtested(
    result: Result,
    settings: AdviceSettings,
    points: Mapping[str, float] | None,
    years: int,
    workers: Workers | None = None,
    peels: Peels | None = None,
) -> Result:
    """With a `Backtest` in place of any earlier one. Its forecast and advice stay as they are.

    Without ``points`` no past TAC is worked out. ``peels`` are those already fitted.
    """
    if not result.converged:
        raise refusal("backtest-not-converged")
    began, bare = time.perf_counter(), _without_backtest(result)
    # A pattern's adjustment is left out, so the retrospective need not have been run.
    today = projection_of(bare, settings.model_copy(update={"rho": None}))
    name, rule = rule_for(result.model, settings) if points else (None, None)
    now = Present(
        projection_of(replace(bare, files={}), best_estimate(today)),
        judged_series(today.measured_by(points) if points else today),
        tac_year(today) - today.last_catch_year,
        rule,
        points or {},
    )
    can_peel = "retro" in diagnostics_for(result.model)
    count = min(years, len(result.data.years) - FEWEST_YEARS) if can_peel else 0
    outcomes = _redone(now, count, {} if today.needs_intervals else peels or {}, workers)
    done = [outcome for outcome in outcomes if isinstance(outcome, Past)]
    forecasts = pd.DataFrame([row for past in done for row in past.forecasts])
    checked = sum(
        row["series"] == now.series and row["ahead"] == AHEAD
        for past in done
        for row in past.forecasts
    )
    record = Backtest(
        today.last_catch_year,
        now.series,
        _basis(checked, can_peel),
        pooled_share(checked),
        pd.DataFrame([past.year for past in done], columns=_COLUMNS) if done else None,
        forecasts if len(forecasts) else None,
        _runs(outcomes) if outcomes else None,
        name if done else None,
    )
    return record.added_to(bare).extended(seconds={"backtest": time.perf_counter() - began})


def _without_backtest(result: Result) -> Result:
    values = {key: value for key, value in result.values.items() if key != Backtest.HOME}
    tables = {key: result.tables[key] for key in result.tables if not key.startswith("backtest")}
    return replace(result, values=values, tables=tables)


def _redone(now: Present, count: int, known: Peels, workers: Workers | None) -> list[_Ended]:
    """In rounds, each from the last fit of the one before: a far start triples a refit's time."""
    start = result = now.projection.result
    young, outcomes = young_indices(result.data, count), list[_Ended]()
    for first in range(1, count + 1, _ROUND):
        peels = range(first, min(first + _ROUND, count + 1))
        asked = [(peel, young[peel], known.get(peel)) for peel in peels]
        for ended in parallel_map(partial(_past, now, start), asked, workers, "Back-test"):
            outcome, fit = (mark(ended), None) if isinstance(ended, Failure) else ended
            outcomes.append(outcome)
            if fit and _indices(fit.data) == _indices(result.data):
                start = fit
    return outcomes


def _past(
    now: Present, start: Result, asked: tuple[int, list[str], Result | Failure | None]
) -> tuple[_Ended, Result | None]:
    (peel, young, fit), result = asked, now.projection.result
    if fit is None or young:
        data = result.data.peel(peel)
        for name in young:
            data = data.without(name)
        fit = start.refit(data, result.settings.changed(intervals=now.projection.needs_intervals))
    if isinstance(fit, Failure) or not fit.converged:
        return mark(fit), None
    return redone(now, fit, peel), fit


def _indices(data: Dataset) -> Sequence[str]:
    return getattr(data, "index_names", ())


def young_indices(data: Any, count: int) -> dict[int, list[str]]:
    """By peel, those that it leaves with too few years, unless it leaves no other."""
    young: dict[int, list[str]] = {peel: [] for peel in range(1, count + 1)}
    years = data.index_observations().groupby("fleet")["year"].nunique() if _indices(data) else {}
    for peel in young:
        if any(whole - peel < FEWEST_INDEX_YEARS for _, whole in years.items()):
            with suppress(InputError):  # The refit says why there is no such peel.
                left = data.peel(peel).index_observations().groupby("fleet")["year"].nunique()
                few = [name for name, n in left.items() if n < min(FEWEST_INDEX_YEARS, years[name])]
                young[peel] = few if len(few) < len(left) else []
    return young


def _runs(outcomes: Sequence[_Ended]) -> pd.DataFrame:
    marks = [(Status.CONVERGED, "") if isinstance(o, Past) else o for o in outcomes]
    frame = pd.DataFrame({"peel": range(1, len(marks) + 1), "status": [s.value for s, _ in marks]})
    return with_messages(frame, "message", (message for _, message in marks))


def _basis(checked: int, can_peel: bool) -> Message:
    if not checked:
        return msg.note("backtest-pooled-short" if can_peel else "backtest-pooled-no-refit")
    code = "backtest-partly-pooled" if pooled_share(checked) else "backtest-of-the-stock"
    return msg.note(code, count=checked)
