from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from baranov.advice.settings import AdviceSettings
from baranov.api.advice import forecast
from baranov.api.diagnostics import diagnose
from baranov.api.methods import production
from baranov.api.storage import load, save
from baranov.errors import InputError
from baranov.language import Translator
from baranov.models.production import model
from baranov.models.production.numerics import walkers
from baranov.models.production.projection import ProductionProjection
from baranov.parallel.map import Workers
from baranov.report.blocks import Chart
from baranov.report.contents import contents_of
from baranov.report.drawing import png_of
from benchmarks.production_stocks import GROWTH, simulate

STOCK = simulate("schaefer", 1, years=22)
DATA = STOCK.data
QUICK = {"models": "schaefer", "shortened": 0, "intervals": False}
PAIR = {"models": "schaefer,pella_tomlinson", "intervals": False}


@pytest.fixture(scope="module")
def ensemble():
    return production(DATA, shortened=6, catches=[80, 0, 1e5], **GROWTH)


def warned(result, text):
    """Whether there is such a warning, and all of them have their Russian."""
    t = Translator("ru")
    for warning in result.warnings:
        t.message(warning)
    return not t.missing and any(text in warning for warning in result.warnings)


def test_each_model_is_reported_with_its_weights(ensemble):
    models = pd.DataFrame(ensemble.values["models"]).T
    assert list(models.index) == ["schaefer", "pella_tomlinson", "ricker", "deriso_schnute"]
    assert list(models["n_parameters"]) == [5, 6, 6, 6]
    support = np.exp(-models["aic"].astype(float) / 2)
    assert list(models["weight_fit"]) == pytest.approx(list(support / support.sum()))
    assert models["weight_forecast"].sum() == pytest.approx(1)
    assert list(models["weight"]) == list(models["mean_weight_forecast"])
    shares = ensemble.tables["draws"]["model"].value_counts(normalize=True)[models.index]
    assert list(shares) == pytest.approx(list(models["weight"]), abs=0.04)


def test_the_ensemble_holds_the_truth_and_its_ratios_agree(ensemble):
    values, summary = ensemble.values, ensemble.summary
    assert values["msy_low"] < STOCK.msy < values["msy_high"]
    assert summary["biomass_low"].iloc[-1] < STOCK.biomass[22] < summary["biomass_high"].iloc[-1]
    assert values["msy"] == pytest.approx(values["fmsy"] * values["bmsy"])
    assert values["b_over_bmsy"] == pytest.approx(summary["biomass"].iloc[-1] / values["bmsy"])


def test_the_draws_are_checked(ensemble):
    models = ensemble.values["models"].values()
    assert 1 < ensemble.values["draws_rhat"] == max(own["draws_rhat"] for own in models) < 1.01
    assert 400 < ensemble.values["draws_ess"] <= 2000
    assert next(check for check in ensemble.checks if check.code == "draws").passed


def test_walkers_that_cannot_move_fail_the_check(monkeypatch):
    monkeypatch.setattr(walkers, "_walk", lambda *arguments: None)
    result = production(DATA, QUICK, intervals=True, draws=200)
    assert not next(check for check in result.checks if check.code == "draws").passed


def test_forecast_weights_equal_those_worked_out_from_separate_fits():
    result = production(DATA, shortened=5, **PAIR)
    squares = {}
    for name in result.values["models"]:
        quick = QUICK | {"models": name}
        runs = [production(DATA.hide_indices(year), quick) for year in range(2008, 2013)]
        differences = [
            np.log(now.summary["biomass"][year] / then.summary["biomass"][year])
            for year, now, then in zip(range(2010, 2013), runs[2:], runs, strict=False)
        ]
        squares[name] = np.mean(np.square(differences))
    support = {name: np.exp(-3 * np.log(square) / 2) for name, square in squares.items()}
    expected = support["schaefer"] / sum(support.values())
    assert result.values["models"]["schaefer"]["weight_forecast"] == pytest.approx(
        expected, abs=1e-3
    )


def test_a_decisive_model_is_used_alone():
    result = production(DATA, PAIR, weights="fit", shortened=1, fixed={"pella_tomlinson.r": 1.9})
    assert result.values["selected_model"] == "schaefer"
    assert result.values["msy"] == pytest.approx(result.values["models"]["schaefer"]["msy"])


