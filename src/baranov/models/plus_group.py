"""What a model says when it adds a fleet's older ages to its plus group."""

from collections.abc import Iterator, Sequence

import numpy as np

from baranov import messages as msg
from baranov.data.fleet import Fleet
from baranov.data.table import spans
from baranov.messages import Message


def plus_group_warnings(fleet: Fleet, plus_age: int, years: Sequence[int]) -> Iterator[Message]:
    """Which ages are added, and in which years the sum is missing although a part is known."""
    ages = range(plus_age, fleet.ages[-1] + 1)
    yield msg.warning("ages-into-plus-group", fleet=fleet.name, ages=spans(ages[1:]))
    some = (fleet.observations.at(years, ages) > 0).any(axis=1)
    partial = some & np.isnan(fleet.summed_from(plus_age, years))
    if partial.any():
        lacking = spans(np.array(years)[partial])
        yield msg.warning(
            "plus-group-incomplete", fleet=fleet.name, ages=spans(ages), years=lacking
        )
