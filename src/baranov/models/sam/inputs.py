"""The stock laid out on the model's years and ages, with an account of what is not used."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from baranov import messages as msg
from baranov.arrays import Bools, Floats, Ints
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.stock import Stock
from baranov.data.table import AgeTable, spans
from baranov.errors import refusal
from baranov.messages import Message
from baranov.models.plus_group import plus_group_warnings
from baranov.models.sam.defaults import TOTALS, ages_of
from baranov.models.sam.groups import keys_by_age
from baranov.models.sam.settings import Biomass, FleetSettings, Likelihood, Process, SamSettings

YEARS_AHEAD = 10
"""How far past its data a biology process runs, as in R."""


_OF_THE_FISHERY = (*TOTALS, Biomass.CATCH_INDEX, Biomass.FBAR)


class Estimable(StrEnum):
    STOCK_WEIGHT = "stock_weight"
    CATCH_WEIGHT = "catch_weight"
    MATURITY = "maturity"
    NATURAL_MORTALITY = "natural_mortality"


@dataclass(frozen=True)
class Series:
    """One fleet's observations as the model uses them.

    Attributes:
        rows: Its years, as positions in the model's years.
        log_values: (rows, ages), NaN where missing.
        weights: (rows, ages), NaN where there is none.
    """

    fleet: Fleet
    settings: FleetSettings
    rows: Ints
    ages: list[int]
    log_values: Floats
    weights: Floats

    @property
    def name(self) -> str:
        return self.fleet.name

    @property
    def present(self) -> Bools:
        return np.isfinite(self.log_values)

    @property
    def imputed(self) -> bool:
        """Whether gaps become states. Only a plain normal error can simply leave them out."""
        settings = self.settings
        return (
            self.fleet.kind is FleetKind.SUM
            or settings.biomass in TOTALS
            or settings.likelihood is Likelihood.LOGISTIC_NORMAL
            or settings.heavy_tails > 0
            or any(not group.off for group in settings.variance_link)
        )


class Inputs:
    """A stock with its resolved settings.

    Attributes:
        f_keys: The F state of each (catch fleet, age) that is fished.
        processes: The estimated biological tables, by quantity and fleet ("" for the stock).
        is_open: For each catch fleet, whether it fishes in each of the model's years.
        series: Every fleet but the surveys that lie outside the model's ages or years.
        components: The names of the component surveys. The first is the others' reference.
    """

    def __init__(self, stock: Stock, settings: SamSettings) -> None:
        assert settings.ages is not None
        self.stock, self.settings = stock, settings
        self.ages = range(settings.ages[0], settings.ages[1] + 1)
        catch_start = min(fleet.years[0] for fleet in stock.catch_fleets)
        first = min(catch_start, max(stock.years[0], stock.natural_mortality.first_year))
        self.years = range(max(first, settings.first_year or first), stock.years[-1] + 1)
        if len(self.years) < 3:
            raise refusal("sam-too-few-years", years=spans(self.years))
        self.plus_group = bool(settings.fleets[stock.catch_fleets[0].name].plus_group)
        self.f_keys = keys_by_age({n: f.fishing_mortality for n, f in settings.fleets.items()})
        self.warnings: list[Message] = []
        self.processes = self._processes()
        self.is_open = {
            fleet.name: ~np.isin(self.years, stock.closed_years(fleet.name))
            for fleet in stock.catch_fleets
        }
        self.series = [series for series in map(self._series, stock.fleets) if series]
        self.components = [s.name for s in self.series if s.fleet.kind is FleetKind.COMPONENT]
        self._require_biology()

    def table(self, quantity: Estimable, fleet: str = "") -> AgeTable:
        """A process estimates the cells that the reader filled in, so it does not see them."""
        table: AgeTable = getattr(self.stock.fleet(fleet) if fleet else self.stock, quantity)
        if (quantity, fleet) in self.processes:
            return self.stock.origin.as_given(quantity, table, fleet)
        return table

    def grid(self, table: AgeTable | None, otherwise: float | Floats = np.nan) -> Floats:
        """A table on the model's (years, ages)."""
        if table is None:
            return np.broadcast_to(otherwise, (len(self.years), len(self.ages)))
        return table.at(self.years, self.ages)

    def process_years(self, quantity: Estimable, fleet: str) -> range:
        last = min(self.table(quantity, fleet).years[-1], self.years[-1]) + YEARS_AHEAD
        return range(self.years[0], max(last, self.years[-1]) + 1)

    def fished_ages(self, fleet: str) -> list[int]:
        return [age for age in self.ages if (fleet, age) in self.f_keys]

    def _processes(self) -> dict[tuple[Estimable, str], Process]:
        found = {}
        for quantity in Estimable:
            by_fleet = quantity is Estimable.CATCH_WEIGHT
            for name, owner in self.settings.fleets.items() if by_fleet else [("", self.settings)]:
                if process := getattr(owner, quantity):
                    found[quantity, name] = process
        return found

    def _series(self, fleet: Fleet) -> Series | None:
        settings, ages = self.settings.fleets[fleet.name], list(ages_of(fleet, self.ages))
        if fleet.kind in (FleetKind.CATCH, FleetKind.SUM):
            parts = fleet.parts or (fleet.name,)
            ages = [age for age in ages if any((part, age) in self.f_keys for part in parts)]
        closed = self._nothing_to_observe(fleet)
        years = [year for year in fleet.years if year in self.years and year not in closed]
        if fleet.is_index and not (ages and years):
            span: dict[str, object] = {"ages": spans(self.ages), "years": spans(self.years)}
            self.warnings.append(msg.warning("survey-left-out", fleet=fleet.name, **span))
            return None
        if not ages or not years:
            raise refusal("fleet-unusable", fleet=fleet.name)
        values = fleet.usable.at(years, ages)
        unused = set(fleet.ages) - set(ages)
        older = [age for age in unused if age > self.ages[-1]]
        if older and (self.plus_group if fleet.parts else settings.plus_group):
            values[:, -1] = fleet.summed_from(ages[-1], years)
            unused -= set(older)
            self.warnings += plus_group_warnings(fleet, ages[-1], years)
        if lost := [a for a in unused if (fleet.observations.at(fleet.years, [a]) > 0).any()]:
            self.warnings.append(msg.warning("ages-not-used", fleet=fleet.name, ages=spans(lost)))
        if early := set(fleet.years) - set(self.years):
            span = {"years": spans(early), "year": self.years[0]}
            self.warnings.append(msg.warning("years-not-used", fleet=fleet.name, **span))
        weights = fleet.weights.at(years, ages) if fleet.weights else np.full(values.shape, np.nan)
        takes_none = settings.biomass in TOTALS or settings.likelihood is Likelihood.LOGISTIC_NORMAL
        if takes_none and (fleet.weights or fleet.correlations):
            raise refusal("weights-not-usable", fleet=fleet.name)
        rows = np.array(years) - self.years[0]
        return Series(fleet, settings, rows, ages, np.log(values), weights)

    def _nothing_to_observe(self, fleet: Fleet) -> set[int]:
        """The years in which closures make what this fleet measures zero."""
        if fleet.is_index:
            fished = self.settings.fleets[fleet.name].biomass in _OF_THE_FISHERY
            return set(self.stock.closed_years() if fished else ())
        parts = fleet.parts or (fleet.name,)
        return set.intersection(*(set(self.stock.closed_years(part)) for part in parts))

    def _require_biology(self) -> None:
        stock = self.stock
        mature = self.grid(stock.maturity) != 0
        for quantity, needed in [
            (Estimable.NATURAL_MORTALITY, True),
            (Estimable.MATURITY, True),
            (Estimable.STOCK_WEIGHT, mature),
        ]:
            if (quantity, "") not in self.processes:
                self._require(quantity, self.table(quantity), needed)
        self._require("prop_m", stock.prop_m, mature)
        for fleet in stock.catch_fleets:
            fished = np.isin(self.ages, self.fished_ages(fleet.name))
            fished = fished & self.is_open[fleet.name][:, None]
            self._require("prop_f", fleet.prop_f, mature & fished)
            for series in self.series:
                self._require_catch_tables(fleet, fished, series)
        lacks_weights = np.isnan(self.grid(stock.stock_weight)).any()
        if lacks_weights and (Estimable.STOCK_WEIGHT, "") not in self.processes:
            self.warnings.append(msg.warning("biomass-without-immature"))

    def _require_catch_tables(self, fleet: Fleet, fished: Bools, series: Series) -> None:
        kind = series.settings.biomass
        needed = np.isin(np.arange(len(self.years)), series.rows)[:, None] & fished
        if kind is Biomass.TOTAL_LANDINGS:
            self._require("landed_fraction", fleet.landed_fraction, needed)
            self._require("landing_weight", fleet.landing_weight or fleet.catch_weight, needed)
        weighed = kind in (Biomass.CATCH_INDEX, Biomass.EXPLOITABLE, Biomass.TOTAL_CATCH)
        if weighed and (Estimable.CATCH_WEIGHT, fleet.name) not in self.processes:
            self._require("catch_weight", fleet.catch_weight, needed)

    def _require(self, name: str, table: AgeTable | None, needed: Bools | bool) -> None:
        rows, columns = np.nonzero(np.isnan(self.grid(table, 0.0)) & needed)
        if rows.size:
            years, ages = spans(rows + self.years[0]), spans(columns + self.ages[0])
            raise refusal("sam-biology-missing", what=msg.term(name), years=years, ages=ages)
