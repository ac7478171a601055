"""Values of a yearly series that are likely to be mistyped."""

from collections.abc import Iterator, Mapping

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.last_years import Role, Yearly
from baranov.data.table import spans
from baranov.messages import Message

CATCH_SLIP = 50


def series_mistakes(
    years: range, catch: Floats, indices: Mapping[str, Floats]
) -> Iterator[Message]:
    for name, values in {"catch": catch, **indices}.items():
        if found := spikes(years, values, CATCH_SLIP):
            yield msg.caveat("series-jumps", name=name, years=found)
    for name, values in indices.items():
        if not (values > 0).any():
            yield msg.warning("survey-empty", name=name)
        elif np.array_equal(values, catch, equal_nan=True):
            yield msg.caveat("index-is-catch", name=name)


def yearly_series(years: range, catch: Floats, indices: Mapping[str, Floats]) -> Iterator[Yearly]:
    yield Yearly.series(msg.term("catch"), Role.CATCH, years, catch)
    yield from (Yearly.series(name, Role.INDEX, years, index) for name, index in indices.items())


def spikes(years: range, values: Floats, factor: float) -> str:
    """The years that are ``factor`` times above, or below, both of their neighbours."""
    known = values > 0
    if known.sum() < 3:
        return ""
    steps = np.diff(np.log(values[known]))
    # The last year has one neighbour, and is the likeliest to have been typed anew.
    rise, fall = steps, np.append(-steps[1:], steps[-1] * (abs(steps[-2]) < np.log(factor)))
    spiked = (np.minimum(abs(rise), abs(fall)) > np.log(factor)) & (rise * fall > 0)
    return spans(np.array(years)[known][1:][spiked])


def index_described(name: str, values: Floats) -> Message:
    return msg.note("found-index", name=name, used=np.sum(values > 0), total=values.size)
