"""The states under their labels, so that a stored fit can be rebuilt and can start another."""

import numpy as np

from baranov.arrays import Ints
from baranov.data.table import NO_AGE
from baranov.models.sam.year import Layout

Label = tuple[str, str, int, int]
"""Quantity, fleet, year and age."""


def state_columns(layout: Layout) -> list[tuple[str, str, int, Ints]]:
    """Quantity, fleet and age, with their states by year. A shared F is listed for each age."""
    inputs, states = layout.inputs, layout.states
    columns = [("n", "", age, states.log_n[:, a]) for a, age in enumerate(inputs.ages)]
    for fleet in inputs.stock.catch_fleets:
        for age in inputs.fished_ages(fleet.name):
            columns.append(("f", fleet.name, age, states.log_f[:, inputs.f_keys[fleet.name, age]]))
    for column, name in enumerate(inputs.components[1:]):
        columns.append(("component", name, NO_AGE, states.log_p[:, column]))
    for (quantity, name), index in states.biology.items():
        columns += [(str(quantity), name, age, index[:, a]) for a, age in enumerate(inputs.ages)]
    return columns


def state_labels(layout: Layout) -> tuple[list[Label], Ints]:
    """Every state but the gaps, with its index."""
    columns = state_columns(layout)
    labels = [
        (quantity, fleet, layout.inputs.years[0] + row, age)
        for quantity, fleet, age, own in columns
        for row in range(len(own))
    ]
    return labels, np.concatenate([own for *_, own in columns])
