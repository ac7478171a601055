"""The rules for short-lived stocks, against cases that are worked by hand."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from scipy.optimize import brentq

import baranov
from baranov import CatchSeries
from baranov.models.empirical.procedure import procedure_of
from tests.advice.stocks import MATURITY, SELECTION, WEIGHT, M, known

approx = pytest.approx
POINTS = {"blim": 300, "bpa": 420, "btrigger": 420, "fmsy": 0.25, "fpa": 0.4, "flim": 0.6}
QUICK = {"simulations": 0, "long_run": {"runs": 3}, "plausible_range": False}


def advised(fit=None, points=None, **settings):
    fixed = {"rule": "escapement", "tac_year": 2021, "recruits": {2021: 600, 2022: 600}}
    points = {"points": POINTS | (points or {})}
    return baranov.advise(fit or known(), QUICK | fixed | points | settings)


def a_year_on(numbers, f):
    alive = numbers * np.exp(-M - f * SELECTION)
    return np.array([600, *alive[:-2], alive[-2] + alive[-1]])


def by_hand(left, scale=1.0):
    """The catch of 2021 that leaves this SSB in 2022."""
    numbers = a_year_on(scale * known().by_age("numbers").values[-1], 0.3)
    f = brentq(lambda f: a_year_on(numbers, f) @ (MATURITY * WEIGHT) - left, 0, 5)
    z = M + f * SELECTION
    return numbers * f * SELECTION / z * (1 - np.exp(-z)) @ WEIGHT


def codes(messages):
    return {message.code for message in messages}


def test_escapement_leaves_bescapement_at_the_median():
    advice = advised(points={"bescapement": 500}).advice
    assert (advice.tac, advice.next_biomass) == approx((by_hand(500), 500))
    assert "escapement-without-fcap" in codes(advice.caveats)


def test_bescapement_is_bpa_unless_it_is_given():
    assert advised().advice.tac == approx(by_hand(420))


def test_fcap_cuts_the_catch():
    advice = advised(points={"bescapement": 500, "fcap": 0.1}).advice
    assert advice.f == approx(0.1) and advice.tac < by_hand(500)
    assert "step-fcap" in codes(advice.steps) and not advice.caveats


def test_no_catch_if_even_that_falls_short():
    assert advised(points={"bescapement": 5000}).advice.tac == 0


def test_a_stated_probability_is_met_by_that_quantile_of_the_stock():
    settings = {"escapement_probability": 0.95, "numbers_sd": 0.2, "simulations": 20_001}
    advice = advised(points={"bescapement": 300}, **settings).advice
    assert advice.tac == approx(by_hand(300, np.exp(0.2 * NormalDist().inv_cdf(0.05))), rel=0.01)
    assert 0.0499 < advice.risk <= 0.05


def test_a_probability_without_draws_is_not_reliable():
    advice = advised(escapement_probability=0.95).advice
    assert "escapement-without-draws" in codes(advice.reasons)


def test_the_loop_leaves_bescapement_when_it_knows_the_stock():
    fit = advised(known(noise=0), {"bescapement": 500}, recruits={}, recruitment="beverton-holt")
    calm = {"state_error": False, "recruitment_sd": 0, "recruitment": "beverton-holt", "max_f": 5}
    loop = baranov.mse(fit, calm, estimator="perfect", replicates=2, years=6, workers=1)
    assert loop.tables["trajectories"]["ssb"].to_numpy()[2:] == approx(500, rel=1e-3)


@pytest.mark.parametrize(("m", "is_told"), [(0.6, False), (0.9, True)])
def test_a_short_lived_stock_is_told_that_the_default_rule_does_not_suit(m, is_told):
    fit = known()
    natural = fit.data.natural_mortality
    natural = natural.with_values(np.full_like(natural.values, m))
    fit = replace(fit, data=replace(fit.data, natural_mortality=natural))
    assert ("short-lived" in codes(advised(fit, rule=None).advice.caveats)) == is_told
    assert "short-lived" not in codes(advised(fit).advice.caveats)


def one_over_two(index, **settings):
    catch = np.array([*[500.0] * (len(index) - 2), 90, 110])
    series = CatchSeries("sprat", 2025 - len(index), catch, {"survey": np.array(index, float)})
    return baranov.empirical(series, **{"rule": "one-over-two"} | settings)


@pytest.mark.parametrize(
    ("last", "itrigger", "tac"),
    [(6, 0.1, 300), (12, 0.1, 360), (0.4, 0.1, 40), (3, 6, 75), (0.4, 0.8, 20)],
)
def test_one_over_two_by_hand(last, itrigger, tac):
    """200 times the last index over 4, held within 80%, and then cut below the trigger."""
    index = [9, 9, 3, 5, last]
    result = one_over_two(index, previous_advice=200, itrigger=itrigger)
    assert (result.advice.tac, result.advice.years_valid) == approx((tac, 1))
    assert procedure_of(result).tac(200, np.array(index, float), None) == approx(tac)


def test_one_over_two_starts_from_two_catches_and_finds_istat():
    advice = one_over_two(np.exp([-1, 0, 1])).advice
    assert (advice.previous_advice, advice.itrigger) == approx((100, np.exp(-1.645)))


def test_a_fast_growing_stock_is_pointed_to_one_over_two():
    assert "fast-growing" in codes(one_over_two([4] * 12, rule=None, k=0.6).advice.caveats)
    assert "fast-growing" not in codes(one_over_two([4] * 12, k=0.6).warnings)
