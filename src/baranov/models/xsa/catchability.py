"""Calibration: each index value becomes an estimate of the numbers at its age and year."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from baranov.arrays import Bools, Floats
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.stock import Stock
from baranov.errors import refusal
from baranov.models.vpa.catches import Catches
from baranov.models.vpa.equations import log_present
from baranov.models.xsa.settings import XsaSettings

FEWEST_FOR_POWER = 5


class Form(StrEnum):
    POWER = "power"
    CONSTANT = "constant"
    PLATEAU = "plateau"
    """The catchability of a younger age."""


@dataclass(frozen=True)
class Series:
    """One age of one index. ``source`` is the series that its catchability comes from."""

    fleet: Fleet
    age: int
    form: Form
    source: int


@dataclass(frozen=True, eq=False)
class Calibration:
    """index = q N^power on 1 January. The first three are by series, the rest by value."""

    log_q: Floats
    power: Floats
    sd: Floats
    log_n: Floats
    se: Floats


def taper(catches: Catches, settings: XsaSettings) -> Floats:
    """The weight of each year: (1 - (d / tsrange)^p)^p at d years before the last."""
    distance = np.minimum(np.arange(len(catches.years))[::-1] / settings.tsrange, 1)
    return np.where(distance < 1, (1 - distance**settings.tspower) ** settings.tspower, 0.0)


class Tuning:
    """The index values that carry weight, in one vector.

    Attributes:
        cell: The row and the column of each value in the (year, true age) arrays.
        of: The number of each value's series.
    """

    def __init__(self, stock: Stock, catches: Catches, settings: XsaSettings) -> None:
        weights = taper(catches, settings)
        self.series: list[Series] = []
        columns = []
        for fleet in stock.surveys:
            if fleet.kind is FleetKind.SURVEY:
                values = fleet.observations.at(catches.years, catches.true_ages)
                usable = (values > 0) & (weights > 0)[:, None]
                for column in self._add(fleet, catches.true_ages, usable, weights, settings):
                    rows = np.flatnonzero(usable[:, column])
                    columns.append((rows, np.full(rows.size, column), values[rows, column]))
        if not columns:
            raise refusal("xsa-needs-index", years=settings.tsrange)
        rows, ages, values = (np.concatenate(part) for part in zip(*columns, strict=True))
        self.cell, self.log_index, self.taper = (rows, ages), np.log(values), weights[rows]
        self.of = np.repeat(np.arange(len(columns)), [part[0].size for part in columns])
        self._start, self._end = np.array([s.fleet.timing for s in self.series])[self.of].T
        self._source = np.array([series.source for series in self.series])
        self._powered = np.array([series.form is Form.POWER for series in self.series])
        self._weight = np.bincount(self.of, self.taper)

    def _add(
        self, fleet: Fleet, ages: range, usable: Bools, weights: Floats, settings: XsaSettings
    ) -> list[int]:
        """Add a fleet's ages that have weight enough for a variance; return their columns."""
        columns, plateau = [], None
        total, count = weights @ usable, usable.sum(axis=0)
        for column, age in enumerate(ages):
            if total[column] <= 1:
                continue
            form, source = Form.CONSTANT, len(self.series)
            if age <= settings.rage and count[column] >= FEWEST_FOR_POWER and total[column] > 2:
                form = Form.POWER
            elif plateau is not None:
                form, source = Form.PLATEAU, plateau
            elif age >= settings.qage:
                plateau = source
            self.series.append(Series(fleet, age, form, source))
            columns.append(column)
        return columns

    def calibrate(self, n: Floats, z: Floats, with_power: bool = True) -> Calibration:
        """Regress log index on log N, and invert the line.

        The standard error is that of a prediction: for the power model it grows with the
        distance of the index from its mean.
        """
        of, weight = self.of, self._weight
        log_n = np.log(n[self.cell])
        log_index = self.log_index - log_present(z[self.cell], self._start, self._end)
        mean_n, mean_index = self._sum(log_n) / weight, self._sum(log_index) / weight
        power, parameters = np.ones((2, weight.size))
        leverage = np.zeros_like(log_n)
        if with_power and self._powered.any():
            dn, di = log_n - mean_n[of], log_index - mean_index[of]
            product, spread = self._sum(dn * di), self._sum(di**2)
            sloped = self._powered & (np.abs(product) > 1e-12)
            np.divide(product, self._sum(dn**2), out=power, where=sloped)
            leverage = di**2 / np.where(sloped, spread, np.inf)[of]
            parameters += sloped
        log_q = (mean_index - power * mean_n)[self._source]
        estimate = (log_index - log_q[of]) / power[of]
        sd = np.sqrt(self._sum((estimate - log_n) ** 2) / (weight - parameters))
        se = sd[of] * np.sqrt(1 + 1 / weight[of] + leverage)
        return Calibration(log_q, power, sd, estimate, se)

    def index_sd(self, calibration: Calibration) -> Floats:
        """The standard deviation of a new log index value, by series."""
        sd = np.abs(calibration.power) * calibration.sd
        return np.asarray(sd * np.sqrt(1 + 1 / self._weight))

    def _sum(self, values: Floats) -> Floats:
        """Tapered sums by series."""
        return np.asarray(np.bincount(self.of, self.taper * values), dtype=float)
