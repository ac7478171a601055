from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baranov.api.advice import forecast
from baranov.api.example import example
from baranov.api.methods import cohorts
from baranov.data.table import AgeTable
from baranov.errors import InputError
from tests.advice.stocks import MATURITY, SELECTION, WEIGHT, M, beverton_holt, known

approx = pytest.approx
SHAPES = {
    "plain": {},
    "no plus group": {"plus_group": False},
    "spawns late": {"prop": 0.67},
    "first age 0": {"first_age": 0, "prop": 0.5},
    "first age 3": {"first_age": 3},
    "surveys only in the last year": {"last_catch": 2019},
}


def table(result, **settings):
    return forecast(result, **settings).tables["forecast"].set_index("year")


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_a_forecast_from_a_curve_continues_the_stock_that_made_the_data(shape):
    effort = np.append(np.linspace(0.9, 0.3, 40), [0.5, 0.0, 0.2, 0.4])
    truth = known(**shape, noise=0, effort=effort, years=range(1981, 2025)).summary.loc[2020:]
    fit = known(**shape, noise=0, effort=effort[:40])
    found = table(fit, f=effort[39:], recruitment="beverton-holt", simulations=0)
    for name in ("recruitment", "ssb", "catch", "fbar"):
        assert list(found[name]) == approx(list(truth[name]), rel=1e-6)


@pytest.mark.parametrize("shape", [*SHAPES.values(), {"shares": (0.7, 0.3), "landed": 0.8}])
@pytest.mark.parametrize("recruitment", ["resample", "ricker"])
def test_every_kind_of_target_is_met(shape, recruitment):
    gap = None
    found = table(
        known(**shape, sd=0.15),
        f_multiplier=[1.1, gap, gap, gap, gap, gap],
        catch=[gap, 300, gap, gap, gap, gap, 350],
        next_ssb=[gap, gap, 1400, gap, 1500, 1550],
        landings=[gap, gap, gap, 250],
        recruitment=recruitment,
        simulations=51,
    )
    assert found["fbar"][2020] == approx(0.33, rel=1e-6)
    assert list(found["catch"][[2021, 2026]]) == approx([300, 350], rel=1e-6)
    assert found["landings"][2023] == approx(250, rel=1e-6)
    assert list(found["ssb"][[2023, 2025, 2026]]) == approx([1400, 1500, 1550], rel=1e-6)


FIT = known(sd=0.2)


@given(st.sampled_from(["f", "catch", "landings", "next_ssb"]), st.floats(0, 5000))
def test_a_target_is_met_or_said_to_be_out_of_reach(kind, value):
    value = round(value / 1000 if kind == "f" else value, 3)
    result = forecast(FIT, **{kind: [value]}, simulations=21)
    found = result.tables["forecast"]
    achieved = found["ssb"][1] if kind == "next_ssb" else found[kind.replace("f", "fbar")][0]
    met = achieved == approx(value, rel=1e-6)
    assert result.tables["forecast_targets"]["reached"][0] == met
    assert any("out of reach" in warning for warning in result.warnings) != met
    assert met or found["fbar"][0] in (approx(0), approx(5))


def test_a_catch_is_taken_from_every_draw_and_a_shortfall_is_told():
    found = table(FIT, catch=[400])
    assert (found["catch_low"][2020], found["catch_high"][2020]) == approx((400, 400))
    most = table(FIT, f=[5], simulations=0)["catch"][2020]
    assert "cannot supply" in forecast(FIT, catch=[0.85 * most]).warnings[-1]


def test_limits_follow_the_lognormal_of_the_state_and_the_process_noise():
    found = table(FIT, simulations=20_000)
    ssb = FIT.summary["ssb"][2020]
    assert found["ssb"][2020] == approx(ssb)
    assert found["ssb_high"][2020] == approx(ssb * np.exp(1.96 * 0.2), rel=0.01)
    assert found["fbar_low"][2023] == approx(0.3 * np.exp(-1.96 * np.sqrt(0.04 + 0.03)), rel=0.015)
    recent = FIT.summary["recruitment"][-10:]
    assert found["recruitment_low"][2022] == approx(recent.min())
    assert found["recruitment_high"][2022] == approx(recent.max())


