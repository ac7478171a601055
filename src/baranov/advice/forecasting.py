"""A short-term forecast of any result that can be projected."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from baranov import messages as msg
from baranov.advice.ability import projection_of
from baranov.advice.backtest.allowance import with_backtest_limits
from baranov.advice.forecast.projection import Outcome, Projection, median
from baranov.advice.forecast.targets import UNCHANGED, Target, is_met, project, targets_of
from baranov.advice.records import Advice, Forecast, Stage
from baranov.advice.settings import AdviceSettings, Quantity
from baranov.data.fits import History
from baranov.data.record import Record
from baranov.data.result import Result, with_limits
from baranov.messages import Message

SHORT_SHARE = 0.025
"""With more draws than this unable to supply a catch, the shortfall shows in its limits."""


def forecast(result: Result, settings: AdviceSettings, cautions: Sequence[Message] = ()) -> Result:
    """The result with a `Forecast`, and its model's own details of that."""
    began = time.perf_counter()
    with threadpool_limits(1):
        projection = projection_of(result, settings)
        first, last_catch = projection.first_year, projection.last_catch_year
        targets = targets_of(settings, first, last_catch)
        outcomes = project(projection.first(len(targets)), targets)
    checked = checked_targets(targets, outcomes)
    series = with_backtest_limits(summary(outcomes), outcomes, projection)
    record = Forecast(first, last_catch, projection.draws, series, checked)
    warnings = [
        *projection.warnings(),
        *cautions,
        *_rewritten(projection, targets[0]),
        *missed(checked),
        *_short(targets, outcomes),
    ]
    return with_stage(result, record, projection.details(outcomes), settings, warnings, began)


def summary(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    """Medians and 95% limits by year."""
    rows = []
    for outcome in outcomes:
        rows.append({"year": outcome.start.year})
        for name, draws in outcome.series.items():
            rows[-1] |= with_limits(name, median(draws), draws)
    return pd.DataFrame(rows)


def checked_targets(targets: Sequence[Target], outcomes: Sequence[Outcome]) -> pd.DataFrame:
    """Achieved beside requested."""
    rows = []
    for target, outcome, following in zip_longest(targets, outcomes, outcomes[1:]):
        achieved = target.achieved(outcome, following)
        reached = is_met(achieved, target.value)
        rows.append((outcome.start.year, target.quantity.value, target.value, achieved, reached))
    return pd.DataFrame(rows, columns=["year", "target", "requested", "achieved", "reached"])


def missed(checked: pd.DataFrame) -> Iterator[Message]:
    for year, target, requested, achieved, reached in checked.itertuples(index=False):
        if not reached:
            is_rate = target in (Quantity.F, Quantity.F_MULTIPLIER)
            code = "f-out-of-reach" if is_rate else "target-out-of-reach"
            yield msg.warning(
                code, target=target, requested=requested, year=year, achieved=achieved
            )


def _rewritten(projection: Projection, first: Target) -> Iterator[Message]:
    if projection.first_year <= projection.last_catch_year and first != UNCHANGED:
        yield msg.warning("target-replaces-catch", year=projection.first_year)


def _short(targets: Sequence[Target], outcomes: Sequence[Outcome]) -> Iterator[Message]:
    for target, outcome in zip(targets, outcomes, strict=True):
        share = np.mean(outcome.short)
        if target.quantity in (Quantity.CATCH, Quantity.LANDINGS) and SHORT_SHARE < share < 0.5:
            yield msg.warning("draws-fall-short", share=100 * share, year=outcome.start.year)


def with_stage(
    result: Result,
    stage: Stage,
    details: Iterable[Record],
    settings: AdviceSettings,
    warnings: Iterable[Message],
    began: float,
) -> Result:
    """In place of an earlier one. ``details`` are further records, which go when it goes."""
    old = stage.find(result) or Stage()
    cleared = replace(
        result,
        values={key: value for key, value in result.values.items() if key != stage.HOME},
        tables={name: table for name, table in result.tables.items() if name not in old.tables},
        warnings=tuple(warning for warning in result.warnings if warning not in old.warnings),
    )
    new = replace(cleared, tables={})
    for record in (stage, *details):
        new = record.added_to(new)
    added = [warning for warning in warnings if warning not in cleared.warnings]
    used = settings.model_dump(mode="json", exclude_none=True)
    new = replace(stage, settings=used, tables=list(new.tables), warnings=added).added_to(new)
    if isinstance(stage, Advice) or Advice.find(result) is None:
        changed = settings.model_dump(mode="json", exclude_defaults=True)
        new = History(last_advice=changed).added_to(new)
    seconds = {stage.HOME: time.perf_counter() - began}
    return cleared.extended(values=new.values, tables=new.tables, warnings=added, seconds=seconds)
