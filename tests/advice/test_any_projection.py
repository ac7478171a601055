"""Production and cohort results go through the same forecast as a stock at age."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import baranov
from baranov.language import Translator
from baranov.report.contents import contents_of

SAVED = Path(__file__).parents[1] / "api" / "format_1"


@pytest.fixture(scope="module")
def schaefer(tmp_path_factory):
    table = baranov.example("production", tmp_path_factory.mktemp("series"))
    fixed = {"K": 100_000, "r": 0.4}
    return baranov.production(table, models="schaefer", process_noise=0, fixed=fixed, shortened=0)


def test_a_production_forecast_follows_schaefers_equation(schaefer):
    result = baranov.forecast(schaefer, catch=[9000, None, None], f=[None, 0.1, 0.0])
    table = result.tables["forecast"]
    assert list(table["year"]) == [2025, 2026, 2027]
    assert list(table["catch"]) == approx([9000, 0.1 * table["biomass"][1], 0])
    now, catch = table["biomass"][:2], table["catch"][:2]
    assert list(table["biomass"][1:]) == approx(list(now + 0.4 * now * (1 - now / 1e5) - catch))
    assert list(table["f_over_fmsy"][1:]) == approx([0.5, 0], abs=1e-6)
    t = Translator("ru")
    assert not contents_of(result, t).faults and not t.missing


def test_a_production_forecast_can_aim_at_a_biomass_or_keep_its_f(schaefer):
    assert baranov.forecast(schaefer, next_ssb=[50_000]).tables["forecast"]["biomass"][1] == approx(
        50_000
    )
    kept = baranov.forecast(schaefer).tables["forecast"]["f"]
    assert list(kept) == approx([schaefer.summary["f"].dropna().iloc[-1]] * 4)


def test_a_catch_that_the_stock_cannot_give_fails_its_check(schaefer):
    result = baranov.forecast(schaefer, catch=[1e6])
    assert [check.finding for check in result.checks if check.code == "targets"] == [
        "A target of the forecast is out of reach"
    ]
    with pytest.raises(baranov.InputError, match="'biology_years' does not apply"):
        baranov.forecast(schaefer, biology_years=3)


def test_a_cohort_forecast_repeats_the_stored_one_and_meets_any_target():
    stored = baranov.load(SAVED / "cohorts")
    old = stored.tables["catch_forecast"]
    new = baranov.forecast(stored, f_multiplier=[1] * len(old)).tables["catch_forecast"]
    np.testing.assert_allclose(new, old, rtol=1e-9)
    aimed = baranov.forecast(stored, catch=[old.iloc[0, -1] / 2], f=[None, 0.1])
    table = aimed.tables["catch_forecast"]
    assert table.iloc[0, -1] == approx(old.iloc[0, -1] / 2)
    assert 0.4 < table["f_multiplier"][0] < 0.5 and table["fbar"][1] == 0.1
