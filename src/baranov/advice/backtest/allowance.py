"""Adds the back-tested limits to a forecast, and the back-tested risk to advice."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
import pandas as pd

from baranov.advice.backtest.error import POOL, Error, Evidence
from baranov.advice.backtest.record import RELATIVE, Backtest
from baranov.advice.forecast.outlook import Outlook
from baranov.advice.forecast.projection import Outcome, Projection
from baranov.advice.records import Advice
from baranov.advice.reference_points.long_run import RISK
from baranov.arrays import Floats


@dataclass(frozen=True)
class Allowance:
    """A result's back-test, as it bears on one series of one of its projections."""

    projection: Projection
    last_catch_year: int
    forecasts: pd.DataFrame | None

    @classmethod
    def of(cls, projection: Projection, series: str) -> "Allowance | None":
        if (record := Backtest.find(projection.result)) is None:
            return None
        rows = record.forecasts
        rows = None if rows is None else rows[rows["series"] == series]
        return cls(projection, record.last_catch_year, rows)

    def evidence(self, year: int, draws: Floats) -> Evidence:
        assumptions = self.projection.assumptions
        is_known = not (assumptions.state_error if assumptions else self.projection.draws)
        adjusted = float(np.log1p(assumptions.rho or 0)) if assumptions else 0.0
        return Evidence.of(self.forecasts, year - self.last_catch_year, draws, is_known, adjusted)

    def error(self, year: int, draws: Floats) -> Error:
        return POOL.error(self.evidence(year, draws))

    def risk(self, outlook: Outlook, catch: float) -> float:
        """Of being below Blim in the year after this catch."""
        draws = outlook.draws_after(catch)
        return self.error(outlook.year + 1, draws).share_below(draws, outlook.point("blim"))


def judged_series(projection: Projection) -> str:
    """The series whose misses bear on `Outcome.biomass`."""
    is_relative = projection.relative_biomass and RELATIVE in projection.result.summary
    return RELATIVE if is_relative else projection.BIOMASS


def with_backtest_limits(
    table: pd.DataFrame, outcomes: Sequence[Outcome], projection: Projection
) -> pd.DataFrame:
    """A forecast's table with ``ssb_backtest_low`` and the like, if there is a back-test."""
    for name, series in ((projection.BIOMASS, judged_series(projection)), (RELATIVE, RELATIVE)):
        if name not in table or not (allowance := Allowance.of(projection, series)):
            continue
        limits = []
        for outcome in outcomes:
            draws = outcome.series[name]
            error = allowance.error(outcome.start.year, draws)
            limits.append([error.quantile(draws, share) for share in (0.025, 0.975)])
        low, high = np.transpose(limits)
        table = table.assign(**{f"{name}_backtest_low": low, f"{name}_backtest_high": high})
    return table


def with_backtest_risk(advice: Advice, outlook: Outlook, projection: Projection) -> Advice:
    """With the risk of the TAC and of each scenario, if there is a back-test."""
    allowance = Allowance.of(projection, judged_series(projection))
    if allowance is None or "blim" not in advice.points:
        return advice
    risk = cache(partial(allowance.risk, outlook))
    catches = advice.scenarios["catch"].tolist()
    risks = [np.nan if np.isnan(catch) else risk(catch) for catch in catches]
    # The scenarios bracket the catch that has the accepted risk, which spares most of the search.
    tried = sorted({0.0, *(catch for catch in catches if catch > 0)})
    if risk(tried[-1]) <= RISK:
        tried.append(max(outlook.catch(outlook.max_f), tried[-1]))
    first_over = next((i for i, catch in enumerate(tried) if risk(catch) > RISK), None)
    if not first_over:
        safe = tried[-1] if first_over is None else 0.0
    else:
        from scipy.optimize import brentq

        low, high = tried[first_over - 1 : first_over + 1]
        safe = brentq(lambda catch: risk(catch) - RISK, low, high, xtol=1e-7 * high)
    path = advice.path
    if path is not None:
        path = with_backtest_limits(path, [*outlook.before, *outlook.path(advice.tac)], projection)
    return replace(
        advice,
        backtest_risk=risk(advice.tac),
        backtest_catch=float(safe),
        scenarios=advice.scenarios.assign(backtest_risk=risks),
        path=path,
    )
