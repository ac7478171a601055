"""What a forecast reads from an age-structured result."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.fits import AtAge, LastState, last_catch_year
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.data.table import AgeTable, spans
from baranov.errors import refusal


@dataclass(frozen=True)
class Basis:
    """The years, ages, fleets and last estimates of a result."""

    result: Result

    def __post_init__(self) -> None:
        if AtAge.find(self.result) is None:
            raise refusal("nothing-to-forecast", model=self.result.model.name)
        for what, row in (("numbers", self.numbers), ("F", self.f_at_age.values[-1])):
            bad = ~(row >= 0)
            if bad.any():
                ages = spans(np.array(self.ages)[bad])
                raise refusal("last-state-missing", what=msg.term(what), year=self.year, ages=ages)

    @cached_property
    def fit(self) -> AtAge:
        return AtAge.of(self.result)

    @cached_property
    def f_at_age(self) -> AgeTable:
        """Total F, up to the last year that has any."""
        table = self.fit.fishing_mortality
        known = np.flatnonzero(np.isfinite(table.values).any(axis=1))
        return table.with_values(table.values[: known[-1] + 1]) if known.size else table

    @cached_property
    def numbers(self) -> Floats:
        """At the start of the last model year, (ages,)."""
        return np.asarray(self.fit.numbers.at([self.year], self.ages)[0])

    @property
    def stock(self) -> Stock:
        stock: Stock = self.result.data
        return stock

    @property
    def years(self) -> range:
        return self.f_at_age.years

    @property
    def year(self) -> int:
        """The last model year, in which a forecast starts."""
        return self.years[-1]

    @property
    def ages(self) -> range:
        return self.f_at_age.ages

    @property
    def fleets(self) -> tuple[str, ...]:
        return tuple(fleet.name for fleet in self.stock.catch_fleets)

    @property
    def plus_group(self) -> bool:
        return bool(self.fit.plus_group)

    @property
    def fbar_ages(self) -> range:
        first, last = self.fit.fbar_ages
        return range(int(first), int(last) + 1)

    @cached_property
    def last_catch_year(self) -> int:
        return last_catch_year(self.stock, self.f_at_age)

    @property
    def status_quo(self) -> float:
        """Mean F in the last year with catch."""
        return float(self.fbar(self.f_at_age.at([self.last_catch_year], self.ages)[0]))

    def fbar(self, f: Floats) -> Floats:
        """Mean F over the reference ages, which are the first axis."""
        first = self.fbar_ages[0] - self.ages[0]
        return np.asarray(f[first : first + len(self.fbar_ages)].mean(axis=0))

    @cached_property
    def recruits(self) -> "pd.Series[float]":
        """Numbers at the first age, by model year."""
        values = self.fit.numbers.at(self.years, self.ages[:1])[:, 0]
        return pd.Series(values, index=self.years)

    @cached_property
    def ssb(self) -> "pd.Series[float]":
        """By model year."""
        return self.result.summary["ssb"].reindex(self.years).astype(float)

    @cached_property
    def last_state(self) -> LastState | None:
        return LastState.find(self.result)

    @property
    def states(self) -> pd.DataFrame | None:
        """The rows of a state-space model's last state."""
        return self.last_state.rows if self.last_state else None

    def f_by_fleet(self, state: Floats) -> Floats:
        """Spread the F rows of `states`, (rows, draws), over (fleets, ages, draws)."""
        assert self.states is not None
        is_f = (self.states["quantity"] == "f").to_numpy()
        rows = self.states[is_f]
        names = [str(name) for name in rows["fleet"]]
        fleet = [self.fleets.index(name) if len(self.fleets) > 1 else 0 for name in names]
        f = np.zeros((len(self.fleets), len(self.ages), state.shape[1]))
        f[fleet, rows["age"].to_numpy(dtype=int) - self.ages[0]] = state[is_f]
        return f

    def selection(self, span: range) -> Floats:
        """F averaged over years and scaled to a mean F of 1, (fleets, ages).

        If nothing was fished in those years, the last year of fishing stands in.
        """
        f = np.nan_to_num(self.f_at_age.values)
        mean = f[span[0] - self.years[0] : span[-1] - self.years[0] + 1].mean(axis=0)
        if self.fbar(mean) == 0:
            fished = np.flatnonzero(self.fbar(f.T) > 0)
            if not fished.size:
                raise refusal("never-fished", ages=spans(self.fbar_ages))
            mean = f[fished[-1]]
        return np.asarray(self._fleet_shares(span) * mean / self.fbar(mean))

    def _fleet_shares(self, years: range) -> Floats:
        """Each fleet's part of F at age: as last estimated, or else as in the catch."""
        if len(self.fleets) == 1:
            return np.ones((1, len(self.ages)))
        if self.states is not None:
            parts = self.f_by_fleet(np.exp(self.states[["log_estimate"]].to_numpy(float)))[..., 0]
        else:
            catches = [fleet.usable.at(years, self.ages) for fleet in self.stock.catch_fleets]
            parts = np.nansum(catches, axis=1)
        total = parts.sum(axis=0)
        return np.asarray(
            np.where(total > 0, parts, 1 / len(parts)) / np.where(total > 0, total, 1)
        )