def test_a_model_that_does_not_converge_is_left_out(monkeypatch):
    def spoilt(state_space, seed, real=model.fit_candidate):
        fit = real(state_space, seed)
        fit.optima.converged[0 if fit.name == "ricker" else 1] = False
        return fit

    monkeypatch.setattr(model, "fit_candidate", spoilt)
    result = production(DATA, shortened=2, intervals=False)
    assert result.converged
    assert result.values["models"]["ricker"]["weight"] == 0
    assert warned(result, "'ricker' did not converge")
    assert warned(result, "1 of 2 shortened series were left out")
    assert warned(result, "Deriso–Schnute was left out")
    assert not production(DATA, models="ricker", shortened=0, intervals=False).converged


def test_risk_grows_with_the_catch_and_a_catch_out_of_reach_is_marked(ensemble):
    last = ensemble.tables["production_forecast"].groupby("catch_asked").last()
    assert last["p_below_limit"].is_monotonic_increasing
    draws = ensemble.tables["draws"]
    now = ensemble.tables["production_forecast"]["p_below_limit"][0]
    assert now == pytest.approx(np.mean(draws["biomass_0"] < 0.3 * draws["bmsy"]))
    assert last["p_below_limit"].iloc[0] < now < last["p_below_limit"].iloc[2] == 1
    assert list(last["p_catch_short"].iloc[[0, 2]]) == [0, 1]
    assert (ensemble.tables["production_forecast"]["biomass_low"] > 0).all()


def test_without_noise_fishing_at_fmsy_leads_every_draw_to_its_bmsy(ensemble):
    draws = ensemble.tables["draws"].assign(process_sd=0.0)
    calm = ensemble.extended(tables={"draws": draws})
    draws = ProductionProjection(calm, AdviceSettings(), odd=False)
    stocks = draws.first(600)
    assert stocks.year == 2013
    for _ in range(600):
        last = stocks.fished(draws.fmsy)
        stocks = last.next
    quick = draws.fmsy > 0.1
    np.testing.assert_allclose(last.biomass[quick], draws.bmsy[quick], rtol=1e-3)
    np.testing.assert_allclose(last.f, draws.fmsy)


def test_a_projection_agrees_with_the_filters_own_forecast():
    settings = {"models": "deriso_schnute", "shortened": 0, **GROWTH}
    fixed = {"K": 1000, "M": 0.3, "compensation": 4, "q": 0.01, "observation_sd": 0.2}
    settings |= {"fixed": fixed, "process_noise": 0.1, "draws": 4000}
    filtered = production(DATA.hide_indices(2009), settings).summary.iloc[-1]
    early = production(DATA.peel(3), settings)
    ahead = forecast(early, catch=[*DATA.catch[-3:], 0]).tables["forecast"].iloc[-1]
    limits = ["biomass_low", "biomass", "biomass_high"]
    np.testing.assert_allclose(ahead[limits], filtered[limits], rtol=0.04)


def test_a_stored_result_projects_the_same_draws(ensemble, tmp_path):
    loaded = load(save(ensemble, tmp_path / "result", report=False))
    assert (loaded.data, loaded.settings) == (ensemble.data, ensemble.settings)
    before, after = (forecast(each, catch=[90] * 3, seed=5) for each in (ensemble, loaded))
    np.testing.assert_allclose(after.tables["forecast"], before.tables["forecast"], rtol=1e-9)
    with pytest.raises(InputError, match="greater than or equal to 0"):
        forecast(loaded, catch=[-1])


def test_a_result_of_the_first_release_is_refitted_as_it_was_fitted():
    old = load(Path(__file__).parents[2] / "api" / "format_1" / "production")
    again = old.refit(settings=old.settings.changed(intervals=False))
    assert again.values["msy"] == pytest.approx(old.values["msy"], rel=1e-4)


def test_a_users_candidate_is_fitted_and_stored_by_name(tmp_path):
    def fox(x, r=(0.01, 2.0)):
        return -r * x * np.log(x)

    settings = {"shortened": 0, "draws": 200}
    result = production(DATA, settings, models=[fox])
    limit = production(DATA, QUICK, models="pella-tomlinson", fixed={"p": 0})
    assert result.values["aic"] == pytest.approx(limit.values["aic"], abs=1e-5)

    loaded = load(save(result, tmp_path / "result", report=False))
    assert loaded.values["models"]["fox"]["msy"] == result.values["msy"]
    for use in (loaded.refit, lambda: forecast(loaded)):
        with pytest.raises(InputError, match=r"'fox'.*pass it in 'models' again"):
            use()
    assert production(loaded.data, loaded.settings, models=[fox]).values == result.values


