import numpy as np
import pytest

from baranov.data.series import CatchSeries
from baranov.errors import InputError

NAN = np.nan
SERIES = CatchSeries("s", 2000, [1, 2, 3, 4], {"old": [5, 6, NAN, NAN], "new": [NAN, 0, 8, 9]})


def test_cutting_equals_never_having_supplied():
    assert SERIES.peel(1) == CatchSeries(
        "s", 2000, [1, 2, 3], {"old": [5, 6, NAN], "new": [0, 0, 8]}
    )
    assert SERIES.without("old") == CatchSeries("s", 2000, [1, 2, 3, 4], {"new": [NAN, 0, 8, 9]})
    hidden = SERIES.hide_indices(2002)
    assert list(hidden.catch) == [1, 2, 3, 4]
    assert list(hidden.index_observations()["observed"]) == [5, 6, 8]


def test_a_peel_keeps_the_last_year_open():
    peeled = CatchSeries("s", 2000, [1, 2, 3, NAN], {"a": [1, 2, 3, 4]}).peel(1)
    assert peeled.years == range(2000, 2003)
    assert list(peeled.known_catch) == [1, 2]


@pytest.mark.parametrize(
    ("catch", "indices", "cause"),
    [
        ([1, -2], {"a": [1, 1]}, "catch of 2001 is -2"),
        ([NAN, 2], {"a": [1, 1]}, "catch of 2000 is missing"),
        ([1, 2], {}, "no abundance index"),
        ([1, 2], {"a": [1]}, "1 values for 2 years"),
        ([1, 2], {"a": [1, np.inf]}, "infinite in 2001"),
        ([1] * 1001, {"a": [1] * 1001}, "limit"),
    ],
)
def test_bad_series_are_refused(catch, indices, cause):
    with pytest.raises(InputError, match=cause):
        CatchSeries("s", 2000, catch, indices)
