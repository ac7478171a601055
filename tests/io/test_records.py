import json
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baranov.arrays import Floats, Ints
from baranov.data.fleet import FleetKind
from baranov.io.results.records import from_record, to_record


@dataclass(frozen=True)
class Sample:
    name: str
    kind: FleetKind
    pair: tuple[int, float]
    by_year: Mapping[int, tuple[float, ...]]
    grid: Floats
    counts: Ints | None
    added_later: bool = True


@given(st.text(), st.lists(st.floats(), max_size=5))
def test_records_are_strict_json_and_exact(name, numbers):
    grid = np.reshape(numbers, (len(numbers), 1))
    sample = Sample(name, FleetKind.SUM, (1, -np.inf), {2001: tuple(numbers)}, grid, np.arange(2))
    record = json.loads(json.dumps(to_record(sample), allow_nan=False))
    del record["added_later"]
    back = from_record(Sample, record)
    np.testing.assert_equal(vars(back), vars(sample))
    assert (back.kind, back.grid.shape, back.counts.dtype) == (FleetKind.SUM, grid.shape, np.int64)


def test_a_record_of_the_wrong_type_is_refused():
    with pytest.raises(TypeError):
        from_record(tuple[int, ...], ["1"])