def test_multipliers_compound_and_an_f_target_reopens_a_closed_fishery():
    found = table(FIT, f_multiplier=[1, 0.5, 0.5, 0, 2], f=[*[None] * 5, 0.2], simulations=0)
    assert list(found["fbar"]) == approx([0.3, 0.15, 0.075, 0, 0, 0.2])
    assert list(found["catch"] > 0) == [True, True, True, False, False, True]


def test_a_stock_unfished_in_its_last_years_keeps_its_old_selection():
    fit = known(effort=np.append(np.full(35, 0.4), np.zeros(5)))
    assert list(table(fit)["catch"]) == [0, 0, 0, 0]
    inputs = forecast(fit, f=[0, 0.2]).tables["forecast_inputs"].query("year == 2021")
    assert list(inputs["f"]) == approx(0.2 * SELECTION)


def test_nothing_dies_where_f_and_m_are_zero():
    biology = {"natural_mortality": {2020: [0] * 6}}
    result = forecast(FIT, f=[0, 0], biology=biology, recruits={2021: 0}, simulations=0)
    totals = result.tables["forecast_inputs"].groupby("year")["numbers"].sum()
    assert totals[2021] == approx(totals[2020])


@pytest.mark.parametrize("sd", [None, 0.1])
def test_each_fleet_has_its_share_of_f_and_its_own_weights(sd):
    fit = known(shares=(0.75, 0.25), sd=sd)
    result = forecast(fit, simulations=0)
    fleets = result.tables["forecast_fleets"].query("year == 2020")
    whole = fit.summary["catch"][2020]
    assert list(fleets["catch"]) == approx([0.75 * whole, 0.25 * 2 * whole])
    assert list(fleets["fbar"]) == approx([0.225, 0.075])
    assert result.tables["forecast"]["catch"][0] == approx(1.25 * whole)


def test_landings_and_discards_have_their_own_weights_and_sum_to_the_catch():
    fit = known(landed=0.5)
    fleet, survey = fit.data.fleets
    weights = fleet.catch_weight
    fleet = replace(
        fleet,
        landing_weight=weights.with_values(1.2 * weights.values),
        discard_weight=weights.with_values(0.8 * weights.values),
    )
    found = table(replace(fit, data=replace(fit.data, fleets=(fleet, survey))))
    assert list(found["landings"]) == approx(list(0.6 * found["catch"]))
    assert list(found["discards"]) == approx(list(0.4 * found["catch"]))


def at_age(result, column, **settings):
    inputs = forecast(result, **settings).tables["forecast_inputs"]
    return inputs.pivot(index="year", columns="age", values=column)


def test_biology_comes_from_settings_then_data_then_the_average():
    values = np.outer(np.linspace(1, 5, 41), WEIGHT)
    values[-2, 0] = np.nan
    fit = replace(FIT, data=replace(FIT.data, stock_weight=AgeTable(1981, 1, values)))
    given = {"stock_weight": {2023: list(WEIGHT)}}
    found = at_age(fit, "stock_weight", biology_years=3, biology=given, f=[0.3] * 5)
    assert list(found.loc[2021]) == approx(values[-1])
    assert list(found.loc[2022]) == approx(np.nanmean(values[-4:-1], axis=0))
    assert list(found.loc[2024]) == approx(WEIGHT)


def with_biology(result, quantity, years, values, sd):
    rows = [
        (quantity, "", year, age, value, sd)
        for year in years
        for age, value in enumerate(values, start=1)
    ]
    columns = ["quantity", "fleet", "year", "age", "value", "sd"]
    return result.extended(tables={"biology": pd.DataFrame(rows, columns=columns)})


def test_fish_die_at_the_natural_mortality_of_the_year_that_they_leave():
    fit = with_biology(known(), "natural_mortality", [2020], [0.7] * 6, 0)
    numbers = at_age(fit, "numbers")
    assert numbers[2][2021] == approx(numbers[1][2020] * np.exp(-0.7 - 0.03))
    assert at_age(fit, "natural_mortality")[1][2021] == approx((0.7 + 4 * M) / 5)


