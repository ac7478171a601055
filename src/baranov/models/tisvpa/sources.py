"""The data sources of TISVPA, and the loss of each."""

from dataclasses import dataclass

import numpy as np

from baranov.arrays import Bools, Floats
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.stock import Stock
from baranov.data.table import AgeTable
from baranov.models.tisvpa.separable import MAX_SHARE, Separable
from baranov.models.tisvpa.settings import Biomass, Index, Loss, TisvpaSettings
from baranov.models.tisvpa.spared import Spared
from baranov.models.vpa.catches import Catches
from baranov.models.vpa.equations import log_present, plus_group_through_closures, with_next_year
from baranov.models.vpa.tables import biology, fleet_number

TOTAL_CATCH = "Total catch"


@dataclass(frozen=True, eq=False)
class Population:
    """N on 1 January, F and the model's φ, by (year, age), the plus group included."""

    n: Floats
    f: Floats
    share: Floats


@dataclass(frozen=True, eq=False)
class DataSource:
    """The catch, or one index (``fleet``), which has a catchability for each age."""

    name: str
    number: int
    observed: AgeTable
    used: Bools
    loss: Loss
    weight: float
    fleet: Fleet | None = None

    def log_q(self, log_ratio: Floats) -> Floats:
        """(..., 1, age) from log(observed / expected): its mean, or median for a median loss."""
        centre = np.mean if self.loss is Loss.SS else np.median
        out = np.full((*log_ratio.shape[:-2], 1, log_ratio.shape[-1]), np.nan)
        if self.fleet is None:
            return np.zeros_like(out)
        for age in np.flatnonzero(self.used.any(axis=0)):
            out[..., 0, age] = centre(log_ratio[..., self.used[:, age], age], axis=-1)
        return out

    def misfit(self, log_ratio: Floats) -> Floats:
        """The loss, for each leading index of (..., year, age)."""
        return loss_of(self.loss, (log_ratio - self.log_q(log_ratio))[..., self.used])


def loss_of(loss: Loss, residuals: Floats) -> Floats:
    """Over the last axis."""
    if loss is Loss.SS:
        return np.asarray((residuals**2).sum(axis=-1))
    if loss is Loss.MDN:
        return np.asarray(np.median(residuals**2, axis=-1))
    deviations = residuals - np.median(residuals, axis=-1, keepdims=True)
    return np.asarray(np.median(np.abs(deviations), axis=-1))


class Observations:
    """What the model expects of each source."""

    def __init__(self, stock: Stock, catches: Catches, settings: TisvpaSettings) -> None:
        self.catches = catches
        self.index_settings = {f.name: settings.indices.get(f.name, Index()) for f in stock.surveys}
        self.separable = Separable(catches, settings)
        trusted = [f for f in stock.surveys if self.index_settings[f.name].weight > 0]
        self.spared = Spared(catches, self.separable.spared, trusted)
        self._years = range(catches.years[0], catches.years[-1] + 2)
        self._biology = biology(stock, catches, self._years)
        self._m = np.vstack([catches.m, catches.m[-1]])

        free = np.zeros(catches.numbers.shape, dtype=bool)
        free[:, : len(catches.true_ages)] = self.separable.free
        name = stock.catch_fleets[0].name if len(stock.catch_fleets) == 1 else TOTAL_CATCH
        observed = catches.table(np.where(catches.numbers > 0, catches.numbers, np.nan))
        loss = settings.catch_loss
        self.sources = [DataSource(name, 1, observed, free, loss, settings.catch.weight)]
        trial = self.population(self.separable.flat_start(-2.0))
        for fleet in stock.surveys:
            index = self.index_settings[fleet.name]
            used = np.isfinite(self._log_index(fleet, trial)) & (fleet.observations.values > 0)
            # A lone value would only set its own catchability.
            used &= used.sum(axis=0) > 1
            number, loss = fleet_number(stock, fleet), index.loss or settings.loss
            source = DataSource(fleet.name, number, fleet.usable, used, loss, index.weight, fleet)
            self.sources.append(source)

    @property
    def used_sources(self) -> list[DataSource]:
        return [source for source in self.sources if source.used.any()]

    def population(self, theta: Floats) -> Population:
        """The plus group has the oldest ages' f s as its φ, and N = C exp(M/2) / φ."""
        n, f, share = self.separable.population(theta)
        n, catches = self.spared.scaled(n, f), self.catches
        if not catches.plus_group:
            return Population(n, f, share)
        plus = np.minimum(np.exp(self.separable.factors(theta).log_f), MAX_SHARE)
        removed = catches.numbers[:, -1] * np.exp(catches.m[:, -1] / 2)
        plus_n = removed / np.where(catches.closed, 1, plus)
        pairs = ((n, plus_n), (f, -np.log1p(-plus)), (share, plus))
        n, f, share = (np.column_stack(pair) for pair in pairs)
        return Population(plus_group_through_closures(n, f + catches.m, catches.closed), f, share)

    def log_expected(self, source: DataSource, population: Population) -> Floats:
        """For the catch, φ N exp(-M/2). For an index, what it would be at a catchability of 1."""
        if source.fleet is not None:
            return self._log_index(source.fleet, population)
        return _log(population.share * population.n) - self.catches.m / 2

    def log_ratio(self, source: DataSource, population: Population) -> Floats:
        ratio = np.log(source.observed.values) - self.log_expected(source, population)
        return np.where(source.used, ratio, 0.0)

    def terminal_ssb(self, population: Population) -> float:
        n, f = (np.vstack([x, x[-1]]) for x in (population.n, population.f))
        return float(self._biology.ssb(n, f, self._m)[-2])

    def _log_index(self, fleet: Fleet, population: Population) -> Floats:
        """In the year after the catch, the survivors die as in the year before."""
        catches = self.catches
        if fleet.kind is FleetKind.COMPONENT:
            return np.full(fleet.observations.values.shape, np.nan)
        n, z = with_next_year(population.n, population.f + catches.m, catches.plus_group)
        present = n * np.exp(log_present(z, *fleet.timing))
        if fleet.kind is FleetKind.SURVEY:
            table = catches.table(present[:, : len(catches.true_ages)])
        else:
            biomass = self._biomass(fleet, n, z, present)
            table = AgeTable(catches.years[0], fleet.ages[0], biomass[:, None])
        return _log(table.at(fleet.years, fleet.ages))

    def _biomass(self, fleet: Fleet, n: Floats, z: Floats, present: Floats) -> Floats:
        life, f = self._biology, z - self._m
        measures = self.index_settings[fleet.name].measures
        if measures is Biomass.TOTAL:
            return np.asarray((present * life.weight).sum(axis=1))
        if measures is Biomass.EXPLOITABLE:
            # A closed year has the selection of the last open one.
            rows = np.flatnonzero(~self.catches.closed)
            f = f[rows[np.searchsorted(rows, np.arange(len(f)), side="right") - 1]]
            exploitable = present * life.weight * f / f.max(axis=1, keepdims=True)
            return np.asarray(exploitable.sum(axis=1))
        # Next year's recruits are unknown, which does not matter where none are mature.
        return life.ssb(np.where(life.maturity == 0, 0, n), f, self._m)


def _log(values: Floats) -> Floats:
    return np.asarray(np.log(np.where(values > 0, values, np.nan)))
