from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares, minimize_scalar
from scipy.special import lambertw

from baranov.advice.forecast.biology import Biology
from baranov.advice.forecast.curves import Pairs
from baranov.advice.forecast.fishery import Fishery
from baranov.advice.reference_points.per_recruit import PerRecruit
from baranov.api.advice import advise
from baranov.errors import InputError
from baranov.recruitment import Shape
from tests.advice.stocks import MATURITY, SELECTION, WEIGHT, M, beverton_holt, known

approx = pytest.approx
TRUTHS = {
    "beverton-holt": beverton_holt,
    "ricker": lambda ssb: 1.5 * ssb * np.exp(-ssb / 1500),
    "hockey-stick": lambda ssb: 1.0 * np.minimum(ssb, 900),
}


def uniform(m, ages, plus_group, weight=1.0):
    """Every age has the same M, is fully fished and is mature."""
    one = np.ones((ages, 1))
    weights = one * np.reshape(weight, (-1, 1))
    biology = Biology(weights, one, m * one, 0 * one, weights[None], one[None], 0 * one[None])
    return PerRecruit(Fishery(biology, one[None], plus_group), 20.0)


@given(st.floats(0.05, 1.5), st.integers(1, 30))
def test_per_recruit_points_of_a_stock_that_does_not_grow(m, ages):
    stock, f = uniform(m, ages, plus_group=True), np.array([0.0, 0.3, 2.0])
    assert stock.landings(f) == approx(f / (f + m))
    assert stock.ssb(f) == approx(1 / (1 - np.exp(-f - m)))
    assert stock.f_at_slope(0.1) == approx(m * (np.sqrt(10) - 1), rel=1e-6)
    assert stock.f_at_slope(0) is None
    survival = 1 - (1 - np.exp(-m)) / 0.4
    if abs(survival) > 1e-3:
        assert stock.f_spr(0.4) == (approx(-np.log(survival) - m) if survival > 0 else None)


def test_fmax_where_only_the_second_age_has_weight():
    # With M = 0 the yield is x(1 - x) for x = e^-F, which peaks at x = 1/2.
    stock = uniform(0.0, 2, plus_group=False, weight=[0, 1])
    assert stock.f_at_slope(0) == approx(np.log(2), rel=1e-6)
    assert stock.f_at_slope(0.1) == approx(-np.log((1 + np.sqrt(1.8)) / 4), rel=1e-6)


@pytest.mark.parametrize("shape", TRUTHS)
def test_a_curve_is_the_least_squares_fit_and_rescales_with_the_units(shape):
    forms = {
        "ricker": lambda s, b: s * np.exp(-s / b),
        "beverton-holt": lambda s, b: s * b / (b + s),
        "hockey-stick": np.minimum,
    }
    rng = np.random.default_rng(1)
    ssb = rng.uniform(100, 4000, 50)
    recruits = TRUTHS[shape](ssb) * rng.lognormal(0, 0.2, 50)
    best = least_squares(
        lambda p: np.log(recruits / forms[shape](ssb, np.exp(p[1]))) - p[0],
        [0, 7],
        xtol=1e-14,
        ftol=1e-14,
    )
    fit = Pairs(np.arange(50.0), ssb, recruits).fit(Shape(shape))
    assert (fit.a, fit.b) == approx(np.exp(best.x), rel=1e-4)
    assert fit.sd == approx(np.sqrt(np.mean(best.fun**2)))
    scaled = Pairs(np.arange(50.0), 1e6 * ssb, 1e3 * recruits).fit(Shape(shape))
    assert (scaled.a, scaled.b) == approx((fit.a / 1e3, 1e6 * fit.b), rel=1e-5)


def equilibrium(curve, f, prop=0.0):
    """Yield and SSB, by running the stock until it settles."""
    z, n = M + f * SELECTION, np.full(6, 500.0)
    for _ in range(600):
        ssb = (n * np.exp(-prop * z)) @ (MATURITY * WEIGHT)
        alive = n * np.exp(-z)
        n = np.array([curve(ssb), *alive[:4], alive[4] + alive[5]])
    return (n * (z - M) / z * (1 - np.exp(-z))) @ WEIGHT, ssb


def points_of(fit, **settings):
    return advise(fit, simulations=0, plausible_range=False, **settings).values["reference_points"]


def quiet(shape, noise, **stock):
    long_run = {"curves": [shape], "advice_cv": noise / 2, "runs": 60 if noise else 3}
    fit = known(curve=TRUTHS[shape], noise=noise, **stock)
    return points_of(fit, long_run=long_run, points={"blim": 200, "btrigger": 200})


@pytest.mark.parametrize("shape", TRUTHS)
@pytest.mark.parametrize("stock", [{}, {"first_age": 0, "prop": 0.5}, {"first_age": 3}])
def test_without_noise_fmsy_and_its_range_are_the_equilibrium_ones(shape, stock):
    def landed(f):
        return equilibrium(TRUTHS[shape], f, stock.get("prop", 0))[0]

    best = minimize_scalar(lambda f: -landed(f), bounds=(0.05, 0.6))
    found = quiet(shape, 0, **stock)
    assert (found["fmsy"], found["fmsy_equilibrium"]) == approx((best.x, best.x), rel=0.02)
    assert found["msy"] == approx(-best.fun, rel=0.002)
    assert landed(found["fmsy_lower"]) == approx(-0.95 * best.fun, rel=0.005)
    if shape != "hockey-stick":
        assert landed(found["fmsy_upper"]) == approx(-0.95 * best.fun, rel=0.005)


