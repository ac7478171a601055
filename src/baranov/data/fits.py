"""What shared code reads from a fit. docs/architecture.md lists the columns of each table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from baranov.arrays import Bools
from baranov.data.record import Record, stored
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.data.table import AgeTable


@dataclass(frozen=True)
class Series(Record):
    summary: pd.DataFrame


@dataclass(frozen=True)
class Likelihood(Record):
    """``nll`` is the negative log-likelihood at the optimum."""

    nll: float
    n_parameters: int
    aic: float
    n_observations: int | None = None


@dataclass(frozen=True)
class AtAge(Record):
    """Numbers on 1 January in the catch's unit, total F per year, and the ends of mean F's ages."""

    numbers: AgeTable
    fishing_mortality: AgeTable
    fbar_ages: list[int]
    plus_group: bool


@dataclass(frozen=True)
class LastState(Record):
    """Log N and log F in a state-space model's last year, their errors and their yearly noise."""

    rows: pd.DataFrame = stored("last_state")
    covariance: pd.DataFrame | None = stored("last_state_covariance", None)
    process_covariance: pd.DataFrame | None = None

    @property
    def closed(self) -> Bools:
        """The rows whose F is zero by a closure. Their estimate is the F of an open fishery."""
        if "closed" not in self.rows:
            return np.zeros(len(self.rows), dtype=bool)
        return np.asarray(self.rows["closed"], dtype=bool)


@dataclass(frozen=True)
class Fitted(Record):
    cells: pd.DataFrame = stored("fitted")


@dataclass(frozen=True)
class Residuals(Record):
    observations: pd.DataFrame = stored("residuals")
    process: pd.DataFrame | None = stored("process_residuals", None)
    tags: pd.DataFrame | None = stored("tag_residuals", None)


@dataclass(frozen=True)
class Predation(Record):
    """Cannibalism: thousands eaten, M2 per year, and how the refits until M settled ended."""

    HOME = "cannibalism"

    fits: int
    converged: bool
    last_change: float
    numbers_eaten: AgeTable
    predation_mortality: AgeTable


@dataclass(frozen=True)
class History(Record):
    """How a result was made: the commands, and the settings of the steps after the fit.

    Attributes:
        kept_advice: The ``[advice]`` section that later forecasts and advice use.
        last_advice: That of the last run, with its single changes.
        inputs: What ``[inputs]`` stated about the data, for an update to state again.
    """

    commands: list[str] | None = None
    tune: dict[str, Any] | None = stored("tune_settings", None)
    diagnostics: dict[str, Any] | None = stored("diagnostics_settings", None)
    kept_advice: dict[str, Any] | None = stored("advice_config", None)
    last_advice: dict[str, Any] | None = stored("advice_settings", None)
    inputs: dict[str, Any] | None = stored("inputs_settings", None)


@dataclass(frozen=True)
class AsStock:
    """The ability of a model with N and F at age whose data are no `Stock`.

    ``stock`` gives a result's data and biology as one, and ``data`` turns a simulated one back.
    """

    stock: Callable[[Result], Stock]
    data: Callable[[Stock], Any]


def stock_of(result: Result) -> Stock:
    """Of a result with N and F at age."""
    ability = result.model.ability(AsStock)
    stock: Stock = ability.stock(result) if ability else result.data
    return stock


def last_catch_year(stock: Stock, f: AgeTable) -> int:
    """The last year with both F at age and catch data. Zeros are data only if F is zero there."""
    tables = [fleet.observations for fleet in stock.fleets if not fleet.is_index]
    caught = np.hstack([table.at(f.years, table.ages) for table in tables])
    declared = [year for year in stock.closed_years() if year <= stock.last_catch_year]
    closed = ((caught == 0).any(axis=1) | np.isin(f.years, declared)) & ~(f.values > 0).any(axis=1)
    estimated = np.isfinite(f.values).any(axis=1)
    years = np.array(f.years)[estimated & ((caught > 0).any(axis=1) | closed)]
    return int(max(years, default=f.years[-1]))
