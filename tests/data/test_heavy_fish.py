from dataclasses import replace

import numpy as np
import pytest

from baranov.data.table import AgeTable
from baranov.models.sam.simulate import simulated_stock


@pytest.mark.parametrize(("yearling", "oldest", "warned"), [(0.2, 80, False), (2, 800, True)])
def test_a_heavy_fish_is_not_taken_for_a_light_one_in_grams(yearling, oldest, warned):
    stock = simulated_stock(years=10)
    weights = AgeTable.full(stock.years, range(1, 11), np.geomspace(yearling, oldest, 10))
    found = list(replace(stock, stock_weight=weights).mistakes())
    assert any(own.code == "weight-in-grams" for own in found) == warned
