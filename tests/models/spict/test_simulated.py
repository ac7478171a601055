"""Known truths, invariances, settings, and the shared steps after a fit."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi2, norm

import baranov
from baranov import registry
from baranov.cli.main import main
from baranov.data.timed import Observed
from baranov.language import Translator
from baranov.report.blocks import Chart
from baranov.report.contents import contents_of
from tests.models.spict.stocks import BMSY, M, simulated

DATA, _ = simulated(1)
SURVEY = DATA.indices["survey"]


@pytest.fixture(scope="module")
def fit():
    return baranov.spict(DATA)


def value(result, name):
    return result.tables["parameters"].set_index("name")["value"][name]


def test_simulated_stocks_are_recovered():
    errors, sds = [], []
    for seed in range(8):
        data, biomass = simulated(seed)
        result = baranov.spict(data)
        assert result.converged
        last, truth = result.summary.iloc[-1], biomass[-1] / BMSY
        errors.append(np.log([result.values["msy"] / M, last["b_over_bmsy"] / truth]))
        sds.append(np.log(last["b_over_bmsy_high"] / last["b_over_bmsy"]) / 1.96)
    assert (np.abs(np.median(errors, axis=0)) < [0.1, 0.2]).all()
    squares = np.sum((np.array(errors)[:, 1] / sds) ** 2)
    assert chi2.ppf(0.005, 8) < squares < chi2.ppf(0.995, 8)


@pytest.mark.parametrize("catches_a_year", [2, 4, 12])
def test_seasons_of_any_length(catches_a_year):
    data, _ = simulated(2, years=20, catches_a_year=catches_a_year, season=0.8)
    result = baranov.spict(data, shape=2, seasonal_target="yearly-mean")
    assert result.converged and result.values["seasons"] == min(catches_a_year, 4)
    assert result.values["msy"] == pytest.approx(M, rel=0.15)
    assert value(result, "logsdc") < 0.12
    rules = result.tables["management"].set_index("rule")
    assert rules["f_over_fmsy"]["fmsy_median"] == pytest.approx(1)
    np.testing.assert_allclose(result.summary["catch"].sum(), data.catch.value.sum())


def test_units_do_not_matter(fit):
    catch = replace(DATA.catch, value=DATA.catch.value * 1e6)
    survey = replace(SURVEY, value=SURVEY.value * 1e-5)
    other = baranov.spict(replace(DATA, catch=catch, indices={"survey": survey}))
    assert other.values["nll"] == pytest.approx(fit.values["nll"], abs=1e-4)
    assert other.values["msy"] == pytest.approx(1e6 * fit.values["msy"], rel=1e-3)


def test_a_value_with_a_huge_error_counts_as_missing():
    odd = np.arange(30) == 28
    doubted = replace(SURVEY, value=SURVEY.value * 5**odd, sd_factor=1e4**odd)
    one, other = (
        baranov.spict(replace(DATA, indices={"survey": own}), shape=2, fixed={"index_sd": 0.1})
        for own in (doubted, SURVEY.where(~odd))
    )
    assert one.values["b_over_bmsy"] == pytest.approx(other.values["b_over_bmsy"], rel=1e-3)


def test_shape_and_priors(fit):
    schaefer, fox = baranov.spict(DATA, shape=2), baranov.spict(DATA, shape=1)
    for result, share in ((schaefer, 0.5), (fox, 1 / np.e)):
        shares = result.tables["quantities"].set_index("name")["estimate"]
        assert result.converged and shares["bmsy_over_k"] == pytest.approx(share, rel=1e-5)
    assert schaefer.values["n_parameters"] == fit.values["n_parameters"] - 1
    off = baranov.spict(DATA, shape=2, priors={"n": False})
    assert off.values["nll"] - schaefer.values["nll"] == pytest.approx(np.log(10 / 2), abs=1e-5)
    priors = {"r": [0.35, 0.01], "by_index": {"survey": {"q": [0.012, 0.01]}}}
    tight = baranov.spict(DATA, priors=priors)
    assert [tight.values["r"], value(tight, "logq")] == pytest.approx([0.35, 0.012], rel=0.01)


@pytest.mark.parametrize(
    ("data", "changes", "words"),
    [
        (DATA, {"index_timing": {"surveys": 0.5}}, "surveys"),
        (DATA, {"index_timing": {"survey": 0.3}}, "already gives its time"),
        (DATA, {"priors": {"r": [0.3, 0]}}, "priors.r.sd"),
        (DATA.peel(27), {}, "too short"),
    ],
)
def test_refusals(data, changes, words):
    with pytest.raises(baranov.InputError, match=words):
        baranov.spict(data, **changes)


def test_zeros_and_gaps_in_the_catch_are_named():
    values = DATA.catch.value.copy()
    values[[10, 20]] = 0, np.nan
    result = baranov.spict(replace(DATA, catch=replace(DATA.catch, value=values)))
    found = {warning.code: warning.arguments["years"] for warning in result.warnings}
    assert found == {"spict-zero-catch": "2000", "spict-catch-gaps": "2010"}


def test_the_forecast_agrees_with_a_longer_grid(fit):
    """A missing index value three years on makes the Laplace engine do the forecast."""
    longer = Observed.of(np.append(SURVEY.time, 2023), np.append(SURVEY.value, np.nan))
    end = baranov.spict(replace(DATA, indices={"survey": longer})).tables["states"].iloc[-1]
    forecast = baranov.forecast(fit).tables["forecast"].set_index("year").loc[2023]
    for name in ("biomass", "f", "b_over_bmsy", "f_over_fmsy"):
        for column in (name, f"{name}_low", f"{name}_high"):
            assert forecast[column] == pytest.approx(end[column], rel=0.005), column


def test_targets_are_met_and_more_catch_leaves_less(fit):
    left = []
    for catch in (0, 100, 200):
        result = baranov.forecast(fit, catch=[catch, catch, None, None], f=[None, None, 0.2, 0.3])
        assert result.tables["forecast_targets"]["reached"].all()
        left.append(result.tables["forecast"]["biomass"][1])
    # Growth within the year makes up for a little of a catch, or adds to its cost.
    np.testing.assert_allclose(np.diff(left), -100, rtol=0.25)
    assert not baranov.forecast(fit, catch=[1e4]).tables["forecast_targets"]["reached"].any()


def test_advice_needs_no_luck_and_closes_a_depleted_stock(fit):
    one, other = (baranov.advise(fit, seed=seed).values["advice"] for seed in (1, 2))
    assert one["tac"] == pytest.approx(other["tac"], rel=1e-9)
    high = {"blim": 3 * fit.values["bmsy"], "btrigger": 4 * fit.values["bmsy"]}
    assert baranov.advise(fit, points=high).values["advice"]["tac"] == 0


def test_a_rule_of_ones_own():
    rule = {"catch_fractile": 0.1}
    catch = baranov.spict(DATA, rule=rule).tables["management"].set_index("rule")["catch"]
    ratios = np.log(catch[["own", "ices"]] / catch["hockey_stick_median"])
    assert ratios["own"] / ratios["ices"] == pytest.approx(norm.ppf(0.1) / norm.ppf(0.35))


def test_the_catch_of_a_year_that_has_begun():
    data, _ = simulated(3, years=15, catches_a_year=4)
    result = baranov.spict(replace(data, catch=data.catch.where(data.catch.time < 2004.5)), shape=2)
    taken = data.catch.value[-4:-2].sum()
    small, large = (
        baranov.advise(result, intermediate={"catch": k * taken}).values["advice"]
        for k in (1.9, 2.2)
    )
    assert small["year"] == 2005 and small["intermediate"][0]["catch"] == 1.9 * taken
    assert small["intermediate"][0]["f"] < large["intermediate"][0]["f"]
    with pytest.raises(baranov.InputError, match="already hold"):
        baranov.advise(result, intermediate={"catch": taken / 2})


def test_diagnostics_storage_and_report(fit, tmp_path, monkeypatch):
    result = baranov.diagnose(fit, retro=1, hindcast=1, jitter=1, self_test=1, workers=1)
    assert set(result.values["failed_refits"].values()) == {0}
    assert result.values["jitter_optima"]["same"] == 1
    assert 0.6 < result.tables["residuals"]["residual"].std() < 1.4
    assert {"spict-retrospective", "spict-residuals"} <= {own.code for own in result.checks}
    catch, survey = (own.where(own.time < 2019) for own in (DATA.catch, SURVEY))
    shorter = baranov.spict(replace(DATA, catch=catch, indices={"survey": survey}))
    assert result.values["retro_nll"][0] == pytest.approx(shorter.values["nll"])
    monkeypatch.setattr("baranov.report.images.png_of", lambda *_: b"")
    baranov.save(result, tmp_path / "result")
    loaded = baranov.load(tmp_path / "result")
    assert loaded.data == DATA
    tacs = [baranov.advise(own).values["advice"]["tac"] for own in (fit, loaded)]
    assert tacs[0] == pytest.approx(tacs[1])
    contents = contents_of(loaded, t := Translator("ru"))
    charts = {chart.name: chart for chart in contents.all(Chart)}
    drawn = [charts[name].draw() for name in ("summary", "fit_to_data", "production_curve")]
    assert [len(figure.axes) for figure in drawn] == [4, 2, 1]
    assert not contents.faults and not t.missing


def test_a_yearly_table_serves_the_command_assess_and_compare(tmp_path, monkeypatch):
    monkeypatch.setattr("baranov.report.images.png_of", lambda *_: b"")
    table = baranov.example("production", tmp_path / "series")
    assert main(["spict", str(table), "--jitter", "0", "--out", str(tmp_path / "out")]) == 0
    values = json.loads((tmp_path / "out" / "result.json").read_text(encoding="utf-8"))
    assert values["msy"] == pytest.approx(10_000, rel=0.15)
    assert {"nll", "bmsy", "fmsy"} <= values.keys()
    quick = {"diagnostics": {"retro": 0, "hindcast": 0, "residuals": False, "jitter": 0}}
    assessed = baranov.assess(table, quick, model="spict", workers=1)
    assert assessed.values["nll"] == values["nll"] and assessed.values["advice"]["tac"] > 0
    assert len(assessed.tables["leave_one_out_runs"]) == 2
    fits = {"free": assessed, "schaefer": baranov.spict(table, shape=2)}
    compared = baranov.compare(fits, retro=0, weight_years=1, workers=1)
    assert sum(compared.values["weights"].values()) == pytest.approx(1)
    assert registry.models_for(baranov.CatchSeries)[0].name == "production"
