"""The back-test against separate runs of past years, closed forms, and stocks with known truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import norm

import baranov
from baranov.advice.backtest.error import POOL, Error, Evidence
from baranov.advice.backtest.record import SOURCES
from baranov.api.job import fitted
from baranov.cli.main import main
from baranov.data.assessed import AssessedStock
from baranov.data.result import Model
from baranov.diagnostics.backtest.run import young_indices
from baranov.evaluation.mse.assessment_error import _of_misses
from baranov.language import Translator
from baranov.report.blocks import Chart, Headline
from baranov.report.contents import contents_of
from benchmarks.backtest_stocks import at_age, in_biomass
from tests.toy import schaefer

POINTS = {"blim": 150_000, "bpa": 2e5, "btrigger": 2e5, "fmsy": 0.3, "fpa": 0.5, "flim": 0.7}
ADVICE = {"simulations": 201, "long_run": {"runs": 2}, "plausible_range": False, "points": POINTS}
ONLY_PEELS = {"residuals": False, "leave_one_out": False, "hindcast": 0}
LIMITS = ["ssb_backtest_low", "ssb_backtest_high"]


@pytest.fixture(scope="module")
def hidden():
    """Natural mortality has doubled, unknown to the model."""
    return at_age("hidden M", 200)


@pytest.fixture(scope="module")
def advised(hidden):
    return baranov.advise(baranov.sam(hidden.data), ADVICE)


@pytest.fixture(scope="module")
def tested(advised):
    return baranov.backtest(advised, workers=1)


def check(result, code):
    return next((line for line in result.checks if line.code == code), None)


def test_a_past_year_is_what_a_separate_run_on_its_data_gives(hidden, tested):
    row = tested.backtest.years.set_index("peel").loc[7]
    then = baranov.sam(hidden.data.peel(7))
    catches = tested.summary["catch"].loc[2014:2016].to_dict()
    advice = baranov.advise(then, ADVICE, simulations=0).advice
    forecast = baranov.forecast(then, catch=catches, simulations=0).forecast.series
    assert (row["tac_year"], row["risk_year"]) == (advice.year, 2016)
    assert (row["tac"], row["f_intended"]) == approx((advice.tac, advice.f), rel=1e-3)
    assert row["forecast"] == approx(forecast["ssb"].iloc[-1], rel=1e-3)
    assert row["miss"] == approx(np.log(tested.summary["ssb"][2016] / row["forecast"]))


def test_the_f_caused_takes_the_tac_from_the_present_estimate(hidden, tested):
    row = tested.backtest.years.set_index("tac_year").loc[2015]
    n, f = (tested.by_age(name).values[-6] for name in ("numbers", "fishing_mortality"))
    f = f * row["f_caused"] / tested.summary["fbar"][2015]
    weight = hidden.data.fleets[0].catch_weight.values[0]
    assert n * f / (f + 0.2) * -np.expm1(-f - 0.2) @ weight == approx(row["tac"], rel=1e-6)
    assert row["f_caused"] > row["f_intended"]


def test_the_parts_add_up_and_a_fall_in_weight_is_put_down_to_biology(hidden):
    weights = hidden.data.stock_weight
    lighter = weights.values * np.where(np.array(weights.years) >= 2019, 0.8, 1)[:, None]
    fit = baranov.sam(replace(hidden.data, stock_weight=weights.with_values(lighter)))
    row = baranov.backtest(fit, ADVICE, years=3, workers=1).backtest.years.iloc[-1]
    assert row["from_biology"] == approx(np.log(0.8))
    assert sum(row[f"from_{name}"] for name in SOURCES) == approx(row["miss"])
    assert abs(row["from_recruitment"]) < 0.05 < -row["from_start"]


def test_the_models_own_figures_stay(advised, tested):
    before, after = advised.values["advice"], tested.values["advice"]
    assert after.keys() - before.keys() == {"backtest_risk", "backtest_catch"}
    assert {key: after[key] for key in before} == before
    for name in ("forecast", "scenarios", "advice_forecast"):
        old = advised.tables[name]
        pd.testing.assert_frame_equal(tested.tables[name][old.columns], old)


def test_the_limits_hold_a_truth_that_the_models_miss(hidden, tested):
    catch = hidden.catch.loc[2021:].to_dict()
    last = baranov.forecast(tested, catch=catch).forecast.series.iloc[-1]
    assert last["ssb_backtest_low"] < hidden.truth["ssb"] < last["ssb_low"]


def test_risk_limits_and_the_safe_catch_agree(tested):
    fixed = {"rule": lambda outlook: 20_000.0}
    low = baranov.advise(tested, **fixed).advice.path["ssb_backtest_low"].iloc[-1]
    points = {**POINTS, "blim": low, "bpa": 10 * low, "btrigger": 10 * low}
    advice = baranov.advise(tested, points=points, **fixed).advice
    assert advice.backtest_risk == approx(0.025, abs=1e-6)
    assert advice.backtest_catch > 20_000
    safe = baranov.advise(tested, points=points, rule=lambda outlook: advice.backtest_catch)
    assert safe.advice.backtest_risk == approx(0.05, abs=1e-5)
    rows = advice.scenarios.dropna(subset="catch").sort_values("catch")
    assert (np.diff(rows["backtest_risk"]) > -1e-9).all()


def test_assess_gives_the_same_and_refits_each_peel_once(hidden, tested, monkeypatch):
    lengths, refit = [], baranov.Result.refit

    def counted(result, data=None, settings=None):
        lengths.append(len(data.years))
        return refit(result, data, settings)

    monkeypatch.setattr(baranov.Result, "refit", counted)
    found = baranov.assess(hidden.data, {"advice": ADVICE, "diagnostics": ONLY_PEELS}, workers=1)
    assert sorted(lengths) == list(range(20, 30))
    assert found.advice.backtest_risk == approx(tested.advice.backtest_risk, rel=1e-3)
    limits = (result.forecast.series[LIMITS].to_numpy() for result in (found, tested))
    assert next(limits) == approx(next(limits), rel=1e-3)


@pytest.mark.parametrize(("asked", "years"), [({"retro": 2}, 2), ({"retro": 0, "backtest": 1}, 1)])
def test_fewer_peels_mean_fewer_years_and_the_pooled_error(hidden, asked, years):
    settings = {"advice": ADVICE, "diagnostics": ONLY_PEELS | asked}
    record = baranov.assess(hidden.data, settings, workers=1).backtest
    assert (len(record.years), record.pooled_share) == (years, 1)
    assert record.basis.code == "backtest-pooled-short"


def test_the_checklist_and_both_headlines(tested):
    points = POINTS | dict.fromkeys(("blim", "bpa", "btrigger"), tested.advice.next_biomass / 2)
    low = baranov.advise(tested, points=points)
    assert low.advice.risk < 0.05 < low.advice.backtest_risk
    assert not check(low, "risk").passed
    contents = contents_of(low, t := Translator("ru"))
    assert not contents.faults
    assert t.missing == set()
    assert "backtest" in [chart.name for chart in contents.all(Chart)]
    labels = [line.label for line in contents_of(low, Translator()).all(Headline)]
    assert "Back-tested risk of SSB below Blim in 2023" in labels
    assert "Risk of SSB below Blim in 2023" in labels


def test_an_adjustment_is_not_taken_twice(tested):
    plain, adjusted = (baranov.forecast(tested, rho=r).forecast.series.iloc[0] for r in (None, 0.2))
    assert adjusted["ssb"] == approx(plain["ssb"] / 1.2)
    assert adjusted["ssb_backtest_low"] >= 0.95 * plain["ssb_backtest_low"]


def test_an_imported_assessment_gets_the_pooled_error_of_its_present_stock(advised):
    estimates = {name: advised.by_age(name) for name in ("numbers", "fishing_mortality")}
    data = AssessedStock(**vars(advised.data) | estimates | {"fbar_ages": (4, 7)})
    found = baranov.backtest(fitted("imported", data, None, {}), ADVICE)
    assert found.backtest.basis.code == "backtest-pooled-no-refit"
    first = found.forecast.series.iloc[0]
    assert first["ssb_low"] == approx(first["ssb_high"])
    ends = POOL.shift[0] + norm.ppf([0.025, 0.975]) * np.hypot(POOL.sd[0], POOL.spread[0])
    assert first[LIMITS].tolist() == approx(first["ssb"] * np.exp(ends))
    assert check(found, "risk-complete") is None


def test_a_new_biomass_model_gets_it_and_failed_refits_are_listed():
    def fit(data, settings, start=None):
        return replace(schaefer.fit(data, settings), model=model, converged=len(data.catch) != 26)

    model = Model("toy", baranov.CatchSeries, schaefer.Settings, fit, schaefer.MODEL.abilities)
    found = baranov.backtest(fit(in_biomass("right", 1).data, schaefer.Settings()), workers=1)
    record = found.backtest
    assert record.runs["peel"][record.runs["status"] != "converged"].tolist() == [4]
    assert 4 not in set(record.years["peel"])
    row = record.years.set_index("tac_year").loc[2015]
    assert row["f_caused"] == approx(row["tac"] / found.summary["biomass"][2015])
    series = found.forecast.series
    width = series["biomass_backtest_high"] / series["biomass_backtest_low"]
    assert (width > series["biomass_high"] / series["biomass_low"]).all()


def test_the_command_keeps_the_record_in_its_folder(advised, tested, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("baranov.report.images.png_of", lambda *_: b"")
    fit, out = baranov.save(advised, tmp_path / "fit", report=False), tmp_path / "out"
    assert main(["backtest", str(fit), "--years", "4", "--jobs", "1", "--out", str(out)]) == 0
    assert "Back-tested risk of SSB" in capsys.readouterr().out
    record = baranov.load(out).backtest
    assert record.basis.code == "backtest-partly-pooled"
    assert record.years["tac"].tolist() == approx(tested.backtest.years["tac"][:4], rel=1e-3)
    assert set(LIMITS) <= set(pd.read_csv(out / "forecast.csv"))


def test_a_fit_that_did_not_converge_is_refused(advised):
    with pytest.raises(baranov.InputError, match="did not converge"):
        baranov.backtest(replace(advised, converged=False))


def test_an_index_counts_from_its_third_year(hidden):
    catch, winter, autumn = hidden.data.fleets
    late = baranov.AgeTable(2015, 2, autumn.observations.values[-6:])
    stock = replace(hidden.data, fleets=(catch, winter, replace(autumn, observations=late)))
    assert [peel for peel, names in young_indices(stock, 10).items() if names] == [4, 5]


def test_lognormal_draws_give_lognormal_limits():
    draws = np.exp(0.3 * norm.ppf((np.arange(2001) + 0.5) / 2001))
    error = Error(-0.2, 0.4)
    assert error.quantile(draws, 0.025) == approx(np.exp(-0.2 - 1.96 * 0.5), rel=1e-3)
    assert error.share_below(draws, np.exp(-0.7)) == approx(norm.cdf(-1), rel=1e-3)
    assert error.quantile(np.append(np.zeros(200), draws), 0.025) == 0


@given(st.integers(0, 12), st.floats(0.05, 0.6), st.floats(0, 1.5))
def test_a_lucky_record_never_narrows_and_a_bad_one_never_raises(count, spread, size):
    def error(miss):
        return POOL.error(Evidence(3, np.full(count, miss), miss / 3, spread, False))

    clean = error(0.0)
    assert clean.shift <= 0
    assert clean.sd >= min(POOL.widening * spread, POOL.sd[3]) * 0.999
    assert error(-size).shift <= clean.shift
    if count >= 7:
        assert np.hypot(spread, clean.sd) <= 4 / 3 * spread


def test_a_steady_bias_is_no_yearly_noise_in_the_short_cut():
    rng, peels = np.random.default_rng(1), range(1, 2001)
    noise = 0.05 * rng.standard_normal(len(peels))
    assert _of_misses(pd.Series(noise, peels)) == approx((0.05, 0), abs=0.08)
    sd, rho = _of_misses(pd.Series(0.3 + noise, peels))
    assert sd == approx(np.hypot(0.3, 0.05), rel=0.02)
    assert sd * np.sqrt(1 - rho) == approx(0.05, rel=0.06)
