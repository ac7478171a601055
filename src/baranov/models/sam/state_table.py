"""The states under their labels, so that a stored fit can be rebuilt and can start another."""

import numpy as np

from baranov.arrays import Ints
from baranov.data.table import NO_AGE
from baranov.models.sam.year import Layout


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


def state_labels(layout: Layout) -> tuple[dict[str, np.ndarray], Ints]:
    """The quantity, fleet, year and age of every state but the gaps, and its index."""
    quantities, fleets, ages, indices = zip(*state_columns(layout), strict=True)
    counts = [len(index) for index in indices]
    labels = {
        "quantity": np.array(quantities, dtype=object).repeat(counts),
        "fleet": np.array(fleets, dtype=object).repeat(counts),
        "year": np.concatenate([np.arange(count) for count in counts]) + layout.inputs.years[0],
        "age": np.repeat(ages, counts),
    }
    return labels, np.concatenate(indices)
