"""InterCatch's exports: Lowestoft files with a line of units and commas between thousands."""

import numpy as np
import pytest

from baranov.errors import InputError
from baranov.io.readers.stock.sources import read_part
from baranov.io.tables.roles import Role
from baranov.io.text.files import Log

HEAD = "Catch category:All\nabc.27.x\n1 2\n2024 2024\n0 2\n1\n"


def test_single_fish_become_thousands(write):
    file = write(HEAD + "in numbers\n1,500,250.5   12,000   7\n", "canum.txt")
    table = read_part(file, Role.CATCH, Log()).table
    assert (table.years, table.ages) == (range(2024, 2025), range(3))
    assert table.values.tolist() == [[1500.2505, 12, 0.007]]


@pytest.mark.parametrize("unit", ["in tonnes", "in boxes"])
def test_another_unit_is_refused(write, unit):
    with pytest.raises(InputError, match=f"line 7.*'{unit}'.*numbers of fish"):
        read_part(write(f"{HEAD}{unit}\n1 2 3\n", "canum.txt"), Role.CATCH, Log())


def test_numbers_times_weights_give_the_exported_tonnes(reference):
    roles = {"canum": Role.CATCH, "weca": Role.CATCH_WEIGHT, "caton": Role.REPORTED_CATCH}
    numbers, weights, tonnes = (
        read_part(reference / f"yearly/intercatch/{name}.txt", role, Log()).table.values
        for name, role in roles.items()
    )
    assert tonnes.item() == 1797259.778
    assert np.sum(numbers * weights) == pytest.approx(tonnes.item(), rel=0.005)
