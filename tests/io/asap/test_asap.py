import numpy as np
import pytest

import baranov
from baranov.errors import InputError

YEARS = [2020, 2021, 2022]
LANDED = np.array([[100.0, 200, 50], [120, 150, 60], [90, 210, 40]])
DISCARDED = np.array([[100.0, 0, 0], [40, 50, 0], [0, 0, 0]])
WEIGHTS = {"landed": [0.5, 1, 2], "discarded": [0.2, 0.6, 1], "spawners": [0.4, 0.9, 1.8]}
SURVEY = np.array([[10.0, 6], [12, 4], [8, 2]])


def blocks():
    """One fleet with discards, and four indices: at age, of recruits, a total, and one off."""
    landed = LANDED @ WEIGHTS["landed"]
    shares = SURVEY / SURVEY.sum(axis=1, keepdims=True)
    spring = np.column_stack([YEARS, SURVEY @ WEIGHTS["spawners"][1:], [0.3] * 3, [0] * 3, shares])
    spring[0, 1] = -999
    total = [[year, value, 0.3, 0, 0, 0, 0] for year, value in zip(YEARS, [5, 6, 7], strict=True)]
    return {
        "Years, first year, ages, fleets, blocks, indices": [3, 2020, 3, 1, 1, 4],
        "Natural Mortality": [[0.4, 0.3, 0.2]] * 3,
        "Fecundity Option": 0,
        "Spawning time": 0.25,
        "Maturity": [[0, 0.5, 1]] * 3,
        "Matrices": 3,
        "Weights": [row for row in WEIGHTS.values() for _ in YEARS],
        "Pointers": [1, 2, 1, 2, 3, 1],
        "Selectivity": [1, 1, 1, 1, *[0.5] * 36, 1, 3],
        "Average F": [2, 3, 1],
        "Constants, release mortality": [0, 1],
        "Catch": np.column_stack([LANDED / LANDED.sum(axis=1, keepdims=True), landed]),
        "Discards": np.column_stack([DISCARDED, DISCARDED @ WEIGHTS["discarded"]]),
        "Release": [[0] * 3] * 3,
        "Units, weights, month": [[1, 2, 1, 2], [2] * 4, [3] * 4, [4, -1, 7, 1]],
        "Links and options": [[-1] * 4, [1] * 4],
        "Ages and switches": [[2, 1, 1, 1], [3, 1, 3, 3], [1, 0, 0, 0], [1, 1, 1, 0]],
        "Index selectivity": [[0.5] * 4] * 36,
        "Index-1": np.column_stack([spring, [50] * 3]),
        **{f"Index-{number}": total for number in (2, 3, 4)},
        "Test Value": -23456,
    }


def text(given):
    lines = ["# ASAP VERSION 3.0"]
    for heading, rows in given.items():
        lines += [f"# {heading}", *("  ".join(map(str, r)) for r in np.atleast_2d(rows).tolist())]
    names = ["#$Spring", "#$Recruits", "#$Eggs", "#$Old"]
    return "\r\n".join([*lines, "# Fleet Names", "#$Trawl", "# Survey Names", *names, "#"])


def test_totals_set_the_scale_and_ages_the_shares(write):
    path = write(text(blocks()), "run/plaice input.DAT")
    stock = baranov.read_stock(path)
    trawl, spring, recruits, eggs = stock.fleets
    assert stock.fleet_names == ("Trawl", "Spring", "Recruits", "Eggs")
    assert trawl.observations.values == pytest.approx(LANDED + DISCARDED)
    assert trawl.landed_fraction.values[1] == pytest.approx([0.75, 0.75, 1])
    assert stock.catch_in_weight(stock.years) == pytest.approx([370, 368, 335])
    assert (spring.years, spring.ages) == (range(2021, 2023), range(2, 4))
    assert spring.observations.values == pytest.approx(SURVEY[1:])
    assert (spring.timing, recruits.timing) == ((0.25, 0.25), (0, 1))
    assert (recruits.ages, eggs.kind) == (range(1, 2), "biomass")
    assert stock.stock_weight.values[0].tolist() == WEIGHTS["spawners"]
    assert (stock.prop_m.values[0, 0], trawl.prop_f.values[0, 0]) == (0.25, 0.25)
    assert stock.fbar_ages == (2, 3)
    notices = " ".join(stock.origin.notices)
    assert "'Old' is left out" in notices and "'Eggs' has no ages" in notices
    assert baranov.read_stock(path.parent) == stock


def test_a_catch_outside_the_ages_of_its_fleet_is_left_out_as_in_asap(write):
    given = blocks()
    given["Selectivity"][-2] = 2
    given["Discards"] *= 0
    stock = baranov.read_stock(write(text(given), "plaice.dat"))
    numbers = stock.fleets[0].observations.values
    assert not numbers[:, 0].any()
    assert numbers[:, 1] / numbers[:, 2] == pytest.approx(LANDED[:, 1] / LANDED[:, 2])
    assert stock.catch_in_weight(stock.years) == pytest.approx(LANDED @ WEIGHTS["landed"])
    assert any("at ages 1, outside its ages 2-3" in text for text in stock.warnings())


def test_a_total_without_ages_is_missing_and_not_zero(write):
    given = blocks()
    given["Catch"][1, :3] = 0
    stock = baranov.read_stock(write(text(given), "plaice.dat"))
    assert np.isnan(stock.fleets[0].observations.values[1]).all()
    assert any("has a total but no ages in 2021" in own for own in stock.origin.notices)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0.4  0.3  0.2\r\n", "0.4  0.3\r\n", "line 11: ASAP's format has a whole number"),
        ("Option\r\n0", "Option\r\n1", "fecundity"),
        ("VERSION 3", "VERSION 2", "version 2"),
        ("0.25", "1e999", "line 11: .*1e999"),
        ("0.25", "0,25", "line 11: .*0,25"),
        ("# Index-4\r\n2020.0", "# Index-4\r\n2019.0", "from 2020 to 2020 here"),
        ("# Index-4\r\n2020.0  5.0  0.3", "# Index-4\r\n2020.0  5.0", "from 2021 to 2021 here"),
    ],
)
def test_a_faulty_file_is_refused_at_its_line(write, old, new, cause):
    with pytest.raises(InputError, match=cause):
        baranov.read_stock(write(text(blocks()).replace(old, new, 1), "plaice.dat"))


def test_a_file_that_is_cut_short_is_refused(write):
    with pytest.raises(InputError, match="ends before"):
        baranov.read_stock(write(text(blocks()).partition("# Index-3")[0], "plaice.dat"))
