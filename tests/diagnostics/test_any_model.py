"""The shared diagnostics on a model whose answers can be worked out on paper."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baranov.api.diagnostics import diagnose, requested
from baranov.api.settings import Given
from baranov.diagnostics.hindcast import hindcast
from baranov.diagnostics.leave_one_out import leave_one_out
from baranov.diagnostics.retrospective import retrospective
from baranov.errors import InputError
from baranov.parallel.map import Workers
from tests.diagnostics.toy import toy

SERIAL = Workers(1)
RISING = {"A": np.arange(1.0, 10)}
TWO = {"1-й": np.full(6, 2.0), "B": np.full(6, 6.0)}


def test_rho_is_the_mean_relative_difference_in_each_peels_last_year():
    # The mean of 1..9 is 5; peels give 4.5, 4 and 3.5.
    result = retrospective(toy(RISING), 3, workers=SERIAL)
    assert result.values["mohn_rho"] == pytest.approx(
        {"biomass": -0.2, "f": np.mean([5 / 4.5, 5 / 4, 5 / 3.5]) - 1}
    )
    compared = result.tables["retro_differences"].query("series == 'biomass'")
    assert list(compared["year"]) == [2008, 2007, 2006]
    assert result.values["retro_nll"][1] == toy({"A": np.arange(1.0, 8)}).values["nll"]


def test_a_lag_and_an_open_last_year_move_the_years_compared():
    result = retrospective(toy(RISING, catch=[1.0] * 8 + [np.nan]), 2, lag=1, workers=SERIAL)
    years = result.tables["retro_differences"].groupby("series")["year"].agg(list)
    assert years.to_dict() == {"biomass": [2007, 2006], "f": [2006, 2005]}


def test_a_lag_longer_than_the_series_is_refused():
    with pytest.raises(InputError, match="no year to compare"):
        retrospective(toy(RISING), 1, lag=20, workers=SERIAL)


def test_failed_peels_are_marked_counted_and_left_out():
    result = retrospective(toy(RISING, raises_in=2008, stalls_in=2006), 3, workers=SERIAL)
    runs = result.tables["retro_runs"]
    assert list(runs["status"]) == ["failed", "converged", "not converged"]
    assert "overflowed" in runs["message"][0]
    assert result.values["failed_refits"] == {"retro": 2}
    assert [nll is None for nll in result.values["retro_nll"]] == [True, False, True]
    assert result.values["mohn_rho"]["biomass"] == pytest.approx(-0.2)
    assert set(result.tables["retro"]["peel"]) == {2}
    assert result.converged and "2 of 3 retrospective peels failed" in result.warnings[0]


def test_more_peels_than_years_fail_alone_and_a_rerun_clears_the_warning():
    result = retrospective(toy(RISING), 10, workers=SERIAL)
    assert result.values["failed_refits"] == {"retro": 2}
    assert retrospective(result, 2, workers=SERIAL).warnings == ()


def test_no_converged_peel_gives_no_rho():
    result = retrospective(toy(RISING, stalls_in=2008), 1, workers=SERIAL)
    assert result.values["mohn_rho"] == {"biomass": None, "f": None}


def test_leaving_out_an_index_equals_never_having_it_and_keeps_the_settings():
    result = leave_one_out(toy(TWO, scale=10), SERIAL)
    moved = result.tables["leave_one_out_differences"].query("series == 'biomass'")
    assert list(moved["without"]) == ["1-й", "B"]
    assert list(moved["refit"]) == [60, 20]
    assert list(moved["difference"]) == [0.5, -0.5]


def test_the_only_index_is_marked_when_asked_for_and_passed_over_otherwise():
    asked = diagnose(toy(RISING), workers=SERIAL, leave_one_out=True)
    assert asked.values["leave_one_out_nll"] == [None]
    assert asked.values["failed_refits"] == {"retro": 0, "leave_one_out": 1, "hindcast": 0}
    assert "leave_one_out" not in diagnose(toy(RISING), workers=SERIAL).tables


def test_a_hindcast_never_sees_its_target_and_skips_gaps():
    result = hindcast(toy({"A": [1, 3, 8, np.nan, 16]}), 2, SERIAL)
    points = result.tables["hindcast"]
    assert points[["year", "predicted", "naive"]].values.tolist() == [[2003, 2, 3], [2005, 4, 8]]
    expected = (np.log(8 / 2) + np.log(16 / 4)) / (np.log(8 / 3) + np.log(16 / 8))
    assert result.values["mase"] == {"A": pytest.approx(expected)}


def test_a_constant_index_has_no_mase():
    assert hindcast(toy(TWO), 2, SERIAL).values["mase"] == {}


@settings(max_examples=5)
@given(st.lists(st.floats(0.1, 10), min_size=6, max_size=9, unique=True), st.floats(1e-3, 1e3))
def test_units_change_neither_rho_nor_mase(index, unit):
    plain, scaled = (
        diagnose(toy({"A": np.array(index) * k}), workers=SERIAL, retro=2, hindcast=3).values
        for k in (1, unit)
    )
    assert scaled["mohn_rho"] == pytest.approx(plain["mohn_rho"], abs=1e-9)
    assert scaled["mase"] == pytest.approx(plain["mase"], rel=1e-4)


def test_a_diagnostic_that_fails_costs_neither_the_fit_nor_the_others():
    result = diagnose(toy(TWO), workers=SERIAL, residuals_from=2050, jitter=2)
    assert "they cover 2001-2006" in result.warnings[0]
    assert "'jitter'" in result.warnings[1]
    assert {"summary", "retro", "leave_one_out", "hindcast"} <= set(result.tables)
    assert {"retro", "leave_one_out", "hindcast"} <= set(result.seconds)


def test_a_fit_that_did_not_converge_is_not_diagnosed():
    result = diagnose(toy(RISING, stalls_in=2009), workers=SERIAL)
    assert "mohn_rho" not in result.values and "not diagnosed" in result.warnings[0]


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"retro": -1}, "retro"),
        ({"peels": 3}, "peels"),
        ({"jitter": 10**9}, "jitter"),
        ({"residuals_from": 2005, "residuals_to": 2001}, "later than"),
    ],
)
def test_bad_settings_are_refused_by_name(changes, named):
    with pytest.raises(InputError, match=named):
        diagnose(toy(RISING), **changes)


def test_a_command_runs_only_what_its_options_or_the_settings_file_ask_for(tmp_path):
    bare = requested(Given(source=tmp_path), {})
    assert not (bare.residuals or bare.retro or bare.leave_one_out or bare.hindcast)
    (tmp_path / "settings.toml").write_text("[diagnostics]\nretro = 3\nhindcast = 2\n")
    chosen = requested(
        Given.of(tmp_path / "model.cfg", "sam", tmp_path), {"retro": 7, "residuals_from": 1984}
    )
    assert (chosen.retro, chosen.hindcast, chosen.residuals) == (7, 2, True)
    assert not chosen.leave_one_out
