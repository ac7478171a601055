"""What a SPiCT fit holds besides the shared records. docs/spict.md lists the columns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from baranov.arrays import Floats
from baranov.data.record import Record, stored


@dataclass(frozen=True)
class Estimates(Record):
    """The fit.

    Attributes:
        points_used: It differs from the setting where the stochastic formulas fail.
        mean_over_target: A year's mean F over the F that a control rule sets.
    """

    management_year: int
    last_observed_time: float
    points_used: str
    seasons: int
    mean_over_target: float
    parameters: pd.DataFrame
    states: pd.DataFrame
    observations: pd.DataFrame
    quantities: pd.DataFrame
    covariance: pd.DataFrame | None = stored("parameter_covariance", None)

    @property
    def theta(self) -> Floats:
        return self.parameters["estimate"].to_numpy(float)

    @property
    def x(self) -> Floats:
        """The states as `Layout` orders them."""
        return np.cumsum(self.states[["log_b", "log_g"]].to_numpy(float), axis=1).ravel()

    def quantity(self, name: str) -> tuple[float, float, float]:
        """An estimate with its 95% limits, which are NaN if there are none."""
        row = self._rows[name]
        return row["estimate"], row.get("low", np.nan), row.get("high", np.nan)

    @cached_property
    def _rows(self) -> dict[str, dict[Any, Any]]:
        return {row["name"]: row for row in self.quantities.to_dict("records")}


@dataclass(frozen=True)
class Management(Record):
    """The catch of the management year under SPiCT's usual rules."""

    table: pd.DataFrame = stored("management")


@dataclass(frozen=True)
class ResidualTests(Record):
    """The p-values of SPiCT's own tests, by series."""

    table: pd.DataFrame = stored("spict_residual_tests")
