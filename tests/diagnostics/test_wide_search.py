"""The search of SAM's whole configuration."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import baranov
from baranov.diagnostics.settings import Criterion, Searched, TuneSettings
from baranov.errors import InputError
from baranov.language import Translator
from baranov.models.sam.nesting import prior_cost
from baranov.models.sam.tuning.groups import Kind, groups_of
from baranov.models.sam.tuning.guards import gain
from baranov.models.sam.tuning.regrouping import regroupings
from baranov.models.sam.tuning.unseen import unseen_skill
from baranov.report.blocks import Table
from baranov.report.contents import contents_of
from benchmarks.search import SURVEY, found_in, planted_stock

QUICK = {"retro": 0, "workers": 1}


def fitted(stock, **settings):
    few_runs = {"advice_config": {"long_run": {"runs": 5}}}
    return baranov.sam(stock, intervals=False, **settings).extended(values=few_runs)


@pytest.fixture(scope="module")
def start():
    return fitted(planted_stock(1, correlation=0.7, power=1.6, years=24))


@pytest.fixture(scope="module")
def winner(start):
    return baranov.tune(start, search="all", unseen_years=2, **QUICK)


def test_what_was_planted_is_found_and_the_model_cfg_gives_the_same_fit(winner, tmp_path):
    assert found_in(winner.settings) == {("correlation", SURVEY), ("power", SURVEY)}
    (tmp_path / "model.cfg").write_bytes(winner.files["model.cfg"])
    again = baranov.sam(winner.data, tmp_path / "model.cfg", intervals=False)
    assert again.values["aic"] == approx(winner.values["aic"], abs=1e-3)


def test_the_steps_lead_from_the_start_to_the_winner_with_their_ssb_and_tac(
    start, winner, tmp_path
):
    loaded = baranov.load(baranov.save(winner, tmp_path / "tuned", report=False))
    steps = loaded.tables["tune_steps"].query("decision in ['start', 'accepted']")
    ends = [fit.summary["ssb"].iloc[-1] for fit in (start, winner)]
    assert list(steps["ssb"].iloc[[0, -1]]) == approx(ends, rel=1e-4)
    plain = {"simulations": 0, "plausible_range": False}
    estimated = baranov.advise(start, **plain).advice.points
    points = {name: estimated[name] for name in ("fmsy", "blim", "btrigger")}
    first = baranov.advise(start, points=points, selection_years=1, **plain)
    last = baranov.advise(winner, points=points, **plain)
    assert list(steps["tac"].iloc[[0, -1]]) == approx([first.advice.tac, last.advice.tac], rel=1e-3)
    assert (1 + steps["tac_change"]).prod() == approx(last.advice.tac / first.advice.tac, rel=1e-3)
    contents = contents_of(loaded, Translator("ru"))
    told = next(table for table in contents.all(Table) if table.name == "tune_steps")
    assert (
        not contents.faults and told.frame.iloc[:, 2].str.contains("зависит от численности").any()
    )


def test_the_search_does_not_see_the_years_that_test_it(start):
    survey = start.data.fleet(SURVEY)
    values = survey.observations.values.copy()
    values[-2:] *= np.array([[6.0], [0.2]])  # Year effects that would call for a correlation.
    other = replace(survey, observations=survey.observations.with_values(values))
    spoilt = replace(start.data, fleets=[other if f is survey else f for f in start.data.fleets])
    parts = {"search": ["correlation"], "unseen_years": 2, "max_rounds": 1}
    one, two = (baranov.tune(fitted(data), **parts, **QUICK) for data in (start.data, spoilt))
    assert one.values["tune_unseen"]["last_seen"] == 2022
    rejected = [
        fit.tables["tune_steps"].query("decision == 'too little gain'") for fit in (one, two)
    ]
    assert list(rejected[0]["gain"]) == approx(list(rejected[1]["gain"]), abs=1e-3)
    assert one.settings == two.settings != start.settings.changed(intervals=True)
    scores = [fit.tables["tune_unseen"]["log_score"].sum() for fit in (one, two)]
    assert scores[1] < scores[0] - 20


def test_the_log_score_is_the_density_of_the_one_step_errors(start):
    """With fixed parameters, scaling one observation moves the score along a normal density."""
    table = start.tables["parameters"]
    fixed = [
        {"name": name, "index": index, "value": value}
        for name, index, value in zip(table["name"], table["index"], table["estimate"], strict=True)
    ]
    survey, last = start.data.fleet(SURVEY), []
    for factor in (np.nan, 1.5):
        values = survey.observations.values.copy()
        values[-1, 2] *= factor
        other = replace(survey, observations=survey.observations.with_values(values))
        data = replace(start.data, fleets=[other if f is survey else f for f in start.data.fleets])
        fit = baranov.sam(data, constraints=fixed)
        cell = fit.tables["fitted"].query("fleet == @SURVEY and year == 2024 and age == 4").iloc[0]
        last.append((cell, unseen_skill({"fit": fit}, 1, baranov.Workers(1))["log_score"].item()))
    (blind, without), (seen, with_it) = last
    error = np.log(seen["observed"] / blind["predicted"])
    assert with_it - without == approx(stats.norm.logpdf(error, scale=blind["log_sd"]), abs=0.05)


def test_foretold_gains_are_near_those_of_a_refit(start):
    foretold = regroupings(start, TuneSettings(search=["catchability"]))
    merges = [move for move in foretold if move.kind is Kind.MERGE and -foretold[move] < 10][:4]
    refits = [start.refit(settings=move.applied(start.settings)) for move in merges]
    real = [2 * (start.values["nll"] - fit.values["nll"]) for fit in refits]
    assert len(merges) == 4 and [foretold[move] for move in merges] == approx(
        real, rel=0.25, abs=0.1
    )


def test_fits_with_other_numbers_of_f_states_compare_under_a_proper_prior(start):
    def coupled(ages):
        return start.refit(settings=start.settings.with_fleet("Catch", fishing_mortality=[ages]))

    fewer, wrong = coupled("8-10"), coupled("4-10")
    plain = start.values["aic"] - fewer.values["aic"]
    # One more first value, uniform over ten units of log F, has a tenth of the density.
    assert gain(start, fewer, Criterion.AIC) == approx(plain + 2 * np.log(10))
    assert gain(start, wrong, Criterion.AIC) < 0
    table = baranov.compare([start, fewer], retro=0, weight_years=0, advice=False).comparison.fits
    assert table["delta_aic"][0] - table["delta_aic"][1] == approx(plain + 2 * np.log(10))
    assert prior_cost(replace(start, settings=start.settings.changed(initial_state=True))) == 0


def test_only_the_parts_asked_for_change_and_fixed_parameters_stay(start):
    held = {"name": "logFpar", "fleet": "Autumn survey", "lower": -20}
    first = fitted(start.data, constraints=[held])
    result = baranov.tune(first, search="catchability", unseen_years=0, max_rounds=1, **QUICK)
    assert set(result.tables["tune_steps"]["setting"]) == {"", "catchability"}
    before, after = (set(groups_of(fit.settings, "catchability")) for fit in (first, result))
    assert {fleet for group in before ^ after for fleet, _ in group} == {SURVEY}


def test_the_parts_are_named_in_a_list_or_in_text():
    assert TuneSettings(search="all").search == tuple(Searched)
    assert TuneSettings(search="f_coupling, correlation").search == ("f-coupling", "correlation")
    assert (TuneSettings().years_kept_back, TuneSettings(search="all").years_kept_back) == (0, 3)
    with pytest.raises(InputError, match="density-dependence"):
        TuneSettings.parse({"search": "everything"})
