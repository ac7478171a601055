"""Zeros and gaps that stand for something else: closures, unknown discards, unknown biology."""

from dataclasses import replace

import numpy as np
import pytest

import baranov
from baranov.errors import InputError
from baranov.io.formats.lowestoft.tables import lowestoft_text
from baranov.models.sam.simulate import simulated_stock
from tests.files import write_stock

STOCK = simulated_stock()
CATCH = STOCK.catch_fleets[0]


def changed(table, where, value):
    values = table.values.copy()
    values[where] = value
    return table.with_values(values)


@pytest.fixture
def check(tmp_path):
    def check(inputs="", drop=(), **tables):
        write_stock(STOCK, tmp_path)
        for stem in drop:
            (tmp_path / f"{stem}.dat").unlink()
        for stem, table in tables.items():
            (tmp_path / f"{stem}.dat").write_text(lowestoft_text(table, stem))
        if inputs:
            (tmp_path / "settings.toml").write_text(f"[inputs]\n{inputs}\n")
        return baranov.check(tmp_path)

    return check


def test_the_line_that_a_row_of_zeros_suggests_declares_the_closure(check, tmp_path):
    (warning,) = check(cn=changed(CATCH.observations, slice(-2, None), 0)).warnings
    assert warning.endswith("[inputs] closed = { Catch = [2023, 2024] }")
    (tmp_path / "settings.toml").write_text(warning.split("write ")[1].replace("] ", "]\n", 1))
    found = baranov.check(tmp_path)
    assert (found.data.catch_fleets[0].closed, found.warnings) == ((2023, 2024), ())


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ("closed = { Trawl = [2024] }", "'Trawl', which is not one of 'Catch'"),
        ("closed = { Catch = 2024 }", "must be written like this"),
        ("closed = [2024]", "must be written like this"),
        ("closed = { catch = [2024] }", "has a catch in 2024"),
    ],
)
def test_a_faulty_closure_is_refused(check, inputs, cause):
    with pytest.raises(InputError, match=cause):
        check(inputs)


@pytest.mark.parametrize(
    ("stem", "key", "where", "cells"),
    [
        ("nm", "natural_mortality", -1, "2024, at ages 2-10"),
        ("mo", "maturity", -1, "2024, at ages 2-10"),
        ("mo", "maturity", (-1, 6), "2024, at ages 8"),
        ("sw", "stock_weight", (-1, 3), "2024, at ages 5"),
        ("sw", "stock_weight", 0, "1985, at ages 2-10"),
        ("cw", "catch_weight", -1, "2024, at ages 2-10"),
    ],
)
def test_zeros_in_biology_are_filled_and_named(check, stem, key, where, cells):
    found = check(**{stem: changed(getattr(CATCH if stem == "cw" else STOCK, key), where, 0)})
    assert replace(found.data, name=STOCK.name) == STOCK
    assert [cells in warning for warning in found.warnings] == [True]


def test_true_zeros_stay(check):
    young = changed(STOCK.maturity, (slice(-3, None), 0), 0)
    found = check(mo=young)
    assert (found.data.maturity, found.warnings) == (young, ())


def test_zeros_can_be_kept(check):
    zeros = changed(STOCK.natural_mortality, -1, 0)
    assert check("keep_zeros = true", nm=zeros).data.natural_mortality == zeros


def test_biology_is_carried_to_the_last_survey(check):
    short = STOCK.maturity.until(2022)
    found = check(mo=short, sw=changed(STOCK.stock_weight, -1, np.nan))
    assert replace(found.data, name=STOCK.name) == STOCK
    assert "stock weight for 2024" in found.warnings[0]
    assert "maturity for 2023-2024" in found.warnings[1]
    assert found.data.origin.as_given("maturity", found.data.maturity) == short


def test_missing_discards_make_the_catch_missing_at_discarded_ages(check):
    discards = changed(CATCH.observations, (slice(None), slice(2, None)), 0)
    found = check(drop=["cn"], ln=CATCH.observations, dn=changed(discards, -1, np.nan))
    fleet = found.data.catch_fleets[0]
    assert np.isnan(fleet.observations.values[-1, :2]).all()
    np.testing.assert_array_equal(
        fleet.observations.values[-1, 2:], CATCH.observations.values[-1, 2:]
    )
    np.testing.assert_array_equal(fleet.landed_fraction.values[-1], [0.5, 0.5] + [1] * 7)
    assert "2024, at ages 2-3" in found.warnings[0]
