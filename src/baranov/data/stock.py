"""The input of every age-structured model."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.cannibalism import Cannibalism
from baranov.data.dataset import TONNES, Dataset, Origin
from baranov.data.fleet import CATCH_TABLES, Fleet, FleetKind, Tags
from baranov.data.last_years import Role, Yearly
from baranov.data.series import CatchSeries
from baranov.data.stock_mistakes import stock_mistakes, years_without_catch
from baranov.data.table import AgeTable, row_totals, spans
from baranov.errors import refusal
from baranov.limits import require_within
from baranov.messages import Message

STOCK_TABLES = ("stock_weight", "maturity", "natural_mortality", "prop_m")
_SHARES = ("maturity", "prop_m", "prop_f", "landed_fraction")
_ERRATIC = ("discard_weight", "landed_fraction")
_TRIFLE = 0.01


@dataclass(frozen=True)
class Stock(Dataset):
    """Catches, surveys and biology, matched by year and age label.

    Numbers in thousands and weights in kilograms give biomass in tonnes. Tables may have
    gaps; each model says which cells it needs.

    Attributes:
        fleets: Catch fleets first, then indices, then sums, each in the order given.
        prop_m: Share of natural mortality that comes before spawning; none if absent.
        reported_catch: Total catch in weight by year, for checks only; one column.
        cannibalism: If given, ``natural_mortality`` is the part that it leaves out.
        fbar_ages: The ages of mean F, if the source states them. Settings override them.
    """

    ARGUMENT = ("STOCK", "A folder of Lowestoft files, an index file, a workbook or TOML file.")

    name: str
    fleets: tuple[Fleet, ...]
    stock_weight: AgeTable
    maturity: AgeTable
    natural_mortality: AgeTable
    prop_m: AgeTable | None = None
    tags: Tags | None = None
    reported_catch: AgeTable | None = None
    cannibalism: Cannibalism | None = None
    origin: Origin = field(default_factory=Origin, compare=False)
    fbar_ages: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        order = {FleetKind.CATCH: 0, FleetKind.SUM: 2}
        fleets = tuple(sorted(self.fleets, key=lambda fleet: order.get(fleet.kind, 1)))
        object.__setattr__(self, "fleets", fleets)
        require_within("fleets", len(fleets))
        if not self.catch_fleets:
            raise refusal("no-catch-at-age")
        require_within("years", len(self.years))
        names = self.fleet_names
        for name in names:
            if names.count(name) > 1:
                raise refusal("fleet-named-twice", name=name)
        for fleet in fleets:
            for part in set(fleet.parts) - {f.name for f in self.catch_fleets}:
                raise refusal("sum-of-unknown-fleet", fleet=fleet.name, part=part)
            for key in CATCH_TABLES:
                _require_range(key, getattr(fleet, key))
            if fleet.parts and (fished := self._closed_in(fleet.parts) & {*fleet.observed_years}):
                problem = msg.note("fleet-closed-with-catch", years=spans(fished))
                raise refusal("fleet-problem", fleet=fleet.name, problem=problem)
        for key in STOCK_TABLES:
            _require_range(key, getattr(self, key))

    @property
    def years(self) -> range:
        """From the first to the last year of any fleet."""
        first = min(fleet.years[0] for fleet in self.fleets)
        return range(first, max(fleet.years[-1] for fleet in self.fleets) + 1)

    @property
    def ages(self) -> range:
        """From the youngest to the oldest age in the catch."""
        first = min(fleet.ages[0] for fleet in self.catch_fleets)
        return range(first, max(fleet.ages[-1] for fleet in self.catch_fleets) + 1)

    @property
    def catch_fleets(self) -> tuple[Fleet, ...]:
        return tuple(fleet for fleet in self.fleets if fleet.kind is FleetKind.CATCH)

    @property
    def surveys(self) -> tuple[Fleet, ...]:
        """Indices with and without ages."""
        return tuple(fleet for fleet in self.fleets if fleet.is_index)

    @property
    def fleet_names(self) -> tuple[str, ...]:
        """Every fleet, with the tags last. Tables number them from 1 in this order."""
        return (*(fleet.name for fleet in self.fleets), *([self.tags.name] if self.tags else []))

    @property
    def index_names(self) -> tuple[str, ...]:
        return (*(fleet.name for fleet in self.surveys), *([self.tags.name] if self.tags else []))

    @property
    def last_catch_year(self) -> int:
        """The last year whose catch is known: above zero, or none because all fleets were closed.

        The stock's last year, if closed, counts only if a catch table has a row for it.
        Otherwise it is the survey year, in which the assessment is made.
        """
        catches = [fleet for fleet in self.fleets if not fleet.is_index]
        last_row = max(fleet.years[-1] for fleet in catches)
        closed = self._closed_in(fleet.name for fleet in self.catch_fleets)
        known = [year for year in closed if year <= max(last_row, self.years[-1] - 1)]
        known += [year for fleet in catches for year in fleet.observed_years]
        return max(known, default=last_row)

    def closed_years(self, fleet: str | None = None) -> tuple[int, ...]:
        """The stock's years in which a catch fleet's F is zero; by default, every fleet's.

        They are the declared ones. After the last catch year the status quo holds, so a fleet
        that was closed stays closed.
        """
        names = [fleet] if fleet else [fleet.name for fleet in self.catch_fleets]
        years, last = set(self.years), self.last_catch_year
        for name in names:
            declared = self.fleet(name).closed
            for_good = min((year for year in declared if year >= last), default=np.inf)
            years = {year for year in years if year in declared or year > for_good}
        return tuple(sorted(years))

    def _closed_in(self, fleets: Iterable[str]) -> set[int]:
        """The years declared closed for all of these fleets."""
        return set.intersection(*(set(self.fleet(name).closed) for name in fleets))

    @property
    def unit(self) -> str:
        return TONNES

    def described(self) -> Iterator[Message]:
        yield msg.note("found-stock", years=spans(self.years), ages=spans(self.ages))
        for fleet in self.fleets:
            yield from fleet.described()
        if self.tags is not None:
            entries, total = self.tags.recaptured.size, self.tags.recaptured.sum()
            yield msg.note("found-tags", name=self.tags.name, entries=entries, total=total)
        if self.cannibalism is not None:
            yield msg.note("found-cannibalism")

    def mistakes(self) -> Iterator[Message]:
        return stock_mistakes(self)

    def yearly(self) -> Iterator[Yearly]:
        for fleet in self.fleets:
            role = Role.INDEX if fleet.is_index else Role.CATCH
            yield Yearly.table(fleet.name, role, fleet.observations)
            for key in ("catch_weight", "landing_weight", "discard_weight", "landed_fraction"):
                if table := getattr(fleet, key):
                    name = msg.placed(fleet.name, msg.term(key))
                    yield Yearly.table(name, Role.OTHER if key in _ERRATIC else Role.BIOLOGY, table)
        for key in ("stock_weight", "maturity", "natural_mortality"):
            yield Yearly.table(msg.term(key), Role.BIOLOGY, getattr(self, key))
        if self.tags:  # Recaptures follow the releases, so only their years tell anything.
            years = np.unique(self.tags.recapture_year).astype(int)
            yield Yearly.series(self.tags.name, Role.INDEX, years, np.ones(years.size))

    def obstacles(self) -> Iterator[Message]:
        if not self.index_names:
            yield msg.warning("no-survey")
        yield from years_without_catch(self)

    def observed(self) -> dict[str, AgeTable]:
        return {fleet.name: fleet.observations for fleet in self.fleets}

    def totals(self) -> dict[str, ArrayLike]:
        years, reported = self.years, self.reported_catch
        caught = np.hstack([f.usable.at(years, f.ages) for f in self.fleets if not f.is_index])
        given = {"reported_catch": reported.at(years, reported.ages)[:, 0]} if reported else {}
        catch = self.catch_in_weight(years)
        return {"year": years, "catch": catch, **given, "catch_numbers": row_totals(caught)}

    def __repr__(self) -> str:
        span = f"years {spans(self.years)}, ages {spans(self.ages)}"
        return f"<Stock {self.name!r}: {span}; fleets: {', '.join(self.fleet_names)}>"

    def catch_in_weight(self, years: range) -> Floats:
        """Numbers times weights, over all catch fleets and ages; zero in a closed year.

        It is NaN in a year without any, and in one that lacks more than a trifle: fleets and
        ages that on average hold over 1% of the catch.
        """
        tonnes = np.hstack([fleet.tonnes(self.years) for fleet in self.catch_fleets])
        usual = np.nansum(tonnes, axis=0) / np.maximum(np.isfinite(tonnes).sum(axis=0), 1)
        whole = np.isnan(tonnes) @ usual <= _TRIFLE * usual.sum()
        total = np.nansum(tonnes, axis=1)
        closed = np.isin(self.years, self.closed_years()) & (
            np.array(self.years) <= self.last_catch_year
        )
        known = np.where(whole & ((total > 0) | closed), total, np.nan)
        return AgeTable(self.years[0], 0, known[:, None]).at(years, [0])[:, 0]

    def as_series(self) -> CatchSeries:
        """Catch in weight, and each survey times the stock's weights where it has all its ages."""
        first = min(fleet.years[0] for fleet in self.catch_fleets)
        last_catch = max(fleet.years[-1] for fleet in self.catch_fleets)
        years = range(first, min(self.years[-1], last_catch + 1) + 1)
        catch = self.catch_in_weight(years)
        closed = set.intersection(*(set(fleet.closed) for fleet in self.catch_fleets))
        catch[np.isin(years, list(closed))] = 0
        indices = {}
        for fleet in self.surveys:
            values = fleet.observations.at(years, fleet.ages)
            if fleet.kind is not FleetKind.BIOMASS:
                values *= self.stock_weight.at(years, fleet.ages)
            indices[fleet.name] = values[:, np.isfinite(values).any(axis=0)].sum(axis=1)
        return CatchSeries(self.name, first, catch, indices, catch_unit=TONNES)

    def fleet(self, name: str) -> Fleet:
        for fleet in self.fleets:
            if fleet.name == name:
                return fleet
        known = ", ".join(f"'{known}'" for known in self.fleet_names)
        raise refusal("no-such-fleet", name=name, known=known)

    def peel(self, years: int) -> Stock:
        """What was known ``years`` years earlier.

        A survey that runs ahead of the catch stays as far ahead. A series that had ended by
        then is kept whole, whether or not its table goes on with empty rows.
        """
        now = self.last_catch_year
        ends = [max([now, *fleet.observed_years]) - years for fleet in self.fleets]
        tags_end = max(now, self.tags.recapture_year.max()) - years if self.tags else now
        return self._until(ends, tags_end)

    def peel_each_fleet(self, years: int) -> Stock:
        """Without the last ``years`` rows of every fleet, however long ago it ended, as in R."""
        tags_end = self.tags.recapture_year.max() - years if self.tags else 0
        return self._until([fleet.years[-1] - years for fleet in self.fleets], tags_end)

    def _until(self, ends: Iterable[int], tags_end: float) -> Stock:
        """With each fleet up to its own end. One that had not yet begun is left out."""
        cut = [fleet.until(end) for fleet, end in zip(self.fleets, ends, strict=True)]
        summed = {part for fleet in cut if fleet for part in fleet.parts}
        kept = []
        for whole, fleet in zip(self.fleets, cut, strict=True):
            if whole.name in summed:
                kept.append(fleet or whole.unobserved(self.years[0]))
            elif fleet and (fleet.observed_years or not whole.observed_years):
                kept.append(fleet)
        tags = self.tags and self.tags.where(self.tags.recapture_year <= tags_end)
        return self._with_fleets(kept, tags)

    def without(self, index: str) -> Stock:
        """Without one survey, or the tags."""
        if self.tags is not None and index == self.tags.name:
            return self._with_fleets(self.fleets, None)
        dropped = self.fleet(index)
        return self._with_fleets((f for f in self.fleets if f is not dropped), self.tags)

    def hide_indices(self, after: int) -> Stock:
        """With survey values and recaptures later than ``after`` missing."""

        def hide(fleet: Fleet) -> Fleet:
            table = fleet.observations
            late = np.array(table.years)[:, None] > after
            hidden = table.with_values(np.where(late, np.nan, table.values))
            return replace(fleet, observations=hidden) if fleet.is_index else fleet

        tags = self.tags and self.tags.where(self.tags.recapture_year <= after)
        return replace(self, fleets=tuple(map(hide, self.fleets)), tags=tags)

    def with_catch_times(self, factor: Callable[[ArrayLike], Floats]) -> Stock:
        """``factor`` gives one for each of some years."""

        def scaled(table: AgeTable) -> AgeTable:
            return table.with_values(table.values * factor(table.years)[:, None])

        fleets = [
            f if f.is_index else replace(f, observations=scaled(f.observations))
            for f in self.fleets
        ]
        reported = self.reported_catch and scaled(self.reported_catch)
        return replace(self, fleets=tuple(fleets), reported_catch=reported)

    def index_observations(self) -> pd.DataFrame:
        """The usable survey values: fleet, year, age, observed."""
        rows = []
        for fleet in self.surveys:
            table = fleet.observations
            used = table.values > 0
            cells = zip(table.cells(used), table.values[used], strict=True)
            rows += [(fleet.name, year, age, value) for (year, age), value in cells]
        return pd.DataFrame(rows, columns=["fleet", "year", "age", "observed"])

    def _with_fleets(self, fleets: Iterable[Fleet], tags: Tags | None) -> Stock:
        """With these fleets, and no biology later than their last year."""
        stock = replace(self, fleets=tuple(fleets), tags=tags)
        last = stock.years[-1]
        if last == self.years[-1]:
            return stock

        def cut(owner: object, keys: Iterable[str]) -> dict[str, Any]:
            tables = {key: getattr(owner, key) for key in keys}
            return {key: table.until(last) or table for key, table in tables.items() if table}

        kept = tuple(replace(fleet, **cut(fleet, CATCH_TABLES)) for fleet in stock.fleets)
        return replace(stock, fleets=kept, **cut(stock, (*STOCK_TABLES, "reported_catch")))


def _require_range(key: str, table: AgeTable | None) -> None:
    if table is None:
        return
    share = key in _SHARES
    # Shares computed as ratios of rounded numbers pass 1 by a rounding error.
    bad = (table.values < 0) | (share & (table.values > 1 + 1e-4))
    if bad.any():
        year, age = table.cells(bad)[0]
        rule = msg.term("between 0 and 1" if share else "zero or more")
        value = table.values[bad][0]
        what = msg.term(key)
        raise refusal("value-out-of-range", what=what, year=year, age=age, value=value, rule=rule)