def test_fmsy_nears_the_equilibrium_value_as_the_noise_falls():
    best = minimize_scalar(lambda f: -equilibrium(TRUTHS["ricker"], f)[0], bounds=(0.05, 0.8)).x
    # A long series, so that the curve is known and only the simulation's noise is left.
    found = [quiet("ricker", noise, years=range(1421, 2021)) for noise in (0.1, 0.01)]
    errors = [abs(points["fmsy"] / best - 1) for points in found]
    assert errors[0] < 0.05
    assert errors[1] < 0.02


def test_ricker_fmsy_of_a_stock_fished_once():
    # Hilborn's case: R = aS·exp(-S/b), fished before spawning, has u = 1 - W(e/a).
    from baranov.advice.reference_points.long_run import equilibrium_fmsy

    stock = uniform(0.0, 1, plus_group=False)
    biology = replace(stock.fishery.biology, prop_f=np.ones((1, 1, 1)))
    stock = PerRecruit(replace(stock.fishery, biology=biology), 5.0)
    found = equilibrium_fmsy(stock, Shape.RICKER, np.array([[4.0]]), np.array([[100.0]]))
    assert found[0] == approx(-np.log(lambertw(np.e / 4).real), rel=0.005)


def test_fp05_has_a_five_percent_risk_in_a_separate_simulation():
    fit = known(years=range(1221, 2021), noise=0.5)
    points = {"blim": 1000, "btrigger": 1300}
    found = points_of(fit, points=points, long_run={"curves": ["beverton-holt"]})
    rng, runs, below = np.random.default_rng(5), 2000, []
    n, error = np.full((runs, 6), 300.0), np.zeros(runs)
    for _ in range(150):
        ssb = n @ (MATURITY * WEIGHT)
        error = 0.423 * error + 0.212 * rng.standard_normal(runs)
        f = found["fp05"] * np.minimum(ssb / 1300, 1) * np.exp(error)
        alive = n * np.exp(-M - np.outer(f, SELECTION))
        recruits = beverton_holt(ssb) * rng.lognormal(0, 0.5, runs)
        n = np.column_stack([recruits, alive[:, :4], alive[:, 4:].sum(axis=1)])
        below.append(np.mean(ssb < 1000))
    assert np.mean(below[50:]) == approx(0.05, abs=0.02)


def test_fp05_caps_fmsy_and_its_range():
    result = advise(known(), simulations=0, points={"blim": 2500})
    found = result.values["reference_points"]
    assert found["fmsy_lower"] < found["fmsy"] == found["fmsy_upper"] == found["fp05"]
    assert "Capped" in result.tables["reference_points"].set_index("name")["basis"]["fmsy"]


def test_blim_is_the_bend_and_bpa_follows_the_error_of_the_last_ssb():
    found = points_of(known(curve=TRUTHS["hockey-stick"], noise=0.05, sd=0.3), msy_btrigger=False)
    assert found["blim"] == approx(900, rel=0.05)
    assert found["btrigger"] == found["bpa"] == approx(found["blim"] * np.exp(1.645 * 0.3))


def test_blim_is_the_lowest_ssb_where_recruitment_never_fell():
    fit = known(curve=lambda ssb: 800 * (2000 / ssb) ** 0.1, noise=0.05)
    found = points_of(fit)
    assert found["blim"] == fit.summary["ssb"].min()
    assert found["bpa"] == approx(found["blim"] * np.exp(1.645 * 0.2))


def test_a_lightly_fished_stock_is_not_closed_for_being_at_its_lowest():
    advice = advise(known(effort=0.01, noise=0.2), simulations=0).values["advice"]
    assert advice["f"] > 0.1


def test_a_short_series_gets_a_proxy_and_says_so():
    result = advise(known(years=range(2015, 2021)), simulations=0)
    found = result.values["reference_points"]
    assert found["fmsy"] == min(found["f01"], found["fspr"])
    assert any("proxy" in warning for warning in result.warnings)


def test_the_users_values_stand_and_are_told_from_estimates():
    result = advise(known(), simulations=0, points={"bpa": 1000, "fmsy": 0.9})
    table = result.tables["reference_points"].set_index("name")
    assert list(table.index[table["source"] == "user"]) == ["bpa", "fmsy"]
    assert list(table["value"][["blim", "btrigger", "fmsy"]]) == approx([719.6, 1000, 0.9], 1e-4)
    assert "fmsy_upper" not in table.index


def test_reference_points_out_of_order_are_refused():
    with pytest.raises(InputError, match=r"blim \(5\) is above bpa \(4\)"):
        advise(known(), points={"blim": 5, "bpa": 4})
