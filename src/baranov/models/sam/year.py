"""The stock in one year, as expressions of that year's states and data."""

from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add

import numpy as np

from baranov.arrays import Floats, Ints
from baranov.data.fleet import Fleet
from baranov.models.sam.inputs import Estimable, Inputs
from baranov.models.sam.parameters import Parameters
from baranov.models.sam.states import States
from baranov.numerics.laplace import algebra as sx
from baranov.numerics.laplace.symbolic import Expression, pick
from baranov.numerics.laplace.term import Term


@dataclass(frozen=True)
class Layout:
    """Everything that a piece of the model needs to find its states, parameters and data.

    Attributes:
        parents_below_bend: For a hockey stick: whether the SSB that spawned each year's recruits,
            from the second year on, is below the bend. Fixing that keeps the likelihood smooth.
    """

    inputs: Inputs
    states: States
    parameters: Parameters
    parents_below_bend: tuple[bool, ...] = ()


def log_shares(log_ratios: Expression) -> Expression:
    """Logs of shares that sum to one, from the log ratio of each later share to the first."""
    every = sx.vertcat(sx.zeros(1, 1), log_ratios)
    return every - sx.log(sx.sum1(sx.exp(every)))


class Year:
    """Quantities in the years ``rows``, one for each repeat of ``term``.

    Each is a column over the model's ages unless it says otherwise. Numbers are at the start
    of the year, and rates are per year.
    """

    def __init__(self, layout: Layout, term: Term, rows: Ints) -> None:
        self._inputs, self._states = layout.inputs, layout.states
        self._term, self._rows = term, rows
        self.ages, self.fisheries = layout.inputs.ages, layout.inputs.stock.catch_fleets

    @cached_property
    def log_n(self) -> Expression:
        return self._term.states(self._states.log_n[self._rows])

    @cached_property
    def n(self) -> Expression:
        return sx.exp(self.log_n)

    @cached_property
    def f_states(self) -> Expression:
        """Log F, one entry for each group of fleets and ages."""
        return self._term.states(self._states.log_f[self._rows])

    def log_f(self, fleet: str, ages: list[int]) -> Expression:
        """Over the given ages, which the fleet must fish."""
        return pick(self.f_states, [self._inputs.f_keys[fleet, age] for age in ages])

    @cached_property
    def fleet_f(self) -> dict[str, Expression]:
        """Zero in a fleet's closed years."""
        return {
            name: f if self._inputs.is_open[name].all() else self._is_open(name) * f
            for name, f in self.f_if_open.items()
        }

    @cached_property
    def f_if_open(self) -> dict[str, Expression]:
        """Each fleet's F process, which walks on unseen through a closure."""
        rates, keys = sx.vertcat(sx.exp(self.f_states), 0), self._inputs.f_keys
        return {
            fleet.name: pick(rates, [keys.get((fleet.name, age), -1) for age in self.ages])
            for fleet in self.fisheries
        }

    @cached_property
    def f_or_selection(self) -> dict[str, Expression]:
        """Each fleet's F; in a year when all are closed, what it would have been."""
        none = self._term.data(~np.any(list(self._inputs.is_open.values()), 0)[self._rows, None])
        return {name: self.fleet_f[name] + none * f for name, f in self.f_if_open.items()}

    @cached_property
    def f(self) -> Expression:
        return reduce(add, self.fleet_f.values())

    @cached_property
    def m(self) -> Expression:
        return self._biology(Estimable.NATURAL_MORTALITY)

    @cached_property
    def z(self) -> Expression:
        return self.f + self.m

    @cached_property
    def mean_alive(self) -> Expression:
        """The year's mean numbers as a share of those at its start: (1 − e^−Z)/Z."""
        z = self.z + 1e-300  # An age with no mortality at all has the limit 1.
        return -sx.expm1(-z) / z

    @cached_property
    def log_mean_alive(self) -> Expression:
        """As a difference, whose derivatives are shorter than those of a quotient."""
        z = self.z + 1e-300
        return sx.log(-sx.expm1(-z)) - sx.log(z)

    def catch_numbers(self, fleet: str) -> Expression:
        """The catch equation of Baranov (1918)."""
        return self.n * self.fleet_f[fleet] * self.mean_alive

    def alive(self, time: float) -> Expression:
        """Numbers at a fraction of the year."""
        return sx.exp(self.log_n - time * self.z)

    @cached_property
    def stock_weight(self) -> Expression:
        return self._biology(Estimable.STOCK_WEIGHT, gaps=0.0)

    @cached_property
    def ssb(self) -> Expression:
        """A scalar: the weight of mature fish at spawning time."""
        grid, stock = self._inputs.grid, self._inputs.stock
        early = self._known(grid(stock.prop_m, 0.0), gaps=0.0) * self.m
        for fleet in self.fisheries:
            early += self._known(grid(fleet.prop_f, 0.0), gaps=0.0) * self.fleet_f[fleet.name]
        return sx.dot(
            sx.exp(self.log_n - early), self.stock_weight * self._biology(Estimable.MATURITY)
        )

    @cached_property
    def fbar(self) -> Expression:
        """A scalar: the mean F over the reference ages."""
        first, last = self._inputs.settings.fbar_ages or (0, 0)
        return sx.sum1(self.f[first - self.ages[0] : last - self.ages[0] + 1]) / (last - first + 1)

    @cached_property
    def log_shares(self) -> Expression:
        """Each spawning component's share of the SSB, over `Inputs.components`."""
        return log_shares(self._term.states(self._states.log_p[self._rows]))

    def catch_weight(self, fleet: Fleet) -> Expression:
        if (Estimable.CATCH_WEIGHT, fleet.name) in self._states.biology:
            return self._biology(Estimable.CATCH_WEIGHT, fleet.name)
        return self._while_open(fleet, self._inputs.grid(fleet.catch_weight))

    def landed_weight(self, fleet: Fleet) -> Expression:
        """Weight landed for each fish caught."""
        share = self._inputs.grid(fleet.landed_fraction, 1.0)
        weight = self._inputs.grid(fleet.landing_weight or fleet.catch_weight)
        return self._while_open(fleet, np.where(share == 0, 0.0, share * weight))

    def discarded_weight(self, fleet: Fleet) -> Expression:
        """Weight discarded for each fish caught."""
        share = 1 - self._inputs.grid(fleet.landed_fraction, 1.0)
        weight = self._inputs.grid(fleet.discard_weight or fleet.catch_weight)
        return self._while_open(fleet, np.where(share <= 0, 0.0, share * weight))

    def _is_open(self, fleet: str) -> Expression:
        return self._term.data(self._inputs.is_open[fleet][self._rows, None])

    def _while_open(self, fleet: Fleet, weights: Floats) -> Expression:
        """A closed year needs no weights."""
        closed = ~self._inputs.is_open[fleet.name][:, None]
        return self._known(np.where(closed & np.isnan(weights), 0.0, weights))

    def _biology(self, quantity: Estimable, fleet: str = "", gaps: float = np.nan) -> Expression:
        if (quantity, fleet) not in self._states.biology:
            return self._known(self._inputs.grid(self._inputs.table(quantity, fleet)), gaps)
        state = self._term.states(self._states.biology[quantity, fleet][self._rows])
        return 1 / (1 + sx.exp(-state)) if quantity is Estimable.MATURITY else sx.exp(state)

    def _known(self, grid: Floats, gaps: float = np.nan) -> Expression:
        return self._term.data(np.where(np.isnan(grid), gaps, grid)[self._rows])
