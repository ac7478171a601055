"""The loop against stocks whose future can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import baranov
from baranov.evaluation.mse.loop import Paths, Variant
from baranov.evaluation.mse.performance import performance
from baranov.evaluation.mse.schedule import Schedule, schedules
from baranov.evaluation.mse.search import Score, search
from tests.advice.stocks import MATURITY, SELECTION, WEIGHT, M, beverton_holt, known

approx = pytest.approx
POINTS = {"blim": 300, "bpa": 420, "btrigger": 420, "fmsy": 0.25, "fpa": 0.4, "flim": 0.6}
CALM = {"state_error": False, "recruitment_sd": 0, "recruitment": "beverton-holt"}
QUICK = {"simulations": 0, "long_run": {"runs": 3}, "plausible_range": False}


def advised(points=POINTS, advice=None, **stock):
    return baranov.advise(known(**stock), QUICK | {"points": points} | (advice or {}))


@pytest.fixture(scope="module")
def noisy():
    return advised()


def run(fit, **settings):
    usual = {"estimator": "shortcut", "error_sd": 0.2, "error_autocorrelation": 0.4}
    return baranov.mse(fit, workers=1, **usual | {"replicates": 30, "years": 12} | settings)


def long_term(result):
    table = result.tables["performance"]
    return table[table["period"] == "long"]


def equilibrium(f, prop=0.0):
    z, n = M + f * SELECTION, np.full(6, 500.0)
    for _ in range(600):
        ssb = (n * np.exp(-prop * z)) @ (MATURITY * WEIGHT)
        alive = n * np.exp(-z)
        n = np.array([beverton_holt(ssb), *alive[:4], alive[4] + alive[5]])
    return (n * (z - M) / z * (1 - np.exp(-z))) @ WEIGHT, ssb


@pytest.mark.parametrize(
    "stock", [{}, {"first_age": 0, "prop": 0.5}, {"first_age": 3}, {"last_catch": 2019}]
)
def test_without_noise_it_settles_at_the_equilibrium(stock):
    fit = advised(noise=0, **stock)
    found = run(fit, estimator="perfect", replicates=2, years=120, ftarget=[0, 0.25], **CALM)
    last = found.tables["trajectories"].groupby("ftarget").last()
    for f, row in last.iterrows():
        catch, ssb = equilibrium(f, stock.get("prop", 0))
        assert (row["catch"], row["ssb"], row["fbar"]) == approx((catch, ssb, f), rel=1e-4)


@pytest.mark.parametrize("rule", ["ices", "a", "b", "c", "babayan", "cod"])
@pytest.mark.parametrize("blim", [300, 2300])
def test_the_first_tac_is_the_one_that_advice_gives(rule, blim):
    points = {"blim": blim, "bpa": 2500, "btrigger": 2500, "fmsy": 0.25}
    advice = {"rule": rule, "recruitment": "beverton-holt", "previous_tac": 500}
    fit = advised(points, advice | {"selection_years": 5}, noise=0)
    found = run(fit, error_sd=0, replicates=3, years=1, **CALM)
    first = found.tables["trajectories"].iloc[-1]
    assert first["year"] == fit.values["advice"]["year"]
    assert first["catch"] == approx(fit.values["advice"]["tac"], rel=1e-4, abs=1e-6)


@pytest.mark.parametrize(
    "advice",
    [
        {"weighted_f": True},
        {"rule_ssb": "year-before"},
        {"intermediate": {"catch": 150}},
        {"intermediate": {"max_catch": 150}},
        {"tac_year": 2023},
    ],
)
def test_the_first_tac_follows_the_assumptions_of_the_advice(advice):
    points = {"blim": 300, "bpa": 2500, "btrigger": 2500, "fmsy": 0.25}
    stock = replace(known(noise=0), values={"fbar_ages": [1, 4], "plus_group": True})
    usual = {"points": points, "recruitment": "beverton-holt", "selection_years": 5}
    fit = baranov.advise(stock, QUICK | usual | advice)
    tac = run(fit, error_sd=0, replicates=3, years=1, **CALM).tables["trajectories"]["catch"]
    assert tac.iloc[-1] == approx(fit.values["advice"]["tac"], rel=2e-3)
    assert tac.iloc[-1] != approx(
        baranov.advise(stock, QUICK | usual).values["advice"]["tac"], rel=0.01
    )


def test_a_users_rule_gives_the_numbers_of_the_same_built_in_one(noisy):
    def rule(outlook):
        points = outlook.points
        return outlook.catch(points["fmsy"] * min(1, outlook.biomass / points["btrigger"]))

    own, built_in = (run(noisy, rule=r, replicates=5, btrigger=2500) for r in (rule, "a"))
    pd.testing.assert_frame_equal(own.tables["performance"], built_in.tables["performance"])


def test_a_replicate_meets_the_same_numbers_whatever_else_is_run(noisy):
    few = run(noisy, replicates=5, ftarget=0.1, implementation_sd=0.1)
    many = run(noisy, replicates=40, ftarget=[0.1, 0], implementation_sd=0.1)
    pd.testing.assert_frame_equal(few.tables["single_runs"], many.tables["single_runs"])
    other = run(noisy, replicates=5, ftarget=0.1, implementation_sd=0.1, seed=2)
    assert not np.allclose(other.tables["single_runs"]["ssb"], few.tables["single_runs"]["ssb"])


def catches(result):
    return result.tables["single_runs"].pivot(index="year", columns="replicate", values="catch")


def test_the_tac_changes_no_more_than_its_limit(noisy):
    free, held = (
        catches(run(noisy, rule="a", btrigger=1, **own)).pct_change().iloc[1:].to_numpy()
        for own in ({}, {"tac_change": [0.05, 0.1]})
    )
    assert free.min() < -0.1 < 0.2 < free.max()
    assert (held.min(), held.max()) == approx((-0.05, 0.1))


@pytest.mark.parametrize("clause", ["d", "e"])
def test_what_is_banked_is_caught_next_year_and_what_is_borrowed_is_repaid(noisy, clause):
    found = run(
        noisy, rule=lambda _: 100, banking=0.1, banking_clause=clause, replicates=2, years=5
    )
    assert catches(found)[1].tolist()[1:] == approx([90, 120, 80, 120, 80])


@pytest.mark.parametrize("clause", ["d", "e"])
def test_nothing_is_banked_from_a_low_stock(clause):
    fit = advised({"blim": 300, "bpa": 1e5, "btrigger": 1e5, "fmsy": 0.25, "fpa": 0.4})
    found = run(fit, rule=lambda _: 100, banking=0.1, banking_clause=clause, replicates=1, years=3)
    assert catches(found)[1].tolist()[1:] == approx([100, 100, 100])


def test_an_alternative_differs_from_the_base_in_what_it_names_alone():
    alternatives = {"same": {}, "overshoot": {"implementation_bias": 0.2}}
    alternatives |= {"poor": {"recruitment_factor": 0.5}}
    found = run(
        advised(noise=0),
        rule=lambda _: 50,
        replicates=1,
        years=40,
        alternatives=alternatives,
        **CALM,
    )
    rows = long_term(found).set_index("operating_model")
    assert rows["catch"].to_dict() == approx({"base": 50, "same": 50, "poor": 50, "overshoot": 60})
    assert rows["ssb"]["same"] == rows["ssb"]["base"] > 2 * rows["ssb"]["poor"]


def test_the_short_cut_has_the_stated_error():
    fit, calm = advised(noise=0), CALM | {"recruitment_autocorrelation": 0}
    found = run(fit, rule="a", btrigger=0, replicates=2000, years=1, error_sd=0.3, **calm)
    row = found.tables["trajectories"].iloc[-1]
    assert np.log(row["catch_high"] / row["catch_low"]) == approx(2 * 1.96 * 0.3, rel=0.06)


def test_the_statistics_of_paths_that_are_known():
    biomass = np.full((13, 4), 100.0)
    biomass[11, :2] = biomass[12, 0] = 10
    catch = np.repeat(1.1 ** np.arange(13.0)[:, None], 4, axis=1)
    paths = Paths(catch, biomass, 0 * catch + 0.3, 0 * catch)
    short, medium, long = performance(Variant(0.3, 50), paths, blim=50)
    assert (short["catch"], medium["catch"], short["risk3"]) == approx((1.1**3, 1.1**8, 0))
    assert [long[f"risk{n}"] for n in (1, 2, 3)] == [3 / 8, 1 / 2, 1 / 2]
    assert (long["variability"], long["risk3_se"]) == approx((0.1, (0.25 / 3) ** 0.5))


@given(st.floats(0.05, 0.7), st.floats(-0.1, 0.6), st.floats(0, 0.3), st.floats(0, 0.1))
def test_the_search_finds_the_best_cell_among_a_quarter_of_them(peak, safe, slope, shift):
    ftargets, triggers = np.linspace(0.1, 0.5, 41), np.linspace(0, 1, 11)

    def score(cell):
        f, b, _ = cell
        return Score(-((f - peak - shift * b) ** 2) - 0.01 * (b - 0.6) ** 2, f <= safe + slope * b)

    seen = {}
    search(ftargets, triggers, lambda cell: seen.setdefault(cell, score(cell)))
    every = [score(Variant(f, b)) for f in ftargets for b in triggers]
    found, best = (
        max((own.catch for own in scores if own.is_precautionary), default=None)
        for scores in (seen.values(), every)
    )
    assert found == best
    assert len(seen) < len(every) / 4


def test_the_search_and_the_whole_grid_choose_the_same_rule():
    fit = advised(POINTS | {"blim": 1200, "bpa": 1600, "btrigger": 1600})
    grid = {"ftarget": np.arange(1, 9) / 20, "btrigger": [1600, 2200], "rule": "a"}
    whole, searched = run(fit, **grid), run(fit, search=True, **grid)
    assert searched.values["mse"]["chosen"] == whole.values["mse"]["chosen"]
    assert 0.05 < whole.values["mse"]["chosen"]["ftarget"] < 0.4
    assert len(long_term(searched)) < len(long_term(whole)) == 16


def test_surveys_keep_their_interval_and_old_ones_stay_stopped():
    years = {"yearly": [2015, 2016, 2018, 2019], "old": [2000, 2001], "eggs": [2011, 2014, 2017]}
    assert schedules(years, 2020, None) == {"yearly": Schedule(2019), "eggs": Schedule(2017, 3)}
    assert schedules(years, 2020, ["old"]) == {"old": Schedule(2020)}


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"replicates": 20_000}, "20,000 replicates is more than the limit of 10,000"),
        ({"years": 500}, "limit of 200"),
        ({"ftarget": np.arange(100) / 100, "btrigger": range(100)}, "limit of 5,000"),
        ({"ftarget": 3}, "max_f"),
        ({"model": "xsa"}, "only with estimator"),
        ({"surveys": ["acoustic"]}, "acoustic"),
        ({"alternatives": {"low": {"recruitmnt": "ricker"}}}, "recruitment"),
        ({"rule": lambda _: -1, "replicates": 1}, "-1"),
    ],
)
def test_bad_settings_are_named(noisy, settings, cause):
    with pytest.raises(baranov.InputError, match=cause):
        run(noisy, **settings)


def test_a_fit_that_failed_is_not_passed_off_as_a_test(noisy):
    found = run(replace(noisy, converged=False), replicates=2, years=1)
    assert not found.converged
    assert [own.code for own in found.warnings] == ["mse-not-converged"]
