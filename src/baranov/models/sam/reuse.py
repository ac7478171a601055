"""One assembled model serves a run of quick refits that differ only in their observed values.

Those are the replicates of a closed loop's year, and the runs of a self-test or of the jitter.
Writing and indexing the model anew would take a third of each.
"""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields

import numpy as np

from baranov.data.fleet import Fleet
from baranov.data.stock import Stock
from baranov.models.sam.assembly import Assembly, layout_of
from baranov.models.sam.defaults import resolved
from baranov.models.sam.settings import SamSettings

_spare: deque[Assembly] = deque(maxlen=1)


@contextmanager
def assembled(stock: Stock, settings: SamSettings) -> Iterator[Assembly]:
    """The model, with its settings resolved. After the block it may be given other observations."""
    model = None
    with suppress(IndexError):
        model = _spare.pop()  # So no other thread has it meanwhile.
    if model and model.layout.inputs.settings == settings and _is_alike(model, stock):
        model.observe(stock)
    else:
        model = Assembly(layout_of(stock, resolved(settings, stock)))
    yield model
    if not settings.intervals:
        _spare.append(model)


def _is_alike(model: Assembly, stock: Stock) -> bool:
    known = model.layout.inputs.stock
    return (
        all(fleet.columns for fleet in model.fleets)
        and known.origin is stock.origin
        and known.fleet_names == stock.fleet_names
        and all(map(_has_same_cells, known.fleets, stock.fleets))
        and _all_but("fleets", known) == _all_but("fleets", stock)
    )


def _has_same_cells(one: Fleet, other: Fleet) -> bool:
    """With gaps and zeros in the same places."""
    signs, other_signs = np.sign(one.observations.values), np.sign(other.observations.values)
    return (
        (one.years, one.ages) == (other.years, other.ages)
        and np.array_equal(signs, other_signs, equal_nan=True)
        and _all_but("observations", one) == _all_but("observations", other)
    )


def _all_but(name: str, record: Stock | Fleet) -> list[object]:
    return [getattr(record, field.name) for field in fields(record) if field.name != name]
