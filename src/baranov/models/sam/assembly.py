"""The pieces of the model put together."""

from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from baranov.arrays import Floats
from baranov.data.stock import Stock
from baranov.models.sam import biology, dynamics
from baranov.models.sam.families import parameters_of
from baranov.models.sam.inputs import Inputs
from baranov.models.sam.observations import Observed, observed
from baranov.models.sam.settings import Recruitment, SamSettings
from baranov.models.sam.states import States
from baranov.models.sam.tags import recaptures
from baranov.models.sam.year import Layout, Year
from baranov.numerics.laplace import algebra as sx
from baranov.numerics.laplace.problem import Problem
from baranov.numerics.laplace.term import Term


def layout_of(stock: Stock, settings: SamSettings) -> Layout:
    """The states and parameters of a stock under resolved settings."""
    inputs = Inputs(stock, settings)
    return Layout(inputs, States(inputs), parameters_of(inputs))


def every_year(layout: Layout) -> tuple[Term, Year]:
    """A term outside the likelihood, for quantities derived from the states."""
    rows = np.arange(len(layout.inputs.years))
    term = Term(rows)
    return term, Year(layout, term, rows)


class Assembly:
    """Every term of the likelihood."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        processes = layout.inputs.processes
        self.recruitment = dynamics.recruitment(layout)
        self.survival = dynamics.survival(layout)
        self.fishing = dynamics.fishing(layout)
        self.fleets = [observed(layout, series) for series in layout.inputs.series]
        self.recaptures = recaptures(layout)
        self.fields = [biology.field(layout, *key) for key in processes]
        self.terms: list[Term] = [
            *(transition.term for transition in (self.recruitment, self.survival, self.fishing)),
            *dynamics.component_shares(layout),
            *dynamics.initial_state(layout),
            *(term for field in self.fields for term in field.terms),
            *(biology.measurements(layout, *key) for key in processes),
            *(observed.term for observed in (*self.fleets, self.recaptures) if observed),
        ]

    @cached_property
    def problem(self) -> Problem:
        states, parameters = self.layout.states, len(self.layout.parameters)
        return Problem(self.terms, len(states), parameters, states.per_year - 1, self.fields)

    def observe(self, stock: Stock) -> None:
        """Take the data of a stock that differs only in its observed values above zero."""
        inputs = Inputs(stock, self.layout.inputs.settings)
        self.layout = replace(self.layout, inputs=inputs)
        self.fleets = list(map(Observed.observe, self.fleets, inputs.series))

    def log_parent_ssb(self, theta: Floats, x: Floats) -> Floats:
        """The log SSB behind the recruits of each year after the first."""
        term, year = every_year(self.layout)
        log_ssb = term.evaluate(sx.log(year.ssb), x, theta).ravel()
        return log_ssb[dynamics.parent_years(self.layout)]

    def parents_below_bend(self, theta: Floats, x: Floats) -> tuple[bool, ...]:
        bend = theta[self.layout.parameters.of("rec_pars")[1]]
        return tuple((self.log_parent_ssb(theta, x) < bend).tolist())

    def split_at(self, theta: Floats, x: Floats) -> Self:
        """A hockey stick `split` as these values have it; any other model as it is."""
        if self.layout.inputs.settings.recruitment is not Recruitment.HOCKEY_STICK:
            return self
        return self.split(self.parents_below_bend(theta, x))

    def split(self, below: tuple[bool, ...]) -> Self:
        """The hockey-stick model with each year held on one side of the bend."""
        return type(self)(replace(self.layout, parents_below_bend=below))
