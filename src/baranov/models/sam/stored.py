"""The model of a finished fit, rebuilt from its tables."""

import numpy as np

from baranov.data.result import Result
from baranov.errors import InputError
from baranov.models.cannibalism import as_fitted
from baranov.models.sam import start
from baranov.models.sam.assembly import Assembly, layout_of
from baranov.models.sam.settings import Recruitment
from baranov.numerics.laplace.problem import Point


def rebuilt(result: Result) -> tuple[Assembly, Point]:
    """The model, at the stored parameters and the mode of the states."""
    if result.model.name != "sam":
        raise InputError(f"this needs a result of SAM, not of {result.model.name}")
    layout = layout_of(as_fitted(result), result.settings)
    model, table = Assembly(layout), result.tables["parameters"]
    stored = dict(
        zip(zip(table["name"], table["index"], strict=True), table["estimate"], strict=True)
    )
    theta = np.array([stored.get((e.name, e.index), e.start) for e in layout.parameters.entries])
    x = start.stored_states(layout, result, np.zeros(len(layout.states)))
    start.fill_gaps(model, x, theta)
    if result.settings.recruitment is Recruitment.HOCKEY_STICK:
        model = model.split_at_break(theta, x)
    point = model.problem.at(theta, x)
    if point is None:
        raise InputError("the stored parameters and states do not belong to the stored data")
    return model, point
