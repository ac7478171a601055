"""The runs that a reviewer asks for."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import baranov
from baranov.cli.main import main
from baranov.errors import InputError
from baranov.evaluation.sensitivity.runs import inputs_of, label, listed
from baranov.evaluation.sensitivity.settings import Run
from baranov.io.readers.stock.plus_group import with_plus_group
from baranov.models.sam.simulate import simulated_stock

ADVICE = {"simulations": 0, "long_run": {"runs": 5}, "plausible_range": False}
QUICK_PRODUCTION = {"models": ["schaefer"], "shortened": 0, "draws": 500}


@pytest.fixture(scope="module")
def base():
    return baranov.advise(baranov.sam(simulated_stock(years=20), fbar_ages=(4, 7)), ADVICE)


def runs_of(fit, *runs):
    return baranov.sensitivity(fit, runs=runs, workers=1)


def test_the_default_runs_are_a_reviewers(base):
    assert [label(run) for run in listed(base, [Run(default=True)])] == [
        *("M × 0.5", "M × 0.75", "M × 1.25", "M × 1.5", "Plus group 8+", "From 2010"),
        *("Without Winter survey", "Without Autumn survey"),
        *("Catch × 0.8 from 2020", "Catch × 1.25 from 2020"),
    ]


def test_each_run_equals_the_fit_and_advice_made_by_hand(base):
    stock, m = base.data, base.data.natural_mortality
    ages = {"fbar_ages": (4, 7)}
    by_hand = [
        baranov.sam(replace(stock, natural_mortality=m.with_values(1.5 * m.values)), **ages),
        baranov.sam(with_plus_group(stock, 8), **ages),
        baranov.sam(stock.without("Autumn survey"), first_year=2008, **ages),
    ]
    runs = (
        {"natural_mortality": 1.5},
        {"plus_group": 8},
        {"without": "Autumn survey", "first_year": 2008},
    )
    # A simulated Fmsy can move by 0.3% with the last digits of a fit.
    agreed = ADVICE | {"points": {"fmsy": 0.25}}
    result = runs_of(baranov.advise(base, agreed), *runs)
    table = result.tables["sensitivity"]
    for fit, row in zip(by_hand, table.iloc[1:].to_dict("records"), strict=True):
        advice = baranov.advise(fit, agreed).advice
        expected = [*fit.summary[["ssb", "fbar"]].iloc[-1], advice.points["blim"], advice.tac]
        assert [row[name] for name in ("ssb", "fbar", "blim", "tac")] == approx(expected, rel=1e-3)
    loss = by_hand[0].values["nll"] - base.values["nll"]
    assert list(table["delta_aic"]) == approx([0, 2 * loss, np.nan, np.nan], abs=1e-3, nan_ok=True)
    assert np.diff(result.tables["m_profile"]["nll"]) == approx([loss], abs=1e-3)


def test_twice_the_catch_in_every_year_is_twice_the_stock_and_the_tac(base):
    row = runs_of(base, {"catch": 2}).tables["sensitivity"].iloc[1]
    changes = [row[f"{name}_change"] for name in ("ssb", "blim", "tac", "fbar", "fmsy")]
    assert changes == approx([1, 1, 1, 0, 0], abs=5e-3)


def test_a_run_that_fails_or_is_not_reliable_says_so_in_its_row(base, tmp_path, capsys):
    (tmp_path / "runs.toml").write_text(
        """[sensitivity]
        runs = [
          {name = "no such ages", settings = {fbar_ages = [4, 30]}},
          {advice = {previous_tac = 4}},
          {advice = {points = {fmsy = 0.1}}},
        ]"""
    )
    folder, out = baranov.save(base, tmp_path / "fit", report=False), tmp_path / "out"
    words = ["sensitivity", folder, "--config", tmp_path / "runs.toml", "--out", out, "--jobs", 1]
    assert main(words) == 0 and (out / "figures" / "tornado.png").exists()
    table = baranov.load(out).tables["sensitivity"]
    assert np.isnan(table["tac"][1]) and "30" in table["reasons"][1]
    assert list(table["reliable"][2:]) == [False, True] and table["fmsy"][3] == 0.1
    assert "NOT RELIABLE" in capsys.readouterr().out


def test_each_run_is_adjusted_by_its_own_retrospective(base):
    def adjusted(fit):
        quick = {"residuals": False, "leave_one_out": False, "hindcast": 0, "workers": 1}
        agreed = {"rho": "own", "points": {"fmsy": 0.25}}
        return baranov.advise(baranov.diagnose(fit, retro=1, **quick), ADVICE | agreed)

    table = runs_of(adjusted(base), {"without": "Winter survey"}).tables["sensitivity"]
    by_hand = adjusted(base.refit(base.data.without("Winter survey")))
    assert table["tac"][1] == approx(by_hand.advice.tac, rel=1e-3)


def test_a_setting_of_one_fleet_leaves_the_others_as_they_were(base):
    fit = replace(base, settings=base.settings.with_fleet("Catch", variance=["2", "3-10"]))
    _, settings = inputs_of(fit, Run(settings={"fleets": {"Catch": {"correlation": "ar1"}}}))
    assert settings == fit.settings.with_fleet("Catch", correlation="ar1")


@pytest.mark.parametrize(
    ("run", "cause"),
    [
        ({"without": "Winter"}, "Without Winter.*Winter survey"),
        ({"first_year": 1900}, "1900 is not among"),
        ({"plus_group": 6}, "mean F reaches age 7"),
        ({"settings": {"recruitmnt": "ricker"}}, "recruitment"),
        ({"name": "nothing"}, "must change something"),
    ],
)
def test_a_slip_in_the_list_is_refused_with_its_run(base, run, cause):
    with pytest.raises(InputError, match=cause):
        runs_of(base, run)


def test_a_production_model_has_the_runs_that_suit_it(tmp_path):
    fit = baranov.production(baranov.example("production", tmp_path), QUICK_PRODUCTION, workers=1)
    changes = {change for run in listed(fit, [Run(default=True)]) for change in run.changes}
    assert {"catch", "first_year"} <= changes <= {"catch", "first_year", "without"}
    year = int(fit.summary.index[3])
    result = runs_of(fit, {"catch": 2}, {"first_year": year})
    assert result.tables["sensitivity"]["tac_change"][1] == approx(1, abs=0.02)
    assert result.tables["sensitivity_series"].query("run == 2")["year"].min() == year
    with pytest.raises(InputError, match="natural_mortality cannot be changed"):
        runs_of(fit, {"natural_mortality": 2})
