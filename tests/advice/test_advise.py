from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from baranov.api.advice import advise, forecast
from baranov.errors import InputError
from tests.advice.stocks import MATURITY, SELECTION, WEIGHT, M, known

approx = pytest.approx
POINTS = {"blim": 900, "bpa": 1200, "btrigger": 1300, "fmsy": 0.25}
QUICK = {"simulations": 101, "long_run": {"runs": 10}, "plausible_range": False}


def advised(fit, **changes):
    return advise(fit, **{**QUICK, "points": POINTS, **changes})


@pytest.mark.parametrize(("last_catch", "year"), [(2020, 2022), (2019, 2021), (2017, 2021)])
def test_the_tac_is_for_two_years_after_the_last_catch_and_after_the_model(last_catch, year):
    advice = advised(known(last_catch=last_catch)).values["advice"]
    assert advice["year"] == year
    assert [row["year"] for row in advice["intermediate"]] == [year - 1]


def test_a_last_row_of_zeros_is_a_catch_only_if_the_model_has_no_f_then():
    closed, fished = known(last_f=0.0), known()
    assert advised(closed).values["advice"]["year"] == 2022
    assert advised(replace(fished, data=closed.data)).values["advice"]["year"] == 2021


def test_the_tac_is_the_forecast_catch_at_the_rules_f():
    fit = known()
    result = advised(
        fit, simulations=0, intermediate={"catch": 700}, points=POINTS | {"btrigger": 4000}
    )
    advice = result.values["advice"]
    targets = {"f": [0.3, None, advice["f"], 0], "catch": [None, 700]}
    check = forecast(fit, **targets, simulations=0).tables["forecast"].set_index("year")
    assert advice["f"] == approx(0.25 * check["ssb"][2022] / 4000)
    assert (advice["tac"], advice["next_biomass"]) == approx(
        (check["catch"][2022], check["ssb"][2023])
    )
    assert advice["risk"] is None
    assert result.tables["advice_forecast"]["catch"][2] == approx(advice["tac"])


def test_status_quo_is_the_f_of_the_last_year_with_catch():
    fit = known(last_catch=2019, effort=np.append(np.full(39, 0.4), 0.1), sd=0.1)
    for intermediate, f in (({}, 0.4), ({"f_multiplier": 0.5}, 0.2), ({"f": 0.7}, 0.7)):
        advice = advised(fit, intermediate=intermediate).values["advice"]
        assert advice["intermediate"][0]["f"] == approx(f)


@settings(max_examples=12)
@given(
    st.sampled_from([0, 1, 3]),
    st.sampled_from([0.0, 0.6]),
    st.sampled_from([None, 0.3]),
    st.sampled_from(["resample", "hockey-stick"]),
    st.sampled_from([0.0, 0.3, 1.5]),
    st.floats(10, 5000),
)
def test_every_scenario_meets_its_target_or_is_blank(age, prop, sd, recruitment, last_f, previous):
    fit = known(first_age=age, prop=prop, sd=sd if last_f else None, last_f=last_f, landed=0.9)
    result = advised(fit, recruitment=recruitment, previous_tac=previous, simulations=20)
    rows = result.tables["scenarios"].set_index("basis")
    wanted = {
        "F = Fmsy": ("f", 0.25),
        "F = 0": ("catch", 0),
        "Status quo F": ("f", last_f),
        "SSB = Blim": ("next_biomass", 900),
        "SSB = Btrigger": ("next_biomass", 1300),
        "SSB unchanged": ("biomass_change", 0),
        "TAC -15%": ("catch", 0.85 * previous),
        "Advice": ("catch", result.values["advice"]["tac"]),
    }
    for basis, (column, value) in wanted.items():
        row = rows.loc[basis]
        assert row[column] == approx(value, rel=1e-6) if row["reached"] else np.isnan(row["catch"])
    assert rows["reached"][rows["target"] == "f"].all()
    assert rows["reached"]["SSB = Blim"] == (rows["next_biomass"]["F = 0"] >= 900)
    ordered = rows[rows["reached"]].sort_values("catch")
    assert ordered["risk"].is_monotonic_increasing
    assert list(ordered["discards"]) == approx(list(0.1 * ordered["catch"]))


def test_the_risk_is_the_chance_that_the_stock_was_too_small_for_the_tac():
    fit = known(last_catch=2020)
    recruits = {2021: 0, 2022: 0}
    result = advised(fit, tac_year=2021, numbers_sd=0.3, recruits=recruits, simulations=10_000)
    advice = result.values["advice"]
    # Find the stock, as a multiple of the estimate, that this TAC would leave exactly at Blim.
    alive = fit.by_age("numbers").values[-1] * np.exp(-M - 0.3 * SELECTION)
    n = np.array([0, *alive[:4], alive[4:].sum()])
    z = M + np.outer(np.linspace(0.01, 2, 2000), SELECTION)
    size = advice["tac"] / ((n * (z - M) / z * (1 - np.exp(-z))) @ WEIGHT)
    left = size * ((n * np.exp(-z)) @ (MATURITY * WEIGHT)[[1, 2, 3, 4, 5, 5]])
    critical = np.interp(900, left[::-1], size[::-1])
    assert 0.01 < advice["risk"] == approx(norm.cdf(np.log(critical) / 0.3), abs=0.005)


def test_a_stock_that_cannot_reach_blim_gets_no_catch():
    advice = advised(known(), points={"blim": 9000, "fmsy": 0.3}).values["advice"]
    assert (advice["tac"], advice["f"], advice["risk"]) == (0, 0, 1)


def test_a_users_rule_is_one_function():
    def half_way(outlook):
        return (outlook.previous_tac + outlook.catch(outlook.points["fmsy"])) / 2

    result = advised(known(sd=0.2), rule=half_way, previous_tac=100)
    at_fmsy = result.tables["scenarios"].set_index("basis")["catch"]["F = Fmsy"]
    assert result.values["advice"]["tac"] == approx((100 + at_fmsy) / 2)
    assert result.values["advice"]["settings"]["rule"] == "half_way"
    assert "cannot supply" in advised(known(), rule=lambda outlook: 1e9).warnings[0]


def test_the_stored_settings_repeat_the_advice():
    first = advised(known(sd=0.2), rule="babayan", recruits={2021: 500}, f=[None, 0.2], catch=[400])
    again = advise(first, first.values["advice"]["settings"])
    assert again.tables["scenarios"].equals(first.tables["scenarios"])
    assert again.tables["forecast"].equals(first.tables["forecast"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rule": "harvest"}, "no rule 'harvest'"),
        ({"rule": "production"}, "does not apply"),
        ({"tac_year": 2020}, "not between 2021 and 2031"),
        ({"tac_year": 2021, "intermediate": {"catch": 5}}, "no year lies between"),
        ({"intermediate": {"catch": 5, "f": 1}}, "only one"),
        ({"rule": "babayan", "babayan_f0": 3}, "below Ftr"),
    ],
)
def test_bad_settings_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        advised(known(), **changes)
