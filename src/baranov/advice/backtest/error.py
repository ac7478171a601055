"""The error that a forecast's draws lack, from the stock's own misses and those of many stocks.

All is on the log scale. The later estimate is taken as a draw, plus a normal error with

    bias  = carry · (start + mean / 4)
    shift = bias − caution · excess
    sd²   = (widening · spread)² + (excess / 2)² + (bias / 4)²

``start`` is the mean miss of the starting stock in the last five peels, ``mean`` is that of the
forecasts so many years ahead, ``spread`` is the sd of today's draws, and ``excess`` is how far the
past misses exceed it: √(rms² − spread²). `POOL` is fitted by ``python -m benchmarks.backtest``.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from baranov.arrays import Floats

AHEAD = 3
"""Years from the last catch to the usual year of the risk. Later years take its misses."""
RECENT_PEELS = 5
FULL_RECORD = 7
"""The forecasts that ten peels can check so far ahead. Fewer are made up with the pooled error."""
_NONE_LEFT = 1e-300


@dataclass(frozen=True)
class Error:
    """Normal, and added to the log of each draw. It is integrated, so no seed moves a risk."""

    shift: float
    sd: float

    def share_below(self, draws: Floats, level: float) -> float:
        return self._below(_logs(draws), np.log(level))

    def quantile(self, draws: Floats, share: float) -> float:
        from scipy.optimize import brentq

        logs = _logs(draws)
        low, high = np.quantile(logs, [share / 2, (1 + share) / 2]) + self.shift
        reach = 6 * self.sd
        root = brentq(lambda x: self._below(logs, x) - share, low - reach, high + reach, xtol=1e-9)
        return float(np.exp(root)) if root > np.log(_NONE_LEFT) / 2 else 0.0

    def _below(self, logs: Floats, level: float) -> float:
        from scipy.special import ndtr

        return float(ndtr((level - self.shift - logs) / self.sd).mean())


@dataclass(frozen=True)
class Evidence:
    """What one stock's record says about one year of its forecast.

    Attributes:
        misses: Of the past forecasts that looked as far ahead.
        start: The mean miss of the starting stock in recent years.
        spread: The sd of the log of today's draws.
        takes_stock_as_known: Whether those leave out the error in the present stock.
    """

    ahead: int
    misses: Floats
    start: float
    spread: float
    takes_stock_as_known: bool

    @classmethod
    def of(
        cls,
        forecasts: pd.DataFrame | None,
        ahead: int,
        draws: Floats,
        takes_stock_as_known: bool,
        adjusted: float = 0.0,
    ) -> "Evidence":
        """``forecasts`` are of one series. ``adjusted`` is the log of the divisor of today's stock.

        The record is of the stock as assessed, so what an adjustment has taken is not taken twice.
        """
        ahead, misses, start = min(max(ahead, 0), AHEAD), np.zeros(0), 0.0
        if forecasts is not None and len(forecasts):
            years, all_misses = forecasts["ahead"].to_numpy(), forecasts["miss"].to_numpy(float)
            misses = all_misses[years == max(ahead, years.min())] + adjusted
            start = float(starting_misses(forecasts).iloc[:RECENT_PEELS].mean()) + adjusted
        return cls(ahead, misses, start, spread_of(draws), takes_stock_as_known)

    @property
    def pooled_share(self) -> float:
        return pooled_share(len(self.misses))


@dataclass(frozen=True)
class Pool:
    """What many stocks show. The last three have a value for 0 to `AHEAD` years ahead.

    Attributes:
        carry: How much of a stock's past bias came again.
        caution: Misses beyond a model's limits were mostly overestimates; this much so.
        widening: The error that even a clean record left, over the model's own.
        shift: The mean miss, for a stock without a record; ``sd`` is the error to add about it.
        spread: The usual sd of a forecast that holds the error in the present stock.
    """

    carry: float
    caution: float
    widening: float
    shift: Sequence[float]
    sd: Sequence[float]
    spread: Sequence[float]

    def error(self, evidence: Evidence) -> Error:
        ahead, misses, spread = evidence.ahead, evidence.misses, evidence.spread
        if evidence.takes_stock_as_known:
            spread = max(spread, self.spread[ahead])
        shift, variance = self.shift[ahead], self.sd[ahead] ** 2
        if len(misses):
            bias = self.carry * (evidence.start + misses.mean() / 4)
            excess = max(float(np.mean(misses**2)) - spread**2, 0.0) ** 0.5
            its_shift = bias - self.caution * excess
            its_variance = (self.widening * spread) ** 2 + (excess / 2) ** 2 + (bias / 4) ** 2
            # The mean and variance of a mixture of the two.
            pooled, its = evidence.pooled_share, 1 - evidence.pooled_share
            apart = pooled * its * (its_shift - shift) ** 2
            shift = pooled * shift + its * its_shift
            variance = pooled * variance + its * its_variance + apart
        variance += spread**2 - evidence.spread**2
        return Error(float(shift), float(max(variance, 1e-12) ** 0.5))


POOL = Pool(
    carry=1.11,
    caution=0.39,
    widening=0.55,
    shift=(-0.15, -0.15, -0.2, -0.23),
    sd=(0.12, 0.26, 0.33, 0.43),
    spread=(0.17, 0.19, 0.26, 0.33),
)


def pooled_share(forecasts: int) -> float:
    return max(1 - forecasts / FULL_RECORD, 0.0)


def starting_misses(forecasts: pd.DataFrame) -> pd.Series:
    """Of the stock in the first year of each forecast, by peel, the latest first."""
    first = forecasts[forecasts["ahead"] == forecasts["ahead"].min()]
    return pd.Series(first["miss"].to_numpy(float), first["peel"].to_numpy()).sort_index()


def spread_of(draws: Floats) -> float:
    """From the central 68%. Where a sixth of the draws collapse, from the upper half of that."""
    low, middle, high = np.quantile(_logs(draws), [0.1587, 0.5, 0.8413])
    return float(min((high - low) / 2, 2 * (high - middle), 2.0))


def _logs(draws: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(draws, _NONE_LEFT)))