def test_bounds_priors_and_depletion_are_in_the_users_units():
    def parameters(result):
        return result.values["models"]["schaefer"]["parameters"]

    bounded = production(DATA, QUICK, bounds={"K": (400, 600)}, depletion=0.8)
    assert [parameters(bounded)[key] for key in ("K", "depletion")] == pytest.approx([600, 0.8])
    assert warned(bounded, "'K' is at its upper bound in schaefer")
    tight = production(DATA, QUICK, priors={"q.survey": (0.005, 0.001), "r": (0.2, 0.001)})
    assert [parameters(tight)[key] for key in ("q.survey", "r")] == pytest.approx(
        [0.005, 0.2], 0.01
    )


def test_depletion_is_recovered_from_a_series_that_starts_late():
    biomass, catch = [400.0], np.interp(range(20), [0, 6, 12, 19], [60, 20, 200, 60])
    for taken in catch[:-1]:
        biomass.append(biomass[-1] + 0.5 * biomass[-1] * (1 - biomass[-1] / 1000) - taken)
    data = replace(DATA, catch=catch, indices={"survey": np.array(biomass)})
    found = production(data, QUICK, estimate_depletion=True, process_noise=0).values
    assert found["models"]["schaefer"]["parameters"]["depletion"] == pytest.approx(0.4, rel=1e-3)
    assert found["msy"] == pytest.approx(125, rel=1e-3)


def test_a_short_series_says_so():
    result = production(DATA.peel(11), PAIR)
    assert result.values["weights_used"] == "fit"
    assert result.values["models"]["schaefer"]["weight_forecast"] is None
    assert warned(result, "too short for forecast weights")
    assert warned(result, "rest on 3 shortened series")
    with pytest.raises(InputError, match="too short: it has 6 index values"):
        production(DATA.peel(16))


def test_indices_that_are_dropped_or_thin_are_named():
    survey, thin = DATA.indices["survey"].copy(), np.full(22, np.nan)
    survey[3], thin[[5, 15]] = 0, [8, 4]
    indices = {"none": np.full(22, np.nan), "survey": survey, "thin": thin}
    result = production(replace(DATA, indices=indices), QUICK)
    assert warned(result, "'survey' is 0 or less in 1994")
    assert warned(result, "'thin' has too few values (2)")
    assert warned(result, "'none' has no values")
    assert result.values["n_parameters"] == 6
    assert len(result.tables["fitted"]) == 66
    assert len(result.tables["residuals"]) == 23


@pytest.mark.parametrize("errors", ["lognormal", "additive"])
def test_a_stock_that_cannot_give_its_catch_is_never_negative_or_silent(errors):
    result = production(DATA, QUICK, errors=errors, fixed={"K": 200, "r": 0.1}, process_noise=0.01)
    assert (result.summary["biomass"] > 0).all()
    assert warned(result, "cannot give the catch of")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"models": "shafer"}, "no production model 'shafer'"),
        ({"models": "deriso_schnute"}, "needs the settings rho"),
        ({"rho": 0.9}, "all three"),
        ({"fixed": {"p": 1}}, "no model here has a parameter 'p'"),
        ({"priors": {"q.trawl": (1, 1)}}, "'q.trawl'"),
        ({"bounds": {"r": (0, 1)}}, "'r' must be above 0"),
        ({"bounds": {"r": (2, 1)}}, "lower and then a higher"),
        ({"priors": {"depletion": (0.5, 0.2)}}, "hold it fixed"),
        ({"process_noise": -1}, "process_noise"),
        ({"draws": 10**9}, "draws"),
    ],
)
def test_bad_settings_are_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        production(DATA, QUICK, **changes)


def test_the_shared_diagnostics_keep_every_setting():
    second = STOCK.biomass[:22] * np.random.default_rng(0).lognormal(0, 0.2, 22)
    data = replace(DATA, indices={**DATA.indices, "absolute": second})
    settings = QUICK | {"fixed": {"q.absolute": 1}, "errors": "additive", "depletion": 0.9}
    result = diagnose(production(data, settings), workers=Workers(1), retro=1, hindcast=1)
    assert set(result.values["failed_refits"].values()) == {0}
    alone = production(data.peel(1), settings)
    np.testing.assert_allclose(result.tables["retro"]["biomass"], alone.summary["biomass"])
    assert len(result.tables["residual_tests"]) == len(result.tables["leave_one_out_runs"]) == 2


def test_the_report_is_whole_in_russian(ensemble):
    t = Translator("ru")
    blocks = [block for section in contents_of(ensemble, t).sections for block in section.blocks]
    charts = {block.name: png_of(block, t) for block in blocks if isinstance(block, Chart)}
    assert {"kobe", "production_weights", "production_forecast", "fit_to_indices"} <= set(charts)
    assert t.missing == set()
