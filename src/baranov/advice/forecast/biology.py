"""Weights, maturity and natural mortality in the years of a forecast.

A year's value is, in order of precedence: given in the settings; estimated by the model; in the
input files; the model's last projection, if it projects; the average of recent years.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from baranov import messages as msg
from baranov.advice.forecast.basis import Basis
from baranov.advice.settings import AdviceSettings, chosen_years
from baranov.arrays import Bools, Floats
from baranov.data.fleet import Fleet
from baranov.data.result import estimated_biology
from baranov.data.table import AgeTable, spans
from baranov.errors import refusal
from baranov.messages import Message

ESTIMABLE = ("stock_weight", "catch_weight", "maturity", "natural_mortality")
_BY_FLEET = ("catch_weight", "landed_share", "prop_f")


@dataclass(frozen=True)
class Biology:
    """One year. The first four are (ages, draws), the rest (fleets, ages, draws).

    The draws axis has length 1 where every draw is the same.
    """

    stock_weight: Floats
    maturity: Floats
    natural_mortality: Floats
    prop_m: Floats
    catch_weight: Floats
    landed_share: Floats
    prop_f: Floats


@dataclass(frozen=True)
class _Series:
    """One quantity by year and age, from the first model year to the last year known."""

    name: str
    values: AgeTable
    sd: AgeTable | None
    average: Floats
    given: dict[int, tuple[float, ...]]
    projected_to: int | None
    placeholders: list[tuple[int, int]]

    def in_years(self, years: Sequence[int]) -> Floats:
        """(ages, years) as they were. The average fills a gap, and a weight of zero."""
        values = self.values.at(years, self.values.ages).T
        known = values > 0 if self.name.endswith("weight") else ~np.isnan(values)
        return np.where(known, values, self.average[:, None])

    def at(self, year: int | None, deviate: Floats | None) -> Floats:
        """(ages, draws) in one year; the average if ``year`` is None."""
        if year is None:
            return self.average[:, None]
        earlier = [y for y in self.given if y <= year]
        if earlier:
            return np.array(self.given[max(earlier)])[:, None]
        year = min(year, self.projected_to or year)
        row = self.average[:, None]
        if year in self.values.years:
            known = self.values.values[year - self.values.first_year, :, None]
            row = np.where(np.isnan(known), row, known)
        if deviate is None or self.sd is None:
            return row
        sd = np.nan_to_num(self.sd.at([year], self.values.ages)).T
        if not sd.any():
            return row
        factor = np.exp(sd * deviate)
        odds = 1 - row + row * factor if self.name == "maturity" else 1
        return np.asarray(row * factor / odds)


@dataclass(frozen=True)
class BiologySource:
    """``averaged`` replaces the years of the settings."""

    basis: Basis
    settings: AdviceSettings
    averaged: Sequence[int] | None = None

    @property
    def years(self) -> range:
        """The years averaged."""
        if self.averaged:
            return range(self.averaged[0], self.averaged[-1] + 1)
        return chosen_years("biology_years", self.settings.biology_years, self.basis.years)

    @property
    def discard_years(self) -> range:
        """The years over which the landed share is averaged."""
        years = self.settings.discard_years
        if years is None:
            return self.years
        return chosen_years("discard_years", years, self.basis.catch_years)

    def warnings(self) -> Iterator[Message]:
        for name, group in self._series.items():
            if cells := [cell for series in group for cell in series.placeholders]:
                years, ages = (spans(set(labels)) for labels in zip(*cells, strict=True))
                what = msg.term(name)
                yield msg.warning("forecast-zero-biology", what=what, years=years, ages=ages)

    @property
    def projected(self) -> list[str]:
        """The quantities that the model itself carries into the future."""
        series = (s for group in self._series.values() for s in group)
        return list(dict.fromkeys(s.name for s in series if s.projected_to and not s.given))

    def at(self, year: int | None, deviates: Floats | None = None) -> Biology:
        """A year's biology, or the long-run one for None.

        ``deviates`` is standard normal, (4, draws): one for each of `ESTIMABLE`. A result gives
        no correlations, so a draw is equally high or low at all ages, which errs on the wide side.
        """
        by_name = dict(zip(ESTIMABLE, deviates, strict=True)) if deviates is not None else {}
        arrays = {}
        for name, group in self._series.items():
            rows = [series.at(year, by_name.get(name)) for series in group]
            arrays[name] = np.array(np.broadcast_arrays(*rows)) if name in _BY_FLEET else rows[0]
        return Biology(**arrays)

    def known(self, year: int) -> Biology:
        """`at` without draws, for a year that is asked for again and again."""
        if year not in self._known:
            self._known[year] = self.at(year)
        return self._known[year]

    @cached_property
    def _known(self) -> dict[int, Biology]:
        return {}

    def in_years(self, years: Sequence[int] | None, by_number: bool = False) -> Biology:
        """The biology of past years, which take the place of the draws; the average for None.

        With ``by_number``, the landed share is of the numbers, and the weight that of landings.
        """
        fleets, build, series = self.basis.stock.catch_fleets, self._build, dict(self._series)
        if by_number and any(fleet.landed_fraction for fleet in fleets):
            series["landed_share"] = [
                build("landed_share", f.landed_fraction, 1, f) for f in fleets
            ]
            series["catch_weight"] = [
                build("landing_weight", f.landing_weight or f.catch_weight, 0, f) for f in fleets
            ]
        arrays = {}
        for name, group in series.items():
            rows = [each.in_years(years) if years else each.average[:, None] for each in group]
            arrays[name] = np.stack(rows) if name in _BY_FLEET else rows[0]
        return Biology(**arrays)

    @cached_property
    def _series(self) -> dict[str, list[_Series]]:
        stock, build = self.basis.stock, self._build
        fleets = stock.catch_fleets
        return {
            "stock_weight": [build("stock_weight", stock.stock_weight, None)],
            "maturity": [build("maturity", stock.maturity, None)],
            "natural_mortality": [build("natural_mortality", stock.natural_mortality, None)],
            "prop_m": [build("prop_m", stock.prop_m, 0.0)],
            "catch_weight": [build("catch_weight", f.catch_weight, None, f) for f in fleets],
            "landed_share": [build("landed_share", _landed_share(f), 1.0) for f in fleets],
            "prop_f": [build("prop_f", f.prop_f, 0.0) for f in fleets],
        }

    def _build(
        self, name: str, table: AgeTable | None, default: float | None, fleet: Fleet | None = None
    ) -> _Series:
        ages, last = self.basis.ages, self.basis.years[-1]
        owner = fleet.name if fleet and len(self.basis.fleets) > 1 else None
        estimates, sd = estimated_biology(self.basis.result, name, owner) or (None, None)
        ends = [last, *(t.years[-1] for t in (table, estimates) if t)]
        years = range(self.basis.years[0], max(ends) + 1)
        cells = table.at(years, ages) if table else np.full((len(years), len(ages)), np.nan)
        if estimates:
            new = estimates.at(years, ages)
            cells = np.where(np.isnan(new), cells, new)
        blank = self._placeholders(name, cells)
        cells[blank] = np.nan
        if fleet is not None and name.startswith("landed"):
            cells[np.isin(years, fleet.closed)] = np.nan
        values = AgeTable(years[0], ages[0], cells)
        averaged = self.discard_years if name.startswith("landed") else self.years
        average = _average(values, averaged, zero_is_blank=name.endswith("weight"))
        if fleet is not None:
            caught = (fleet.observations.at(fleet.years, ages) > 0).any(axis=0)
            average[np.isnan(average) & ~caught] = 0
        if default is not None:
            average[np.isnan(average)] = default
        given = self._given(name)
        if np.isnan(average).any():
            lacking = spans(np.array(ages)[np.isnan(average)])
            raise refusal("forecast-needs-biology", what=msg.term(name), ages=lacking)
        projected_to = estimates.years[-1] if estimates and estimates.years[-1] > last else None
        placeholders = values.cells(blank) if blank.any() else []
        return _Series(name, values, sd, average, given, projected_to, placeholders)

    def _placeholders(self, name: str, cells: Floats) -> Bools:
        """Zeros after the last catch year that stand for values not yet known.

        They are a whole row of zeros, or a weight of zero at an age that recently always had one.
        """
        count = len(self.basis.catch_years)
        past, blank = cells[:count], cells == 0
        blank[:count] = False
        if name not in (*ESTIMABLE, "landed_share") or not blank.any():
            return np.zeros(blank.shape, dtype=bool)
        whole_row = blank.any(axis=1) & ~(cells > 0).any(axis=1)
        if name == "landed_share":
            past = past[-1:]
        usual = name.endswith("weight") & (past[-len(self.years) :] > 0).all(axis=0)
        return np.asarray(blank & (usual | (whole_row[:, None] & (past > 0).any(axis=0))))

    def _given(self, name: str) -> dict[int, tuple[float, ...]]:
        given: dict[int, tuple[float, ...]] = getattr(self.settings.biology, name, {})
        ages = self.basis.ages
        for year, row in given.items():
            if len(row) != len(ages):
                raise refusal(
                    "biology-row-length",
                    name=name,
                    year=year,
                    count=len(row),
                    ages=spans(ages),
                    needed=len(ages),
                )
        return given


def _average(table: AgeTable, years: range, zero_is_blank: bool) -> Floats:
    """By age over the chosen years; over the latest known years where those are all blank.

    A weight of zero records that no fish was weighed, so it does not pull the mean down.
    """
    past = table.at(range(table.years[0], years[-1] + 1), table.ages)
    count = len(years)
    known = past > 0 if zero_is_blank else ~np.isnan(past)
    from_end = np.cumsum(known[::-1], axis=0)[::-1]
    recent = np.arange(len(past))[:, None] >= len(past) - count
    used = known & np.where(known[-count:].any(axis=0), recent, from_end <= count)
    average: Floats = np.where((past == 0).any(axis=0), 0, np.nan)
    total = np.where(used, past, 0).sum(axis=0)
    np.divide(total, used.sum(axis=0), out=average, where=used.any(axis=0))
    return average


def _landed_share(fleet: Fleet) -> AgeTable | None:
    """The landed share of the catch in weight, so that landings and discards sum to the catch."""
    table = fleet.landed_fraction
    if table is None:
        return None

    def weight(given: AgeTable | None) -> Floats:
        source = given or fleet.catch_weight
        assert source is not None
        return source.at(table.years, table.ages)

    fraction = np.minimum(table.values, 1)
    landed = fraction * weight(fleet.landing_weight)
    total = landed + (1 - fraction) * weight(fleet.discard_weight)
    weighed = total > 0
    return table.with_values(np.where(weighed, landed / np.where(weighed, total, 1), fraction))
