"""The model of a finished fit, rebuilt from its tables."""

import numpy as np

from baranov.data.result import Result
from baranov.errors import refusal
from baranov.models.cannibalism import as_fitted
from baranov.models.sam import start
from baranov.models.sam.assembly import Assembly, layout_of
from baranov.numerics.laplace.problem import Point


def rebuilt(result: Result) -> tuple[Assembly, Point]:
    """The model, at the stored parameters and the mode of the states."""
    layout = layout_of(as_fitted(result), result.settings)
    model, table = Assembly(layout), result.tables["parameters"]
    stored = table.set_index(["name", "index"])["estimate"].to_dict()
    theta = np.array([stored.get((e.name, e.index), e.start) for e in layout.parameters.entries])
    x = start.stored_states(layout, result, 0.0)
    start.fill_gaps(model, x, theta)
    model = model.split_at(theta, x)
    if (point := model.problem.at(theta, x)) is None:
        raise refusal("stored-fit-mismatch")
    return model, point