def test_projected_biology_and_its_error_replace_the_average():
    plain = table(known(), recruits={2021: 500, 2022: 500, 2023: 500})
    fit = with_biology(known(), "stock_weight", range(2020, 2023), 2 * WEIGHT, 0.1)
    found = table(fit, recruits={2021: 500, 2022: 500, 2023: 500})
    assert list(found["ssb"]) == approx(list(2 * plain["ssb"]))
    assert list(found["ssb_high"] / found["ssb"]) == approx([np.exp(0.196)] * 4, rel=0.01)


def test_maturity_varies_on_the_logit_scale_and_so_stays_below_one():
    fit = with_biology(known(), "maturity", range(2020, 2024), MATURITY, 5.0)
    first = table(fit).loc[2020]
    assert first["ssb_low"] < fit.summary["ssb"][2020] < first["ssb_high"] < first["tsb"]


def test_recruitment_is_given_or_the_geometric_mean_of_chosen_years():
    found = table(FIT, recruits={2020: 7, 2022: 9}, recruitment_years=(1990, 1992), simulations=0)
    mean = FIT.summary["recruitment"].loc[1990:1992].prod() ** (1 / 3)
    assert list(found["recruitment"]) == approx([7, mean, 9, mean])


def test_recruitment_from_a_curve_has_the_spread_of_its_residuals():
    fit = known(years=range(1621, 2021))
    found = table(fit, recruitment="beverton-holt").loc[2021]
    assert found["recruitment"] == approx(beverton_holt(fit.summary["ssb"][2020]), rel=0.05)
    assert np.log(found["recruitment_high"] / found["recruitment"]) == approx(0.588, rel=0.1)


def test_a_vpa_has_only_the_error_that_is_assumed_for_it():
    first = table(known()).loc[2020]
    assert first["ssb_low"] == first["ssb_high"]
    first = table(known(), numbers_sd=0.3).loc[2020]
    assert first["ssb_high"] / first["ssb"] == approx(np.exp(1.96 * 0.3), rel=0.03)


def test_a_covariance_that_is_missing_is_told():
    broken = {"last_state_covariance": FIT.tables["last_state_covariance"] * np.nan}
    result = forecast(FIT.extended(tables=broken))
    assert "no usable covariance" in result.warnings[0]
    assert np.isfinite(result.tables["forecast"].to_numpy()).all()


def test_the_seed_fixes_the_draws_and_a_new_forecast_replaces_the_old():
    missed = forecast(FIT, catch=[1e9], simulations=101)
    again = forecast(missed, simulations=101)
    assert missed.warnings
    assert not again.warnings
    assert again.tables["forecast"].equals(forecast(FIT, simulations=101).tables["forecast"])
    assert not table(FIT, simulations=101, seed=2).equals(table(FIT, simulations=101))
    assert again.values["forecast"]["settings"]["simulations"] == 101


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"f": [0.3], "catch": [100]}, "2020 .* has f and catch"),
        ({"f": [0.3, None, 0.3]}, "2021 .* has none"),
        ({"f": [-1]}, "setting 'f.0'"),
        ({"catch": [1, "abc"]}, "setting 'catch.1'"),
        ({"catch": [float("inf")]}, "setting 'catch.0'"),
        ({"recruits": {2000: 5}}, "2000 are no longer an age"),
        ({"recruitment": "shepherd"}, "setting 'recruitment'"),
        ({"biology_years": (1970, 1990)}, "within 1981-2020"),
        ({"biology": {"maturity": {2021: [1, 1]}}}, "ages 1-6 need 6"),
        ({"recruitment": "ricker", "curve_years": 3}, "there are 3"),
        ({"simulations": 10**9}, "limit"),
        ({"simulations": 200_000, "f": [0.1] * 900}, "limit"),
        ({"nosim": 5}, "no such setting"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        forecast(FIT, **settings)


def test_a_cohort_result_takes_multipliers_and_no_settings_of_a_spawning_stock(tmp_path):
    fit = cohorts(example("cohorts", tmp_path), method="grid", at_age=False)
    fbar = forecast(fit, f_multiplier=[1, 0.5, 1]).tables["catch_forecast"]["fbar"]
    assert list(fbar / fbar[0]) == approx([1, 0.5, 0.5])
    with pytest.raises(InputError, match="setting 'next_ssb'"):
        forecast(fit, next_ssb=[5])
