"""What a forecast reads from an age-structured result."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.advice.forecast.state_space import StateSpace
from baranov.arrays import Bools, Floats
from baranov.data.fits import AtAge, LastState, last_catch_year, stock_of
from baranov.data.result import Result
from baranov.data.table import spans
from baranov.errors import refusal


class Basis:
    """The years, ages, fleets and last estimates of a result.

    Attributes:
        year: The base year, in which a forecast starts; by default the model's last.
        numbers: At the start of that year, (ages,).
        f_at_age: Total F, up to the last year that has any.
        catch_years: The model's years up to the last with catch.
        last_catch_year: For the forecast, which replaces any catch after the base year.
    """

    def __init__(self, result: Result, base_year: int | None = None) -> None:
        if (fit := AtAge.find(result)) is None:
            raise refusal("nothing-to-forecast", model=result.model.name)
        self.result, self.fit, self.stock = result, fit, stock_of(result)
        table = fit.fishing_mortality
        known = np.flatnonzero(np.isfinite(table.values).any(axis=1))
        self.f_at_age = table.with_values(table.values[: known[-1] + 1]) if known.size else table
        self.years, self.ages = self.f_at_age.years, self.f_at_age.ages
        self.year = self.years[-1] if base_year is None else base_year
        if self.year not in self.years:
            raise refusal("base-year-outside", year=self.year, span=spans(self.years))
        self.numbers: Floats = fit.numbers.at([self.year], self.ages)[0]
        for what, row in (("numbers", self.numbers), ("F", self.f_in(self.year))):
            if (bad := ~(row >= 0)).any():
                ages = spans(np.array(self.ages)[bad])
                raise refusal("last-state-missing", what=msg.term(what), year=self.year, ages=ages)

        self.plus_group = bool(fit.plus_group)
        first, last = map(int, fit.fbar_ages)
        self.fbar_ages = range(first, last + 1)
        self.fbar_rows = slice(first - self.ages[0], last + 1 - self.ages[0])
        self.fleets = tuple(fleet.name for fleet in self.stock.catch_fleets)
        self.has_closures = any(fleet.closed for fleet in self.stock.catch_fleets)
        self.catch_years = range(self.years[0], last_catch_year(self.stock, self.f_at_age) + 1)
        self.last_catch_year = min(self.catch_years[-1], self.year)

    @cached_property
    def fished_years(self) -> list[int]:
        """The catch years in which the fleets that still fish had any mean F."""
        f = self.fbar(self._open_f(self.catch_years).T)
        years = [year for year, year_f in zip(self.catch_years, f, strict=True) if year_f > 0]
        if not years:
            raise refusal("never-fished", ages=spans(self.fbar_ages))
        return years

    def f_in(self, year: int) -> Floats:
        """Total F at age."""
        return np.asarray(self.f_at_age.values[year - self.years[0]])

    def mean_f(self, years: range, weighted: bool = False) -> float:
        """Over these years, without fleets that have since closed. ``weighted`` is by numbers."""
        f = self._open_f(years)[:, self.fbar_rows]
        weights = self.fit.numbers.at(years, self.fbar_ages) if weighted else None
        return float(np.average(f, axis=1, weights=weights).mean())

    def fbar(self, f: Floats) -> Floats:
        """Mean F over the reference ages, which are the first axis."""
        return np.asarray(f[self.fbar_rows].mean(axis=0))

    def closed(self, year: int) -> Bools:
        """By fleet. One that is closed in the last catch year, or after it, stays closed."""
        since = min(self.last_catch_year, year)
        fleets = self.stock.catch_fleets
        return np.array([any(since <= y <= year for y in fleet.closed) for fleet in fleets])

    def fishing(self, year: int) -> Bools:
        """The fleets that share a year's F. After a whole closure, those that fished last."""
        while self.closed(year).all():
            year -= 1
        return np.asarray(~self.closed(year))

    def _open_f(self, years: Sequence[int]) -> Floats:
        """F without the part that closed fleets had, by their share of the catch: (years, ages)."""
        f = np.nan_to_num(self.f_at_age.at(years, self.ages))
        if not self.has_closures or (fishing := self.fishing(self.last_catch_year)).all():
            return f
        catches = np.nan_to_num(self._catches(years))
        total = catches.sum(axis=0)
        return np.asarray(f * (1 - catches[~fishing].sum(axis=0) / np.where(total > 0, total, 1)))

    def _catches(self, years: Sequence[int]) -> Floats:
        """(fleets, years, ages)."""
        return np.array([fleet.usable.at(years, self.ages) for fleet in self.stock.catch_fleets])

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
    def ssb_sd(self) -> float | None:
        """Of the last log SSB, from limits at two standard errors."""
        last = self.result.summary.reindex(index=self.years[-1:], columns=["ssb_low", "ssb_high"])
        low, high = last.to_numpy(float)[0]
        return float(np.log(high / low)) / 4 if 0 < low < high < np.inf else None

    @cached_property
    def last_state(self) -> LastState | None:
        """Of the base year; None if the model cannot give it."""
        last, state_space = LastState.find(self.result), self.result.model.ability(StateSpace)
        if last is None or self.year == self.years[-1]:
            return last
        return state_space.state_in(self.result, self.year) if state_space else None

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

    def selection(self, years: Sequence[int]) -> Floats:
        """F averaged over years and scaled to a mean F of 1, (fleets, ages).

        If nothing was fished in those years, the last year of fishing stands in.
        """
        mean = self._open_f(years).mean(axis=0)
        if self.fbar(mean) == 0:
            years = self.fished_years[-1:]
            mean = self._open_f(years)[0]
        return np.asarray(self._fleet_shares(years) * mean / self.fbar(mean))

    def _fleet_shares(self, years: Sequence[int]) -> Floats:
        """Each open fleet's part of F at age: as last estimated, or else as in the catch."""
        if len(self.fleets) == 1:
            return np.ones((1, len(self.ages)))
        if self.states is not None:
            parts = self.f_by_fleet(np.exp(self.states[["log_estimate"]].to_numpy(float)))[..., 0]
        else:
            parts = np.nansum(self._catches(years), axis=1)
        fishing = self.fishing(self.last_catch_year)[:, None]
        parts = np.where((parts * fishing).any(axis=0), parts, 1.0) * fishing
        return np.asarray(parts / parts.sum(axis=0))
