"""The ICES sequence: against EqSim's reference values, and on stocks with a known truth."""

import numpy as np
import pandas as pd
import pytest

import baranov
from baranov.advice.reference_points.eqsim import loess
from baranov.language import Translator
from baranov.report.blocks import Headline
from tests.advice.stocks import as_r_fitted, known
from tests.advice.test_reference_points import TRUTHS, equilibrium, points_of
from tests.advice.test_report import assert_in_russian, blocks_of

approx = pytest.approx
BIOMASS = {
    "north-sea-cod": (107e3, 150e3, 150e3),
    "north-sea-saithe": (107e3, 150e3, 150e3),
    "north-sea-herring": (800e3, 900e3, 1400e3),
    "blue-whiting": (1500e3, 2250e3, 2250e3),
}
FEW = {"runs": 20}


def agreed(stock):
    return dict(zip(("blim", "bpa", "btrigger"), BIOMASS[stock], strict=True))


@pytest.mark.parametrize("stock", BIOMASS)
def test_the_eqsim_method_gives_eqsims_points(reference, stock):
    seeds = pd.read_csv(reference / "eqsim" / "points.csv").groupby(["stock", "curves"])
    expected = seeds.mean().loc[stock, "mix"]
    fit = as_r_fitted(reference / "sam" / stock)
    found = points_of(fit, points=agreed(stock), long_run={"method": "eqsim"})
    for name in ("fmsy", "fmsy_lower", "fmsy_upper", "fp05", "flim"):
        # EqSim's own two seeds differ by 7% in this one.
        tolerance = 0.07 if (stock, name) == ("blue-whiting", "fp05") else 0.05
        assert found[name] == approx(expected[name], rel=tolerance), name
    assert found["msy"] == approx(expected["msy_landings"], rel=0.05)


@pytest.mark.parametrize("stock", ["north-sea-cod", "blue-whiting"])
def test_the_default_flim_has_the_bend_at_blim(reference, stock):
    expected = pd.read_csv(reference / "eqsim" / "flim-bend-at-blim.csv").groupby("stock").mean()
    found = points_of(as_r_fitted(reference / "sam" / stock), points=agreed(stock))
    assert found["flim"] == approx(expected["flim"][stock], rel=0.07)


def test_blue_whiting_gets_its_published_tac(reference):
    result = baranov.advise(
        as_r_fitted(reference / "sam" / "blue-whiting"),
        simulations=0,
        plausible_range=False,
        biology_years=3,
        selection_years=1,
        tac_year=2026,
        recruits=dict.fromkeys((2025, 2026, 2027), 22_062_028),
        points={"fmsy": 0.32, "blim": 1.5e6, "btrigger": 2.25e6},
    )
    assert result.values["advice"]["tac"] == approx(851_344, abs=1)


def test_the_smoother_keeps_a_parabola():
    x, at = np.linspace(0, 2, 41), np.linspace(0, 2, 100)
    assert loess(x, x * (1.3 - x), at) == approx(at * (1.3 - at), abs=1e-9)


def test_sigma_has_a_floor_that_a_setting_lifts():
    for settings, sd in (({}, 0.2), ({"least_ssb_sd": 0}, 0.1), ({"ssb_sd": 0.3}, 0.3)):
        found = points_of(known(sd=0.1), long_run=FEW, **settings)
        assert found["bpa"] == approx(found["blim"] * np.exp(1.645 * sd))


def test_each_stock_type_gives_its_blim():
    fit = known(curve=TRUTHS["hockey-stick"], noise=0.05)
    ssb = fit.summary["ssb"]
    expected = {
        2: ("blim", 900),
        3: ("blim", ssb.max()),
        5: ("blim", ssb.min()),
        6: ("bpa", ssb.min()),
    }
    for kind, (name, value) in expected.items():
        assert points_of(fit, stock_type=kind, long_run=FEW)[name] == approx(value, rel=0.05)


def test_msy_btrigger_needs_five_years_near_fmsy():
    points, long_run = {"blim": 200, "fmsy": 0.3}, FEW | {"curves": ["beverton-holt"]}
    light, hard = (known(noise=0, effort=np.linspace(0.9, f, 40)) for f in (0.0, 0.5))
    found = points_of(light, points=points, long_run=long_run)
    assert found["btrigger"] == approx(equilibrium(TRUTHS["beverton-holt"], 0.3)[1], rel=0.01)
    found = points_of(hard, points=points, long_run=long_run)
    assert found["btrigger"] == found["bpa"]


def test_years_can_be_left_out_of_the_pairs():
    settings = {"curve_years": [1990, 2010], "curve_years_left_out": [1995], "long_run": FEW}
    result = baranov.advise(known(), simulations=0, plausible_range=False, **settings)
    assert set(result.tables["stock_recruit"]["year"]) == set(range(1990, 2011)) - {1995}


def test_the_plausible_range_spans_choices_that_the_user_can_repeat():
    fit = known()
    result = baranov.advise(fit, simulations=0, long_run=FEW)
    table, advice = result.tables["reference_points"], result.values["advice"]
    assert table["value"].between(table["plausible_low"], table["plausible_high"]).all()
    assert advice["tac_low"] <= advice["tac"] <= advice["tac_high"] > advice["tac_low"]
    choices = result.tables["reference_point_choices"]
    row = choices[choices["choice"] == "period"].iloc[0]
    assert row["setting"] == "curve_years = [2001, 2020]"
    again = points_of(fit, curve_years=[2001, 2020], long_run=FEW)
    assert (row["blim"], row["fp05"]) == approx((again["blim"], again["fp05"]), rel=0.03)
    note = blocks_of(result, Translator(), Headline)[0].note
    assert f"{advice['tac_low']:.0f} t to" in note
    assert_in_russian(result)


def test_agreed_points_have_no_range_and_leave_none_in_the_tac():
    points = {"blim": 300, "bpa": 400, "btrigger": 400, "fmsy": 0.2}
    result = baranov.advise(known(), simulations=0, long_run=FEW, points=points)
    table = result.tables["reference_points"].set_index("name")
    assert table.loc[list(points), "plausible_low"].isna().all()
    assert "tac_low" not in result.values["advice"]
    assert not result.warnings


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ({"fmsy": 0.5, "flim": 0.4}, "Fmsy (0.5, agreed) is above Flim (0.4, agreed)"),
        ({"fmsy": 3}, "Fmsy (3, agreed) is above Flim"),
        ({"blim": 900, "bmsy": 800}, "Blim (900, agreed) is above Bmsy"),
    ],
)
def test_contradictory_points_are_named(points, words):
    result = baranov.advise(
        known(), simulations=0, plausible_range=False, long_run=FEW, points=points
    )
    assert any(words in warning for warning in result.warnings)


def test_an_estimated_fmsy_stays_under_an_agreed_flim():
    assert points_of(known(), long_run=FEW, points={"flim": 0.1})["fmsy"] == 0.1
