"""Mohn's ρ and replaced year classes, and the tests of a major pattern."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import baranov
from baranov.diagnostics.settings import NOTHING
from benchmarks.backtest_stocks import at_age

SOLE_RHO = 0.555643228


def peeled(truth, peels):
    fit = baranov.sam(at_age(truth, 5).data)
    return baranov.diagnose(fit, NOTHING | {"retro": peels}, workers=1)


@pytest.fixture(scope="module")
def biased():
    return peeled("hidden M", 7)


def at_age_in(result, column, **settings):
    inputs = baranov.forecast(result, simulations=0, **settings).tables["forecast_inputs"]
    return inputs.pivot(index="year", columns="age", values=column)


def test_north_sea_sole_gets_its_owners_adjusted_advice(reference):
    folder = reference / "yearly" / "north-sea-sole"
    found = baranov.advise(folder, rho=SOLE_RHO)
    assert found.advice.tac == approx(3027.99, abs=0.05)
    assert (found.advice.biomass, found.advice.next_biomass) == approx((22978, 32346.4), abs=0.5)
    expected = pd.read_csv(folder / "expected" / "adjusted.csv").query("year == 2022")
    inputs = found.tables["forecast_inputs"].query("year == 2022")
    assert inputs[["numbers", "f"]].to_numpy() == approx(expected[["numbers", "f"]], rel=1e-4)
    assert found.advice.status_quo_f == approx(0.241, abs=5e-4)
    assert baranov.advise(found, rho=SOLE_RHO, rho_keeps_catch=False).advice.tac == approx(
        3601, 2e-4
    )


def test_the_fits_own_rho_divides_the_numbers_and_keeps_the_catch(biased):
    retro, plain = biased.retrospective, at_age_in(biased, "numbers").iloc[0]
    for name, rho in (("own", retro.rho["ssb"]), ("own-at-age", np.array(retro.rho_at_age))):
        assert at_age_in(biased, "numbers", rho=name).iloc[0].tolist() == approx(plain / (1 + rho))
    before, after = (baranov.forecast(biased, rho=r).forecast.series for r in (None, "own"))
    assert after["catch"][0] == approx(before["catch"][0], rel=0.005)
    assert (after["fbar"] > 1.15 * before["fbar"]).all()


def test_rho_at_age_is_mohns(biased):
    full = biased.by_age("numbers").values
    ratios = [
        baranov.sam(biased.data.peel(k)).by_age("numbers").values[-1] / full[-1 - k] for k in (1, 2)
    ]
    two = baranov.diagnose(biased, NOTHING | {"retro": 2}, workers=1).retrospective
    assert two.rho_at_age == approx(np.mean(ratios, axis=0) - 1, abs=1e-3)
    assert two.major is None


def test_a_hidden_change_is_a_major_pattern_and_a_right_model_has_none(biased):
    def line(result):
        return next((check for check in result.checks if check.code == "retro-pattern"), None)

    assert (biased.retrospective.major, biased.retrospective.major_in_us) == (True, True)
    assert not line(biased).passed
    assert line(baranov.forecast(biased, rho="own")).passed
    right = peeled("right", 5)
    assert (right.retrospective.major, line(right)) == (False, None)
    codes = {warning.code for warning in baranov.forecast(right, rho="own").warnings}
    assert codes & {"rho-of-minor-pattern", "rho-raises-stock"}


def test_an_earlier_year_class_is_replaced_and_not_adjusted(biased):
    half = {2018: biased.summary["recruitment"][2018] / 2}
    ratio = at_age_in(biased, "numbers", recruits=half, rho=0.25) / at_age_in(biased, "numbers")
    assert ratio.loc[2020].tolist() == approx([0.8, 0.8, 0.5, *[0.8] * 6])


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"rho": -1}, "above -1"),
        ({"rho": "mine"}, "and not mine"),
        ({"rho": [0.1, 0.2]}, "has 2 values"),
        ({"rho": 10}, "cannot supply the catch of 2020"),
        ({"recruits": {2012: 5}}, "earliest that can be replaced are those of 2013"),
    ],
)
def test_what_cannot_be_adjusted_is_refused(biased, settings, cause):
    with pytest.raises(baranov.InputError, match=cause):
        baranov.forecast(biased, **settings)


def test_the_own_rho_needs_a_retrospective(biased):
    with pytest.raises(baranov.InputError, match="needs a retrospective"):
        baranov.forecast(biased.refit(), rho="own")
