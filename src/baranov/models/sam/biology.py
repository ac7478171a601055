"""Weights, maturity and natural mortality as smooth fields seen with error."""

import numpy as np

from baranov.arrays import Floats
from baranov.errors import refusal
from baranov.models.sam.families import PROCESS_NAMES
from baranov.models.sam.inputs import Estimable, Inputs
from baranov.models.sam.year import Layout
from baranov.numerics.laplace import algebra as sx
from baranov.numerics.laplace.field import Field
from baranov.numerics.laplace.symbolic import log_gamma
from baranov.numerics.laplace.term import Term

_MOST_PRECISION = 1000.0
_OFF_THE_ENDS = 1e-6
"""Maturities are drawn this far towards one half, since the beta density has no 0 or 1."""


def field(layout: Layout, quantity: Estimable, fleet: str) -> Field:
    """Log values (logits for maturity), linked along each age and each cohort."""
    states, parameters = layout.states.biology[quantity, fleet], layout.parameters
    place = np.arange(states.size).reshape(states.shape)
    neighbours = [(place[1:], place[:-1]), (place[1:, 1:], place[:-1, :-1])]
    if layout.inputs.processes[quantity, fleet].plus_group_link:
        neighbours.append((place[1:, -1], place[:-1, -1]))
    links, process_sd, mean, _ = PROCESS_NAMES[quantity]
    return Field(
        states.ravel(),
        times=np.repeat(np.arange(len(states)), states.shape[1]),
        mean=np.tile(parameters.by_age(mean, fleet, layout.inputs.ages, needed=True), len(states)),
        links=[np.column_stack([later.ravel(), earlier.ravel()]) for later, earlier in neighbours],
        log_phi=parameters.of(links, fleet),
        log_sd=int(parameters.of(process_sd, fleet)[0]),
    )


def measurements(layout: Layout, quantity: Estimable, fleet: str) -> Term:
    """The table given as input: lognormal about the field, or beta for maturity."""
    values = measured(layout.inputs, quantity, fleet)
    rows, columns = np.nonzero(np.isfinite(values))
    term, seen = Term(rows), values[rows, columns, None]
    state = term.states(layout.states.biology[quantity, fleet][rows, columns, None])
    name = PROCESS_NAMES[quantity][3]
    if quantity is not Estimable.MATURITY:
        index = layout.parameters.by_age(name, fleet, layout.inputs.ages, needed=True)
        term.normal(term.data(np.log(seen)) - state, sx.exp(term.parameters(index[columns, None])))
        return term
    share = (1 - _OFF_THE_ENDS) * (seen - 0.5) + 0.5
    precision = _MOST_PRECISION / (1 + sx.exp(-term.parameters(layout.parameters.of(name))))
    a, b = precision / (1 + sx.exp(-state)), precision / (1 + sx.exp(state))
    kernel = (a - 1) * term.data(np.log(share)) + (b - 1) * term.data(np.log1p(-share))
    term.add(log_gamma(a) + log_gamma(b) - log_gamma(precision) - kernel)
    return term


def measured(inputs: Inputs, quantity: Estimable, fleet: str) -> Floats:
    """The input on the model's (years, ages). A weight or M of zero has no log, so is missing."""
    values = inputs.grid(inputs.table(quantity, fleet))
    if quantity is not Estimable.MATURITY:
        values = np.where(values > 0, values, np.nan)
    if np.isnan(values).all():
        raise refusal("process-without-values", quantity=quantity)
    return np.minimum(values, 1.0) if quantity is Estimable.MATURITY else values
