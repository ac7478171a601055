from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baranov import AgeTable, InputError
from baranov.data.table import spans
from baranov.models.sam.simulate import simulated_stock

STOCK = simulated_stock(years=15)
CATCH, WINTER, AUTUMN = STOCK.fleets


def test_tables_are_matched_by_label_and_cannot_be_changed():
    table = AgeTable.from_frame(pd.DataFrame({"4": [1.0, 2.0], 2: [3.0, 4.0]}, index=[2003, 2001]))
    expected = [[np.nan, 4, 2], [np.nan] * 3, [np.nan, 3, 1]]
    np.testing.assert_array_equal(table.at([2001, 2002, 2003], [1, 2, 4]), expected)
    assert AgeTable.from_frame(table.to_frame()) == table
    with pytest.raises(ValueError, match="read-only"):
        table.values[0, 0] = 1


def test_spans():
    assert spans([7, 1, 3, 2, 2]) == "1-3, 7"


@given(st.integers(0, 5), st.integers(0, 5))
def test_peels_add_up(first, second):
    assert STOCK.peel(first).peel(second) == STOCK.peel(first + second)


def test_a_peel_keeps_what_was_known_at_the_time():
    stock = replace(STOCK, fleets=(CATCH.until(2023), WINTER, AUTUMN.until(2020)))
    ends = [[fleet.years[-1] for fleet in stock.peel(k).fleets] for k in (1, 3, 4)]
    assert ends == [[2022, 2023, 2020], [2020, 2021, 2020], [2019, 2020, 2019]]


def test_a_peel_as_in_r_takes_each_fleets_own_last_years():
    peeled = replace(STOCK, fleets=(CATCH, WINTER.until(2020), AUTUMN)).peel_each_fleet(2)
    assert [fleet.years[-1] for fleet in peeled.fleets] == [2022, 2018, 2022]
    assert peeled.maturity.years[-1] == 2022


def test_hidden_indices_keep_their_cells_and_the_catch():
    hidden = STOCK.hide_indices(after=2021)
    assert hidden.index_observations()["year"].max() == 2021
    assert (hidden.fleets[0], hidden.fleets[1].years) == (CATCH, WINTER.years)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"fleets": (WINTER,)}, "no catch at age"),
        ({"fleets": (CATCH, WINTER, WINTER)}, "two fleets are named 'Winter survey'"),
        ({"maturity": AgeTable(2010, 2, np.array([[0, 50.0]]))}, "maturity for 2010, age 3 is 50"),
    ],
)
def test_an_impossible_stock_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        replace(STOCK, **changes)
