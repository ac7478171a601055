"""Comparing data by their numbers, whatever the files and columns were called."""

import numpy as np

from baranov.data.series import CatchSeries
from baranov.io.results.records import to_record


def numbers_of(data):
    if isinstance(data, CatchSeries):
        return [data.first_year, *data.catch, *data.usable.ravel()]
    return list(_leaves({**to_record(data), "origin": None}))


def _leaves(record):
    if isinstance(record, dict | list):
        for item in record.values() if isinstance(record, dict) else record:
            yield from _leaves(item)
    elif not isinstance(record, str):
        yield np.nan if record is None else record


def are_same_numbers(one, other):
    a, b = numbers_of(one), numbers_of(other)
    return len(a) == len(b) and np.allclose(a, b, rtol=1e-9, atol=0, equal_nan=True)


def assert_same_numbers(one, other):
    assert type(one) is type(other)
    np.testing.assert_allclose(numbers_of(one), numbers_of(other), rtol=1e-9)
